"""Finds the column that holds a layer's times, and reads it."""

import re
from dataclasses import replace

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.data_requests import as_tuple
from tacmm_lang.diagnostics import Fix, Span, TacmmError, error, note, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.network.date_columns import DateStyle, dates_of, looks_like_dates
from tacmm_lang.network.date_numbers import dates_of_numbers
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.network.times import Times, stray_times, time_span
from tacmm_lang.readers.files.options import counts_time, missing_markers
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList
from tacmm_lang.readers.tables.guesses import either
from tacmm_lang.readers.tables.looks import CLOCK
from tacmm_lang.readers.tables.names import chosen_column, is_called_a_time
from tacmm_lang.readers.tables.numbers import numbers_of
from tacmm_lang.values.dates import are_dates
from tacmm_lang.values.missing import NO_DATE
from tacmm_lang.values.numbers import looks_numeric

_SAMPLE = 200
_MIDNIGHT = re.compile(r"[T ](0?0:00(:00(\.0+)?)?|12:00(:00)? AM)$")
_SPREADSHEET_DAY_ZERO = re.compile(r"^(1899-12-3[01]|1900-01-01|1970-01-01)[T ]")


def date_style(reading: Reading, column: str) -> DateStyle:
    return DateStyle(column, reading.name, reading.options.get("timezone", "UTC"), reading.options.get("dates"))


def with_time_column(reading: Reading, edges: EdgeList) -> EdgeList:
    """Chooses the cells that hold the times: those that the `time` option names, or else the only column of dates."""
    if edges.time is not None:
        return edges
    names = edges.time_columns or _named_columns(reading, edges) or _guessed_column(reading, edges)
    columns = [edges.attributes[name] for name in names]
    if len(columns) > 2:
        hint = f"Name one column, or a date and a time of day: {Fix.of(time=tuple(names[:2]))}."
        raise TacmmError(error("too-many-columns", f"`time` names {len(columns)} columns.", hint))
    if len(columns) == 2:
        day, clock = columns[::-1] if _holds_clock_times(columns[0]) else columns
        return replace(edges, time=_joined(day, clock), time_columns=names)
    return replace(edges, time=columns[0], time_columns=names) if columns else edges


def _named_columns(reading: Reading, edges: EdgeList) -> tuple[str, ...]:
    choices = list(edges.attributes)
    written = as_tuple(reading.options.get("time"))
    return tuple(choices[chosen_column("time", each, choices, "attribute")] for each in written)


def _guessed_column(reading: Reading, edges: EdgeList) -> tuple[str, ...]:
    if not counts_time(reading) or not len(edges.sources):
        return _only_column_of_dates(reading, edges)
    named = [name for name in edges.attributes if is_called_a_time(name)]
    if found := tuple(named) if len(named) == 1 else _only_column_of_dates(reading, edges):
        return found
    fixes = [Fix.of(time=name) for name in named[:3]]
    hint = f"Name it: {either(*fixes) if fixes else Fix.of(time='COLUMN')}."
    doubt = warning("option-unused", "`dates` has no effect, as no column was found for the time.", hint)
    reading.diagnostics.append(doubt.offering(*fixes))
    return ()


def _only_column_of_dates(reading: Reading, edges: EdgeList) -> tuple[str, ...]:
    dated = [name for name, column in edges.attributes.items() if looks_like_dates(column.texts)]
    if len(dated) > 1:
        reading.detected["time"] = f"none, as {listed(dated)} all hold dates: choose {Fix.of(time=dated[0])}"
    if len(dated) != 1:
        return ()
    clocks = [name for name, column in edges.attributes.items() if _holds_clock_times(column)]
    if clocks and b":" not in edges.attributes[dated[0]].texts.block:
        message = f"The times are the days in `{dated[0]}`, without `{clocks[0]}`."
        fix = Fix.of(time=(dated[0], clocks[0]))
        hint = f"To join the two, add {fix}."
        reading.diagnostics.append(note("time-of-day-unused", message, hint, reading.whole_file).offering(fix))
    return (dated[0],)


def _sample(texts: Texts) -> list[str]:
    return [text for text in texts[:: len(texts) // _SAMPLE + 1] if text.lower() not in NO_DATE]


def _holds_clock_times(column: Column) -> bool:
    sample = _sample(column.texts)
    return bool(sample) and all(map(CLOCK.fullmatch, sample))


def _joined(day: Column, clock: Column) -> Column:
    """Each date with its time of day after it. It is blank where the date is."""
    # A workbook keeps a date at midnight, and a time of day on a day of its own.
    days = Texts.of(_MIDNIGHT.sub("", text) for text in day.texts)
    clocks = Texts.of(text and " " + _SPREADSHEET_DAY_ZERO.sub("", text) for text in clock.texts)
    pieces = np.empty((len(day), 2), dtype=np.int32)
    pieces[:, 0] = day.codes
    pieces[:, 1] = np.where(day.empty(), day.codes, len(days) + clock.codes)
    both = Texts.joined([days, clocks]).subset(pieces.ravel())
    return Column(np.arange(len(day), dtype=np.int32), Texts(both.block, both.offsets[::2].copy()))


def times_of(reading: Reading, edges: EdgeList) -> Times | None:
    """Reads the time of each edge. In a column that the option names, a cell that is no date is an error at once."""
    if edges.time is None:
        return None
    cells, is_named = edges.time.compact(), "time" in reading.options or counts_time(reading)
    style = date_style(reading, " and ".join(edges.time_columns) or "Date")
    blanks = {*NO_DATE, *map(str.lower, missing_markers(reading))}

    def first_row(which: Mask) -> tuple[int, Span]:
        row = int(which[cells.codes].argmax())
        return int(cells.codes[row]), edges.place(row)

    sample = [text for text in _sample(cells.texts) if text.lower() not in blanks]
    if is_named and 2 * sum(map(looks_numeric, sample)) > len(sample) and not are_dates(sample):
        numbers = numbers_of(cells.texts, reading.options.get("decimal", "."))
        dates = dates_of_numbers(cells.texts, numbers, style, first_row, blanks)
    else:
        dates = dates_of(cells.texts, style, first_row, blanks)
    fault = dates.times.fault
    if fault and is_named and fault.code == "bad-date":
        raise TacmmError(fault)
    reading.diagnostics += dates.remarks(cells.texts, cells.codes, first_row)
    times = dates.by_code(cells.codes).times
    spelling = "as each message gives it" if reading.format == "mail" else dates.description
    reading.detected["time"] = f"{style.column}: {spelling}; on the clock of {style.zone}"
    reading.detected |= {"time fault": fault.message} if fault else _extent(times, edges)
    return times


def _extent(times: Times, edges: EdgeList) -> dict[str, str]:
    """Describes the span of the times, and those that are missing or far from the rest."""
    found = {}
    if count := int(np.count_nonzero(times.missing)):
        found["no time"] = counted(count, "edge")
    if count == len(times.missing):
        return found
    is_stray = stray_times(times)
    found["time span"] = time_span(times, ~times.missing & ~is_stray)
    if is_stray.any():
        first = edges.place(int(is_stray.argmax())).line
        strays = (
            f"{counted(int(np.count_nonzero(is_stray)), 'edge')} far outside that span: {time_span(times, is_stray)}"
        )
        found["stray times"] = strays + (f", first on line {first}" if first else "")
    return found
