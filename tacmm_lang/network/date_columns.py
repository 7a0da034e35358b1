"""Reads a whole column as dates, and settles whether the day or the month comes first."""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tacmm_lang.common.date_spellings import NO_DATE, are_dates
from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, Span, error
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.date_digits import ReadDates, read_dates
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.network.times import Times
from tacmm_lang.network.zones import NO_TIME, Microseconds, from_clock

CHUNK = 2**16
"""So many dates are read at a time, as that keeps the work in the processor's cache."""

_SAMPLE = 200
_THREADS = 4


@dataclass(frozen=True)
class DateStyle:
    """How the dates of one column are to be read."""

    column: str = ""
    file: str = ""
    zone: str = "UTC"
    order: str | None = None
    """`day-first` or `month-first`, if the scenario says."""


class Dates(NamedTuple):
    times: Times
    is_iso: bool
    """They are written so that their texts sort as they do."""
    description: str
    """How they were read, for `describe`."""

    def by_code(self, codes: Codes) -> "Dates":
        """The dates of rows that hold these texts. -1 is a missing value."""
        instants = self.times.unchecked
        if codes.min(initial=0) < 0:
            instants = np.append(instants, NO_TIME)
        return self._replace(times=replace(self.times, unchecked=instants[codes]))


def looks_like_dates(texts: Texts) -> bool:
    """Whether most of a sample of the texts are dates."""
    return are_dates(texts[:: len(texts) // _SAMPLE + 1])


def dates_of(
    texts: Texts, style: DateStyle, place: Callable[[Mask], tuple[int, Span]] | None = None,
    blanks: Collection[str] = NO_DATE,
) -> Dates:  # fmt: skip
    """Reads each text as a date. Nothing is raised: a cell that is no date, or an unsettled order, is a `fault`.

    `place` finds the first row that holds one of some texts, and returns its text's number and its line. `blanks` are
    the texts that mean no date, in lower case.
    """
    place = place or (lambda which: (int(which.argmax()), Span(style.file)))
    read = _in_chunks(texts)
    is_filled = filled_cells(texts, (read.month_first == NO_TIME) & (read.day_first == NO_TIME), blanks)
    readings = {"month-first": read.month_first, "day-first": read.day_first}
    misfits = {order: is_filled & (times == NO_TIME) for order, times in readings.items()}
    order = style.order or min(misfits, key=lambda each: np.count_nonzero(misfits[each]))
    has_order = read.month_first is not read.day_first
    fault = None
    if misfits[order].any():
        fault = _bad_date(texts, style, misfits, order, place)
    elif has_order and not style.order and not (misfits["month-first"] | misfits["day-first"]).any():
        differs = read.month_first != read.day_first
        fault = _unsettled_order(texts, style, read, *place(differs)) if differs.any() else None
    description = "ISO dates" if read.example is None else f"dates such as {texts[read.example]}"
    if has_order:
        is_unsettled = fault and fault.code == "ambiguous-date"
        description += ", day or month first not settled" if is_unsettled else f", {order.replace('-', ' ')}"
    return Dates(
        Times(_instants(readings[order], read.has_zone, style), style.zone, fault), read.example is None, description
    )


def _in_chunks(texts: Texts) -> ReadDates:
    if len(texts) <= CHUNK:
        return read_dates(texts)
    month_first, day_first = np.empty(len(texts), dtype=np.int64), np.empty(len(texts), dtype=np.int64)
    has_zone = np.empty(len(texts), dtype=np.bool_)

    def read_chunk(start: int) -> tuple[int | None, bool]:
        rows = slice(start, start + CHUNK)
        read = read_dates(texts.between(start, start + CHUNK))
        month_first[rows], has_zone[rows] = read.month_first, read.has_zone
        if has_order := read.day_first is not read.month_first:
            day_first[rows] = read.day_first
        return None if read.example is None else start + read.example, has_order

    starts = range(0, len(texts), CHUNK)
    with ThreadPoolExecutor(_THREADS) as pool:
        examples, have_order = zip(*pool.map(read_chunk, starts), strict=True)
    example = next((each for each in examples if each is not None), None)
    if not any(have_order):
        return ReadDates(month_first, month_first, has_zone, example)
    for start, has_order in zip(starts, have_order, strict=True):
        if not has_order:
            day_first[start : start + CHUNK] = month_first[start : start + CHUNK]
    return ReadDates(month_first, day_first, has_zone, example)


def filled_cells(texts: Texts, is_no_date: Mask, blanks: Collection[str]) -> Mask:
    """Which texts are meant as dates."""
    is_filled: Mask = texts.offsets[1:] > texts.offsets[:-1]
    others = np.flatnonzero(is_no_date & is_filled)
    is_filled[others] = [text.lower() not in blanks for text in texts.take(others)]
    return is_filled


def _instants(times: Microseconds, has_zone: Mask, style: DateStyle) -> Microseconds:
    if style.zone == "UTC" or has_zone.all():
        return times
    return np.where(has_zone, times, from_clock(times, style.zone))


def _bad_date(
    texts: Texts, style: DateStyle, misfits: dict[str, Mask], order: str, place: Callable[[Mask], tuple[int, Span]]
) -> Diagnostic:
    code, span = place(misfits[order])
    other_order = next(each for each in misfits if each != order)
    message = f"`{texts[code]}` in the column `{style.column}` is no date"
    hint = "Write it like `2024-03-14 13:05`, or leave it blank. To skip such cells, list them in `missing = {...}`."
    if not misfits[other_order][code]:
        message += f" if read {order}"
        if not misfits[other_order].any():
            hint = f'The whole column fits the other order: `with dates = "{other_order}"`.'
        elif (needs_order := misfits[other_order] & ~misfits[order]).any():
            witness, its_span = place(needs_order)
            where = f" on line {its_span.line}" if its_span.line else ""
            where += f" in {its_span.file}" if its_span.file != span.file else ""
            message += f", as `{texts[witness]}`{where} must be"
            hint = "Write all the dates of the column in one order, or best like `2024-03-14`."
    if others := int(np.count_nonzero(misfits[order])) - 1:
        message += f" (nor {'is' if others == 1 else 'are'} {counted(others, 'other value')})"
    return error("bad-date", f"{message}.", hint, span)


def _unsettled_order(texts: Texts, style: DateStyle, read: ReadDates, code: int, span: Span) -> Diagnostic:
    one, other = (np.datetime64(int(each[code]), "us").item() for each in (read.day_first, read.month_first))
    message = (
        f"`{texts[code]}` could be {one.day} {one:%B} or {other.day} {other:%B}, "
        f"and no date in the column `{style.column}` settles which."
    )
    hint = 'Say which, where the file is read: `with dates = "day-first"` or `with dates = "month-first"`.'
    return error("ambiguous-date", message, hint, span)
