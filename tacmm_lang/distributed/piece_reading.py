"""Reads one piece on a worker, by the rules of the ordinary readers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tacmm_lang.data_requests import Options
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError
from tacmm_lang.distributed.files import not_a_table
from tacmm_lang.distributed.numbering import Labelled, LabelSample
from tacmm_lang.distributed.pieces import Piece
from tacmm_lang.distributed.rows import TIME, Rows, narrowed
from tacmm_lang.distributed.witnesses import time_witnesses, witnesses
from tacmm_lang.network.columns import Column, united
from tacmm_lang.network.dataset import Ledger
from tacmm_lang.network.texts import Integers
from tacmm_lang.readers.building.joining import currencies_of
from tacmm_lang.readers.building.layers import both_ways_of, chosen_weights, is_direction_open
from tacmm_lang.readers.building.ledgers import ledger_of
from tacmm_lang.readers.building.record_ids import offer_record
from tacmm_lang.readers.building.tables import table_listing
from tacmm_lang.readers.building.times import times_of, with_time_column
from tacmm_lang.readers.files.options import counts_time
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import MOST_LAYERS, EdgeList, Listing, require_filled
from tacmm_lang.readers.tables.numbers import without_currencies
from tacmm_lang.readers.tables.places import every_place

_SAMPLE_SIZE = 60


@dataclass(frozen=True)
class PieceSummary:
    """What the client is told about a piece. It holds no edge."""

    listed_count: int
    """With the rows of weight 0."""
    undirected_count: int
    last_line: int
    labels: LabelSample
    cells: Mapping[str, Mapping[str, int]]
    """The witnesses and a sample of each column beside the ends and the weight, each with its first line."""
    time_columns: tuple[str, ...]
    """Those that the `time` option names."""
    has_weights: bool
    has_addresses: bool
    is_direction_open: bool
    has_decimal_commas: bool
    """Its weights were read with the comma as their decimal mark."""
    currencies: Mapping[str, Span]
    ledger: Ledger
    usual_decimal: str
    layer_names: list[str] | None
    """What its column of layers holds, if it has one."""
    detected: Mapping[str, str]
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class ReadPiece(Labelled):
    summary: PieceSummary


def read_piece(piece: Piece, settled: Options) -> ReadPiece:
    """Reads one piece of a file.

    `settled` has options for what the other pieces of the file have shown. A bad row raises TacmmError.
    """
    piece.file.require_unchanged()
    reading = Reading(piece.file.request)
    reading.options.update(settled)
    try:
        table = piece.table(reading)
        if table.layout.shape == "matrix":
            raise not_a_table(reading)
        return _checked(piece, reading, table_listing(reading, table))
    except TacmmError as problem:
        raise TacmmError(*map(piece.placed, problem.diagnostics)) from None


def _checked(piece: Piece, reading: Reading, listing: Listing) -> ReadPiece:
    edges = listing.edges
    assert edges
    sources, targets = edges.sources.compact(), edges.targets.compact()
    layers = {"layer": edges.layers} if edges.layers else {}
    require_filled(reading, {"source": sources, "target": targets} | layers, edges.place)
    without_edges = [listing.nodes.ids.compact().texts] if listing.nodes else []
    labels, (source_places, target_places, *_) = united([sources.texts, targets.texts, *without_edges])

    if ("time" in reading.options or counts_time(reading)) and len(sources):
        edges = with_time_column(reading, edges)
        trial = Reading(reading.request)
        times_of(trial, edges)  # A cell that is no date is an error now, and not hours later.
        reading.diagnostics += [each for each in trial.diagnostics if each.severity == "note"]
    chosen = _chosen_rows(reading, edges)
    columns = dict(edges.attributes) | ({TIME: edges.time} if edges.time else {})
    columns = {name: column.rows(chosen).compact() for name, column in columns.items()}
    lines = _lines(piece, edges, chosen)
    cells = {name: _telling_cells(reading, name, column, lines) for name, column in columns.items()}
    if len(edges.time_columns) == 1:
        columns.pop(TIME, None)

    weights = chosen_weights(reading, edges, chosen, listing.usual_decimal)
    sources, targets = Column(source_places[sources.codes], labels), Column(target_places[targets.codes], labels)
    numbered = replace(edges, sources=sources, targets=targets)
    offer_record(reading, numbered)
    ends = sources.codes[chosen], targets.codes[chosen]
    rows = Rows(*ends, narrowed(weights), both_ways_of(reading, edges)[chosen], narrowed(lines - 1), columns)
    summary = PieceSummary(
        listed_count=len(rows),
        undirected_count=int(np.count_nonzero(rows.both_ways)),
        last_line=int(lines.max(initial=0)),
        labels=LabelSample.of(labels),
        cells=cells,
        time_columns=edges.time_columns,
        has_weights=edges.weights is not None,
        has_addresses=listing.has_addresses,
        is_direction_open=is_direction_open(reading, edges),
        has_decimal_commas=_has_decimal_commas(reading, edges, listing.usual_decimal),
        currencies={
            each: replace(span, line=(span.line or 0) + piece.line_shift)
            for each, span in currencies_of(reading, edges).items()
        },
        ledger=ledger_of(reading, numbered, chosen, weights),
        usual_decimal=listing.usual_decimal,
        layer_names=edges.layers.texts[:MOST_LAYERS] if edges.layers else None,
        detected=reading.detected,
        diagnostics=tuple(map(piece.placed, reading.diagnostics)),
    )
    return ReadPiece(labels, rows if weights.all() else rows.chosen(weights > 0), summary)


def _has_decimal_commas(reading: Reading, edges: EdgeList, usual: str) -> bool:
    cells = edges.weights
    if not isinstance(cells, Column):
        return False
    return (reading.options.get("decimal") or without_currencies(cells.texts).decimal_mark(usual)) == ","


def _chosen_rows(reading: Reading, edges: EdgeList) -> Integers:
    """The rows of the layer that the `name` option picks."""
    if edges.layers and "name" in reading.options:
        wanted = edges.layers.texts.find_all(str(reading.options["name"]).strip())
        return np.flatnonzero(np.isin(edges.layers.codes, wanted))
    return np.arange(len(edges.sources))


def _lines(piece: Piece, edges: EdgeList, chosen: Integers) -> Integers:
    """The line of each row in the whole file."""
    if not len(chosen):
        return chosen
    places = every_place(edges.record_place or edges.place)
    assert places
    return places.locate(chosen if edges.records is None else edges.records[chosen])[1] + piece.line_shift


def _telling_cells(reading: Reading, name: str, column: Column, lines: Integers) -> dict[str, int]:
    texts = column.texts
    telling = time_witnesses(texts, reading) if name == TIME else witnesses(texts)
    codes = np.union1d(telling, np.arange(0, len(texts), len(texts) // _SAMPLE_SIZE + 1))
    first_lines = np.empty(len(texts), dtype=np.int64)
    first_lines[column.codes[::-1]] = lines[::-1]
    return dict(zip(texts.take(codes), first_lines[codes].tolist(), strict=True))
