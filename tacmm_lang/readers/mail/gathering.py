"""Reads the files of a mailbox into one table, with a row for each message as it was found."""

import hashlib
import io
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common import progress
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Span, TacmmError, note, warning
from tacmm_lang.network.columns import Column, distinct_column
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.readers.files import compression
from tacmm_lang.readers.files.contents import damaged, opening
from tacmm_lang.readers.files.decoding import require_known_encoding
from tacmm_lang.readers.files.limits import require_memory
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.mail import finding
from tacmm_lang.readers.mail.fields import FIELDS, fields_of
from tacmm_lang.readers.mail.finding import Folder
from tacmm_lang.readers.mail.mailbox import Cutter, only_header, starts_like_mail

BLOCK_BYTES = 2**20
BATCH = 4096
"""The fields of so many headers are picked out at a time."""
MOST_FILES_LISTED = 10_000
"""Mail in more files than this has a checksum for each folder, and is seen to change only when a folder does."""

_BYTES_PER_MESSAGE = 1000
_OPENED_AHEAD = 64
_READ_BYTES = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_NOT_ONE_MESSAGE = finding.MAILBOX_SUFFIXES + finding.TABLE_SUFFIXES
_OUTLOOK_SUFFIXES = (".msg", ".pst", ".ost", ".olm")
_DRAFTS_FOLDER = (
    r"(?i:(.*/)?((\.|inbox\.|\[gmail\]\.)([^/]*\.)?)?drafts(\.(mbox|mbx|mmdf|sbd|txt))?(\.(gz|bz2|xz|zst))?(/.*)?)"
)
_DRAFTS_LABEL = r'(?i:(([^"]|"[^"]*")*,)? *(drafts?|"drafts?") *(,.*)?)'
_DRAFT_FLAG = r".*[:;!]2,[A-Za-z]*D[A-Za-z]*"

Fault = tuple[Span, str]
"""A message that could not be read, and words that finish the sentence "This one ..."."""


@dataclass(frozen=True)
class Messages:
    """A row for each message, and one more for each time that it was sent on."""

    columns: Mapping[str, Column]
    """One for each of `FIELDS`, and `folder`."""
    files: Column
    """The file of each, as diagnostics spell it."""
    lines: NDArray[np.int64]
    is_draft: Mask
    is_resent: Mask
    is_through_list: Mask

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> Span:
        return Span(self.files[row], int(self.lines[row]))

    def rows(self, which: Mask | Integers) -> "Messages":
        return Messages(
            {name: column.rows(which) for name, column in self.columns.items()},
            self.files.rows(which),
            self.lines[which],
            self.is_draft[which],
            self.is_resent[which],
            self.is_through_list[which],
        )

    def having(self, columns: Mapping[str, Column]) -> "Messages":
        """The same messages with some columns added or replaced."""
        return replace(self, columns={**self.columns, **columns})


def gathered(reading: Reading, parts: Sequence[Reading], mark: str) -> tuple[Messages, list[Fault]]:
    """Reads all messages, and says which files held none. `parts` are the files that a path with `*` stands for."""
    require_known_encoding(reading.options.get("encoding"))
    search = _Search(reading, mark)
    for part in parts or [reading]:
        search.read(part)
    search.report()
    return search.messages(), search.faults


class _Search:
    def __init__(self, reading: Reading, mark: str) -> None:
        self._reading = reading
        self._mark = mark
        self.faults: list[Fault] = []
        self._other_files: list[str] = []
        self._unread: list[Span] = []
        self._attached: list[Span] = []
        self._names: list[str] = []
        self._folders: list[str] = []
        """The `folder` of the messages in each of the files that `_names` lists."""
        self._waiting: list[tuple[int, int, bytes]] = []
        """The file, the line and the text of the headers whose fields have not yet been picked out."""
        self._batches: list[tuple[list[Texts], NDArray[np.int64]]] = []
        self._count = 0

    def read(self, part: Reading) -> None:
        path = part.request.path
        if finding.is_pipe(path):
            self._read_blocks(_blocks(io.BytesIO(part.content)), part.name, Cutter(is_one_message=False), ".", ".")
        elif os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises for a name that is too long.
            self._read_folders(path, part.name)
        else:
            holds_messages = finding.is_in_maildir(path.parent)
            below = Path() if part is self._reading else _below_pattern(path, self._reading.request.path)
            folder = _folder_name(below.parent.as_posix(), holds_messages)
            is_one_message = holds_messages or path.name.lower().endswith(finding.MESSAGE_SUFFIXES)
            with opening(path, part.name, part.request.span):
                digest = self._read_file(str(path), part.name, True, is_one_message, folder, below.as_posix())
            self._reading.files[path] = digest

    def _read_folders(self, top: Path, name: str) -> None:
        def below(path: str) -> str:
            return path.removeprefix(str(top)).replace(os.sep, "/").strip("/")

        def shown(path: str) -> str:
            return "/".join(filter(None, [name.rstrip("/\\") or name, below(path)]))

        def unreadable(fault: OSError) -> None:
            self.faults.append((Span(shown(str(fault.filename))), f"cannot be read ({fault.strerror})"))

        folders = list(finding.folders_below(top, unreadable))
        self._reading.folders += [Path(folder.path) for folder in folders]
        count = sum(len(folder.files) for folder in folders)
        with progress.task(f"Reading the mail in {name}", count) as advance:
            for folder in folders:
                self._other_files += [f"{shown(folder.path)}/{link}" for link in folder.links]
                digests: list[tuple[str, str]] = []
                for start in range(0, len(folder.files), BATCH):
                    names = folder.files[start : start + BATCH]
                    digests += self._read_in_folder(folder, names, shown(folder.path), below(folder.path))
                    advance(len(names))
                if count <= MOST_FILES_LISTED:
                    self._reading.files |= {Path(folder.path, file): digest for file, digest in digests}
                elif digests:
                    as_sha256sum = "".join([f"{digest}  {file}\n" for file, digest in digests])
                    self._reading.files[Path(folder.path)] = hashlib.sha256(os.fsencode(as_sha256sum)).hexdigest()

    def _read_in_folder(self, folder: Folder, names: list[str], shown_folder: str, below: str) -> list[tuple[str, str]]:
        """Reads some files of a folder. Returns the name and the SHA-256 of each that held mail."""
        folder_name, digests = _folder_name(below, folder.holds_messages), []
        for name, content in zip(names, _short_files(folder.path, names), strict=True):
            shown = f"{shown_folder}/{name}"
            try:
                if content and (header := only_header(content, folder.holds_messages or name.endswith(".eml"))):
                    digests.append((name, hashlib.sha256(content).hexdigest()))
                    self._waiting.append((len(self._names), 1, header))
                    self._names.append(shown)
                    self._folders.append(folder_name)
                    continue
                path, must_be_mail = f"{folder.path}{os.sep}{name}", finding.must_be_mail(name, folder)
                is_one_message = not name.lower().endswith(finding.MAILBOX_SUFFIXES)
                as_mailbox = folder_name if folder.holds_messages else f"{below}/{name}".lstrip("/")
                if name.lower().endswith(finding.TABLE_SUFFIXES) and not must_be_mail:
                    self._other_files.append(shown)
                elif digest := self._read_file(path, shown, must_be_mail, is_one_message, folder_name, as_mailbox):
                    digests.append((name, digest))
            except OSError as fault:
                if not finding.is_bookkeeping(name):
                    self.faults.append((Span(shown), f"cannot be read ({fault.strerror})"))
            except TacmmError as fault:
                if fault.diagnostics[0].code != "damaged-file":
                    raise
                self.faults.append((Span(shown), "is in a compressed file that is damaged"))
        self._pick_fields(BATCH)
        return digests

    def _read_file(
        self, path: str, name: str, must_be_mail: bool, is_one_message: bool, folder: str, as_mailbox: str
    ) -> str | None:
        """Reads one file, and returns its SHA-256 if it held mail.

        Its messages are in `folder` if it is one message, and else in `as_mailbox`.
        """
        with Path(path).open("rb") as file:
            kind, hashed = compression.compression_of(file.peek(16)), _Hashing(file)
            try:
                blocks = _blocks(compression.decompressing(hashed, kind))
                start = next(blocks, b"")
                if not must_be_mail and not starts_like_mail(start):
                    self._other_files += [] if finding.is_bookkeeping(Path(path).name) else [name]
                    return None
                if not start.strip() and not name.lower().endswith(finding.MAILBOX_SUFFIXES):
                    self.faults.append((Span(name), "is empty"))
                as_mailbox = folder if name.lower().endswith(finding.MESSAGE_SUFFIXES) else as_mailbox
                self._read_blocks(chain([start], blocks), name, Cutter(is_one_message), folder, as_mailbox)
            except compression.FAULTS as fault:
                if kind is None:
                    raise
                raise damaged(f"{kind} file", fault, Span(name)) from None
            return hashed.whole_digest()

    def _read_blocks(self, blocks: Iterator[bytes], name: str, cutter: Cutter, folder: str, as_mailbox: str) -> None:
        file = len(self._names)
        self._names.append(name)
        self._folders.append(folder)
        for headers in cutter.headers(blocks):
            self._folders[file] = as_mailbox if cutter.has_separators else folder
            self._waiting += [(file, line, text) for line, text in headers]
            self._pick_fields(BATCH)
        self.faults += [(Span(name, line), "is cut short") for line in cutter.cut_short]
        self._unread += [Span(name, line) for line in sorted(cutter.unread)]
        self._attached += [Span(name, line) for line in cutter.attached]

    def _pick_fields(self, least: int) -> None:
        if len(self._waiting) < least:
            return
        files, lines, headers = zip(*self._waiting, strict=True) if self._waiting else ((), (), ())
        self._waiting = []
        fields = fields_of(headers, self._reading.options.get("encoding"), self._mark)
        numbers = np.zeros((4, len(headers) + len(fields.resent)), dtype=np.int64)
        numbers[:2] = np.array([files, lines], dtype=np.int64)[:, [*range(len(headers)), *fields.resent]]
        numbers[2, len(headers) :] = numbers[3, fields.through_list] = 1
        self._batches.append((fields.columns, numbers))
        self._count += len(headers)
        subject = f"The first {self._count:,} messages of this mail"
        require_memory(self._count * _BYTES_PER_MESSAGE, subject, self._reading.whole_file)

    def messages(self) -> Messages:
        self._pick_fields(0)
        files, lines, is_resent, is_through_list = np.concatenate([numbers for _, numbers in self._batches], axis=1)
        columns = {name: distinct_column(Texts.joined([texts.pop(0) for texts, _ in self._batches])) for name in FIELDS}
        names, folders = Texts.of(self._names), Column.of(self._folders).rows(files)
        labels, unsent = columns.pop("x-gmail-labels"), columns.pop("x-unsent")
        is_draft = labels.matching(_DRAFTS_LABEL) | unsent.matching("1") | folders.matching(_DRAFTS_FOLDER)
        if names.has(b"2,"):
            is_draft |= names.matching(_DRAFT_FLAG)[files]
        both = distinct_column(Texts.joined([labels.texts, folders.texts]))
        columns["folder"] = both.rows(np.where(labels.empty(), len(labels.texts) + folders.codes, labels.codes))
        found = Messages(
            columns, Column(files.astype(np.int32), names), lines, is_draft, is_resent > 0, is_through_list > 0
        )
        # A message that was sent on goes just after itself.
        return found.rows(np.lexsort((lines, files))) if is_resent.any() else found

    def report(self) -> None:
        reading = self._reading
        outlook = [name for name in self._other_files if name.lower().endswith(_OUTLOOK_SUFFIXES)]
        if outlook:
            message = f"{counted(len(outlook), 'Outlook file')} gave no message: {listed(outlook, most=3)}."
            hint = "Export that mail as .eml or mbox, for example with `readpst` or `msgconvert`."
            reading.diagnostics.append(warning("not-mail", message, hint, reading.whole_file))
        if others := [name for name in self._other_files if not name.lower().endswith(_OUTLOOK_SUFFIXES)]:
            message = f"{counted(len(others), 'file')} held no mail: {listed(others, most=3)}."
            reading.diagnostics.append(note("not-mail", message, None, reading.whole_file))
        if self._unread:
            message = f"The bodies of this mail seem to hold {counted(len(self._unread), 'further message')}, not read."
            hint = "If they are messages of their own, export the mail as mbox, or save each as an .eml file."
            reading.diagnostics.append(warning("messages-in-body", message, hint, self._unread[0]))
        if self._attached:
            message = f"{counted(len(self._attached), 'forwarded or attached message')} gave no edge."
            hint = "Only each message's own header is read. To count one of these, save it as an .eml file."
            reading.diagnostics.append(note("messages-in-body", message, hint, self._attached[0]))


class _Hashing(io.RawIOBase):
    """Passes on a file's bytes, and takes their SHA-256 on the way."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._file = file
        self._digest = hashlib.sha256()

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        block = self._file.read(size)
        self._digest.update(block)
        return block

    def whole_digest(self) -> str:
        """Reads what is left, and returns the digest of it all."""
        while self.read(BLOCK_BYTES):
            pass
        return self._digest.hexdigest()


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    while block := file.read(BLOCK_BYTES):
        yield block


def _short_files(folder: str, names: list[str]) -> Iterator[bytes | None]:
    """Yields the bytes of each file, or None if it is long, cannot be read, or is named as no single message.

    Some are opened ahead, so that the disk can fetch them together.
    """
    for start in range(0, len(names), _OPENED_AHEAD):
        handles: list[int | None] = []
        try:
            for name in names[start : start + _OPENED_AHEAD]:
                handles.append(None if name.lower().endswith(_NOT_ONE_MESSAGE) else _opened(f"{folder}{os.sep}{name}"))
            contents = [None if handle is None else _whole_if_short(handle) for handle in handles]
        finally:
            for handle in handles:
                if handle is not None:
                    os.close(handle)
        yield from contents


def _opened(path: str) -> int | None:
    try:
        handle = os.open(path, _READ_BYTES)
    except OSError:
        return None
    try:
        if sys.platform == "linux":
            os.posix_fadvise(handle, 0, finding.START_BYTES, os.POSIX_FADV_WILLNEED)
    except OSError:
        pass  # It is only advice.
    return handle


def _whole_if_short(handle: int) -> bytes | None:
    try:
        content = os.read(handle, finding.START_BYTES)
        return content if len(content) < finding.START_BYTES else None
    except OSError:
        return None


def _folder_name(below: str, holds_messages: bool) -> str:
    """The `folder` of the messages in a folder. A maildir's `cur` and `new` are no part of it."""
    return (re.sub("(^|/)(cur|new)$", "", below) if holds_messages else below) or "."


def _below_pattern(file: Path, pattern: Path) -> Path:
    """The path of a file from the last folder that a pattern names in full."""
    return file.relative_to(next(each for each in pattern.parents if "*" not in str(each) or each in file.parents))
