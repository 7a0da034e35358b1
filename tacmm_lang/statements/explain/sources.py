"""Adds to the shares of an explanation the records that their links are made of."""

from dataclasses import replace

import numpy as np

from tacmm_lang.distributed import rows_between
from tacmm_lang.runtime.cells import node_index
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics import plan
from tacmm_lang.statements.explain.output import Explanation, Share
from tacmm_lang.statements.records import Records

_MOST_RECORDS = 3
_POINTS_INWARD = {"points to it": True, "linked": True, "it points to": False}


def with_records(evaluator: Evaluator, subject: plan.Value, whole: Explanation) -> Explanation:
    """The same explanation, with the records behind the node's own shares. A plain edge list has none."""
    layers = {layer.name: layer for layer in plan.used_layers(subject)}

    def share_with_records(share: Share) -> Share:
        layer = layers.get(share.layer or "")
        if not layer or share.node is None or share.via not in _POINTS_INWARD:
            return share
        ends = (share.node, whole.node) if _POINTS_INWARD[share.via] else (whole.node, share.node)
        source, target = (node_index(evaluator.labels, label, subject.span) for label in ends)
        found = rows_between(evaluator.layer(layer), source, target)
        if found.listed is None:
            return share
        records = Records(layer.name, found.record_rows(), evaluator.labels, found.time_columns)
        rows = np.flatnonzero((records.rows.sources == source) & (records.rows.targets == target))
        if (times := records.rows.times) and not times.fault:
            rows = rows[np.lexsort((times.instants[rows], times.missing[rows]))]
        return replace(share, record_count=len(rows), records=tuple(records.at(rows[:_MOST_RECORDS])))

    parts = tuple(with_records(evaluator, subject, part) for part in whole.parts)
    return replace(whole, shares=tuple(map(share_with_records, whole.shares)), parts=parts)
