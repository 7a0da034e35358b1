"""Reads one piece on a worker, by the rules of the ordinary readers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, TacmmError
from tacmm_lang.distributed.numbering import Labelled, LabelSample
from tacmm_lang.distributed.pieces import Piece, not_a_table
from tacmm_lang.distributed.rows import Rows, narrowed
from tacmm_lang.distributed.witnesses import witnesses
from tacmm_lang.inputs import OptionValue
from tacmm_lang.network.columns import Column, united
from tacmm_lang.readers.layers import MOST_LAYERS, asked_direction
from tacmm_lang.readers.listing import EdgeList
from tacmm_lang.readers.normalising import require_filled
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.meaning import table_listing
from tacmm_lang.readers.weights import checked_weights


@dataclass(frozen=True)
class Report:
    """What the client is told about a piece."""

    listed_count: int
    row_count: int
    """Without the rows that give no edge."""
    undirected_count: int
    labels: LabelSample
    witnesses: Mapping[str, list[str]]
    """For each column beside the ends and the weight."""
    usual_decimal: str
    layer_names: list[str] | None
    """What its column of layers holds, if it has one."""
    findings: Mapping[str, str] = field(default_factory=dict)
    diagnostics: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True)
class ReadPiece(Labelled):
    report: Report


def read_piece(piece: Piece, settled: Mapping[str, OptionValue]) -> ReadPiece:
    """`settled` has options for what the other pieces of the file have shown. A bad row raises TacmmError."""
    piece.file.require_unchanged()
    reading = Reading(piece.file.request)
    reading.options.update(settled)

    def placed(diagnostic: Diagnostic) -> Diagnostic:
        return replace(diagnostic, span=piece.true_place(diagnostic.span))

    try:
        table = piece.table(reading)
        if table.layout.shape == "matrix":
            raise not_a_table(reading)
        listing = table_listing(reading, table)
        assert listing.edges
        read = _checked(reading, listing.edges, listing.usual_decimal)
    except TacmmError as problem:
        raise TacmmError(*map(placed, problem.diagnostics)) from None
    said = tuple(map(placed, reading.diagnostics))
    return replace(read, report=replace(read.report, findings=reading.findings, diagnostics=said))


def _checked(reading: Reading, edges: EdgeList, usual_decimal: str) -> ReadPiece:
    sources, targets = edges.sources.compact(), edges.targets.compact()
    layers = {"layer": edges.layers} if edges.layers else {}
    require_filled(reading, {"source": sources, "target": targets} | layers, edges.place)
    labels, (source_places, target_places) = united([sources.texts, targets.texts])

    chosen = np.arange(len(sources))
    if edges.layers and "name" in reading.options:
        chosen = np.flatnonzero(edges.layers.codes == edges.layers.texts.find(str(reading.options["name"]).strip()))
    weights = np.ones(len(chosen))
    if edges.weights is not None:
        cells = edges.weights.rows(chosen).compact() if isinstance(edges.weights, Column) else edges.weights[chosen]
        weights = checked_weights(reading, cells, lambda row: edges.place(int(chosen[row])), usual_decimal)
    directed = asked_direction(reading)
    both_ways = np.full(len(chosen), directed is False)
    if directed is None and edges.both_ways is not None:
        both_ways = edges.both_ways[chosen]
    columns = {name: column.rows(chosen).compact() for name, column in edges.attributes.items()}
    ends = source_places[sources.codes[chosen]], target_places[targets.codes[chosen]]
    rows = Rows(*ends, narrowed(weights), both_ways, columns)
    kept = rows if weights.all() else rows.chosen(weights > 0)
    report = Report(
        len(rows),
        len(kept),
        int(np.count_nonzero(both_ways)),
        LabelSample.of(labels),
        {name: witnesses(column.texts) for name, column in columns.items()},
        usual_decimal,
        edges.layers.texts[:MOST_LAYERS] if edges.layers else None,
    )
    return ReadPiece(labels, kept, report)
