"""Trials that run within each other meet one limit, and are refused before the work."""

import pytest

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.semantics.trial_limits import count_trials, one_trial_of
from tests.runtime.logs import MAIL, random_log, write_log
from tests.scenarios import only, rows


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    write_log(folder, random_log(0, count=400, hours=24 * 10))
    return folder


@pytest.mark.parametrize(
    ("statement", "asked"),
    [
        ("rank indegree(mail) per day with resamples = 100000", "2,100,000 resamples"),
        ("rank surprise(indegree(mail), mail, draws = 100000) per day", "2,100,000 draws"),
        ("rank surprise(indegree(mail), mail, draws = 30) per day with resamples = 2000", "1,260,000 draws"),
        (
            "rank surprise(indegree(mail), mail, draws = 30000), chance(outdegree(mail), mail, draws = 30000) per day",
            "1,260,000 draws",
        ),
    ],
)
def test_trials_within_periods_are_counted(folder, statement, asked):
    assert asked in only("too-many-trials", MAIL + statement, folder)["message"]


def test_the_count_of_one_statement_does_not_reach_the_next(folder):
    assert rows(MAIL + "rank indegree(mail) per day\nrank indegree(mail) top 1 with resamples = 20", folder)
    assert count_trials(1_000_000, "tries", None) == 1_000_000


def test_counts_multiply():
    with one_trial_of(count_trials(1000, "tries", None)):
        assert count_trials(1000, "draws", None) == 1_000_000
        with pytest.raises(TacmmError, match="1,001,000 draws"):
            count_trials(1001, "draws", None)
