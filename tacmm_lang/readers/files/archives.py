"""Takes the data out of a compressed file, or out of a zip that holds one file."""

import io
import re
import zipfile
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.readers.files import compression
from tacmm_lang.readers.files.chats import refuse_chat_files
from tacmm_lang.readers.files.contents import damaged
from tacmm_lang.readers.files.limits import require_unpackable

_BLOCK = 2**25
_PART_OF_WORKBOOK = re.compile(r"\[Content_Types\]\.xml|mimetype|content\.xml|xl[/\\].*", re.IGNORECASE)


class Extracted(NamedTuple):
    content: bytes
    compression: str | None = None
    inner_name: str | None = None
    """The name of the file inside a zip."""


def extracted(content: bytes, span: Span) -> Extracted:
    """Returns the data that a file holds, which for most files is just their bytes."""
    kind = compression.compression_of(content) or ("zip" if content.startswith(b"PK\x03\x04") else None)
    try:
        if kind == "zip":
            return _only_member(content, span)
        if kind:
            return Extracted(_drained(compression.decompressing(io.BytesIO(content), kind), len(content), span), kind)
    except (*compression.FAULTS, zipfile.BadZipFile, RuntimeError) as problem:
        raise damaged(f"{kind} file", problem, span) from None
    return Extracted(content)


def _only_member(content: bytes, span: Span) -> Extracted:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, ValueError, RuntimeError):
        if span.file.lower().endswith(".zip"):
            raise zipfile.BadZipFile("its list of files cannot be read") from None
        return Extracted(content)  # The reader of workbooks says what is wrong.
    members = [each for each in archive.infolist() if not each.is_dir() and not each.filename.startswith("__MACOSX/")]
    if any(_PART_OF_WORKBOOK.fullmatch(each.filename) for each in members):
        return Extracted(content)
    refuse_chat_files((PurePosixPath(each.filename).name for each in members), span)
    if len(members) != 1 or members[0].flag_bits & 1:
        names = listed([f"`{each.filename}`" for each in members], most=4)
        fault = "needs a password" if len(members) == 1 else f"holds {counted(len(members), 'file')}: {names}"
        raise TacmmError(error("unknown-format", f"This zip {fault}.", "Unpack it, and name the file to read.", span))
    with archive.open(members[0]) as member:
        return Extracted(_drained(member, len(content), span), "zip", PurePosixPath(members[0].filename).name)


def _drained(file: IO[bytes], packed_size: int, span: Span) -> bytes:
    """Reads to the end, but stops early if the data grows too large."""
    content = io.BytesIO()
    while block := file.read(_BLOCK):
        content.write(block)
        require_unpackable(packed_size, content.tell(), span)
    return content.getvalue()
