import pytest

from tacmm_lang.measures import running
from tests.scenarios import TWO_LAYERS, only, rows

KNOWN = f"{TWO_LAYERS} layer c = {{ x -> ann, ann -> y, y -> z }}; score known = node in {{ann, cy, y}}\n"


@pytest.mark.parametrize("walk", ["katz(a + c", "versatility(a, b, c, combine = geomean"])
def test_blocks_of_seeds_give_the_ranks_of_one_trial_each(walk, monkeypatch):
    calls, compute_each = [], running.compute_each
    monkeypatch.setattr(running, "compute_each", lambda *given: calls.append(given) or compute_each(*given))
    text = f"{KNOWN} score s = {walk}, seeds = known); score t = {walk}, seeds = 1 * known); compare s, t against known"
    in_blocks, by_trials = rows(text)
    assert in_blocks | {"score": "t"} == by_trials
    assert len(calls) == 1


def test_a_lone_seed_is_named():
    text = f"{TWO_LAYERS} score known = node in {{ann}}; compare katz(a, seeds = known) against known"
    assert "`ann`" in only("no-known-cases", text)["message"]
