"""What a ranked table says of its own certainty, above all on data in which nothing is going on."""

import random
import re

import numpy as np
import pytest

from tacmm_lang import views
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.statements.rank.resampling import _Ranges
from tacmm_lang.syntax.source import Source

MAIL = 'layer mail from mail.csv with time = "sent"\n'
RELAYS = """
layer secrets = mail where source == "boss"
layer outbound = mail where target == "lex"
layer passed = outbound where since(secrets) <= 4 hours
"""


def run(folder, log, text):
    """A log has an hour of 2024, a source and a target in each row."""
    times = np.datetime64("2024-01-01T00:00") + np.array([round(60 * hour) for hour, _, _ in log])
    lines = (f"{time},{source},{target}\n" for time, (_, source, target) in zip(times, log, strict=True))
    (folder / "mail.csv").write_text("sent,source,target\n" + "".join(lines))
    results = Interpreter(cache=False).run(Source("test", MAIL + text, folder))
    assert not results.failed, results.diagnostics
    return results


def certainty(results):
    (finding,) = results.outputs[0].findings()
    return finding.certainty


def at_random(seed, people=12):
    """People hear and write at random times, some much more than others."""
    chance, log = random.Random(seed), []
    for person in range(people):
        log += [(chance.uniform(0, 500), "boss", f"p{person}") for _ in range(chance.randint(2, 30))]
        log += [(chance.uniform(0, 500), f"p{person}", "lex") for _ in range(chance.randint(2, 30))]
    return log


def test_a_first_place_among_the_innocent_may_be_luck_19_times_in_20(tmp_path):
    text = RELAYS + "rank surprise(outstrength(passed), outbound, by = time, draws = 19) top 1"
    spared = sum("may be luck" not in certainty(run(tmp_path, at_random(seed), text)) for seed in range(30))
    assert spared <= 3


def test_on_noise_no_more_reach_a_small_chance_than_the_note_allows(tmp_path):
    text = RELAYS + "rank -chance(outstrength(passed), outbound, by = time, draws = 19)"
    notes = (run(tmp_path, at_random(seed, people=200), text).diagnostics[-1].message for seed in range(3))
    reached, allowed = np.sum(
        [list(map(float, re.search(r"(\d+) reached.* to (\S+) do", each).groups())) for each in notes], axis=0
    )
    assert 0 < reached <= allowed


def test_a_plain_leaker_among_many_is_no_luck_but_is_pointed_to_screen(tmp_path):
    leaks = [each for day in range(20) for each in ((24 * day, "boss", "eve"), (24 * day + 1, "eve", "lex"))]
    text = RELAYS + "rank surprise(outstrength(passed), outbound, by = time, draws = 39) top 1"
    said = certainty(run(tmp_path, at_random(0, people=100) + leaks, text))
    assert "none gave any of the 103 candidates" in said and "luck" not in said and "`screen`" in said


def test_only_a_score_that_rests_on_timing_is_pointed_to_screen(tmp_path):
    results = run(tmp_path, at_random(0), "rank surprise(pagerank(mail), mail, draws = 5)")
    assert "screen" not in repr(results.diagnostics) + certainty(results)
    assert "may be luck. It takes 19 shuffles" in certainty(results)


def test_among_equals_a_first_place_is_seldom_stable(tmp_path):
    said = []
    for seed in range(20):
        chance = random.Random(seed)
        log = [(hour, "a", f"p{chance.randrange(10)}") for hour in range(400)]
        said.append(certainty(run(tmp_path, log, "rank instrength(mail) top 1 with resamples = 40")))
    assert sum("is stable" in each for each in said) <= 1 and sum("is not stable" in each for each in said) >= 18


def test_a_busy_innocent_is_stable_and_no_more(tmp_path):
    log = at_random(0) + [(hour, "p1", "lex") for hour in range(200)]
    said = certainty(run(tmp_path, log, 'rank outstrength(mail) top 1 where node != "boss" with resamples = 20'))
    assert said.startswith("This first place is stable.") and "does not make it unusual" in said


def test_nothing_is_said_of_stability_where_a_rank_lies_outside_its_range(tmp_path):
    log = [(0, "wide", f"p{number}") for number in range(100)]
    log += [(hour, "deep", f"p{number}") for number in range(90) for hour in range(5)]
    results = run(tmp_path, log, "rank outdegree(mail) top 1 with resamples = 40")
    assert [each.code for each in results.diagnostics if each.severity == "warning"] == ["resampling-unsuited"]
    assert "does not suit" in certainty(results) and "stable" not in certainty(results)
    assert not any(isinstance(shape, views.Ranges) for shape in results.outputs[0].view(views.Room(9, 9)))


def test_ties_that_resamples_make_and_break_are_no_sign_of_an_unsuited_score(tmp_path):
    log = [(0, "a", f"p{number}") for number in range(30)] + [(hour, "a", "z") for hour in range(50)]
    results = run(tmp_path, log, "rank instrength(mail) with resamples = 100")
    *_, last = results.outputs[0].entry()["rows"]
    assert last["rank"] > last["rank_high"] and "is stable" in certainty(results)
    assert not [each for each in results.diagnostics if each.severity == "warning"]


@pytest.mark.parametrize(
    "statement",
    [
        "rank outstrength(passed) top 1 with resamples = 20",
        "rank outstrength(passed) top 1 per year with resamples = 20",
        "rank outstrength(outbound where until(secrets, of = anyone) <= 23 hours) top 1 with resamples = 20",
        "rank outstrength(passed) + chance(outstrength(passed), outbound, draws = 2) top 1 with resamples = 20",
    ],
)
def test_a_resample_keeps_every_secret(tmp_path, statement):
    """Were secrets dropped too, the one who heard each five times would often come first."""
    log = [(24 * day + 1, name, "lex") for name, count in (("ann", 300), ("bob", 195)) for day in range(count)]
    log += [(24 * day, "boss", "ann") for day in range(300)] + [(24 * day, "boss", "bob") for day in range(195)] * 5
    (row,) = run(tmp_path, log, RELAYS + statement).outputs[0].entry()["rows"]
    assert (row["node"], row["rank_high"]) == ("ann", 1)


def test_ranks_of_one_score_make_one_claim(tmp_path):
    text = "score s = instrength(mail); rank s top 1; rank s top 3 with resamples = 20; rank s; rank s where s < 30"
    findings = [finding for output in run(tmp_path, at_random(0), text).outputs for finding in output.findings()]
    assert [each.about == findings[0].about for each in findings] == [True, True, True, False]
    assert [bool(each.certainty) for each in findings] == [False, True, False, False]


@pytest.mark.parametrize("count", [1, 2, 19, 20, 21, 41, 200, 1001])
def test_the_range_is_that_of_all_the_ranks_though_few_are_kept(count):
    ranks, ranges = np.random.default_rng(count).integers(1, 5000, (count, 7)), _Ranges(count, 7)
    for each in ranks:
        ranges.add(each)
    wanted = np.percentile(ranks, 5, axis=0, method="lower"), np.percentile(ranks, 95, axis=0, method="higher")
    assert np.array_equal(ranges.ends(), wanted)
