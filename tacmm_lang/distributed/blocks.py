"""Shuffles a layer's rows into blocks, and makes each block an ordinary layer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.diagnostics import Diagnostic, note, warning
from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.grid import Grid
from tacmm_lang.distributed.rows import Rows, groups
from tacmm_lang.distributed.witnesses import attribute_beside
from tacmm_lang.network import Attribute, EdgeRows, Layer
from tacmm_lang.network.columns import Codes, united
from tacmm_lang.network.merging import Rule, merged, sources_of
from tacmm_lang.readers.layers import is_symmetric


@dataclass(frozen=True)
class Rules:
    """What holds for a whole layer, so that all its blocks are made alike."""

    directed: bool
    has_undirected_rows: bool
    duplicates: Rule
    drops_loops: bool
    witnesses: Mapping[str, list[str]]
    """For each attribute of the edges, the cells that decide how it is read."""
    decimal: str | None
    usual_decimal: str


def blocks_of_rows(
    cluster: Cluster, grid: Grid, pieces: Sequence[Task], places: Codes | None, rules: Rules, subject: str
) -> tuple[list[Task], list[Diagnostic]]:
    """The blocks of rows whose node i is to be node `places[i]`, and what the user should know about them."""
    shared = cluster.send(places)
    senders = [(_send_rows, piece, shared, grid, rules.drops_loops) for piece in pieces]
    gathered = cluster.exchange(senders, [(_join_rows, list(rules.witnesses))] * len(grid.blocks))
    said, mirrors, description = [], rules.has_undirected_rows, f"Shuffling the rows of {subject}"
    if mirrors:
        asked = [
            cluster.submit(_listed_both_ways, rows, grid.block_size(number), rules.duplicates, priority=1)
            for number, rows in enumerate(gathered)
        ]
        if set(cluster.results(asked, description)) - {None} == {True}:
            message = f"{subject} lists every undirected pair both ways with equal weight, so each is one edge."
            said.append(note("listed-both-ways", message))
            mirrors = False
    blocks = [
        cluster.submit(_block, rows, grid.block_size(number), rules, mirrors, priority=1)
        for number, rows in enumerate(gathered)
    ]
    if rules.duplicates == "once":
        asked = [cluster.submit(_repeats_differ, *both, priority=1) for both in zip(gathered, blocks, strict=True)]
        if any(list(cluster.results(asked, description))):
            message = f"{subject} repeats some pairs with different weights. Each counts once, with its largest weight."
            said.append(warning("repeats-differ", message, "Choose with `with duplicates = sum`, `max` or `mean`."))
    return blocks, said


def blocks_of_layer(cluster: Cluster, grid: Grid, layer: Layer) -> list[Task]:
    """Sends a layer that is in memory to the workers, so that it can be combined with a distributed one."""
    pairs = EdgeRows(sources_of(layer.matrix), np.asarray(layer.matrix.indices, np.int32), layer.matrix.data)
    listed_rows = _by_block(grid, layer.listed) if layer.listed else [None] * len(grid.blocks)
    blocks = []
    for number, (own, listed) in enumerate(zip(_by_block(grid, pairs), listed_rows, strict=True)):
        matrix = merged(own.sources, own.targets, own.weights, grid.block_size(number))
        blocks.append(cluster.send(replace(layer, pairs=matrix, listed=listed)))
    return blocks


class _Fetched(NamedTuple):
    """A block, with its nodes numbered as in the whole layer."""

    pairs: EdgeRows
    listed: EdgeRows | None
    empty: Layer
    """All else about the block."""


def layer_of_blocks(cluster: Cluster, grid: Grid, blocks: Sequence[Task], subject: str) -> Layer:
    """Brings a layer's edges from the workers into memory."""
    asked = [cluster.submit(_fetched, block, grid, number) for number, block in enumerate(blocks)]
    parts: list[_Fetched] = list(cluster.results(asked, f"Fetching {subject}"))
    pairs = _joined([part.pairs for part in parts])
    listed = _joined([part.listed for part in parts if part.listed]) if parts[0].listed else None
    return replace(
        parts[0].empty, pairs=merged(pairs.sources, pairs.targets, pairs.weights, grid.node_count), listed=listed
    )


def _send_rows(rows: Rows, places: Codes | None, grid: Grid, drops_loops: bool) -> Iterator[tuple[int, Rows]]:
    if places is not None:
        rows = replace(rows, sources=places[rows.sources], targets=places[rows.targets])
    if drops_loops:
        rows = rows.chosen(rows.sources != rows.targets)
    blocks, sources, targets = grid.locate(rows.sources, rows.targets)
    rows = replace(rows, sources=sources, targets=targets)
    return ((block, rows.chosen(own)) for block, own in groups(blocks))


def _join_rows(parcels: Mapping[int, Rows], column_names: Sequence[str]) -> Rows:
    return Rows.joined(list(parcels.values()), column_names)


def _listed_both_ways(rows: Rows, size: int, rule: Rule) -> bool | None:
    """None if the block has no undirected pair."""
    pairs = rows.both_ways & (rows.sources != rows.targets)
    plain = EdgeRows(rows.sources[pairs], rows.targets[pairs], rows.weights[pairs].astype(np.float64))
    return is_symmetric(plain, size, rule) if pairs.any() else None


def _block(rows: Rows, size: int, rules: Rules, mirrors: bool) -> Layer:
    attributes = {
        name: attribute_beside(column, rules.witnesses[name], rules.decimal, rules.usual_decimal)
        for name, column in rows.columns.items()
    }
    edges = EdgeRows(rows.sources, rows.targets, rows.weights.astype(np.float64), attributes)
    return Layer.of(edges.mirrored(rows.both_ways) if mirrors else edges, size, rules.directed, rules.duplicates)


def _repeats_differ(rows: Rows, block: Layer) -> bool:
    return bool(len(rows) and np.ptp(rows.weights) and (block.matrix[rows.sources, rows.targets] != rows.weights).any())


def _by_block(grid: Grid, rows: EdgeRows) -> list[EdgeRows]:
    blocks, sources, targets = grid.locate(rows.sources, rows.targets)
    rows, own = replace(rows, sources=sources, targets=targets), dict(groups(blocks))
    return [_compact(rows.chosen(own.get(number, slice(0)))) for number in range(len(grid.blocks))]


def _fetched(block: Layer, grid: Grid, number: int) -> _Fetched:
    nodes, listed = grid.nodes_of(number), block.listed
    pairs = EdgeRows(nodes[sources_of(block.matrix)], nodes[block.matrix.indices], block.matrix.data)
    if listed:
        listed = _compact(replace(listed, sources=nodes[listed.sources], targets=nodes[listed.targets]))
    return _Fetched(pairs, listed, replace(block, pairs=csr_array((0, 0)), listed=None))


def _compact(rows: EdgeRows) -> EdgeRows:
    """The rows without the texts that they do not use, which would travel with them."""
    return replace(rows, attributes={name: _compact_attribute(each) for name, each in rows.attributes.items()})


def _compact_attribute(attribute: Attribute) -> Attribute:
    used = np.unique(attribute.codes[attribute.codes >= 0])
    codes = np.where(attribute.codes >= 0, np.searchsorted(used, attribute.codes), -1).astype(np.int32)
    return Attribute(codes, attribute.texts.subset(used), None if attribute.values is None else attribute.values[used])


def _joined(parts: Sequence[EdgeRows]) -> EdgeRows:
    return EdgeRows(
        np.concatenate([part.sources for part in parts]),
        np.concatenate([part.targets for part in parts]),
        np.concatenate([part.weights for part in parts]),
        {name: _joined_attribute([part.attributes[name] for part in parts]) for name in parts[0].attributes},
    )


def _joined_attribute(parts: Sequence[Attribute]) -> Attribute:
    texts, places = united([part.texts for part in parts])
    codes = np.concatenate([np.append(to, np.int32(-1))[part.codes] for to, part in zip(places, parts, strict=True)])
    if parts[0].values is None:
        return Attribute(codes, texts, None)
    values = np.empty(len(texts))
    for to, part in zip(places, parts, strict=True):
        values[to] = part.values
    return Attribute(codes, texts, values)
