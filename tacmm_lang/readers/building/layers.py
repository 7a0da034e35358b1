"""Makes the layers that a statement asks for, by the rules for loops, direction and repeats."""

from collections import Counter
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from tacmm_lang.common.wording import counted, did_you_mean, listed
from tacmm_lang.diagnostics import Diagnostic, Fix, Span, TacmmError, error, note, warning
from tacmm_lang.network import Attribute, Layer, Records
from tacmm_lang.network.columns import Column
from tacmm_lang.network.dataset import Ledger, no_edges
from tacmm_lang.network.layer import LazyRecords
from tacmm_lang.network.merging import Rule, Weights, merged
from tacmm_lang.network.records import paired
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.readers.building.doubts import note_lack_of_ways_back
from tacmm_lang.readers.building.ledgers import ledger_of
from tacmm_lang.readers.building.times import date_style, times_of, with_time_column
from tacmm_lang.readers.building.weights import checked_weights
from tacmm_lang.readers.files.options import asked_direction
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import MOST_LAYERS, EdgeList
from tacmm_lang.readers.tables.numbers import attribute_of
from tacmm_lang.readers.tables.places import every_place

MOST_PLAIN_ROWS_KEPT = 100_000
"""A longer list with no attributes drops its rows once they are merged, and is read again if they are needed."""

_MERGED_AS = {
    "sum": "added up",
    "max": "merged to the largest",
    "min": "merged to the least",
    "mean": "averaged",
    "once": "counted once",
}


def layers_of(reading: Reading, edges: EdgeList, usual_decimal: str) -> tuple[dict[str, Layer], Ledger]:
    """Makes each layer that the statement asks for, and accounts for each record.

    The ends of `edges` must be numbered as the nodes are.
    """
    options, size = reading.options, len(edges.sources.texts)
    names, chosen, starts = _chosen_rows(reading, edges)
    edges = with_time_column(reading, edges)
    rows = _edge_rows(reading, edges, chosen, usual_decimal)
    both_ways = both_ways_of(reading, edges)[chosen]
    rule: Rule = options.get("duplicates", "once" if options.get("unweighted") else edges.duplicates)

    tally: Counter[str] = Counter({"weight 0": int(np.count_nonzero(rows.weights == 0))})
    kept = rows.weights > 0
    if drops_loops := options.get("loops") == "drop":
        tally["loops dropped"] = int(np.count_nonzero(kept & (rows.sources == rows.targets)))
        kept &= rows.sources != rows.targets
    ledger, is_zero = ledger_of(reading, edges, chosen, rows.weights), rows.weights == 0
    is_named = "time" in options or (rows.times is not None and not edges.time_columns)
    layers, listed_twice = {}, []
    for name, start, end in zip(names, starts, starts[1:], strict=False):
        own = slice(start, end) if kept[start:end].all() else np.arange(start, end, dtype=np.int32)[kept[start:end]]
        directed = not (end > start and both_ways[start:end].all())
        subject = f"The layer `{name}`" if edges.layers else "This file"
        own_rows, to_mirror = rows.chosen(own), both_ways[own]
        if name == names[-1]:
            del rows, own  # Merging needs their room.
        if to_mirror.any() and (with_twins := _listed_both_ways(own_rows, to_mirror, size, rule)):
            listed_twice.append(f"`{name}`")
            own_rows, to_mirror = with_twins, np.zeros_like(to_mirror)
        repeats = tally["repeats"]
        layer = _layer(reading, subject, own_rows, to_mirror, size, directed, rule, tally)
        adds_rows = tally["repeats"] > repeats and rule == "sum" and "duplicates" not in options
        zero_rows = 0 if options.get("negative") == "only" else int(np.count_nonzero(is_zero[start:end]))
        layer = replace(layer, zero_rows=zero_rows, adds_rows=adds_rows)
        layers[name] = replace(layer, time_columns=edges.time_columns, time_is_named=is_named, drops_loops=drops_loops)
    if listed_twice:
        where = f" of {listed(listed_twice)}" if edges.layers else ""
        reading.diagnostics.append(listed_both_ways("This file", where, reading.whole_file))
    if is_direction_open(reading, edges):
        note_lack_of_ways_back(reading, list(layers.values()))
    if "time span" in reading.detected and (drops_loops or not kept.all()):
        reading.detected["these times"] = "are of the whole file, with the edges that were left out"
    reading.detected["rows"] = f"{len(kept):,}"
    reading.detected["repeats"] = (
        f"{counted(tally['repeats'], 'row')} {_MERGED_AS[rule]}" if tally["repeats"] else "none"
    )
    reading.detected |= {topic: counted(count, "row") for topic, count in tally.items() if count and topic != "repeats"}
    reading.detected |= ledger.detected()
    return layers, ledger


def is_direction_open(reading: Reading, edges: EdgeList) -> bool:
    """Whether nothing in the file or in the options says that the edges go one way."""
    is_plain = edges.may_be_undirected and edges.both_ways is None and edges.records is None
    return is_plain and asked_direction(reading) is None


def repeats_differ(subject: str, span: Span) -> Diagnostic:
    message = f"{subject} repeats some pairs with different weights. Each counts once, with its largest weight."
    hint = "Choose with `with duplicates = sum`, `max` or `mean`."
    fixes = [Fix.of(duplicates=rule) for rule in ("sum", "max", "mean")]
    return warning("repeats-differ", message, hint, span).offering(*fixes)


def listed_both_ways(subject: str, layers: str, span: Span) -> Diagnostic:
    message = f"{subject} lists every undirected pair{layers} both ways with equal weight, so each is one edge."
    return replace(note("listed-both-ways", message, None, span), quiet=True)


def dated_attribute(reading: Reading, name: str, column: Column, usual_decimal: str) -> Attribute:
    """Makes an attribute of a column, and tells it how this file's dates are to be read."""
    attribute = attribute_of(column, reading.options.get("decimal"), usual_decimal)
    return replace(attribute, date_style=date_style(reading, name))


def _edge_rows(reading: Reading, edges: EdgeList, chosen: Integers | slice, usual_decimal: str) -> Records:
    """Reads the weights, attributes and times of the chosen edges, and their places if they are to be kept."""
    sources, targets = edges.sources.codes[chosen], edges.targets.codes[chosen]
    times = times_of(reading, edges)
    attributes = {
        name: dated_attribute(reading, name, column.rows(chosen).compact(), usual_decimal)
        for name, column in edges.attributes.items()
    }
    rows = Records(
        sources,
        targets,
        chosen_weights(reading, edges, chosen, usual_decimal),
        attributes,
        times and times.rows(chosen),
    )
    if not (attributes or times or _keeps_plain_rows(reading, len(sources))):
        return rows
    records = edges.records[chosen] if edges.records is not None else None
    if records is None and not isinstance(chosen, slice):
        records = chosen.astype(np.int32)
    return replace(rows, records=records, places=every_place(edges.record_place or edges.place))


def _keeps_plain_rows(reading: Reading, count: int) -> bool:
    return reading.keeps_records or count <= MOST_PLAIN_ROWS_KEPT


def chosen_weights(reading: Reading, edges: EdgeList, chosen: Integers | slice, usual_decimal: str) -> Weights:
    """Reads and checks the weights of the chosen edges. Each is 1 if the file has none."""
    if edges.weights is None:
        return np.ones(len(edges.sources) if isinstance(chosen, slice) else len(chosen))
    cells = edges.weights.rows(chosen).compact() if isinstance(edges.weights, Column) else edges.weights[chosen]
    if edges.weights_are_checked and not isinstance(cells, Column):
        return cells
    return checked_weights(
        reading, cells, lambda row: edges.place(row if isinstance(chosen, slice) else int(chosen[row])), usual_decimal
    )


def both_ways_of(reading: Reading, edges: EdgeList) -> Mask:
    """Tells which edges are undirected: as the options say, or else as the file does."""
    directed = asked_direction(reading)
    if directed is None and edges.both_ways is not None:
        return edges.both_ways
    return np.full(len(edges.sources), directed is False)


def _layer(
    reading: Reading,
    subject: str,
    rows: Records,
    to_mirror: Mask,
    size: int,
    directed: bool,
    rule: Rule,
    tally: Counter[str],
) -> Layer:
    """Merges the rows of one layer, and counts its repeats in `tally`."""
    row_count = len(rows.weights)
    keeps_rows = rows.places is not None or reading.keeps_records
    if to_mirror.any():
        rows = rows.mirrored(to_mirror)
    layer = Layer.of(rows, size, directed, rule)
    is_mirrored = not directed and len(rows.weights) > row_count
    tally["repeats"] += row_count - layer.edge_count if is_mirrored else len(rows.weights) - layer.matrix.nnz
    if not row_count:
        reading.diagnostics.append(_no_edges(reading, subject))
    elif rule == "once" and np.ptp(rows.weights) and (layer.matrix[rows.sources, rows.targets] != rows.weights).any():
        reading.diagnostics.append(repeats_differ(subject, reading.whole_file))
    return layer.with_lazy_records(LazyRecords(rows)) if keeps_rows else layer


def _listed_both_ways(rows: Records, both_ways: Mask, size: int, rule: Rule) -> Records | None:
    """Returns the rows if they list each undirected edge both ways. None if the ways back are yet to be added."""
    if not is_symmetric(rows if both_ways.all() else rows.chosen(both_ways), size, rule):
        return None
    if not rows.attributes and not rows.times:
        return rows
    with_twins = paired(rows) if both_ways.all() else None
    # A call and its return an hour later are two records, however evenly the weights come out.
    return with_twins or (None if rows.times and both_ways.all() else rows)


def is_symmetric(rows: Records, size: int, rule: Rule) -> bool:
    """Whether the rows list each pair both ways, with equal weight."""
    up, down = rows.sources < rows.targets, rows.sources > rows.targets
    if not up.any() or (rule == "sum" and not np.isclose(rows.weights[up].sum(), rows.weights[down].sum(), atol=0)):
        return False
    there = merged(rows.sources[up], rows.targets[up], rows.weights[up], size, rule)
    back = merged(rows.targets[down], rows.sources[down], rows.weights[down], size, rule)
    return not (there - back).count_nonzero()


def _no_edges(reading: Reading, subject: str) -> Diagnostic:
    if reading.is_empty:
        return warning("empty-layer", "This file is empty.", "Copy or export it again.", reading.whole_file)
    return no_edges(subject, reading.whole_file)


def _chosen_rows(reading: Reading, edges: EdgeList) -> tuple[list[str], Integers | slice, list[int]]:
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
    reading.detected["layers"] = listed(names, most=12) or "none"
    _warn_of_lookalikes(reading, names)
    if reading.request.purpose == "layer":
        names = [_one_of(reading, names, wanted)]
    elif len(names) > MOST_LAYERS:
        message = f"This file has {len(names):,} layers, and the most is {MOST_LAYERS:,}."
        hint = 'Check that `layer` names the right column, or take single layers: `with name = "..."`.'
        raise TacmmError(error("too-many-layers", message, hint))
    elif not names:
        reading.diagnostics.append(_no_edges(reading, "This file"))
    numbers = {name: number for number, name in enumerate(names)}
    row_layers = np.array([numbers.get(text, len(names)) for text in column.texts], dtype=np.uint16)[column.codes]
    starts = [0, *np.cumsum(np.bincount(row_layers, minlength=len(names))[: len(names)]).tolist()]
    return names, np.argsort(row_layers, kind="stable")[: starts[-1]], starts


def _warn_of_lookalikes(reading: Reading, names: list[str]) -> None:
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
            fix = Fix.of(name=names[0])
            hint = f"Pick one with {fix}, or take them all with `layers from`."
            raise TacmmError(error("several-layers", message, hint).offering(fix))
        return next(iter(names), "")
    if str(wanted).strip() not in names:
        hint = did_you_mean(str(wanted), names[:MOST_LAYERS], "layers") or "It lists no layers at all."
        raise TacmmError(error("no-such-layer", f"`{reading.name}` has no layer `{wanted}`.", hint))
    return str(wanted).strip()
