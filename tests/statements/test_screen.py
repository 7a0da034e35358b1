"""`screen`, held against plain loops over every possible draw, and run on logs in which nothing is going on."""

import csv
import math
import random
from collections import Counter, defaultdict
from contextlib import nullcontext
from datetime import UTC, datetime
from itertools import combinations, product
from statistics import fmean, pvariance

import numpy as np
import pytest

import tacmm_lang
from tacmm_lang import views
from tacmm_lang.common import progress
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.statements.screen import draws
from tacmm_lang.statements.screen.messages import Edges, messages_of
from tacmm_lang.statements.screen.run import WAITS
from tacmm_lang.syntax.source import Source
from tests.scenarios import diagnostics, only, outputs

HOUR, DAY = 3600, 86_400
START = 706 * 28 * DAY
"""The first second of a block, in 2024."""
LAYERS = """
layer mail from mail.csv with time = "sent"
layer secrets = mail where source == "boss"
layer outbound = mail where target == "lex"
"""


def write(folder, log):
    """A log has the seconds since START, a source, a target and perhaps a subject in each row."""
    with (folder / "mail.csv").open("w", newline="") as file:
        rows = [(datetime.fromtimestamp(START + time, UTC).isoformat(), *rest, "")[:4] for time, *rest in log]
        csv.writer(file).writerows([("sent", "source", "target", "Subject"), *rows])


def screened(folder, log, statement="screen secrets, outbound"):
    write(folder, log)
    return outputs(LAYERS + statement, folder)[0]


def office(seed, people=6, leaks=0):
    """Everyone hears 20 secrets and sends 60 messages, a quarter of them out. `eve` passes some secrets on."""
    chance, log = random.Random(seed), []
    for person in ["eve", *(f"p{number}" for number in range(1, people))]:
        heard = [chance.randrange(80 * DAY) for _ in range(20)]
        log += [(time, "boss", person, f"Deal {number}") for number, time in enumerate(heard)]
        log += [(chance.randrange(80 * DAY), person, "lex" if turn < 15 else "pal", "Lunch") for turn in range(60)]
        if person == "eve":
            log += [(time + 1800, person, "lex", f"FW: deal {number}") for number, time in enumerate(heard[:leaks])]
    return log


def every_draw(log, person, wait):
    """The messages, hours and secrets that are counted in the data, and then in each possible draw."""
    heard = {time for time, source, target, *_ in log if (source, target) == ("boss", person)}
    sent = {time for time, source, target, *_ in log if source == person != target}
    out = {time for time, source, target, *_ in log if (source, target) == (person, "lex")}
    blocks = defaultdict(list)
    for time in sent:
        blocks[time // (28 * DAY)].append(time)

    def counts(chosen):
        latest = [(time, max((each for each in heard if each < time), default=-math.inf)) for time in chosen]
        followed = [secret for time, secret in latest if time - secret <= wait]
        return len(followed), len({secret // HOUR for secret in followed}), len(set(followed))

    choices = product(*(combinations(times, len(out.intersection(times))) for times in blocks.values()))
    return counts(out), [counts([time for part in parts for time in part]) for parts in choices]


def small_log(seed):
    """Times on a coarse grid round the end of a block, so that many are equal or exactly a wait apart."""
    chance = random.Random(seed)

    def time():
        return 28 * DAY + chance.choice([900, 900, HOUR, 8 * HOUR]) * chance.randint(-6, 6)

    log = [(time(), "boss", "ann") for _ in range(7)] + [(time(), "ann", "ann") for _ in range(2)]
    return log + [(time(), "ann", target) for target in ["lex"] * 5 + ["pal"] * 7]


@pytest.mark.parametrize("seed", range(8))
def test_the_numbers_are_those_of_all_possible_draws(tmp_path, seed):
    log = small_log(seed)
    (row,) = screened(tmp_path, log, "screen secrets, outbound with draws = 20000")["rows"]
    by_wait = {}
    for wait in (900, HOUR, 4 * HOUR, DAY, 3 * DAY):
        seen, drawn = every_draw(log, "ann", wait)
        moments = [(fmean(column), pvariance(column)) for column in list(zip(*drawn, strict=True))[:2]]
        by_wait[wait] = [
            min(
                (count - mean) / math.sqrt(variance + 1) for count, (mean, variance) in zip(each, moments, strict=False)
            )
            for each in (seen, *drawn)
        ]
    observed, *scores = map(max, zip(*by_wait.values(), strict=True))
    assert row["score"] == pytest.approx(observed, abs=0.03) == by_wait[row["wait"]][0]
    least, most = (fmean(score >= observed + margin for score in scores) for margin in (0.03, -0.03))
    assert least - 0.02 <= row["chance"] == row["chance_any"] <= most + 0.02
    seen, drawn = every_draw(log, "ann", row["wait"])
    assert (row["relays"], row["expected"]) == (seen[2], pytest.approx(fmean(each[2] for each in drawn)))


@pytest.mark.parametrize("outs", range(1, 6))
def test_every_choice_of_messages_is_drawn_equally_often(outs):
    nodes, times = np.zeros(6, dtype=np.int32), np.arange(1, 7)
    edges = Edges(nodes[:1], times[:1] - 1), Edges(nodes[:outs], times[:outs]), Edges(nodes, times)
    messages, _ = messages_of(*edges, np.ones(1, dtype=np.bool_))
    picks = draws._Picker(messages, np.ones(6, dtype=np.bool_), np.array([outs], np.uint64)).picks(range(20_000))
    counts = Counter(map(tuple, np.sort(picks).tolist()))
    assert set(counts) == set(combinations(range(6), outs))
    assert all(count * len(counts) == pytest.approx(20_000, rel=0.12) for count in counts.values())


def test_with_nothing_going_on_someone_is_named_once_in_twenty():
    """People work in bursts that begin with a secret, and differ widely in how much they write, and how much out."""
    chances = []
    for seed in range(200):
        chance = np.random.default_rng(seed)
        hearers = np.repeat(np.arange(12), chance.integers(3, 40, 12))
        heard = chance.integers(60 * DAY, size=len(hearers))
        bursts = np.repeat(np.arange(len(heard)), chance.geometric(0.3, len(heard)))
        sent = Edges(hearers[bursts], (heard[bursts] + chance.lognormal(9, 2, len(bursts)).astype(int)) * 10**6)
        is_out = chance.random(len(bursts)) < chance.uniform(0.05, 0.6, 12)[sent.nodes]
        messages, _ = messages_of(Edges(hearers, heard * 10**6), sent.chosen(is_out), sent, np.ones(12, dtype=np.bool_))
        found = draws.tested(messages, WAITS, 99, chance.integers(2**63, size=len(messages.senders), dtype=np.uint64))
        chances.append(np.mean(found.highest >= found.standings.scores.max()))
    assert np.mean(np.array(chances) <= 0.05) <= 0.05 + 2 * math.sqrt(0.05 * 0.95 / 200)
    assert np.mean(chances) == pytest.approx(0.5, abs=0.06)


def test_a_leaker_is_named_for_timing_with_the_route(tmp_path):
    found = screened(tmp_path, office(0, leaks=12), "screen secrets, outbound top 2")
    assert (
        found["verdict"].startswith("eve stands out for their timing among the 6 senders") and found["candidates"] == 6
    )
    first, second = found["rows"]
    assert (first["rank"], first["wait"], first["chance_any"]) == (1, HOUR, 0.001) and second["chance_any"] > 0.05
    assert found["routes"] == [{"source": "boss", "node": "eve", "target": "lex", "relays": first["relays"]}]


def test_a_verdict_on_the_innocent_names_no_one_and_clears_no_one(tmp_path):
    write(tmp_path, office(0))
    (output,) = Interpreter(cache=False).run(Source("test", LAYERS + "screen secrets, outbound", tmp_path)).outputs
    (finding,) = output.findings()
    assert finding.claim == "No one stands out for their timing among the 6 senders tested. This clears no one."
    assert not finding.nodes and not finding.example and output.entry()["routes"] == []


def test_a_test_that_could_not_have_found_anyone_says_so(tmp_path):
    write(tmp_path, office(0))
    text = LAYERS + "screen secrets, outbound with same = Subject"
    (output,) = Interpreter(cache=False).run(Source("test", text, tmp_path)).outputs
    assert "no one could have stood out" in next(output.findings()).certainty


def test_days_with_no_time_of_day_get_a_warning_and_a_midnight_none(tmp_path):
    write(
        tmp_path,
        [(time // DAY * DAY if source == "boss" else time, source, *rest) for time, source, *rest in office(0)],
    )
    assert not diagnostics(LAYERS + "screen secrets, outbound", tmp_path)
    (tmp_path / "mail.csv").write_text((tmp_path / "mail.csv").read_text().replace("T00:00:00+00:00", ""))
    assert "120 edges of `secrets`" in only("days-only", LAYERS + "screen secrets, outbound", tmp_path)["message"]


def test_it_rests_only_on_the_candidates_mail(tmp_path):
    write(tmp_path, office(0))
    text = LAYERS + 'screen secrets, outbound where node == "p1"'
    (output,) = Interpreter(cache=False).run(Source("test", text, tmp_path)).outputs
    assert list(map(len, output.rows_used)) == [20, 15, 60]


def test_one_lively_hour_is_no_pattern(tmp_path):
    chat = [each for turn in range(15) for each in ((200 * turn, "boss", "eve"), (200 * turn + 60, "eve", "lex"))]
    assert screened(tmp_path, office(0) + chat)["chance_any"] > 0.05


def test_neither_the_rows_order_nor_the_batches_nor_other_people_change_a_score(tmp_path, monkeypatch):
    log = office(1, leaks=5)
    wanted = screened(tmp_path, log)
    assert screened(tmp_path, log, "screen secrets, outbound with seed = 1") != wanted
    for name, size in (("_BATCH_ROWS", 1), ("_PICKS_AT_ONCE", 700), ("_MOST_MARKS", 3000)):
        monkeypatch.setattr(draws, name, size)
        assert screened(tmp_path, random.Random(0).sample(log, len(log))) == wanted
    alone = screened(tmp_path, [*log, (0, "aaron", "pal")], 'screen secrets, outbound where node == "p3"')
    (row,), among_all = alone["rows"], next(each for each in wanted["rows"] if each["node"] == "p3")
    assert (row["score"], row["chance"], row["chance_any"]) == (among_all["score"], *[among_all["chance"]] * 2)


def test_times_too_fine_and_far_apart_for_one_number_give_the_same(tmp_path):
    log = office(2, people=40, leaks=8)
    wanted = screened(tmp_path, log, "screen secrets, outbound with draws = 19")["rows"]
    assert (
        screened(
            tmp_path, [*log, (7900 * 365 * DAY + 0.000_061, "p9", "pal")], "screen secrets, outbound with draws = 19"
        )["rows"]
        == wanted
    )


def test_with_same_a_secret_counts_only_for_its_thread(tmp_path):
    log = office(0, leaks=12)
    # A later secret of another thread hides none, and mail to a colleague at the same moment lends its thread to none.
    log += [(time - 60, "boss", "eve", "Other") for time, _, _, subject in log if subject.startswith("FW")]
    log += [(time, "p1", "pal", "Re: Deal 3") for time, *ends, _ in log if ends == ["p1", "lex"]]
    log += [(time - 60, "boss", "p1", "Deal 3") for time, *ends, _ in log if ends == ["p1", "lex"]]
    rows = screened(tmp_path, log, "screen secrets, outbound within 1 hour with same = subject")["rows"]
    assert {row["node"]: row["relays"] for row in rows if row["relays"]} == {"eve": 12}


def test_layers_written_in_place_give_the_same(tmp_path):
    log = office(3, leaks=8)
    wanted = screened(tmp_path, log)["rows"]
    for statement in (
        'screen (mail where source == "boss"), (mail where target == "lex") against mail',
        'screen (reach(mail, seeds = {boss}) where source == "boss"), outbound against (mail where target != "lex")',
        'screen secrets, (outbound where source == "eve") + (outbound where source != "eve")',
        'layer all = secrets + (mail where source != "boss"); screen secrets, (all where target == "lex")',
        'layer chat from mail.csv; layer all = mail + chat; screen secrets, (all where target == "lex")',
    ):
        assert screened(tmp_path, log, statement)["rows"] == wanted
    write(tmp_path, [(time, target, source) for time, source, target, _ in log])
    turned = 'layer mail from mail.csv; screen (mail^T where source == "boss"), (mail where source == "lex")^T'
    assert outputs(turned, tmp_path)[0]["rows"] == wanted


def test_a_sender_with_no_other_mail_is_named_in_a_note(tmp_path):
    only_out = [(0, "boss", "mole"), (60, "mole", "lex")]
    apart = [(0, "boss", "shy"), (60, "shy", "lex"), (40 * DAY, "shy", "pal")]
    assert screened(tmp_path, office(0) + only_out + apart)["candidates"] == 7
    assert "`mole` and `shy`" in only("too-little-other-mail", LAYERS + "screen secrets, outbound", tmp_path)["message"]


def test_with_no_candidate_there_are_no_rows(tmp_path):
    found = screened(tmp_path, [(0, "boss", "ann"), (60, "bob", "lex")])
    assert (found["candidates"], found["chance_any"], found["rows"]) == (0, 1, []) and "clears no one" in found[
        "verdict"
    ]


def test_each_row_opens_the_records_that_it_counts(tmp_path):
    write(tmp_path, office(4, leaks=12))
    (output,) = Interpreter(cache=False).run(Source("test", LAYERS + "screen secrets, outbound", tmp_path)).outputs
    grid = next(shape for shape in output.view(views.Room(100, 100)) if isinstance(shape, views.Grid))
    for place, row in enumerate(output.entry()["rows"]):
        evidence = grid.evidence(place, 100)
        cells = {column.title: column.cells for column in evidence.grid.columns} if evidence else defaultdict(list)
        assert len(set(cells["line"][::2])) == row["relays"]
        assert set(cells["to"][::2]) | set(cells["from"][1::2]) <= {row["node"]}
    hidden = output.view(views.Room(100, 100, records=False))
    assert "boss" not in repr([shape.columns if isinstance(shape, views.Grid) else shape for shape in hidden])


def test_the_trace_that_it_offers_runs(tmp_path):
    write(tmp_path, office(4, leaks=12))
    text = LAYERS + 'screen (mail where source == "boss"), outbound with same = Subject'
    (output,) = Interpreter(cache=False).run(Source("test", text, tmp_path)).outputs
    offered = list(output.view(views.Room(20, 100)))[-1].text.split("`")[1]
    assert outputs(LAYERS + offered, tmp_path)[0]["count"] == 12


def test_python_gets_the_table_and_a_file_the_same_rows(tmp_path, monkeypatch):
    rows = screened(tmp_path, office(0, leaks=12))["rows"]
    monkeypatch.chdir(tmp_path)
    result = tacmm_lang.Session(cache=False).run(LAYERS + "screen secrets, outbound to odds.csv")
    assert list(result.tables[0]["node"]) == [row["node"] for row in rows]
    with (tmp_path / "odds.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["chance_any"]) for row in csv.DictReader(file)] == [row["chance_any"] for row in rows]


def test_a_distributed_layer_is_refused_by_name(tmp_path):
    write(tmp_path, office(0))
    text = 'layer mail from mail.csv with distributed; screen mail, (mail where target == "lex")'
    (found,) = diagnostics(text, tmp_path)
    assert found["code"] == "needs-memory" and found["message"].startswith("`screen` needs")


def test_the_report_has_the_finding_the_picture_and_the_records(tmp_path, monkeypatch):
    write(tmp_path, office(0, leaks=12))
    monkeypatch.chdir(tmp_path)
    result = tacmm_lang.Session(cache=False).run(LAYERS + "screen secrets, outbound top 1")
    for records in (True, False):
        result.save_report("report.html", records=records)
        page = (tmp_path / "report.html").read_text("utf-8")
        assert "out for their timing" in page and "The oddest senders" in page and "routine duty" in page
        assert ("Those secrets came from" in page) == records


def test_progress_is_shown_to_the_end(tmp_path):
    tasks = {}

    def listener(description, total):
        tasks[description] = [-(total or 0)]
        return nullcontext(tasks[description].append)

    with progress.listening(listener):
        screened(tmp_path, office(0))
    assert len(tasks["Screening"]) > 1 and sum(tasks["Screening"]) == 0
