"""Counts what became of each record of a file."""

from collections import Counter

import numpy as np

from tacmm_lang.data_requests import LeftOut
from tacmm_lang.network.dataset import Ledger
from tacmm_lang.network.merging import Weights
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList


def ledger_of(reading: Reading, edges: EdgeList, chosen: Integers | slice, weights: Weights) -> Ledger:
    """Follows the records through each rule that drops edges. One is left out by the rule that takes its last edge.

    `chosen` are the edges of the layers that were asked for, and `weights` theirs. The ends must share their texts.
    """
    records = None if edges.records is None else edges.records[chosen]

    def records_with(which: Mask) -> int:
        return int(np.count_nonzero(which)) if records is None else _distinct(records[which])

    listed = edges.count_records()
    with_edges = listed if edges.records is None else _distinct(edges.records)
    in_layers = len(weights) if records is None else _distinct(records)
    is_weighty = weights > 0
    is_loop = is_weighty & (edges.sources.codes[chosen] == edges.targets.codes[chosen])
    drops_loops = reading.options.get("loops") == "drop"
    is_kept = is_weighty & ~is_loop if drops_loops else is_weighty
    weighty, kept = records_with(is_weighty), records_with(is_kept)
    dropped: dict[LeftOut, int] = {
        "no_recipient": listed - with_edges,
        "other_layers": with_edges - in_layers,
        "weight_0": in_layers - weighty,
        "loops": weighty - kept,
    }
    return Ledger(
        listed + reading.left_out.total(),
        kept,
        int(np.count_nonzero(is_kept)),
        0 if drops_loops else int(np.count_nonzero(is_loop)),
        dict(reading.left_out + Counter(dropped)),
    )


def _distinct(records: Integers) -> int:
    is_seen = np.zeros(int(records.max(initial=0)) + 1, dtype=np.bool_)
    is_seen[records] = True
    return int(np.count_nonzero(is_seen))
