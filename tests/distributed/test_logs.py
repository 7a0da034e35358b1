"""Each option for logs gives on the workers what it gives in memory, or is refused."""

import datetime

import pytest

from tacmm_lang.data_requests import INPUT_OPTIONS
from tests.distributed.logs import assert_as_in_memory, codes, errors, in_memory, run, write_csv, write_parquet

pytestmark = pytest.mark.usefixtures("inline")

ROWS = range(150)
ENDS = {"from": [f"p{row % 13}" for row in ROWS], "to": [f"p{row * 5 % 11}" for row in ROWS]}
MAIL = {
    "from": [f"Ann <P{row % 7}@x.org>" if row != 140 else "lone@x.org" for row in ROWS],
    "to": [f"p{row % 5}@x.org; P{row % 3}@X.org" if row != 140 else "NA" for row in ROWS],
    "cc": ["" if row % 4 else f"p{row % 9}@x.org" if row != 140 else "" for row in ROWS],
    "weight": [row % 4 - 1 for row in ROWS],
}
COUNTS = "rank outstrength(log), instrength(log), indegree(log)"
BY_TIME = """
layer early = log where time < "2024-03-05 06:00" or hour(time) == 23
layer blank = log where missing(time)
rank outstrength(early), instrength(blank)
explain instrength(early) top 3
"""

MAIL_OPTIONS = [
    'target = {"to", "cc"}, addresses, missing = "NA", negative = abs',
    'target = {"to", "cc"}, split = ";", negative = only, undirected',
    'addresses, source_prefix = "s ", target_prefix = "t ", negative = drop, loops = drop',
    'source = 1, target = 3, missing = {""}, weight = 4, negative = abs, directed, header, format = csv',
    'split = ";", unweighted, separator = ",", encoding = "utf-8", decimal = ".", sheet = 1',
]


@pytest.mark.parametrize("options", MAIL_OPTIONS)
def test_recipients(tmp_path, options):
    write_csv(tmp_path / "log.csv", MAIL)
    assert_as_in_memory(f"layer log from log.csv with distributed, {options}\n{COUNTS}", tmp_path)


def test_an_address_finds_its_node_in_any_case_and_explain_shows_its_records(tmp_path):
    write_csv(tmp_path / "log.csv", MAIL)
    text = f"layer log from log.csv with distributed, {MAIL_OPTIONS[0]}\n"
    text += 'layer copies = log where field == "cc"\nrank indegree(copies)\nexplain instrength(log) for "P1@X.ORG"'
    assert assert_as_in_memory(text, tmp_path)["outputs"][1]["shares"][0]["records"][0]["line"] > 1


@pytest.mark.parametrize(
    "options", ["", ", loops = drop, duplicates = mean", ", undirected", ', undirected, source = "from", target = "to"']
)
@pytest.mark.parametrize("has_recipients", [True, False], ids=["recipients", "listed both ways"])
def test_merge(tmp_path, options, has_recipients):
    if has_recipients:
        write_csv(tmp_path / "log.csv", ENDS | {"to": [f"p{row % 4};p{row % 6}" for row in ROWS]})
    else:
        write_csv(tmp_path / "log.csv", {"from": ENDS["from"] + ENDS["to"], "to": ENDS["to"] + ENDS["from"]})
    (tmp_path / "staff.csv").write_text("id,name\np0,Ann\np1,Ann\np2,Ann\np4,Bob\np5,Bob\n")
    text = f"layer log from log.csv with distributed{options}" + ', split = ";"' * has_recipients
    assert_as_in_memory(f'{text}\nnodes from staff.csv with merge = "name"\n{COUNTS}', tmp_path)


def spelt(pattern, last=None):
    """A time for each row. No day is after the 12th, so only the `last` cell can tell days from months."""
    times = [datetime.datetime(2024, row % 5 + 1, row % 12 + 1, row % 24, tzinfo=datetime.UTC) for row in ROWS]
    cells = [pattern(each) if callable(pattern) else each.strftime(pattern) for each in times]
    return [*cells[:70], "", *cells[71:-1], last or cells[-1]]


TIMES = {
    "one late cell settles the order": ("", {"sent": spelt("%d/%m/%Y %H:%M", "31/01/2024 10:00")}),
    "the option settles it": (', dates = "month-first", timezone = "Asia/Tokyo"', {"sent": spelt("%m/%d/%y %H:%M")}),
    "a date and a clock": (', time = {"day", "at"}', {"day": spelt("%d-%b-%y"), "at": spelt("%I:%M %p")}),
    "offsets": (', time = "b", timezone = "America/Chicago"', {"a": spelt("%F"), "b": spelt("%FT%T+05:00")}),
    "seconds": (', time = "t"', {"t": spelt(lambda time: int(time.timestamp()))}),
    "one late cell makes milliseconds": (', time = "t"', {"t": spelt(lambda time: int(time.timestamp()), 1.8e12)}),
    "days as numbers": (', time = "t"', {"t": spelt("%Y%m%d")}),
    "both ways at other times": (
        ", undirected",
        {"sent": spelt("%F %T"), "from": list("ab" * 75), "to": list("ba" * 75)},
    ),
}


@pytest.mark.parametrize("kind", TIMES)
def test_times_are_read_as_the_whole_column_is(tmp_path, kind):
    options, columns = TIMES[kind]
    write_csv(tmp_path / "log.csv", ENDS | columns)
    assert_as_in_memory(f"layer log from log.csv with distributed{options}{BY_TIME}", tmp_path)


def test_any_column_of_dates_is_read_as_a_whole_also_in_a_part(tmp_path):
    write_csv(tmp_path / "log.csv", ENDS | {"sent": spelt("%F"), "paid": spelt("%d.%m.%Y", "31.12.2024")})
    text = 'layer log from log.csv with distributed\nlayer early = log where paid < "2024-04"\n'
    assert_as_in_memory(text + 'layer late = early where paid >= "2024-02"\nrank outstrength(late)', tmp_path)


def test_rows_listed_both_ways_stay_together_in_a_filter(tmp_path):
    rows = {"from": ENDS["from"] + ENDS["to"], "to": ENDS["to"] + ENDS["from"], "sent": spelt("%F %T") * 2}
    write_csv(tmp_path / "log.csv", rows)
    text = 'layer log from log.csv with distributed, undirected\nlayer own = log where source == "p1"\n'
    assert "listed-both-ways" in codes(assert_as_in_memory(text + "explain instrength(own) for p1", tmp_path))


@pytest.mark.parametrize("header", ["SENT", "when"])
def test_files_with_their_own_headers(tmp_path, header):
    times = [datetime.datetime(2024, 3, row % 9 + 1) for row in ROWS]
    write_parquet(tmp_path / "log/a.parquet", ENDS | {"sent": times, "weight": [2] * len(ROWS)}, 50)
    write_csv(tmp_path / "log/b.csv", {header: spelt("%d/%m/%Y %H:%M", "31/01/2024 10:00")} | ENDS)
    write_csv(tmp_path / "log/c.csv", ENDS)
    (tmp_path / "log/notes.md").touch()
    result = assert_as_in_memory(f"layer log from log with distributed{BY_TIME}", tmp_path)
    assert {"files-differ", "files-left-out"} <= codes(result)


@pytest.mark.parametrize(
    ("options", "cells", "code"),
    [
        ("", spelt("%d/%m/%Y"), "ambiguous-date"),
        ("", spelt("%F", "soon"), "bad-date"),
        (', time = "sent"', spelt("%F", "soon"), "bad-date"),
        (', time = "sent"', ["31/01/2024", "30/01/2024", *spelt("%d/%m/%Y", "01/31/2024")[2:]], "bad-date"),
        (', time = "sent"', spelt("%Y%m%d", "20240231"), "bad-date"),
        ("", ["no date"] * len(ROWS), "no-time"),
    ],
)
def test_times_that_cannot_be_used(tmp_path, options, cells, code):
    write_csv(tmp_path / "log.csv", ENDS | {"sent": cells})
    text = f'layer log from log.csv with distributed{options}\nlayer early = log where time < "2024-03"'
    (ours,), (theirs,) = errors(run(text, tmp_path)), errors(in_memory(text, tmp_path))
    assert ours["code"] == theirs["code"] == code
    assert ours["file"] == theirs["file"] and (ours["line"] == theirs["line"] or code == "ambiguous-date")


def test_one_stray_cell_makes_every_row_directed(tmp_path):
    write_csv(tmp_path / "log.csv", ENDS | {"Type": ["Undirected"] * (len(ROWS) - 1) + ["other"]})
    assert "doubtful-direction" in codes(
        assert_as_in_memory(f"layer log from log.csv with distributed\n{COUNTS}", tmp_path)
    )


@pytest.mark.parametrize("path", ["mail", "mail/1.eml"])
def test_mail_is_refused(tmp_path, path):
    (tmp_path / "mail").mkdir()
    (tmp_path / "mail/1.eml").write_text("From: a@x.org\nTo: b@x.org\n\nHello\n")
    (fault,) = errors(run(f'layer log from "{path}" with distributed', tmp_path))
    assert fault["code"] == "not-distributable" and "Leave out `distributed`" in fault["hint"]


CALLS = {
    "number": [f"{('+44 7', '07', '00447')[row % 3]}70090010{row % 7}" for row in ROWS],
    "type": ["SMS in" if row % 4 else "Outgoing" for row in ROWS],
    "when": [45365.5 + row for row in ROWS],
}
CALL_OPTIONS = 'owner = "07700 900103", target = "number", direction = "type", phones = "GB", dates = "spreadsheet"'


def test_a_log_of_one_phone_with_its_ledger(tmp_path):
    write_csv(tmp_path / "log.csv", CALLS)
    text = f"layer log from log.csv with distributed, {CALL_OPTIONS}, loops = drop\n"
    assert_as_in_memory(f'{text}{BY_TIME}{COUNTS}\nexplain instrength(log) for "07700900101"', tmp_path)
    (ours,), (theirs,) = (each(f"{text}describe", tmp_path)["outputs"][0]["ledgers"] for each in (run, in_memory))
    assert ours == theirs and (ours["read"], ours["left_out"]["loops"]) == (150, 21)


def test_the_doubts_about_calls_are_raised(tmp_path):
    write_csv(tmp_path / "log.csv", {"own": ENDS["from"]} | CALLS)
    text = f'layer log from log.csv with distributed, source = 1, target = 2, time = "when"\n{COUNTS}'
    assert {"direction-unused", "phones-differ", "time-guessed"} <= codes(assert_as_in_memory(text, tmp_path))


def test_pieces_in_two_currencies_are_not_added(tmp_path):
    (tmp_path / "log").mkdir()
    write_csv(tmp_path / "log/a.csv", ENDS | {"weight": ["$5"] * len(ROWS)})
    write_csv(tmp_path / "log/b.csv", ENDS | {"weight": ["€5"] * len(ROWS)})
    for each in (run, in_memory):
        (fault,) = errors(each("layer log from log with distributed", tmp_path))
        assert (fault["code"], fault["file"][-5:], fault["line"]) == ("two-currencies", "b.csv", 2)


def test_record_is_refused_by_name(tmp_path):
    write_csv(tmp_path / "log.csv", ENDS | {"id": list(ROWS)})
    (fault,) = errors(run('layer log from log.csv with distributed, record = "id"', tmp_path))
    assert fault["code"] == "not-distributable" and "`record`" in fault["message"]


def test_no_option_of_a_layer_is_left_untried():
    """A new option must be made to work on the workers, or be refused there."""
    written = " ".join([*MAIL_OPTIONS, CALL_OPTIONS, *(options for options, _ in TIMES.values())])
    tried = {word.strip(",") for word in written.split()} | {"distributed", "duplicates", "layer", "name"}
    refused = {name for name, option in INPUT_OPTIONS.items() if not option.distributable or option.needs == "mail"}
    assert {name for name, option in INPUT_OPTIONS.items() if "layer" in option.purposes} <= tried | refused
