"""The rules for choosing layers, and for their loops, direction and repeats."""

from collections import Counter
from pathlib import PurePath

import numpy as np

from tacmm_lang.diagnostics import TacmmError, error, note, warning
from tacmm_lang.network import EdgeRows, Layer
from tacmm_lang.network.columns import Column
from tacmm_lang.network.dataset import no_edges
from tacmm_lang.network.merging import Rule, merged
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.readers.listing import EdgeList
from tacmm_lang.readers.numbers import attribute_of
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.weights import checked_weights
from tacmm_lang.wording import counted, did_you_mean, listed

MOST_LAYERS = 1000

_MERGED_AS = {"sum": "added up", "max": "merged to the largest", "mean": "averaged", "once": "counted once"}


def layers_of(reading: Reading, edges: EdgeList, usual_decimal: str) -> dict[str, Layer]:
    """The ends of `edges` are numbered as the nodes are."""
    options, size = reading.options, len(edges.sources.texts)
    names, chosen, starts = _chosen_rows(reading, edges)
    cells = edges.weights.rows(chosen).compact() if isinstance(edges.weights, Column) else edges.weights
    sources, targets = edges.sources.codes[chosen], edges.targets.codes[chosen]
    if cells is None:
        weights = np.ones(len(sources))
    else:
        weights = checked_weights(
            reading,
            cells if isinstance(cells, Column) else cells[chosen],
            lambda row: edges.place(row if isinstance(chosen, slice) else int(chosen[row])),
            usual_decimal,
        )
    attributes = {
        name: attribute_of(column.rows(chosen).compact(), options.get("decimal"), usual_decimal)
        for name, column in edges.attributes.items()
    }
    rows = EdgeRows(sources, targets, weights, attributes)
    both_ways = _both_ways(reading, edges)[chosen]
    rule: Rule = options.get("duplicates", "once" if options.get("unweighted") else edges.duplicates)

    tally: Counter[str] = Counter({"weight 0": int(np.count_nonzero(weights == 0))})
    kept = weights > 0
    if options.get("loops") == "drop":
        tally["loops dropped"] = int(np.count_nonzero(kept & (sources == targets)))
        kept &= sources != targets
    layers, listed_twice = {}, []
    for name, start, end in zip(names, starts, starts[1:], strict=False):
        own = slice(start, end) if kept[start:end].all() else start + np.flatnonzero(kept[start:end])
        directed = not (end > start and both_ways[start:end].all())
        subject = f"The layer `{name}`" if edges.layers else "This file"
        own_rows, to_mirror = rows.chosen(own), both_ways[own]
        if to_mirror.any() and _is_listed_both_ways(own_rows.chosen(to_mirror), size, rule):
            listed_twice.append(f"`{name}`")
            to_mirror = np.zeros_like(to_mirror)
        layers[name] = _layer(reading, subject, own_rows, to_mirror, size, directed, rule, tally)
    if listed_twice:
        where = f" of {listed(listed_twice)}" if edges.layers else ""
        message = f"This file lists every undirected pair{where} both ways with equal weight, so each is one edge."
        reading.diagnostics.append(note("listed-both-ways", message, None, reading.whole_file))
    reading.findings["rows"] = f"{len(weights):,}"
    reading.findings["repeats"] = (
        f"{counted(tally['repeats'], 'row')} {_MERGED_AS[rule]}" if tally["repeats"] else "none"
    )
    reading.findings |= {topic: counted(count, "row") for topic, count in tally.items() if count and topic != "repeats"}
    return layers


def _chosen_rows(reading: Reading, edges: EdgeList) -> tuple[list[str], Integers | slice, list[int]]:
    """The layers asked for, their rows one layer after another, and where each layer starts."""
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


def asked_direction(reading: Reading) -> bool | None:
    """Whether the options ask for a directed layer."""
    options = reading.options
    return not options["undirected"] if "undirected" in options else options.get("directed")


def _both_ways(reading: Reading, edges: EdgeList) -> Mask:
    directed = asked_direction(reading)
    if directed is None and edges.both_ways is not None:
        return edges.both_ways
    return np.full(len(edges.sources), directed is False)


def _layer(
    reading: Reading,
    subject: str,
    rows: EdgeRows,
    to_mirror: Mask,
    size: int,
    directed: bool,
    rule: Rule,
    tally: Counter[str],
) -> Layer:
    row_count = len(rows.weights)
    if to_mirror.any():
        rows = rows.mirrored(to_mirror)
    layer = Layer.of(rows, size, directed, rule)
    is_mirrored = not directed and len(rows.weights) > row_count
    tally["repeats"] += row_count - layer.edge_count if is_mirrored else len(rows.weights) - layer.matrix.nnz
    if not row_count:
        reading.diagnostics.append(no_edges(subject, reading.whole_file))
    elif rule == "once" and np.ptp(rows.weights) and (layer.matrix[rows.sources, rows.targets] != rows.weights).any():
        message = f"{subject} repeats some pairs with different weights. Each counts once, with its largest weight."
        hint = "Choose with `with duplicates = sum`, `max` or `mean`."
        reading.diagnostics.append(warning("repeats-differ", message, hint, reading.whole_file))
    return layer


def _is_listed_both_ways(rows: EdgeRows, size: int, rule: Rule) -> bool:
    up, down = rows.sources < rows.targets, rows.sources > rows.targets
    if not up.any() or (rule == "sum" and not np.isclose(rows.weights[up].sum(), rows.weights[down].sum(), atol=0)):
        return False
    there = merged(rows.sources[up], rows.targets[up], rows.weights[up], size, rule)
    back = merged(rows.targets[down], rows.sources[down], rows.weights[down], size, rule)
    return not (there - back).count_nonzero()
