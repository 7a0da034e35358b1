"""Dates as people write them, held against Python's own calendar."""

import random
from datetime import UTC, datetime, timedelta, timezone
from email.utils import format_datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.network import date_columns
from tacmm_lang.network.date_columns import DateStyle, dates_of, looks_like_dates
from tacmm_lang.network.texts import MANY, Texts
from tacmm_lang.network.zones import EPOCH, NO_TIME, from_clock, on_clock
from tests.readers.loading import read_file, said

MICROSECOND = timedelta(microseconds=1)
SPELLINGS = {
    "iso": lambda t: t.isoformat(),
    "iso with a space": lambda t: f"{t:%Y-%m-%d %H:%M:%S.%f}",
    "slashes": lambda t: f"{t:%Y/%m/%d %H:%M:%S.%f}",
    "us": lambda t: f"{t.month}/{t.day}/{t.year} {t.hour % 12 or 12}:{t:%M:%S.%f %p}",
    "us with a narrow space": lambda t: f"{t.month}/{t.day}/{t:%y}, {t.hour % 12 or 12}:{t:%M:%S.%f}\u202f{t:%p}",
    "german": lambda t: f"{t:%d.%m.%Y %H:%M:%S,%f}",
    "excel": lambda t: f"{t.day}-{t:%b-%y %H:%M:%S.%f}",
    "outlook": lambda t: f"{t:%A, %B} {t.day}, {t:%Y at %I:%M:%S.%f %p}",
    "ctime": lambda t: f"{t:%a %b} {t.day:2} {t:%H:%M:%S.%f %Y}",
}


def microseconds(moment):
    return (moment - EPOCH) // MICROSECOND


def read(cells, **style):
    return dates_of(Texts.of(cells), DateStyle("Sent", "log.csv", **style)).times


def random_times(count, seed=0):
    chance = random.Random(seed)
    return [datetime(1970, 1, 1) + timedelta(seconds=chance.uniform(0, 3e9)) for _ in range(count)]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_instant_that_was_written(spelling):
    times = random_times(300)
    cells = list(map(SPELLINGS[spelling], times))
    assert looks_like_dates(Texts.of(cells))
    assert read(cells).instants.tolist() == [microseconds(each.replace(tzinfo=UTC)) for each in times]


def test_a_long_column_of_mixed_spellings_is_read_as_a_short_one_is(monkeypatch):
    monkeypatch.setattr(date_columns, "CHUNK", MANY + 1)
    times = random_times(2 * MANY + 50)
    # Only the last chunk leaves the order of day and month open.
    spellings = [SPELLINGS[name] for name in ("iso", "excel", "outlook")]
    cells = [spellings[row % 3](each) for row, each in enumerate(times[:-40])]
    cells += map(SPELLINGS["german"], times[-40:])
    assert read(cells).instants.tolist() == [microseconds(each.replace(tzinfo=UTC)) for each in times]


def test_offsets_and_zone_names_override_the_layers_clock():
    chance = random.Random(1)
    zones = [timezone(timedelta(minutes=15 * chance.randint(-48, 56))) for _ in range(100)]
    times = [each.replace(microsecond=0, tzinfo=zone) for each, zone in zip(random_times(100), zones, strict=True)]
    for spell in (datetime.isoformat, format_datetime, lambda t: f"{t:%a %b %d %H:%M:%S %z %Y}"):
        assert read(map(spell, times), zone="Asia/Tokyo").instants.tolist() == list(map(microseconds, times))
    noon = ["2024-07-01T12:00Z", "1 Jul 2024 08:00 EDT", "Mon, 1 Jul 2024 05:00:00 -0700 (PDT)", "20240701T120000Z",
            "Mon Jul 01 2024 14:00:00 GMT+0200 (Central European Summer Time)", "2024-07-01 21:00"]  # fmt: skip
    assert set(read(noon, zone="Asia/Tokyo").instants) == {microseconds(datetime(2024, 7, 1, 12, tzinfo=UTC))}


@pytest.mark.parametrize("zone", ["America/Chicago", "Europe/London", "Australia/Lord_Howe", "Pacific/Apia"])
def test_clocks_agree_with_zoneinfo_across_their_changes(zone):
    info = ZoneInfo(zone)
    times = [datetime(2011, 1, 1) + timedelta(minutes=30 * step) for step in range(2 * 24 * 366)] + random_times(200)
    numbers = np.array([microseconds(each.replace(tzinfo=UTC)) for each in times] + [NO_TIME])
    shown = [each.replace(tzinfo=UTC).astimezone(info).replace(tzinfo=UTC) for each in times]
    assert on_clock(numbers, zone).tolist() == [*map(microseconds, shown), NO_TIME]
    assert from_clock(numbers, zone).tolist() == [*(microseconds(each.replace(tzinfo=info)) for each in times), NO_TIME]


@pytest.mark.parametrize(
    "cell",
    ["2023-02-29", "2024-04-31", "2024-00-10", "13/13/2024", "2024-03-14 25:00", "2024-03-14 10:60", "14-Foo-24",
     "2024-03-14 13:00 AM", "2024-03-14 10:00 IST", "2024-03-14 10:00 (QQT)", "soon", "12345"],
)  # fmt: skip
def test_what_no_calendar_has_is_a_fault(cell):
    with pytest.raises(TacmmError, match="is no date"):
        _ = read(["2024-02-29", cell]).instants


@pytest.mark.parametrize("cells", [["1.2.10", "3.4.11"], ["10:30", "11:45"], ["2024", "2025"], ["192.168.0.1"], [""]])
def test_other_things_with_digits_are_not_dates(cells):
    assert not looks_like_dates(Texts.of(cells))


def test_one_date_settles_the_order_for_the_whole_column_and_none_is_guessed():
    assert read(["01/02/2024", "13/02/2024"]).iso(0) == "2024-02-01T00:00:00+00:00"
    assert read(["01/02/2024", "02/13/2024"]).iso(0) == "2024-01-02T00:00:00+00:00"
    assert read(["01/02/2024"], order="day-first").iso(0) == "2024-02-01T00:00:00+00:00"
    assert read(["02/02/2024", "2024-05-06"]).fault is None
    assert read(["01/02/2024", "03.04.2024"]).fault.code == "ambiguous-date"
    assert read(["13/02/2024", "02/13/2024"]).fault.code == "bad-date"
    assert 'dates = "day-first"' in read(["13/02/2024"], order="month-first").fault.hint


def times_in(folder, content, options=""):
    results = read_file(folder, "log.csv", content, options)
    assert not results.failed, results.diagnostics
    times = results.layers["x"].times
    return times and [times.iso(row) for row in range(len(times.missing))]


@pytest.mark.parametrize(
    ("cell", "wanted"),
    [
        ("1710421500", "2024-03-14T08:05:00-05:00"),
        ("1710421500.25", "2024-03-14T08:05:00.250000-05:00"),
        ("1710421500123", "2024-03-14T08:05:00.123000-05:00"),
        ("1710421500000000", "2024-03-14T08:05:00-05:00"),
        ("20", "1969-12-31T18:00:20-06:00"),
        ("2024", "2024-01-01T00:00:00-06:00"),
        ("20240314", "2024-03-14T00:00:00-05:00"),
        ("20240314130500", "2024-03-14T13:05:00-05:00"),
        ("2024-03", "2024-03-01T00:00:00-06:00"),
    ],
)
def test_numbers_are_times_only_if_the_option_names_them(tmp_path, cell, wanted):
    content = f"from,to,at\na,b,{cell}\nb,a,\n"
    assert times_in(tmp_path, content, 'time = "at", timezone = "America/Chicago"') == [wanted, None]
    assert times_in(tmp_path, content) is None


def test_a_date_and_a_time_of_day_are_joined(tmp_path):
    content = "from,to,Date,Time\na,b,3/14/2024,1:05 PM\nb,a,3/15/2024,\nb,c,,9:00 AM\n"
    wanted = ["2024-03-14T13:05:00+00:00", "2024-03-15T00:00:00+00:00", None]
    assert times_in(tmp_path, content, 'time = {"Date", "Time"}') == wanted
    assert times_in(tmp_path, content, 'time = {"Time", "Date"}') == wanted
    assert ("time-of-day-unused", None) in said(read_file(tmp_path, "log.csv", content))


def test_a_bad_cell_stops_the_load_only_in_a_named_column(tmp_path):
    content = "from,to,sent\na,b,3/14/2024\nb,a,3/15/2024\nb,c,soon\n"
    assert said(read_file(tmp_path, "log.csv", content, 'time = "sent"')) == [("bad-date", 4)]
    assert times_in(tmp_path, content, 'time = "sent", missing = {"soon"}')[2] is None
    assert read_file(tmp_path, "log.csv", content).layers["x"].times.fault.span.line == 4


def test_of_two_columns_of_dates_neither_is_taken(tmp_path):
    content = "from,to,sent,read\na,b,2024-03-14,2024-03-15\n"
    assert times_in(tmp_path, content) is None
    assert times_in(tmp_path, content, 'time = "read"') == ["2024-03-15T00:00:00+00:00"]
