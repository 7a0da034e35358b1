"""The first rows of a large table are picked out, and must be those that a whole sort gives."""

import numpy as np
import pytest

from tacmm_lang.runtime.cells import Cells
from tacmm_lang.statements.rank import ordering, periods
from tacmm_lang.statements.rank.ordering import Unranked
from tests.scenarios import only, rows


@pytest.mark.parametrize("seed", range(150))
def test_picking_gives_what_sorting_does(monkeypatch, seed):
    random = np.random.default_rng(seed)
    values = random.integers(-2, random.choice([1, 3, 40]), 60) * random.choice([1, 0.1, 1e-12])
    values = values * (1 + random.choice([0, 1e-16, 3e-12, 1e-9]) * random.integers(-3, 4, 60))
    values[random.random(60) < random.choice([0, 0.2, 0.95])] = random.choice([np.nan, np.nan, np.inf, -1e6])
    error = [0.0, 1e-11, random.random(60) * 1e-11, 5.0][seed % 4]
    whole = Unranked({"x": Cells(values, error)}, np.flatnonzero(random.random(60) < random.choice([0.6, 1])))
    most = int(random.integers(1, 12))
    wanted = whole.ranked().first(most)
    monkeypatch.setattr(ordering, "LEAST_ROWS_TO_SELECT", 1)
    found = whole.ranked(most).first(most)
    for name in ("subjects", "ranks", "level", "levelled"):
        np.testing.assert_array_equal(getattr(found, name), getattr(wanted, name))


def test_few_of_many_rows_are_sorted():
    values = np.zeros(100_000)
    values[[7, 50_000]] = 1, 2
    found = Unranked({"x": Cells(values)}, np.arange(len(values))).ranked(4)
    assert found.subjects.tolist() == [50_000, 7, 0, 1]
    assert (found.ranks.tolist(), found.level.tolist()) == ([1, 2, 3, 3], [1, 1, 99_998, 99_998])


@pytest.fixture
def log(tmp_path):
    lines = [f"p{day},p{(day + step) % 9},2024-01-0{day + 1}" for day in range(6) for step in (1, 2)]
    (tmp_path / "m.csv").write_text("\n".join(["source,target,time", *lines]))
    return tmp_path


@pytest.mark.parametrize(("clause", "count"), [("", 48), ("where in m", 18), ('where node != "p0"', 42), ("top 2", 12)])
def test_a_table_of_periods_has_a_limit(monkeypatch, log, clause, count):
    text = f"layer m from m.csv; rank indegree(m) per day {clause}"
    monkeypatch.setattr(periods, "MOST_ROWS", count)
    assert len(rows(text, log)) == count
    monkeypatch.setattr(periods, "MOST_ROWS", count - 1)
    assert f"at least {count} rows" in only("too-large", text, log)["message"]


def test_a_table_that_is_sure_to_be_too_large_is_refused_before_any_period_is_ranked(monkeypatch, log):
    monkeypatch.setattr(periods, "MOST_ROWS", 47)
    monkeypatch.setattr(periods, "run_trials", None)
    only("too-large", "layer m from m.csv; rank pagerank(m) per day", log)
