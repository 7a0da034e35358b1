"""Reads the headers of mail: an mbox, one message, a maildir, or a folder with messages at any depth."""

import hashlib
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common import progress
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Span, TacmmError, error, note, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.readers import compression
from tacmm_lang.readers.contents import damaged, opening
from tacmm_lang.readers.decoding import require_known_encoding
from tacmm_lang.readers.limits import require_memory
from tacmm_lang.readers.mail.copies import Copy, without_repeats
from tacmm_lang.readers.mail.fields import DamagedMessageError, Message, message_of
from tacmm_lang.readers.mail.finding import FoundFile, files_below, is_pipe
from tacmm_lang.readers.mail.mailbox import headers_in, starts_like_mail
from tacmm_lang.readers.reading import Reading

TITLE = "mail"
COLUMNS = ("from", *Message._fields[1:])
BLOCK_BYTES = 2**20

_BYTES_PER_MESSAGE = 1500
_OUTLOOK_SUFFIXES = (".msg", ".pst", ".ost", ".olm")


@dataclass(frozen=True)
class Mail:
    """A row for each message."""

    columns: Mapping[str, Column]
    """One for each of `COLUMNS`. `fields.Message` says what they hold."""
    files: Column
    """The file of each message, as diagnostics spell it."""
    lines: NDArray[np.int64]
    folders: Sequence[Path] = ()
    """The folders that were listed. If one changes, a message may have come or gone."""

    def place(self, row: int) -> Span:
        return Span(self.files[row], int(self.lines[row]))


def read_mail(reading: Reading, parts: Sequence[Reading] = ()) -> Mail:
    """Reads each message once. Damaged ones are left out, and named in a warning.

    `parts` are the files that a path with `*` stands for.
    """
    require_known_encoding(reading.options.get("encoding"))
    search = _MailSearch(reading)
    for part in parts or [reading]:
        search.read(part)
    copies, said = without_repeats(search.copies)
    search.report_left_out()
    reading.diagnostics += said
    _report_missing_times(reading, copies)
    reading.findings["messages"] = f"{len(copies):,}"
    columns = {name: Column.of(copy.message[index] for copy in copies) for index, name in enumerate(COLUMNS)}
    lines = np.array([copy.line for copy in copies], dtype=np.int64)
    return Mail(columns, Column.of(copy.file for copy in copies), lines, search.folders)


class _MailSearch:
    """Gathers the messages of one file or folder, and what had to be left out."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.copies: list[Copy] = []
        self.folders: list[Path] = []
        self._faults: list[tuple[Span, str]] = []
        self._other_files: list[str] = []

    def read(self, part: Reading) -> None:
        path = part.request.path
        if is_pipe(path):
            self._read_blocks(_blocks(io.BytesIO(part.content)), part.name)
        elif os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises for a name that is too long.
            self._read_folder(path, part.name)
        else:
            with opening(path, part.name, part.request.span):
                self._read_file(FoundFile(str(path), must_be_mail=True), part.name)

    def _read_folder(self, top: Path, name: str) -> None:
        def shown(path: str) -> str:
            return name.rstrip("/\\") + path.removeprefix(str(top)).replace(os.sep, "/")

        def unreadable(fault: OSError) -> None:
            self._faults.append((Span(shown(str(fault.filename))), f"cannot be read ({fault.strerror})"))

        files = list(files_below(top, self.folders, unreadable))
        with progress.task(f"Reading the mail in {name}", len(files)) as advance:
            for file in files:
                try:
                    if os.path.isfile(file.path) or not os.path.exists(file.path):  # noqa: PTH110, PTH113
                        self._read_file(file, shown(file.path))
                except OSError as fault:
                    fault.filename = file.path
                    unreadable(fault)
                except TacmmError as fault:
                    if fault.diagnostics[0].code != "damaged-file":
                        raise
                    self._faults.append((Span(shown(file.path)), "is in a compressed file that is damaged"))
                advance(1)

    def _read_file(self, found: FoundFile, name: str) -> None:
        path = Path(found.path)
        with path.open("rb") as file:
            kind, hashed = compression.compression_of(file.peek(16)), _Hashing(file)
            try:
                blocks = _blocks(compression.decompressing(hashed, kind))
                start = next(blocks, b"")
                if not found.must_be_mail and not starts_like_mail(start):
                    self._other_files.append(name)
                    return
                if not start.strip() and not name.lower().endswith((".mbox", ".mbx")):
                    self._faults.append((Span(name), "is empty"))
                self._read_blocks(chain([start], blocks), name)
            except compression.FAULTS as fault:
                if kind is None:
                    raise
                raise damaged(f"{kind} file", fault, Span(name)) from None
            self._reading.files[path] = hashed.whole_digest()

    def _read_blocks(self, blocks: Iterator[bytes], name: str) -> None:
        for header in headers_in(blocks):
            try:
                if header.is_cut_short:
                    raise DamagedMessageError("is cut short")
                message = message_of(header.text, self._reading.options.get("encoding"))
            except DamagedMessageError as fault:
                self._faults.append((Span(name, header.line), str(fault)))
                continue
            self.copies.append(Copy(message, name, header.line))
            if len(self.copies) % 100_000 == 0:
                subject = f"The first {len(self.copies):,} messages of this mail"
                require_memory(len(self.copies) * _BYTES_PER_MESSAGE, subject, self._reading.whole_file)

    def report_left_out(self) -> None:
        reading = self._reading
        if self._faults:
            (span, fault), *others = self._faults
            if not self.copies:
                hint = "If this is not mail, name its format, such as `with format = csv`."
                raise TacmmError(error("damaged-mail", f"No message could be read. This one {fault}.", hint, span))
            message = f"{counted(len(self._faults), 'damaged message')} gave no edge. This one {fault}."
            if others:
                places = [f"{each.file}:{each.line}" if each.line else each.file for each, _ in others]
                message += f" The {'others are' if others[1:] else 'other is'} at {listed(places, most=10)}."
            hint = "All other messages were read. Mend the header, or export the mail again."
            reading.diagnostics.append(warning("damaged-mail", message, hint, span))
            reading.findings["damaged messages"] = f"{len(self._faults):,}"
        outlook = [name for name in self._other_files if name.lower().endswith(_OUTLOOK_SUFFIXES)]
        if outlook:
            message = f"{counted(len(outlook), 'Outlook file')} gave no message: {listed(outlook, most=3)}."
            hint = "Export that mail as .eml or mbox, for example with `readpst` or `msgconvert`."
            reading.diagnostics.append(warning("not-mail", message, hint, reading.whole_file))
        if others_left := [name for name in self._other_files if not name.lower().endswith(_OUTLOOK_SUFFIXES)]:
            message = f"{counted(len(others_left), 'file')} held no mail: {listed(others_left, most=3)}."
            reading.diagnostics.append(note("not-mail", message, None, reading.whole_file))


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


def _report_missing_times(reading: Reading, copies: Sequence[Copy]) -> None:
    if undated := [copy for copy in copies if not copy.message.time]:
        date = undated[0].message.date
        reason = f"The Date of this one, `{date[:80]}`, cannot be read." if date else "This one has no Date."
        message = f"The time of {counted(len(undated), 'message')} is missing. {reason}"
        hint = "Such a message still gives its edges, but passes no condition on the time."
        reading.diagnostics.append(warning("mail-without-time", message, hint, undated[0].span))
