"""Tells mail from other data, and lists the files of a folder of mail."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.readers.files import compression
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.mail.mailbox import starts_like_mail

ATTRIBUTES = ("subject", "message_id", "folder")
"""What each message has, beside the `field` of each edge."""
START_BYTES = 2**16


def _packed(*suffixes: str) -> tuple[str, ...]:
    return tuple(suffix + packing for suffix in suffixes for packing in ("", *compression.SUFFIXES))


MESSAGE_SUFFIXES = _packed(".eml", ".emlx")
MAILBOX_SUFFIXES = _packed(".mbox", ".mbx", ".mmdf")
TABLE_SUFFIXES = _packed(".csv", ".tsv", ".xlsx", ".parquet")

_MAIL_SUFFIXES = MESSAGE_SUFFIXES + MAILBOX_SUFFIXES
_BOOKKEEPING = re.compile(r"\..*|maildir(folder|size)|(dovecot|courier)[-.\w]*|subscriptions|.*\.msf")
_FOLDERS_OF_TOOLS = ("__MACOSX", ".git", ".hg", ".svn", ".venv", ".notmuch")
_MOST_TRIED = 200


class Folder(NamedTuple):
    path: str
    files: list[str]
    """The names of its files, in order."""
    holds_messages: bool
    """It is a maildir's `cur` or `new`, where each file is one message."""
    links: list[str]
    """The names of links to other folders, which are not followed."""


def is_mail(reading: Reading) -> bool:
    """Whether the path is an mbox, one message, a maildir, or a folder with messages at any depth."""
    path = reading.request.path
    if "format" in reading.options:
        return bool(reading.options["format"] == "mail")
    if os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises for a name that is too long.
        return _holds_mail(path)
    if path.name.lower().endswith(_MAIL_SUFFIXES + TABLE_SUFFIXES):
        return path.name.lower().endswith(_MAIL_SUFFIXES)
    if is_pipe(path):
        return starts_like_mail(reading.content[:START_BYTES])
    return _file_starts_like_mail(path)


def is_mail_folder(request: DataRequest) -> bool:
    """Whether a statement names a folder of mail. Its files are no tables, and may be too many to list in passing."""
    return os.path.isdir(request.path) and is_mail(Reading(request))  # noqa: PTH112


def is_pipe(path: Path) -> bool:
    """Whether the path gives its bytes only once, so that they must come from `Reading.content`."""
    return path == Path("-") or (os.path.exists(path) and not (path.is_file() or path.is_dir()))  # noqa: PTH110


def is_bookkeeping(name: str) -> bool:
    """Whether a file is named like an index of a mail program, or is hidden. It may still be mail."""
    return bool(_BOOKKEEPING.fullmatch(name)) and (name.startswith("._") or not name.lower().endswith(_MAIL_SUFFIXES))


def must_be_mail(name: str, folder: Folder) -> bool:
    """Whether a file's name or its folder says that it is mail. If it holds anything else, it is damaged."""
    return (folder.holds_messages or name.lower().endswith(_MAIL_SUFFIXES)) and not is_bookkeeping(name)


def folders_below(top: Path, on_fault: Callable[[OSError], None], hidden: bool = True) -> Iterator[Folder]:
    """Yields a folder and all below it, in the order of their names.

    A maildir's `tmp` is passed over, as it holds messages that are still being written. Without `hidden`, so is a
    hidden folder that is no maildir.
    """
    waiting = [(str(top), False)]
    while waiting:
        path, holds_messages = waiting.pop()
        try:
            with os.scandir(path) as listing:
                files, others = [], []
                for entry in listing:
                    if entry.is_file():
                        files.append(entry.name)
                    else:
                        others.append(entry)
            folders = sorted((each for each in others if each.is_dir()), key=attrgetter("name"))
            # A broken link counts as a file, so that it is reported.
            files += [each.name for each in others if not os.path.exists(each.path)]  # noqa: PTH110
        except OSError as fault:
            on_fault(fault)
            continue
        yield Folder(path, sorted(files), holds_messages, [each.name for each in folders if each.is_symlink()])
        is_maildir = sum(each.name in ("cur", "new", "tmp") for each in folders) >= 2
        for each in reversed(folders):
            is_passed = each.name in _FOLDERS_OF_TOOLS or (is_maildir and each.name == "tmp") or each.is_symlink()
            if not is_passed and (hidden or not each.name.startswith(".") or is_in_maildir(Path(each.path, "cur"))):
                waiting.append((each.path, is_maildir and each.name in ("cur", "new")))


def is_in_maildir(folder: Path) -> bool:
    """Whether a folder is the `cur` or `new` of a maildir."""
    return folder.name in ("cur", "new") and sum(folder.with_name(each).is_dir() for each in ("cur", "new", "tmp")) >= 2


def _holds_mail(top: Path) -> bool:
    # A glance mostly settles it, where a sorted list of every file would take seconds.
    for path in (top, top / "cur", top / "new") if is_in_maildir(top / "cur") else (top,):
        with suppress(OSError), os.scandir(path) as entries:
            folder = Folder(str(path), [], path != top, [])
            if any(each.is_file() and must_be_mail(each.name, folder) for each in islice(entries, _MOST_TRIED)):
                return True
    tried = 0
    for folder in folders_below(top, lambda _fault: None, hidden=False):
        for name in folder.files:
            if must_be_mail(name, folder):
                return True
            if tried < _MOST_TRIED and not name.lower().endswith(TABLE_SUFFIXES):
                tried += not is_bookkeeping(name)
                if _file_starts_like_mail(Path(folder.path, name)):
                    return True
    return not tried and is_in_maildir(top / "cur")


def _file_starts_like_mail(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            kind = compression.compression_of(file.peek(16))
            return starts_like_mail(compression.decompressing(file, kind).read(START_BYTES))
    except (*compression.FAULTS, ValueError):
        return False  # The reader that is tried next says what is wrong.
