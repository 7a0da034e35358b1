"""Finds the names in a file, as cheaply as its format allows."""

from dataclasses import replace

from tacmm_lang.data_requests import AttributeKind, DataRequest, Outline
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.readers.detection import format_of
from tacmm_lang.readers.files.many_files import part_readings, stands_for_many
from tacmm_lang.readers.files.options import FIELD, adds_field, counts_time, has_several_targets
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.mail.finding import ATTRIBUTES, is_mail
from tacmm_lang.readers.schema import infer
from tacmm_lang.readers.tables.dialect import sampled
from tacmm_lang.readers.tables.layout import find_layout
from tacmm_lang.resources.file_memo import FileMemo
from tacmm_lang.values.numbers import is_word

_MAIL = Outline({"": (*ATTRIBUTES, FIELD)}, {}, timed=True, time_is_named=True)
_MOST_FILES = 200
_START_BYTES = 2**20
_QUICK_BYTES = 50_000_000

_outlines: FileMemo[Outline | None] = FileMemo()


def outline(request: DataRequest) -> Outline | None:
    """Finds the names in the data of a statement. None where looking would use up a pipe, or take long."""
    if dict(request.options).get("distributed"):
        return None
    if stands_for_many(request.path):
        return _outline_of_many(Reading(request))
    try:
        status = request.path.stat() if request.path.is_absolute() else None
    except (OSError, ValueError):
        return _outline(Reading(request), 0)
    if status is None or not (request.path.is_file() or request.path.is_dir()):
        return None
    # A remembered fault must not point at the line where the statement used to be.
    reading, size = Reading(replace(request, span=None)), status.st_size
    key = request, request.shown_path
    return _outlines.recall(key, request.path, lambda: _outline(reading, size), reading.files)


def _outline_of_many(reading: Reading) -> Outline | None:
    """Unites the names in the files of a folder or a pattern."""
    if reading.request.path.is_dir() and is_mail(reading):
        return _MAIL
    parts = part_readings(reading)
    if len(parts) > _MOST_FILES or reading.request.purpose == "layers":
        return None
    try:
        outlines = [found for part in parts if (found := outline(part.request))]
    except TacmmError as problem:
        if has_several_targets(reading) and problem.diagnostics[0].code == "no-such-column":
            return None  # One file may lack a column of targets.
        raise
    if len(outlines) < len(parts):
        return None
    columns = dict.fromkeys(name for each in outlines for names in each.layers.values() for name in names)
    kinds = {name: kind for each in outlines for name, kind in each.node_attributes.items()}
    timed = {each.timed for each in outlines}
    return Outline(
        {"": tuple(columns)} if reading.request.purpose == "layer" else {},
        kinds,
        True if True in timed else False if timed == {False} else None,
        any(each.time_is_named for each in outlines),
    )


def _outline(reading: Reading, size: int) -> Outline | None:
    request = reading.request
    if is_mail(reading):
        return _MAIL
    if size > _QUICK_BYTES:
        with request.path.open("rb") as file:
            start = file.read(_START_BYTES)
        if b"\0" in start:
            return None
        reading.content = start.rpartition(b"\n")[0]
    if format_of(reading) in ("csv", "tsv") and (found := _table_outline(reading)):
        return found
    if size > _QUICK_BYTES:
        return None
    from tacmm_lang.readers.dispatch import dataset

    return dataset(Reading(request, files=reading.files)).outline


def _table_outline(reading: Reading) -> Outline | None:
    layout = find_layout(reading, sampled(reading))
    if layout.shape != "table" or not layout.names:
        return None
    schema = infer(layout, reading.options, reading.request.purpose)
    if schema.id is not None:
        kinds: dict[str, AttributeKind] = {}
        for index in schema.attributes:
            kinds[layout.names[index]] = "text" if any(map(is_word, layout.sample_of(index))) else "unknown"
        return Outline({}, kinds)
    if reading.request.purpose == "layers" or "name" in reading.options or schema.layer is not None:
        return None
    columns = tuple(layout.names[index] for index in schema.attributes)
    columns += (FIELD,) if adds_field(reading, columns) else ()
    held = [schema.kind(index) for index in schema.attributes]
    timed = True if schema.time else None if "empty" in held or counts_time(reading) else held.count("dates") == 1
    return Outline({"": columns}, {}, timed, bool(schema.time))
