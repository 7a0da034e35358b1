"""Has the workers read a layer, from finding its files to numbering its nodes."""

from collections import defaultdict
from collections.abc import Sequence
from typing import cast

from tacmm_lang.common.wording import counted, did_you_mean, listed
from tacmm_lang.data_requests import INPUT_OPTIONS, DataRequest, as_tuple
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.distributed.blocks import NumberedPiece
from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.files import files_of
from tacmm_lang.distributed.layer import ReadLayer
from tacmm_lang.distributed.numbering import numbered
from tacmm_lang.distributed.piece_reading import PieceSummary, ReadPiece, read_piece
from tacmm_lang.distributed.pieces import Piece, pieces_of
from tacmm_lang.distributed.rows import Rows
from tacmm_lang.distributed.settling import Summaries, corrections, settled
from tacmm_lang.network import Dataset, Labels, Layer
from tacmm_lang.network.dataset import Ledger, no_edges
from tacmm_lang.readers.building.calls import offer_phones
from tacmm_lang.readers.building.joining import require_one_currency
from tacmm_lang.readers.files.reading import Reading


def load(cluster: Cluster, request: DataRequest) -> Dataset:
    """Reads and checks every row, and numbers the nodes. The rows go to their blocks when the layer is first used."""
    reading, subject = Reading(request), f"`{request.shown_path}`"
    for name in reading.options:
        if not INPUT_OPTIONS[name].distributable and reading.options.get(name) is not False:
            message = f"`{name}` compares the rows of a whole file, so it does not work on a distributed layer."
            raise TacmmError(error("not-distributable", message, f"Leave out `{name}` or `distributed`.", request.span))
    countries = as_tuple(reading.options.get("phones"))
    with cluster.job():
        files = files_of(cluster, reading)
        pieces = pieces_of(cluster, files)
        read, summaries = _read(cluster, pieces, reading)
        _require_one_layer(request, summaries)
        require_one_currency([summary.currencies for summary in summaries])
        whole = settled(reading, _by_file(pieces, summaries))
        labels, rows = numbered(cluster, read, [summary.labels for summary in summaries], subject)
        del read  # Dask now drops each piece's own labels as soon as its rows are numbered.
        size = sum(cluster.collect(_size, rows, f"Numbering the rows of {subject}"))
    numbered_pieces = [NumberedPiece(own, whole.files[piece.file]) for own, piece in zip(rows, pieces, strict=True)]
    layer = ReadLayer(cluster, subject, whole.rules, numbered_pieces, size, len(labels))
    reading.detected["distributed"] = f"{counted(len(files), 'file')}, read in {counted(len(pieces), 'part')}"
    ledger = sum((summary.ledger for summary in summaries), Ledger())
    reading.detected |= ledger.detected()
    offer_phones(reading, labels)
    if not size:
        reading.diagnostics.append(no_edges("This layer", reading.whole_file))
    return Dataset(
        Labels(labels, (), any(summary.has_addresses for summary in summaries), countries),
        {"": cast(Layer, layer)},
        detected=tuple(reading.detected.items()),
        diagnostics=tuple(dict.fromkeys(reading.diagnostics)),
        digests=dict.fromkeys((file.request.path for file in files), ""),
        place=reading.whole_file,
        ledger=ledger,
    )


def _read(cluster: Cluster, pieces: Sequence[Piece], reading: Reading) -> tuple[list[Task], list[PieceSummary]]:
    """Reads the pieces. The first bad row, in the order of the files, raises TacmmError."""
    read = [cluster.submit(read_piece, piece, {}) for piece in pieces]
    summaries: list[PieceSummary] = cluster.collect(_summary, read, f"Reading {reading.name}")
    options = []
    for file, own in _by_file(pieces, summaries).items():
        of_file, said = corrections(file, own)
        options += of_file
        reading.diagnostics += said
    if misread := [number for number, own in enumerate(options) if own]:
        for number in misread:
            read[number] = cluster.submit(read_piece, pieces[number], options[number])
        again = cluster.collect(_summary, [read[number] for number in misread], f"Reading {reading.name} again")
        for number, summary in zip(misread, again, strict=True):
            summaries[number] = summary
    return read, summaries


def _by_file(pieces: Sequence[Piece], summaries: Sequence[PieceSummary]) -> Summaries:
    by_file = defaultdict(list)
    for piece, summary in zip(pieces, summaries, strict=True):
        by_file[piece.file].append(summary)
    return by_file


def _size(rows: Rows) -> int:
    return rows.size


def _summary(piece: ReadPiece) -> PieceSummary:
    return piece.summary


def _require_one_layer(request: DataRequest, summaries: Sequence[PieceSummary]) -> None:
    wanted = dict(request.options).get("name")
    names = list(dict.fromkeys(name for summary in summaries for name in summary.layer_names or ()))
    if wanted is None and len(names) > 1:
        message = f"`{request.shown_path}` holds several layers: {listed([f'`{name}`' for name in names])}."
        raise TacmmError(error("several-layers", message, f'Pick one with `with name = "{names[0]}"`.'))
    is_undivided = any(summary.layer_names is None and summary.listed_count for summary in summaries)
    if wanted is not None and (is_undivided or not any(summary.listed_count for summary in summaries)):
        hint = 'Leave out `name`, or say which column of every file holds the layers: `with layer = "COLUMN"`.'
        hint = hint if is_undivided else did_you_mean(str(wanted), names, "layers") or hint
        raise TacmmError(error("no-such-layer", f"`{request.shown_path}` has no layer `{wanted}`.", hint))
