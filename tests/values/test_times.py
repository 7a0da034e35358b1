"""Zones in brackets, days with no time of day, placeholders and bare numbers, held against `datetime`."""

import random
from datetime import UTC, datetime, timedelta, timezone
from email.utils import format_datetime, parsedate_to_datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tacmm_lang.diagnostics import Span
from tacmm_lang.network import date_columns
from tacmm_lang.network.date_columns import DateStyle, dates_of
from tacmm_lang.network.date_numbers import dates_of_numbers
from tacmm_lang.network.texts import MANY, Texts
from tacmm_lang.network.times import Times, time_span
from tacmm_lang.readers.tables.numbers import numbers_of
from tacmm_lang.values.missing import NO_DATE
from tacmm_lang.values.zones import zone_surprise


def first(which):
    return int(which.argmax()), Span("log.csv", int(which.argmax()) + 2)


def written(cells, **style):
    return dates_of(Texts.of(cells), DateStyle("When", **style), first)


def numbered(cells, column="When", **style):
    texts = Texts.of(map(str, cells))
    return dates_of_numbers(texts, numbers_of(texts, "."), DateStyle(column, **style), first, NO_DATE)


def moments(dates):
    return [dates.times.moment(row) for row in range(len(dates.times.missing))]


def random_moments(count=200):
    chance = random.Random(1)
    return [datetime(2002, 1, 1, tzinfo=UTC) + timedelta(seconds=chance.randrange(10**9)) for _ in range(count)]


@pytest.mark.parametrize(
    ("cell", "wanted"),
    [
        ("2024-03-14 10:30 AM(UTC-4)", "14:30"),
        ("2024-03-14 10:30 (GMT+05:30)", "05:00"),
        ("3/14/2024 13:05 (EST)", "18:05"),
        ("2024-03-14 13:05 [+0200]", "11:05"),
        ("2024-03-14T13:05:00[Europe/Paris]", "12:05"),
        ("2024-03-14 13:05 America/New_York", "17:05"),
        ("2024-03-14T13:05:00+03:00[Europe/Paris]", "10:05"),
        ("2024-03-14 13:05 +0530 (IST)", "07:35"),
        ("2024-03-14 13:05 CET (QQT)", "12:05"),
        ("2024-03-14 13:05 (Thu)", "04:05"),
        ("2024-03-14 13:05 (approx)", "04:05"),
        ("2024-03-14 13:05 (local time)", "04:05"),
        ("Do, 14 Mär 2024 13(h) : 5 +0200 MET DST", "11:05"),
        ("14 Mar 2024 13:05 2024", None),
        ("2024-03-14-22-57-00", "13:57"),
        ("2024_03_14_22_57", "13:57"),
        ("2024-03-14-22.57.00.000000", "13:57"),
        ("2024-03-14 13:05 (QQT)", None),
        ("2024-03-14 13:05 (IST)", None),
        ("2024-03-14 13:05 [Europe/Pariss]", None),
        ("2024-03-14 13:05 (Pacific Standard Time)", None),
        ("2024-03-14 13:05 (UTC+99)", None),
        ("2024-03-14-05:00", None),
    ],
)
def test_a_zone_in_brackets_counts_and_a_remark_does_not(cell, wanted):
    times = written([cell], zone="Asia/Tokyo").times
    assert (None if times.fault else f"{times.moment(0).astimezone(UTC):%H:%M}") == wanted


def test_regions_in_cells_agree_with_zoneinfo():
    zones = ["Europe/Paris", "America/Sao_Paulo", "Australia/Lord_Howe", "America/Port-au-Prince"]
    times = [each.replace(tzinfo=ZoneInfo(zones[row % 4])) for row, each in enumerate(random_moments())]
    found = moments(written(f"{each:%Y-%m-%dT%H:%M:%S}[{each.tzinfo.key}]" for each in times))
    assert found == [each.astimezone(UTC) for each in times]


def test_dates_of_mail_agree_with_email():
    chance = random.Random(2)
    cells = []
    for each in random_moments():
        cell = format_datetime(each.astimezone(timezone(timedelta(minutes=15 * chance.randint(-48, 56)))))
        cell = cell[: -len("+0000")] + chance.choice([cell[-5:], "GMT", "UT", "EST", "PDT", "AST", cell[-5:] + " (x)"])
        cells.append(chance.choice([cell, cell[5:], cell.upper(), cell[:12] + cell[14:], cell[:22] + cell[25:]]))
    assert moments(written(cells)) == list(map(parsedate_to_datetime, cells))


@pytest.mark.parametrize("chunk", [2, 2**16])
def test_days_and_placeholders_are_told_from_times(monkeypatch, chunk):
    monkeypatch.setattr(date_columns, "CHUNK", chunk)
    cells = ["2024-03-14 00:00", "2024-03-15", "0001-01-01", "12/31/9999 11:59 PM", "0000-00-00 00:00:00", "N/A"]
    dates, codes = written(cells, zone="America/Chicago"), np.array([1, 0, 2, 2, 3, 4, 5], dtype=np.int32)
    times = dates.by_code(np.append(codes, -1)).times
    assert [times.shown(row) for row in range(8)] == ["2024-03-15", "2024-03-14 00:00", *[None] * 6]
    assert time_span(times, np.arange(8) == 0) == "2024-03-15"
    assert Times.joined([times.rows(slice(1)), written(cells[:1]).times]).is_day.tolist() == [True, False]
    (said,) = dates.remarks(Texts.of(cells), codes, first)
    assert (said.code, "4 times" in said.message) == ("placeholder-dates", True)


@pytest.mark.parametrize("padding", [0, MANY])
def test_times_that_become_equal_are_said(padding):
    start = 1_623_063_733_500_200_300
    others = [start + 10**9 * (each + 1) for each in range(padding)]
    close, apart = numbered([start, start + 100, *others]), numbered([start, start + 800, *others])
    assert ([each.code for each in close.doubts], apart.doubts) == (["times-rounded"], ())
    assert apart.times.instants[:2].tolist() == [start // 1000, start // 1000 + 1]
    assert written(["2021-06-07 11:02:13.5002003", "2021-06-07 11:02:13.5002004"]).doubts[0].code == "times-rounded"
    assert not written(["2021-06-07 11:02:13.5002003", "2021-06-07 11:02:13.500200300", "2021-06-07"]).doubts


@pytest.mark.parametrize(
    ("order", "spell"),
    [
        ("spreadsheet", lambda t: f"{(t.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(days=1):.10f}"),
        ("apple", lambda t: int((t - datetime(2001, 1, 1, tzinfo=UTC)).total_seconds()) * 10 ** (9 * (t.day % 2))),
        ("unix", lambda t: int(t.timestamp())),
        (None, lambda t: int(t.timestamp()) * 1000),
        (None, lambda t: f"{t:%Y%m%d%H%M%S}"),
    ],
)
def test_each_count_gives_the_time_that_was_written(order, spell):
    times = [each.astimezone(ZoneInfo("Asia/Kolkata")) for each in random_moments()]
    dates = numbered(map(spell, times), order=order, zone="Asia/Kolkata")
    assert (moments(dates), dates.doubts) == (times, ())


@pytest.mark.parametrize(
    ("cells", "column", "wanted", "warns_of"),
    [
        ([202401151030, 202402291745], "Start", ["2024-01-15 10:30", "2024-02-29 17:45"], None),
        ([201911, 202001], "Period", ["2019-11-01", "2020-01-01"], None),
        ([1998, 0, 987], "Year", ["1998-01-01", None, "0987-01-01"], None),
        ([1998, 2001, 987], "When", ["1998-01-01", "2001-01-01", "0987-01-01"], "years"),
        ([1998, 2001], "When", ["1998-01-01", "2001-01-01"], None),
        ([1000, 2040], "seconds", ["1000-01-01", "2040-01-01"], '"unix"'),
        ([20240314, 20240315, 0, 99991231], "Day", ["2024-03-14", "2024-03-15", None, None], None),
        ([20, 1900, 86400], "t", ["1970-01-01 00:00", "1970-01-01 00:31", "1970-01-02 00:00"], None),
        ([45365.375], "When", ["1970-01-01 12:36"], '"spreadsheet"'),
        ([240314, 240401], "When", ["1970-01-03 18:45", "1970-01-03 18:46"], "1970"),
        ([14032024, 1042024], "When", ["1970-06-12 09:47", "1970-01-13 01:27"], "1970"),
        ([732099600 * 10**9], "When", ["1993-03-14 09:00"], '"apple"'),
    ],
)
def test_bare_numbers_are_read_rightly_or_the_guess_is_said(cells, column, wanted, warns_of):
    dates = numbered(cells, column)
    assert [dates.times.shown(row) for row in range(len(cells))] == wanted
    assert [warns_of in each.message + each.hint for each in dates.doubts] == [True] * bool(warns_of)
    assert not numbered(cells, column, order="unix").doubts


def test_one_impossible_day_moves_no_other_to_1970():
    assert numbered([20240314, 20240230, 20240315]).times.fault.span.line == 3


def test_zones_that_surprise_are_noted():
    assert "no summer time" in zone_surprise("EST", None).message
    assert "east" in zone_surprise("Etc/GMT-5", None).message
    assert ZoneInfo("Etc/GMT-5").utcoffset(datetime(2024, 1, 1)) == timedelta(hours=5)
    assert not any(zone_surprise(each, None) for each in ("UTC", "CET", "Etc/GMT-0", "America/Chicago"))
