"""Makes layers of a list of edges, by the rules for loops, direction and repeats."""

from collections import Counter
from dataclasses import replace

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import note, warning
from tacmm_lang.network import Attribute, EdgeRows, Layer
from tacmm_lang.network.columns import Column
from tacmm_lang.network.dataset import no_edges
from tacmm_lang.network.layer import LazyRows
from tacmm_lang.network.merging import Rule, Weights, merged
from tacmm_lang.network.rows import paired
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.readers.layer_choice import MOST_LAYERS as MOST_LAYERS
from tacmm_lang.readers.layer_choice import chosen_rows
from tacmm_lang.readers.listing import EdgeList
from tacmm_lang.readers.logs.doubts import doubt_direction
from tacmm_lang.readers.logs.times import date_style, times_of, with_time_column
from tacmm_lang.readers.numbers import attribute_of
from tacmm_lang.readers.places import every_place
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.weights import checked_weights

MOST_PLAIN_ROWS_KEPT = 100_000
"""A longer list with no attributes drops its rows once they are merged, and is read again if they are needed."""

_MERGED_AS = {"sum": "added up", "max": "merged to the largest", "mean": "averaged", "once": "counted once"}


def layers_of(reading: Reading, edges: EdgeList, usual_decimal: str) -> dict[str, Layer]:
    """Makes each layer that the statement asks for. The ends of `edges` must be numbered as the nodes are."""
    options, size = reading.options, len(edges.sources.texts)
    names, chosen, starts = chosen_rows(reading, edges)
    edges = with_time_column(reading, edges)
    rows = _edge_rows(reading, edges, chosen, usual_decimal)
    both_ways = both_ways_of(reading, edges)[chosen]
    rule: Rule = options.get("duplicates", "once" if options.get("unweighted") else edges.duplicates)

    tally: Counter[str] = Counter({"weight 0": int(np.count_nonzero(rows.weights == 0))})
    kept = rows.weights > 0
    if drops_loops := options.get("loops") == "drop":
        tally["loops dropped"] = int(np.count_nonzero(kept & (rows.sources == rows.targets)))
        kept &= rows.sources != rows.targets
    layers, listed_twice = {}, []
    for name, start, end in zip(names, starts, starts[1:], strict=False):
        own = slice(start, end) if kept[start:end].all() else start + np.flatnonzero(kept[start:end])
        directed = not (end > start and both_ways[start:end].all())
        subject = f"The layer `{name}`" if edges.layers else "This file"
        own_rows, to_mirror = rows.chosen(own), both_ways[own]
        if to_mirror.any() and (with_twins := _listed_both_ways(own_rows, to_mirror, size, rule)):
            listed_twice.append(f"`{name}`")
            own_rows, to_mirror = with_twins, np.zeros_like(to_mirror)
        layer = _layer(reading, subject, own_rows, to_mirror, size, directed, rule, tally)
        is_named = "time" in options or (rows.times is not None and not edges.time_columns)
        layers[name] = replace(layer, time_columns=edges.time_columns, time_is_named=is_named, drops_loops=drops_loops)
    if listed_twice:
        where = f" of {listed(listed_twice)}" if edges.layers else ""
        message = f"This file lists every undirected pair{where} both ways with equal weight, so each is one edge."
        reading.diagnostics.append(replace(note("listed-both-ways", message, None, reading.whole_file), quiet=True))
    if asked_direction(reading) is None and edges.both_ways is None and edges.records is None:
        doubt_direction(reading, list(layers.values()))
    reading.findings["rows"] = f"{len(rows.weights):,}"
    reading.findings["repeats"] = (
        f"{counted(tally['repeats'], 'row')} {_MERGED_AS[rule]}" if tally["repeats"] else "none"
    )
    reading.findings |= {topic: counted(count, "row") for topic, count in tally.items() if count and topic != "repeats"}
    return layers


def dated_attribute(reading: Reading, name: str, column: Column, usual_decimal: str) -> Attribute:
    """Makes an attribute of a column, and tells it how this file's dates are to be read."""
    attribute = attribute_of(column, reading.options.get("decimal"), usual_decimal)
    return replace(attribute, date_style=date_style(reading, name))


def _edge_rows(reading: Reading, edges: EdgeList, chosen: Integers | slice, usual_decimal: str) -> EdgeRows:
    """Reads the weights, attributes and times of the chosen edges, and their places if they are to be kept."""
    sources, targets = edges.sources.codes[chosen], edges.targets.codes[chosen]
    times = times_of(reading, edges)
    attributes = {
        name: dated_attribute(reading, name, column.rows(chosen).compact(), usual_decimal)
        for name, column in edges.attributes.items()
    }
    rows = EdgeRows(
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


def asked_direction(reading: Reading) -> bool | None:
    """Whether the options ask for a directed layer."""
    options = reading.options
    return not options["undirected"] if "undirected" in options else options.get("directed")


def both_ways_of(reading: Reading, edges: EdgeList) -> Mask:
    """Tells which edges are undirected: as the options say, or else as the file does."""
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
    """Merges the rows of one layer, and counts its repeats in `tally`."""
    row_count = len(rows.weights)
    keeps_rows = rows.places is not None or reading.keeps_records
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
    return replace(layer, unlisted=LazyRows(rows)) if keeps_rows and not layer.listed else layer


def _listed_both_ways(rows: EdgeRows, both_ways: Mask, size: int, rule: Rule) -> EdgeRows | None:
    """Returns the rows if they list each undirected edge both ways. None if the ways back are yet to be added."""
    if not is_symmetric(rows if both_ways.all() else rows.chosen(both_ways), size, rule):
        return None
    if not rows.attributes and not rows.times:
        return rows
    with_twins = paired(rows) if both_ways.all() else None
    # A call and its return an hour later are two records, however evenly the weights come out.
    return with_twins or (None if rows.times and both_ways.all() else rows)


def is_symmetric(rows: EdgeRows, size: int, rule: Rule) -> bool:
    """Whether the rows list each pair both ways, with equal weight."""
    up, down = rows.sources < rows.targets, rows.sources > rows.targets
    if not up.any() or (rule == "sum" and not np.isclose(rows.weights[up].sum(), rows.weights[down].sum(), atol=0)):
        return False
    there = merged(rows.sources[up], rows.targets[up], rows.weights[up], size, rule)
    back = merged(rows.targets[down], rows.sources[down], rows.weights[down], size, rule)
    return not (there - back).count_nonzero()
