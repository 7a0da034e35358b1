"""Reads a whole column as dates, and settles whether the day or the month comes first."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, Fix, Span, error, note, warning
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.date_digits import Numbers, ReadDates, read_dates
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.network.times import Times
from tacmm_lang.network.zones import NO_TIME, Microseconds, from_clock
from tacmm_lang.values.dates import are_dates
from tacmm_lang.values.missing import NO_DATE
from tacmm_lang.workers.threads import in_order

FirstRow = Callable[[Mask], tuple[int, Span]]
"""Finds the first row that holds one of some texts, and returns the number of its text, and its line."""

CHUNK = 2**16
"""So many dates are read at a time, as that keeps the work in the processor's cache."""

_SAMPLE = 200


@dataclass(frozen=True)
class DateStyle:
    """How the dates of one column are to be read."""

    column: str = ""
    file: str = ""
    zone: str = "UTC"
    order: str | None = None
    """The option `dates`: `day-first` or `month-first`, or for numbers `spreadsheet`, `apple` or `unix`."""


class Dates(NamedTuple):
    times: Times
    is_iso: bool
    """They are written so that their texts sort as they do."""
    description: str
    """How they were read, for `describe`."""
    doubts: tuple[Diagnostic, ...] = ()
    """What was guessed or lost in reading them."""
    placeholders: Mask | None = None
    """Which texts, if any, were read as missing because they stand for no date, as `9999-12-31` does."""

    def by_code(self, codes: Codes) -> "Dates":
        """The dates of rows that hold these texts. -1 is a missing value."""
        times = self.times
        if codes.min(initial=0) < 0:
            times = Times.joined([times, Times(np.array([NO_TIME]))])
        return self._replace(times=times.rows(codes))

    def remarks(self, texts: Texts, codes: Codes, place: FirstRow) -> list[Diagnostic]:
        """The doubts, and a note that counts the placeholders in the rows that hold these texts."""
        if self.placeholders is None:
            return list(self.doubts)
        code, span = place(self.placeholders)
        count = counted(int(np.count_nonzero(self.placeholders[codes])), "time")
        message = f"`{texts[code]}` stands for no date, so it was read as missing. That leaves {count} missing."
        return [*self.doubts, note("placeholder-dates", message, None, span)]


def looks_like_dates(texts: Texts) -> bool:
    """Whether most of a sample of the texts are dates."""
    return are_dates(texts[:: len(texts) // _SAMPLE + 1])


def dates_of(
    texts: Texts, style: DateStyle, place: FirstRow | None = None,
    blanks: Collection[str] = NO_DATE,
) -> Dates:  # fmt: skip
    """Reads each text as a date. Nothing is raised: a cell that is no date, or an unsettled order, is a `fault`.

    `blanks` are the texts that mean no date, in lower case.
    """
    place = place or (lambda which: (int(which.argmax()), Span(style.file)))
    read = read_in_chunks(texts)
    is_no_date = (read.month_first == NO_TIME) & (read.day_first == NO_TIME)
    is_filled = filled_cells(texts, is_no_date & ~read.is_placeholder, blanks) & ~read.is_placeholder
    readings = {"month-first": read.month_first, "day-first": read.day_first}
    misfits = {order: is_filled & (times == NO_TIME) for order, times in readings.items()}
    chosen = style.order if style.order in readings else None
    order = chosen or min(misfits, key=lambda each: np.count_nonzero(misfits[each]))
    has_order = read.month_first is not read.day_first
    fault = None
    if misfits[order].any():
        fault = _bad_date(texts, style, misfits, order, place)
    elif has_order and not chosen and not (misfits["month-first"] | misfits["day-first"]).any():
        differs = read.month_first != read.day_first
        fault = _unsettled_order(texts, style, read, *place(differs)) if differs.any() else None
    description = "ISO dates" if read.example is None else f"dates such as {texts[read.example]}"
    if has_order:
        is_unsettled = fault and fault.code == "ambiguous-date"
        description += ", day or month first not settled" if is_unsettled else f", {order.replace('-', ' ')}"
    instants = _instants(readings[order], read.has_zone, style)
    return Dates(
        Times(instants, style.zone, fault, some_of(read.is_day)),
        read.example is None,
        description,
        lost_nanoseconds(texts, instants, read.nanoseconds, place),
        some_of(read.is_placeholder),
    )


def some_of(mask: Mask) -> Mask | None:
    """The mask, or None if it is false throughout."""
    return np.ascontiguousarray(mask) if mask.any() else None


def lost_nanoseconds(
    texts: Texts, instants: Microseconds, nanoseconds: Numbers, place: FirstRow
) -> tuple[Diagnostic, ...]:
    """Warns if times that differ have become equal, as they are kept to the microsecond."""
    if not nanoseconds.any():
        return ()
    order = np.lexsort((nanoseconds, instants))
    clashes = (np.diff(instants[order]) == 0) & (np.diff(nanoseconds[order]) != 0) & (instants[order[1:]] != NO_TIME)
    if not clashes.any():
        return ()
    one, other = order[clashes.argmax() :][:2].tolist()
    message = f"`{texts[one]}` and `{texts[other]}` count as the same time, as times are kept to the microsecond."
    hint = "Neither is earlier than the other, so `trace`, `since` and `until` do not link them."
    return (warning("times-rounded", message, hint, place(np.arange(len(texts)) == other)[1]),)


def read_in_chunks(texts: Texts) -> ReadDates:
    """Like `read_dates`, but on all cores if there are many."""
    if len(texts) <= CHUNK:
        return read_dates(texts)
    starts = range(0, len(texts), CHUNK)
    # Pages of zeros that are never written take no memory.
    month_first, day_first = (np.zeros(len(texts), dtype=np.int64) for _ in range(2))
    has_zone, is_day, is_placeholder = (np.zeros(len(texts), dtype=np.bool_) for _ in range(3))
    nanoseconds = np.zeros(len(texts), dtype=np.int32)
    example, in_one_order = None, []
    chunks = in_order(lambda start: read_dates(texts.between(start, start + CHUNK)), starts)
    for start, read in zip(starts, chunks, strict=True):
        rows = slice(start, start + CHUNK)
        month_first[rows] = read.month_first
        if read.day_first is read.month_first:
            in_one_order.append(rows)
        else:
            day_first[rows] = read.day_first
        for column, part in zip((has_zone, is_day, is_placeholder, nanoseconds), read[2:6], strict=True):
            if part.any():
                column[rows] = part
        if example is None and read.example is not None:
            example = start + read.example
    if len(in_one_order) == len(starts):
        day_first = month_first
    else:
        for rows in in_one_order:
            day_first[rows] = month_first[rows]
    return ReadDates(month_first, day_first, has_zone, is_day, is_placeholder, nanoseconds, example)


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


def _bad_date(texts: Texts, style: DateStyle, misfits: dict[str, Mask], order: str, place: FirstRow) -> Diagnostic:
    code, span = place(misfits[order])
    other_order = next(each for each in misfits if each != order)
    message = f"`{texts[code]}` in the column `{style.column}` is no date"
    hint = "Write it like `2024-03-14 13:05`, or leave it blank. To skip such cells, list them in `missing = {...}`."
    fixes = []
    if not misfits[other_order][code]:
        message += f" if read {order}"
        if not misfits[other_order].any():
            fixes = [Fix.of(dates=other_order)]
            hint = f"The whole column fits the other order: {fixes[0]}."
        elif (needs_order := misfits[other_order] & ~misfits[order]).any():
            witness, its_span = place(needs_order)
            where = f" on line {its_span.line}" if its_span.line else ""
            where += f" in {its_span.file}" if its_span.file != span.file else ""
            message += f", as `{texts[witness]}`{where} must be"
            hint = "Write all the dates of the column in one order, or best like `2024-03-14`."
    if others := int(np.count_nonzero(misfits[order])) - 1:
        message += f" (nor {'is' if others == 1 else 'are'} {counted(others, 'other value')})"
    return error("bad-date", f"{message}.", hint, span).offering(*fixes)


def _unsettled_order(texts: Texts, style: DateStyle, read: ReadDates, code: int, span: Span) -> Diagnostic:
    one, other = (np.datetime64(int(each[code]), "us").item() for each in (read.day_first, read.month_first))
    message = (
        f"`{texts[code]}` could be {one.day} {one:%B} or {other.day} {other:%B}, "
        f"and no date in the column `{style.column}` settles which."
    )
    fixes = Fix.of(dates="day-first"), Fix.of(dates="month-first")
    hint = f"Say which, where the file is read: {fixes[0]} or {fixes[1]}."
    return error("ambiguous-date", message, hint, span).offering(*fixes)
