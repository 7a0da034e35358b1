"""Has the workers read a layer, and settles on the client what only all pieces together can tell."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error
from tacmm_lang.distributed.blocks import Rules
from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.files import files_of
from tacmm_lang.distributed.layer import ReadLayer
from tacmm_lang.distributed.numbering import numbered
from tacmm_lang.distributed.pieces import Piece, pieces_of
from tacmm_lang.distributed.reading import ReadPiece, Report, read_piece
from tacmm_lang.distributed.witnesses import pooled
from tacmm_lang.inputs import DataRequest
from tacmm_lang.network import Dataset, Labels, Layer
from tacmm_lang.network.dataset import no_edges
from tacmm_lang.wording import counted, did_you_mean, listed

_COUNTED_FINDINGS = ("negative weights",)


def load(cluster: Cluster, request: DataRequest) -> Dataset:
    """Reads and checks every row, and numbers the nodes. The rows go to their blocks when the layer is first used."""
    subject, place = f"`{request.shown_path}`", Span(request.shown_path)
    with cluster.job():
        files = files_of(cluster, request)
        pieces = pieces_of(cluster, files)
        read, reports = _read(cluster, pieces, request.shown_path)
        _require_one_layer(request, reports)
        labels, rows = numbered(cluster, read, [report.labels for report in reports], subject)
        row_count = sum(cluster.collect(len, rows, f"Numbering the rows of {subject}"))
    layer = ReadLayer(cluster, subject, _rules(request, reports), rows, row_count, len(labels))
    findings = {topic: text for topic, text in reports[0].findings.items() if topic not in _COUNTED_FINDINGS}
    findings["rows"] = f"{sum(report.listed_count for report in reports):,}"
    findings["distributed"] = f"{counted(len(files), 'file')}, read in {counted(len(pieces), 'part')}"
    return Dataset(
        Labels(labels),
        {"": cast(Layer, layer)},
        findings=tuple(findings.items()),
        diagnostics=(*_said_once(reports), *([] if row_count else [no_edges("This layer", place)])),
        digests=dict.fromkeys((file.request.path for file in files), ""),
        place=place,
    )


def _read(cluster: Cluster, pieces: Sequence[Piece], name: str) -> tuple[list[Task], list[Report]]:
    """Reads the pieces. The first bad row, in the order of the files, raises TacmmError."""
    read = [cluster.submit(read_piece, piece, {}) for piece in pieces]
    reports: list[Report] = cluster.collect(_report, read, f"Reading {name}")
    # A piece whose weights are all like `1.234` cannot know that the others have decimal commas.
    has_commas = ["decimal mark" in report.findings for report in reports]
    files = {piece.file for piece, commas in zip(pieces, has_commas, strict=True) if commas}
    unsure = [number for number, piece in enumerate(pieces) if piece.file in files and not has_commas[number]]
    for number in unsure:
        read[number] = cluster.submit(read_piece, pieces[number], {"decimal": ","})
    again = cluster.collect(_report, [read[number] for number in unsure], f"Reading {name}")
    for number, report in zip(unsure, again, strict=True):
        reports[number] = report
    return read, reports


def _report(piece: ReadPiece) -> Report:
    return piece.report


def _require_one_layer(request: DataRequest, reports: Sequence[Report]) -> None:
    wanted = dict(request.options).get("name")
    names = list(dict.fromkeys(name for report in reports for name in report.layer_names or ()))
    if wanted is None and len(names) > 1:
        message = f"`{request.shown_path}` holds several layers: {listed([f'`{name}`' for name in names])}."
        raise TacmmError(error("several-layers", message, f'Pick one with `with name = "{names[0]}"`.'))
    is_undivided = any(report.layer_names is None and report.listed_count for report in reports)
    if wanted is not None and (is_undivided or not any(report.listed_count for report in reports)):
        hint = 'Leave out `name`, or say which column of every file holds the layers: `with layer = "COLUMN"`.'
        hint = hint if is_undivided else did_you_mean(str(wanted), names, "layers") or hint
        raise TacmmError(error("no-such-layer", f"`{request.shown_path}` has no layer `{wanted}`.", hint))


def _rules(request: DataRequest, reports: Sequence[Report]) -> Rules:
    options: dict[str, Any] = dict(request.options)
    listed_count, undirected_count = (
        sum(report.listed_count for report in reports),
        sum(report.undirected_count for report in reports),
    )
    names = dict.fromkeys(name for report in reports for name in report.witnesses)
    return Rules(
        directed=not 0 < undirected_count == listed_count,
        has_undirected_rows=undirected_count > 0,
        duplicates=options.get("duplicates", "once" if options.get("unweighted") else "sum"),
        drops_loops=options.get("loops") == "drop",
        witnesses={name: pooled(report.witnesses.get(name, ()) for report in reports) for name in names},
        decimal=options.get("decimal"),
        usual_decimal=reports[0].usual_decimal,
    )


def _said_once(reports: Sequence[Report]) -> Iterator[Diagnostic]:
    """Gives each kind of remark for the first piece that has it. A thousand pieces must not say it a thousand times."""
    by_code: dict[str, list[list[Diagnostic]]] = defaultdict(list)
    for report in reports:
        for code in dict.fromkeys(each.code for each in report.diagnostics):
            by_code[code].append([each for each in dict.fromkeys(report.diagnostics) if each.code == code])
    for first, *later in by_code.values():
        more = f" The like was found in {len(later):,} more of the {len(reports):,} parts that were read."
        is_repeated = any(each.span not in [own.span for own in first] for others in later for each in others)
        yield from (replace(each, message=each.message + more) if is_repeated else each for each in first)
