"""Where each record stands: its file and its line."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.texts import Integers, Texts

Numbers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class RecordPlaces:
    """Kept as runs of records on consecutive lines of one file, so a regular table of any length takes one run."""

    count: int
    files: Texts
    """As messages spell them."""
    run_starts: Numbers
    """The first record of each run."""
    run_files: Numbers
    run_lines: Numbers
    """The line of that record; 0 if the format has no lines."""

    @staticmethod
    def of(files: Texts, file_codes: Integers, lines: Integers) -> "RecordPlaces":
        """Compresses a file and a line for each record. `file_codes` may hold one code for all."""
        file_codes = np.broadcast_to(file_codes, lines.shape)
        starts_run = np.ones(len(lines), dtype=np.bool_)
        starts_run[1:] = (np.diff(lines) != (lines[:-1] > 0)) | (file_codes[1:] != file_codes[:-1])
        starts = np.flatnonzero(starts_run).astype(np.int64)
        return RecordPlaces(
            len(lines), files, starts, file_codes[starts].astype(np.int64), lines[starts].astype(np.int64)
        )

    @staticmethod
    def in_file(file: str, lines: Integers | Sequence[int]) -> "RecordPlaces":
        return RecordPlaces.of(Texts.of([file]), np.zeros(1, dtype=np.int64), np.asarray(lines, dtype=np.int64))

    @staticmethod
    def consecutive(file: str, first_line: int, count: int) -> "RecordPlaces":
        zero = np.zeros(min(count, 1), dtype=np.int64)
        return RecordPlaces(count, Texts.of([file]), zero, zero, zero + first_line)

    @staticmethod
    def joined(parts: Sequence["RecordPlaces"]) -> "RecordPlaces":
        """The records of each part in turn."""
        firsts = [0, *accumulate(part.count for part in parts)]
        first_files = [0, *accumulate(len(part.files) for part in parts)]
        nothing = np.zeros(0, dtype=np.int64)
        return RecordPlaces(
            firsts[-1],
            Texts.joined([part.files for part in parts]),
            np.concatenate([nothing, *(part.run_starts + first for part, first in zip(parts, firsts, strict=False))]),
            np.concatenate(
                [nothing, *(part.run_files + first for part, first in zip(parts, first_files, strict=False))]
            ),
            np.concatenate([nothing, *(part.run_lines for part in parts)]),
        )

    def locate(self, records: Integers) -> tuple[Numbers, Numbers]:
        """For each record, the place of its file in `files`, and its line or 0."""
        runs = np.searchsorted(self.run_starts, records, side="right") - 1
        first_lines = self.run_lines[runs]
        return self.run_files[runs], np.where(first_lines > 0, first_lines + records - self.run_starts[runs], 0)

    def place(self, record: int) -> tuple[str, int | None]:
        """The file and line of one record."""
        files, lines = self.locate(np.array([record]))
        return self.files[int(files[0])], int(lines[0]) or None

    def chosen(self, records: Integers) -> "RecordPlaces":
        return RecordPlaces.of(self.files, *self.locate(records))
