"""The names in a file, found as cheaply as its format allows."""

import re
from functools import lru_cache

from tacmm_lang.inputs import AttributeKind, DataRequest, Outline
from tacmm_lang.readers.detection import format_of
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import headings
from tacmm_lang.readers.tables.dialect import sampled
from tacmm_lang.readers.tables.layout import find_layout

_START_BYTES = 2**20
_QUICK_BYTES = 50_000_000
_WORDS = re.compile(r"(?!(n/?a|nan|null|none|inf)$)[^\W\d_]{2}", re.IGNORECASE)


def outline(request: DataRequest) -> Outline | None:
    """None where looking would use up a pipe, or take long."""
    if dict(request.options).get("distributed"):
        return None
    try:
        status = request.path.stat() if request.path.is_absolute() else None
    except (OSError, ValueError):
        return _outline.__wrapped__(request, 0, ())
    if status is None or not (request.path.is_file() or request.path.is_dir()):
        return None
    return _outline(request, status.st_size, (request.shown_path, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(maxsize=64)
def _outline(request: DataRequest, size: int, _version: tuple[object, ...]) -> Outline | None:
    """Remembered, as an editor asks after each key."""
    reading = Reading(request)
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

    return dataset(Reading(request)).outline


def _table_outline(reading: Reading) -> Outline | None:
    layout = find_layout(reading, sampled(reading))
    if layout.shape != "table" or not layout.names:
        return None
    if reading.request.purpose == "nodes":
        kinds: dict[str, AttributeKind] = {}
        for index in headings.node_roles(reading, layout).attributes:
            kinds[layout.names[index]] = "text" if any(map(_WORDS.match, layout.sample_of(index))) else "unknown"
        return Outline({}, kinds)
    roles = headings.edge_roles(reading, layout)
    if reading.request.purpose == "layers" or "name" in reading.options or roles.layer is not None:
        return None
    return Outline({"": tuple(layout.names[index] for index in roles.attributes)})
