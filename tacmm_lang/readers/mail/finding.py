"""Tells mail from other data, and lists the files of a folder of mail."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from tacmm_lang.readers import compression
from tacmm_lang.readers.mail.mailbox import starts_like_mail
from tacmm_lang.readers.reading import Reading

_START_BYTES = 2**16
_MAIL_SUFFIXES = (".eml", ".emlx", ".mbox", ".mbx")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
_BOOKKEEPING = re.compile(r"\..*|maildir(folder|size)|(dovecot|courier)[-.\w]*|subscriptions|.*\.msf")
_MOST_TRIED = 200


class FoundFile(NamedTuple):
    path: str
    must_be_mail: bool
    """Its name or its folder says so. If it holds anything else, it is damaged."""


def is_mail(reading: Reading) -> bool:
    """Whether the path is an mbox, one message, a maildir, or a folder with messages at any depth."""
    path = reading.request.path
    if "format" in reading.options:
        return bool(reading.options["format"] == "mail")
    if os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises for a name that is too long.
        return _holds_mail(path)
    if _has_mail_suffix(path.name):
        return True
    if is_pipe(path):
        return starts_like_mail(reading.content[:_START_BYTES])
    return _file_starts_like_mail(path)


def is_pipe(path: Path) -> bool:
    """Whether the path gives its bytes only once, so that they must come from `Reading.content`."""
    return path == Path("-") or (os.path.exists(path) and not (path.is_file() or path.is_dir()))  # noqa: PTH110


def files_below(top: Path, entered: list[Path], on_fault: Callable[[OSError], None]) -> Iterator[FoundFile]:
    """Yields the files at any depth, in the order of their names, and adds each folder to `entered`.

    Hidden files and the indexes of mail programs are passed over. So is a maildir's `tmp`, which holds messages that
    are still being written.
    """
    for folder, folders, files in os.walk(top, onerror=on_fault):
        here = Path(folder)
        entered.append(here)
        is_maildir = "tmp" in folders and _is_maildir(here)
        folders[:] = sorted(name for name in folders if _is_entered(here / name) and not (is_maildir and name == "tmp"))
        holds_messages = here.name in ("cur", "new") and _is_maildir(here.parent)
        for name in sorted(files):
            if not _BOOKKEEPING.fullmatch(name):
                yield FoundFile(f"{folder}{os.sep}{name}", holds_messages or _has_mail_suffix(name))


def _is_maildir(folder: Path) -> bool:
    return sum((folder / name).is_dir() for name in ("cur", "new", "tmp")) >= 2


def _is_entered(folder: Path) -> bool:
    """Whether a folder is searched. A hidden one is only if it is a maildir, as `.Sent` is."""
    return folder.name != "__MACOSX" and (not folder.name.startswith(".") or _is_maildir(folder))


def _has_mail_suffix(name: str) -> bool:
    return compression.without_compression_suffix(name).lower().endswith(_MAIL_SUFFIXES)


def _holds_mail(folder: Path) -> bool:
    tried = 0
    for path, must_be_mail in files_below(folder, [], lambda _fault: None):
        if must_be_mail:
            return True
        if tried < _MOST_TRIED and not compression.without_compression_suffix(path).lower().endswith(_TABLE_SUFFIXES):
            tried += 1
            if _file_starts_like_mail(Path(path)):
                return True
    return not tried and _is_maildir(folder)


def _file_starts_like_mail(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            kind = compression.compression_of(file.peek(16))
            return starts_like_mail(compression.decompressing(file, kind).read(_START_BYTES))
    except (*compression.FAULTS, ValueError):
        return False  # The reader that is tried next says what is wrong.
