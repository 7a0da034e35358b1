"""Plans on altered data: periods, resamples, shuffles and replaced values."""

import gc
import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import permutations

import numpy as np
import pytest
from scipy.stats import kstest

from tacmm_lang import solver
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.network import Layer
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.memory import Memory
from tacmm_lang.runtime.trials import Replacement, periods, resamples, run_trials, running
from tacmm_lang.runtime.trials.running import may_cut_first
from tacmm_lang.semantics import plan
from tacmm_lang.syntax.source import Source
from tacmm_lang.workers.executor import Executor
from tests.runtime.logs import AUTUMN, MAIL, SPRING, Message, grade, random_log, strengths, write_log
from tests.scenarios import diagnostics, only, rows, scores

RELAYS = MAIL + (
    'layer secrets = mail where source.grade >= 2 and contains(topic, "merger")\n'
    "layer outbound = mail where target.grade < 2\n"
    "layer passed = outbound where since(secrets) <= 5 hours\n"
)


def prepared(text, folder, executor=None):
    """The evaluator of a scenario, and its scores by name."""
    session = Interpreter(cache=False, executor=executor)
    results = session.run(Source("test", text, folder))
    assert not results.failed, results.diagnostics
    return results.evaluator, {score.name: score for score in session.state.scenario.scores}


def values(score, evaluator, _alteration):
    return evaluator.nodes.numbers(score).values


def results(evaluator, score, alterations):
    return np.array([each.result for each in run_trials(evaluator, "", [score], alterations, partial(values, score))])


LABELS = {
    "day": lambda time: f"{time:%Y-%m-%d}",
    "week": lambda time: f"{time:%G-W%V}",
    "month": lambda time: f"{time:%Y-%m}",
    "quarter": lambda time: f"{time:%Y}-Q{(time.month + 2) // 3}",
    "year": lambda time: f"{time:%Y}",
}


@pytest.mark.parametrize("unit", LABELS)
def test_a_period_has_what_a_filter_by_hand_keeps_and_where_sees_the_whole_log(tmp_path, unit):
    new_year = SPRING.replace(year=2021, month=1, day=2)
    log = [each for seed, around in enumerate([SPRING, AUTUMN, new_year]) for each in random_log(seed, 100, 6, around)]
    write_log(tmp_path, log)
    text = RELAYS + "layer whole = {p0 -> p1: 100}; layer both = passed + whole; score s = outstrength(both)"
    evaluator, named = prepared(text, tmp_path)

    def is_passed(message, target):
        heard = [
            e.time for e in log if grade(e.source) >= 2 and "merger" in e.topic.lower() and message.source in e.targets
        ]
        return grade(target) < 2 and any(timedelta(0) < message.time - time <= timedelta(hours=5) for time in heard)

    expected = {
        label: strengths([each for each in log if LABELS[unit](each.local) == label], is_passed)[0]
        for label in sorted({LABELS[unit](each.local) for each in log})
    }
    found = periods(evaluator, [named["s"]], unit, named["s"].span)
    assert [period.label for period in found] == [label for label, sent in expected.items() if sent]
    for period, result in zip(found, results(evaluator, named["s"], found), strict=True):
        assert +Counter(dict(zip(evaluator.labels, result, strict=True))) == expected[period.label] + Counter(p0=100)


def test_periods_need_times_and_are_limited(tmp_path):
    days = np.datetime64("1990-01-01") + np.arange(10_001)
    (tmp_path / "m.csv").write_text("from,to,sent\n" + "".join(f"a,b,{day}\n" for day in days))
    evaluator, named = prepared(
        "layer m from m.csv; layer k = {a -> b}; score s = indegree(m); score t = indegree(k)", tmp_path
    )
    with pytest.raises(TacmmError, match="10,001 periods"):
        periods(evaluator, [named["s"]], "day", named["s"].span)
    with pytest.raises(TacmmError, match="no-time"):
        periods(evaluator, [named["t"]], "day", named["t"].span)


@pytest.mark.parametrize(
    ("data", "options", "counts", "mean", "variance"),
    [
        ("from,to\na,b\na,b\na,b\na,c\n", "", False, 4, 4),
        ("from,to,weight\na,b,3\na,c,1\n", "", False, 4, 10),
        ("from,to,weight\na,b,3\na,c,1\n", "", True, 4, 4),
        ("from,to\na,b;c;d\n", 'with split = ";"', False, 3, 9),
        ("from,to\na,b\nb,a\nc,a\n", "with undirected", False, 3, 3),
        ("from,to\na,b\na,b\n", "with duplicates = once", False, 1 - np.exp(-2), np.exp(-2) - np.exp(-4)),
    ],
)
def test_a_resample_keeps_each_whole_record_a_poisson_number_of_times(tmp_path, data, options, counts, mean, variance):
    (tmp_path / "m.csv").write_text(data)
    evaluator, named = prepared(f"layer m from m.csv {options}\nscore s = outstrength(m)", tmp_path)
    sent = results(evaluator, named["s"], resamples(400, 1, counts))[:, 0]
    assert (sent.mean(), sent.var()) == (pytest.approx(mean, rel=0.1), pytest.approx(variance, rel=0.25))


def test_an_undirected_layer_stays_symmetric(tmp_path):
    text = "layer m = {a -- b: 2, b -- c, c -- d: 5, d -- d, a -- d}; score s = instrength(m) - outstrength(m)\n"
    evaluator, named = prepared(text, tmp_path)
    assert not results(evaluator, named["s"], resamples(20, 1)).any()
    assert only("draws-all-alike", text + "rank surprise(s, m, draws = 20)")


def test_a_replaced_value_reaches_all_that_is_built_on_it_and_nothing_else(tmp_path, monkeypatch):
    write_log(tmp_path, random_log(0))
    text = MAIL + "score twin = grade == 3; layer x = mail where source.known\n"
    text += "score s = pagerank(mail, seeds = known) + outdegree(x) + pagerank(mail, seeds = twin)\n"
    evaluator, named = prepared(text + "score known = grade == 3", tmp_path)
    by_hand = scores(text + 'score known = grade == 3 and node != "p3"; rank s', tmp_path)
    solved, solve = [], solver.solve
    monkeypatch.setattr(solver, "solve", lambda *given, **more: solved.append(1) or solve(*given, **more))
    (found,) = results(evaluator, named["s"], [Replacement(named["known"], (3,))])
    assert dict(zip(evaluator.labels, found, strict=True)) == pytest.approx(by_hand, abs=1e-10)
    assert len(solved) == 1


def test_an_error_ends_only_its_own_trial(tmp_path):
    text = 'layer m = {a -> b, b -> a}; score known = node == "a"; score s = pagerank(m, seeds = known)'
    evaluator, named = prepared(text, tmp_path)
    left_out = [Replacement(named["known"], (node,)) for node in (0, 1)]
    failed, fine = run_trials(evaluator, "", [named["s"]], left_out, partial(values, named["s"]))
    assert (failed.result, [each.code for each in failed.diagnostics]) == (None, ["no-seeds"])
    assert fine.result.sum() == pytest.approx(1)


def test_neither_jobs_nor_the_order_of_rows_changes_a_result(tmp_path):
    log = random_log(3, hours=3, people=5)
    text = RELAYS + "score s = pagerank(passed) + surprise(outstrength(passed), outbound, by = time, draws = 4)\n"
    text += "score t = chance(instrength(passed), mail, draws = 8)"
    found = []
    for executor in (Executor(), Executor(), Executor(jobs=2)):
        write_log(tmp_path, log)
        evaluator, named = prepared(text, tmp_path)
        evaluator.executor = executor
        draws = results(evaluator, named["s"], resamples(3, 7))
        found.append((draws.tolist(), values(named["t"], evaluator, None).tolist()))
        random.Random(0).shuffle(log)
        log = [Message(each.time, each.source, each.targets[::-1], each.topic) for each in log]
    assert found[0] == found[1] == found[2]
    assert found[0][0] != results(evaluator, named["s"], resamples(3, 8)).tolist()


@pytest.mark.parametrize("options", ["", "with undirected, duplicates = max"])
def test_a_plain_list_gives_the_same_trials_whether_its_rows_are_kept_or_read_again(tmp_path, monkeypatch, options):
    ends = np.random.default_rng(0).integers(0, 6, (60, 2))
    (tmp_path / "m.csv").write_text("from,to\n" + "".join(f"n{a},n{b}\n" for a, b in ends))
    text = f'layer m from m.csv {options}; layer x = m where target < "n3"\n'
    text += "rank outstrength(x), surprise(outstrength(x), m, draws = 5), surprise(outdegree(x), x, draws = 5)"
    text += " with resamples = 20"
    kept = rows(text, tmp_path)
    monkeypatch.setattr("tacmm_lang.readers.building.layers.MOST_PLAIN_ROWS_KEPT", 0)
    assert rows(text, tmp_path) == kept


def test_trials_give_the_same_on_a_cluster(tmp_path):
    pytest.importorskip("distributed")
    from tests.workers.test_cluster import local_cluster

    write_log(tmp_path, random_log(3))
    text = RELAYS + "score s = surprise(pagerank(passed), outbound, by = time, draws = 4)"
    with local_cluster(1, processes=False) as cluster:
        there, named = prepared(text, tmp_path, Executor(scheduler=cluster.scheduler_address))
        assert any("tacmm-" in str(each.key) for each in cluster.scheduler.transition_log)
    found = dict(zip(there.labels, values(named["s"], there, None), strict=True))
    assert found == scores(text + "; rank s", tmp_path)


def test_surprise_and_chance_approach_their_values_over_all_permutations(tmp_path):
    edges = [("a", "x"), ("a", "x"), ("a", "y"), ("b", "y"), ("b", "z"), ("c", "x")]
    (tmp_path / "m.csv").write_text("from,to\n" + "".join(f"{source},{target}\n" for source, target in edges))
    sources, targets = zip(*edges, strict=True)
    every = np.array(
        [
            [list(zip(sources, order, strict=True)).count((node, "x")) for node in "abc"]
            for order in permutations(targets)
        ]
    )
    variance = every.var(axis=0)
    text = 'layer m from m.csv; layer to_x = m where target == "x"; score s = outstrength(to_x)\n'
    table = rows(text + 'rank 1, surprise(s, m, draws = 1000), chance(s, m, draws = 1000) where node < "y"', tmp_path)
    surprise, chance = np.array([list(row.values())[3:] for row in table]).T
    assert surprise[:3] == pytest.approx(
        (every[0] - every.mean(axis=0)) / np.sqrt(variance + np.median(variance) / 10), abs=0.12
    )
    assert chance[:3] == pytest.approx((every >= every[0]).mean(axis=0), abs=0.05)
    assert (surprise[3], chance[3]) == (0, 1)


@pytest.mark.parametrize("by", ["time", "links"])
def test_chance_is_uniform_on_data_with_no_signal(tmp_path, by):
    chance = np.random.default_rng(0)
    ends, seconds = chance.integers(0, 300, (6000, 2)), chance.integers(0, 30 * 86400, 6000)
    # Weights of many sizes keep draws from tying with the observed value, which would make `chance` too large.
    lines = zip(ends, np.datetime64("2024-01-01T00:00:00") + seconds, chance.uniform(1, 2, 6000), strict=True)
    (tmp_path / "m.csv").write_text(
        "from,to,sent,weight\n" + "".join(f"n{a},n{b},{t},{w:.6f}\n" for (a, b), t, w in lines)
    )
    text = "layer heard from m.csv; layer m from m.csv\n"
    text += f"layer x = m where {'since(heard)' if by == 'time' else 'until(heard)'} < 1 day\n"
    text += f"rank chance(outstrength(x), m, by = {by}, draws = 99)"
    found = np.array(list(scores(text, tmp_path).values()))
    assert kstest(found - 0.005, "uniform").pvalue > 0.01
    assert found.min() >= 0.01 and np.mean(found <= 0.05) < 0.09


def test_a_shuffle_by_time_moves_the_column_of_times_too(tmp_path):
    write_log(tmp_path, random_log(0), lambda message: f"{message.local:%m/%d/%Y %H:%M}")
    text = MAIL.replace("split", 'dates = "month-first", split')
    text += 'layer x = mail where time < "2024-03-10"; layer y = mail where sent < "2024-03-10"\n'
    by_time, by_name = (
        scores(text + f"rank surprise(instrength({each}), mail, by = time, draws = 9)", tmp_path) for each in "xy"
    )
    assert by_time == by_name and any(by_time.values())


def test_within_a_period_only_its_own_records_are_shuffled(tmp_path):
    log = [
        Message(SPRING + timedelta(days=day), source, ("p0",), "") for day, source in [(0, "p1"), (1, "p1"), (40, "p2")]
    ]
    write_log(tmp_path, log)
    evaluator, named = prepared(MAIL + "score s = chance(outstrength(mail), mail, by = time, draws = 20)", tmp_path)
    assert (results(evaluator, named["s"], periods(evaluator, [named["s"]], "month", named["s"].span)) == 1).all()


@pytest.mark.parametrize(
    ("condition", "cuts_first"),
    [
        ("since(secrets) <= 5 hours and hour(time) > 3", True),
        ("since(outbound) <= 5 hours", False),
        ("hour(time) > mean(hour(time))", False),
        ("hour(time) > 9 and weight > 2", False),
    ],
)
def test_draws_within_a_period_are_the_same_whether_it_is_cut_first_or_last(
    tmp_path, monkeypatch, condition, cuts_first
):
    write_log(tmp_path, [replace(each, time=each.time + timedelta(seconds=i)) for i, each in enumerate(random_log(5))])
    text = RELAYS + f"layer x = outbound where {condition}\n"
    text += "rank surprise(outstrength(x), outbound, by = time, draws = 4), "
    text += "surprise(outdegree(x), outbound, draws = 4) per day"
    routes = set()
    monkeypatch.setattr(running, "may_cut_first", lambda *given: routes.add(found := may_cut_first(*given)) or found)
    chosen = rows(text, tmp_path)
    monkeypatch.setattr(running, "may_cut_first", lambda *given: False)
    assert chosen == rows(text, tmp_path)
    assert (True in routes) == cuts_first and any(list(row.values())[-1] for row in chosen)


@pytest.mark.parametrize("condition", ["hour(time) >= 0", "weight > 0"])
def test_a_resample_within_a_period_draws_the_records_of_that_period(tmp_path, condition):
    write_log(tmp_path, [Message(SPRING + timedelta(days=day), "p1", ("p0",), "") for day in (0, 1, 2, 40)])
    evaluator, named = prepared(MAIL + f"layer x = mail where {condition}; score s = outstrength(x)", tmp_path)
    months = periods(evaluator, [named["s"]], "month", named["s"].span)
    trials = run_trials(
        evaluator, "", [named["s"]], months, lambda month, _: results(month, named["s"], resamples(200, 0))
    )
    assert [each.result[:, 1].mean() for each in trials] == pytest.approx([3, 1], rel=0.2)


def test_what_rounding_leaves_of_a_subtraction_is_no_surprise(tmp_path):
    (tmp_path / "m.csv").write_text("from,to,weight,sent\na,b,0.1,2024-01-01\na,c,0.2,2024-01-02\na,d,0.7,2024-01-03\n")
    text = 'layer m from m.csv; layer early = m where time < "2024-01-03"; layer late = m where time >= "2024-01-03"\n'
    text += "score rest = outstrength(m) - outstrength(early) - outstrength(late)\n"
    assert not any(scores(text + "rank surprise(rest, m, by = time, draws = 20)", tmp_path).values())


def test_chance_comes_with_a_note_on_luck(tmp_path):
    write_log(tmp_path, random_log(0))
    text = RELAYS + "rank -chance(outstrength(passed), outbound, by = time, draws = 99)"
    *_, caution, found = diagnostics(text, tmp_path)
    assert caution["code"] == "shuffle-flags-innocent" and "`screen " in caution["hint"]
    assert (
        found["code"] == "luck"
        and "8 nodes" in found["message"]
        and "0.4" in found["message"]
        and "0.01" in found["hint"]
    )


DERIVED = [
    "mail^T",
    "mail with undirected",
    "mail where target.grade < 2 with undirected, unweighted",
    "mail * mail^T",
    "reach(mail, seeds = {p1}, within = 2 hours)",
    "mail + (mail where recipients() > 1)^T",
]


@pytest.mark.parametrize("derived", DERIVED)
def test_a_derived_layer_is_made_anew_in_each_resample_and_can_be_shuffled(tmp_path, derived):
    log = random_log(3, people=20)
    write_log(tmp_path, log)
    text = MAIL + f"layer x = {derived}; score s = instrength(x)"
    evaluator, named = prepared(text, tmp_path)
    stored = plan.stored_layers(plan.used_layers(named["s"])[0])[0]
    (resample,), (found,) = resamples(1, 0), results(evaluator, named["s"], resamples(1, 0))
    layers = {"mail": resample.layer(evaluator, stored)}
    afresh = Evaluator(replace(evaluator.multiplex, layers=layers), Memory(), lambda _: None)
    assert (
        list(found) == list(afresh.nodes.numbers(named["s"]).values) != list(evaluator.nodes.numbers(named["s"]).values)
    )

    shuffles = text + "\nrank surprise(pagerank(x), x, draws = 5), surprise(pagerank(x), mail, draws = 5)"
    wanted = rows(shuffles, tmp_path)
    write_log(tmp_path, random.Random(0).sample(log, len(log)))
    assert rows(shuffles, tmp_path) == wanted and all(any(list(row.values())[n] for row in wanted) for n in (2, 3))


@pytest.mark.parametrize(
    "statement",
    [
        "rank outstrength(passed), pagerank(mail^T) with resamples = {}",
        "rank pagerank(mail + passed) with resamples = {}",
        "rank surprise(outstrength(passed), outbound, by = time, draws = {}) per day",
        "rank indegree(reach(mail, seeds = {{p1}})) per day with resamples = {}",
    ],
)
def test_a_trial_leaves_no_array_for_the_garbage_collector(tmp_path, statement):
    """Arrays in a circle of references would pile up, as the command seldom collects."""
    write_log(tmp_path, random_log(0, hours=20))

    def arrays_in_garbage(count):
        gc.collect()
        gc.set_debug(gc.DEBUG_SAVEALL)
        try:
            rows(RELAYS + statement.format(count), tmp_path)
            gc.collect()
            return sum(isinstance(each, np.ndarray | Layer | Memory) for each in gc.get_referents(*gc.garbage))
        finally:
            gc.set_debug(0)
            gc.garbage.clear()

    assert arrays_in_garbage(2) >= arrays_in_garbage(8)
