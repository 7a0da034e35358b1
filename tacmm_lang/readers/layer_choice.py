"""Chooses the layers that a statement asks for, in a file that may hold several."""

from pathlib import PurePath

import numpy as np

from tacmm_lang.common.wording import did_you_mean, listed
from tacmm_lang.diagnostics import TacmmError, error, warning
from tacmm_lang.network.dataset import no_edges
from tacmm_lang.network.texts import Integers
from tacmm_lang.readers.listing import EdgeList
from tacmm_lang.readers.reading import Reading

MOST_LAYERS = 1000


def chosen_rows(reading: Reading, edges: EdgeList) -> tuple[list[str], Integers | slice, list[int]]:
    """Returns the layers asked for, their rows one layer after another, and where each layer starts."""
    wanted = reading.options.get("name")
    if edges.layers is None:
        name = next(iter(edges.layer_names), None) or PurePath(reading.file_name).stem
        if wanted is not None and str(wanted) != name:
            hint = 'Leave out `name`, or say which column holds the layers: `with layer = "COLUMN"`.'
            raise TacmmError(
                error("no-such-layer", f"`{reading.name}` has no layer `{wanted}`: it holds only one.", hint)
            )
        return [name], slice(None), [0, len(edges.sources)]

    column = edges.layers.compact()
    first_rows = np.empty(len(column.texts), dtype=np.intp)
    first_rows[column.codes[::-1]] = np.arange(len(column))[::-1]
    names = list(dict.fromkeys([*edges.layer_names, *column.texts.take(np.argsort(first_rows))]))
    reading.findings["layers"] = listed(names, most=12) or "none"
    _doubt_lookalikes(reading, names)
    if reading.request.purpose == "layer":
        names = [_one_of(reading, names, wanted)]
    elif len(names) > MOST_LAYERS:
        message = f"This file has {len(names):,} layers, and the most is {MOST_LAYERS:,}."
        hint = 'Check that `layer` names the right column, or take single layers: `with name = "..."`.'
        raise TacmmError(error("too-many-layers", message, hint))
    elif not names:
        reading.diagnostics.append(no_edges("This file", reading.whole_file))
    numbers = {name: number for number, name in enumerate(names)}
    row_layers = np.array([numbers.get(text, len(names)) for text in column.texts], dtype=np.uint16)[column.codes]
    starts = [0, *np.cumsum(np.bincount(row_layers, minlength=len(names))[: len(names)]).tolist()]
    return names, np.argsort(row_layers, kind="stable")[: starts[-1]], starts


def _doubt_lookalikes(reading: Reading, names: list[str]) -> None:
    """Warns of `Advice` beside `advice`: a statement that takes one of them misses the rows of the other."""
    firsts: dict[str, str] = {}
    for name in names[:MOST_LAYERS]:
        if (first := firsts.setdefault(name.casefold(), name)) != name:
            message = f"`{first}` and `{name}` differ only in letter case, and count as different layers."
            hint = "If they are the same layer, spell them alike."
            reading.diagnostics.append(warning("labels-differ-in-case", message, hint, reading.whole_file))
            return


def _one_of(reading: Reading, names: list[str], wanted: object) -> str:
    if wanted is None:
        if len(names) > 1:
            message = f"`{reading.name}` holds {len(names):,} layers: {listed([f'`{name}`' for name in names])}."
            hint = f'Pick one with `with name = "{names[0]}"`, or take them all with `layers from`.'
            raise TacmmError(error("several-layers", message, hint))
        return next(iter(names), "")
    if str(wanted).strip() not in names:
        hint = did_you_mean(str(wanted), names[:MOST_LAYERS], "layers") or "It lists no layers at all."
        raise TacmmError(error("no-such-layer", f"`{reading.name}` has no layer `{wanted}`.", hint))
    return str(wanted).strip()
