"""Moves a layer that fits in memory between the client and the workers, with its records."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.grid import BlockGrid
from tacmm_lang.distributed.rows import groups
from tacmm_lang.distributed.witnesses import witnesses
from tacmm_lang.network import Attribute, Layer, Records
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.layer import LazyRecords, summed
from tacmm_lang.network.merging import merged
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.texts import Integers


def blocks_of_layer(cluster: Cluster, grid: BlockGrid, layer: Layer, *, with_records: bool) -> list[Task]:
    """Sends a layer to the workers, so that it can be combined with a distributed one."""
    return list(map(cluster.send, _split(grid, layer) if with_records else _split_matrix(grid, layer)))


def layer_of_blocks(cluster: Cluster, grid: BlockGrid, blocks: Sequence[Task], subject: str) -> Layer:
    """Brings a layer from the workers into memory."""
    asked = [cluster.submit(_fetched, block, grid, number) for number, block in enumerate(blocks)]
    return _joined(list(cluster.results(asked, f"Fetching {subject}")), grid.node_count)


def layer_of_pair(cluster: Cluster, grid: BlockGrid, blocks: Sequence[Task], source: int, target: int) -> Layer:
    """Brings the rows from one node to another into memory, as a layer. Those of a plain list stay where they are."""
    number, start, end = (int(each[0]) for each in grid.locate(np.array([source]), np.array([target])))
    asked = cluster.submit(_fetched_pair, blocks[number], grid, number, start, end)
    return _joined(list(cluster.results([asked], "Fetching records")), grid.node_count)


def _split_matrix(grid: BlockGrid, layer: Layer) -> list[Layer]:
    return [
        Layer(merged(own.sources, own.targets, own.weights, grid.block_size(number)), layer.directed)
        for number, own in enumerate(_by_block(grid, Records.of_pairs(layer.matrix)))
    ]


def _split(grid: BlockGrid, layer: Layer) -> list[Layer]:
    if layer.parts:
        factors, parts = zip(*layer.parts, strict=True)
        each_block = zip(*(_split(grid, part) for part in parts), strict=True)
        return [replace(summed(list(zip(factors, own, strict=True))), directed=layer.directed) for own in each_block]
    rows = layer.records
    records = rows.record_numbers().astype(np.int64)
    places = rows.places or RecordPlaces.consecutive("", 0, int(records.max(initial=-1)) + 1)
    rows = replace(rows, records=records, places=places)  # type: ignore[arg-type]
    return [
        _with_rows(replace(layer, pairs=block.matrix, summands=None), own, is_listed=layer.is_listed)
        for block, own in zip(_split_matrix(grid, layer), _by_block(grid, rows), strict=True)
    ]


def _by_block(grid: BlockGrid, rows: Records) -> list[Records]:
    blocks, sources, targets = grid.locate(rows.sources, rows.targets)
    rows, own, telling = replace(rows, sources=sources, targets=targets), dict(groups(blocks)), _witnesses_of(rows)
    return [_compact(rows.chosen(own.get(number, slice(0))), telling) for number in range(len(grid.blocks))]


class _Fetched(NamedTuple):
    """A block, with its nodes numbered as in the whole layer."""

    bare: Layer
    """All about it but its edges."""
    is_listed: bool
    pairs: Records
    rows: Records


class _FetchedSum(NamedTuple):
    directed: bool
    parts: Sequence[tuple[float, "_Fetched | _FetchedSum"]]


def _fetched(block: Layer, grid: BlockGrid, number: int) -> _Fetched | _FetchedSum:
    if block.parts:
        return _FetchedSum(block.directed, [(factor, _fetched(part, grid, number)) for factor, part in block.parts])
    nodes, rows = grid.nodes_of(number), block.records
    bare = replace(block, pairs=0, held=None, summands=None)
    rows = _compact(rows.renumbered(nodes), _witnesses_of(rows))
    return _Fetched(bare, block.is_listed, Records.of_pairs(block.matrix).renumbered(nodes), rows)


def _fetched_pair(block: Layer, grid: BlockGrid, number: int, source: int, target: int) -> _Fetched | _FetchedSum:
    rows = block.edges
    return _fetched(block.filtered((rows.sources == source) & (rows.targets == target) & block.is_listed), grid, number)


def _joined(blocks: Sequence[_Fetched | _FetchedSum], size: int) -> Layer:
    """The blocks of one layer are all sums, or none is."""
    if sums := [each for each in blocks if isinstance(each, _FetchedSum)]:
        each_term = zip(*(each.parts for each in sums), strict=True)
        terms = [(own[0][0], _joined([part for _, part in own], size)) for own in each_term]
        return replace(summed(terms), directed=sums[0].directed)
    plain = [each for each in blocks if isinstance(each, _Fetched)]
    pairs = Records.joined([each.pairs for each in plain])
    layer = replace(plain[0].bare, pairs=merged(pairs.sources, pairs.targets, pairs.weights, size))
    return _with_rows(layer, _in_file_order([each.rows for each in plain]), is_listed=plain[0].is_listed)


def _in_file_order(blocks: Sequence[Records]) -> Records:
    """Joins the rows of blocks, which all number their records in one run, and keeps the places of those alone."""
    places, records = blocks[0].places, np.concatenate([each.record_numbers() for each in blocks])
    assert places
    used, numbers = np.unique(records, return_inverse=True)
    rows = Records.joined([replace(each, records=None, places=None) for each in blocks])
    rows = replace(rows, records=numbers.astype(np.int32), places=places.chosen(used))
    return rows.chosen(np.lexsort((rows.targets, rows.sources, numbers)))


def _with_rows(layer: Layer, rows: Records, *, is_listed: bool) -> Layer:
    return replace(layer, held=rows if is_listed else LazyRecords(rows))


def _witnesses_of(rows: Records) -> dict[str, Integers]:
    return {name: witnesses(each.texts) for name, each in rows.attributes.items()}


def _compact(rows: Records, telling: dict[str, Integers]) -> Records:
    """Drops the texts that would travel with the rows for nothing. The `telling` ones decide how dates are read."""
    attributes = {name: _compact_attribute(each, telling[name]) for name, each in rows.attributes.items()}
    return replace(rows, attributes=attributes, twins=None if rows.twins is None else _ranks(rows.twins))


def _compact_attribute(attribute: Attribute, telling: Integers) -> Attribute:
    used = np.union1d(attribute.codes[attribute.codes >= 0], telling)
    codes = np.where(attribute.codes >= 0, np.searchsorted(used, attribute.codes), -1).astype(np.int32)
    values = None if attribute.values is None else attribute.values[used]
    return Attribute(codes, attribute.texts.subset(used), values, attribute.date_style)


def _ranks(numbers: Codes) -> Codes:
    return np.unique(numbers, return_inverse=True)[1].astype(np.int32)
