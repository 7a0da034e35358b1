"""`surprise` and `chance`: holds a score against its values on shuffled data."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, note, warning
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.evaluation import Evaluator, NodeCalculator
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.runtime.trials.redrawing import Shuffle, check_shuffle
from tacmm_lang.runtime.trials.running import run_trials
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.trial_limits import LEVEL
from tacmm_lang.solver import Vector

_ADDED_VARIANCE = 0.1
"""This share of the typical variance is added to each node's, so that one rare event cannot top the list."""
_ROUNDING = 1e-12
_WIDEST_EQUALITY = 1e-9
"""As in a comparison, two scores never count as equal if they differ by more than this share."""


@dataclass(frozen=True, eq=False)
class Shuffled:
    """For each node, its score on the real data and what the draws gave it."""

    observed: Vector
    mean: Vector
    spread: Vector
    """The standard deviation over the draws."""
    surprise: Vector
    chance: Vector
    draws: int
    """How many draws could be computed."""
    failure: str | None = None
    """The most common reason why others could not."""

    def cells(self, value: plan.Significance) -> Cells:
        """The values of `surprise` or of `chance`."""
        if value.statistic == "chance":
            return Cells(self.chance)
        return Cells(self.surprise, _ROUNDING * np.abs(np.nan_to_num(self.surprise)))

    def remarks(self, value: plan.Significance) -> Iterator[Diagnostic]:
        """What the user should know before trusting the statistic."""
        test = value.test
        if rests_on_timing(test):
            message = f"Shuffling `{test.layer.text}` flags the innocent on real mail, as people write in bursts."
            hint = "To test who writes out soon after hearing something, write `screen secrets, outbound`."
            yield warning("shuffle-flags-innocent", message, hint, value.span)
        if self.failure:
            message = f"Only {self.draws:,} of the {test.draws:,} draws count. In others: {self.failure}"
            yield warning("failed-draws", message, "The result rests on the draws that could be computed.", value.span)
        if not (self.spread > 0).any():
            message = f"`{test.score.text}` came out the same in every shuffle of `{test.layer.text}` by {test.by}."
            is_as_observed = np.array_equal(self.mean, self.observed, equal_nan=True)
            yield warning(
                "draws-all-alike", message, _WHAT_STAYS[test.by] if is_as_observed else _NO_SPREAD, value.span
            )
        elif value.statistic == "chance":
            yield self._luck(value)

    def _luck(self, value: plan.Significance) -> Diagnostic:
        candidates = int(np.count_nonzero((self.spread > 0) | (self.chance < 1)))
        least = 1 / (self.draws + 1)
        level = max(LEVEL, least)
        message = (
            f"Of the {counted(candidates, 'node')} whose `{value.test.score.text}` the shuffles can change, "
            f"{np.count_nonzero(self.chance <= level):,} reached a `chance` of {level:.2g} or less. "
            f"In shuffled data, up to {round(level * candidates, 1):,g} do on average."
        )
        hint = f"A small `chance` is a lead, not proof. With {self.draws:,} draws it cannot fall below {least:.2g}."
        return note("luck", message, hint, value.span)


_NO_SPREAD = "The real data gives another value. With no spread to measure by, `surprise` is 0: go by `chance`."
_WHAT_STAYS = {
    "time": "Shuffling times changes only what tests them, as `since` and `until` do. Try `by = links`.",
    "links": "Shuffling links keeps what each node sends, and how many edges reach it. Test who is linked to whom.",
}


def statistic(nodes: NodeCalculator, value: plan.Significance) -> Cells:
    """The code of `surprise` and `chance`."""
    draws = shuffled(nodes.evaluator, value.test)
    for diagnostic in draws.remarks(value):
        nodes.report(diagnostic)
    return draws.cells(value)


def shuffled(evaluator: Evaluator, test: plan.ShuffleTest) -> Shuffled:
    """Each node's observed score and what the draws gave it. They are made only once."""
    evaluator.require_nodes(test)
    return evaluator.remembered(test, partial(_drawn, evaluator, test))


def _drawn(evaluator: Evaluator, test: plan.ShuffleTest) -> Shuffled:
    """Makes the draws of a test. Only running sums are kept, so memory does not grow with their number."""
    check_shuffle(evaluator, test)
    tally = _Tally(evaluator.nodes.numbers(test.score))
    failures: Counter[str] = Counter()
    description = f"Shuffling {test.layer.name}"
    for trial in run_trials(evaluator, description, [test.score], _shuffles(test), partial(_draw, test.score)):
        if trial.result is None:
            failures[trial.diagnostics[-1].message] += 1
        else:
            tally.add(trial.result)
    failure = failures.most_common(1)[0][0] if failures else None
    if failures.total() == test.draws:
        message = f"`{test.score.text}` could not be computed on any shuffle of `{test.layer.text}`. {failure}"
        raise TacmmError(error("failed-draws", message, "Test a score that any order of the data allows.", test.span))
    return tally.result(test.draws - failures.total(), failure)


def rests_on_timing(test: plan.ShuffleTest) -> bool:
    """Whether the tested score uses `since` or `until`."""
    return any(isinstance(each, plan.TimeGap) for each in plan.built_on(test.score))


def chance_of_anyone(evaluator: Evaluator, test: plan.ShuffleTest, node: int, candidates: Indices) -> float:
    """The share of the draws and the data in which some candidate is as surprising as `node` is in the data.

    The data counts as one of the draws in each mean and variance, or it would stand out more than any of them. The
    draws are made a second time, which keeps none of them in memory.
    """
    found = shuffled(evaluator, test)
    lead = (found.observed - found.mean) / (found.draws + 1)
    means, variances = found.mean + lead, found.draws * (found.spread**2 / (found.draws + 1) + lead**2)
    moving = candidates[variances[candidates] > 0]
    if node not in moving:
        return 1.0
    scales = np.sqrt(variances + _ADDED_VARIANCE * np.median(variances[variances > 0]))
    own = (found.observed[node] - means[node]) / scales[node]
    work = partial(_highest_surprise, test.score, moving, means[moving], scales[moving])
    trials = run_trials(evaluator, f"Shuffling {test.layer.name} again", [test.score], _shuffles(test), work)
    as_high = sum(trial.result is not None and trial.result >= own - _WIDEST_EQUALITY for trial in trials)
    return (as_high + 1) / (found.draws + 1)


def _highest_surprise(
    score: plan.Value, nodes: Indices, means: Vector, scales: Vector, evaluator: Evaluator, shuffle: Shuffle
) -> float:
    return float(np.fmax.reduce((_draw(score, evaluator, shuffle)[nodes] - means) / scales, initial=-np.inf))


def _shuffles(test: plan.ShuffleTest) -> list[Shuffle]:
    return [Shuffle(test.layer.key, test.by, test.seed, number) for number in range(test.draws)]


def _draw(score: plan.Value, evaluator: Evaluator, _shuffle: Shuffle) -> Vector:
    return evaluator.nodes.numbers(score).values


class _Tally:
    """Each node's mean and variance over the draws so far, by Welford's method. A missing value is skipped."""

    def __init__(self, observed: Cells) -> None:
        self._observed = observed.values
        size = np.abs(observed.values)
        # What is left of a subtraction may be nothing but error, and then its own size says nothing.
        slack = np.clip(2 * observed.error, _ROUNDING * size, _WIDEST_EQUALITY * size)
        self._slack = np.where(size <= observed.error, 2 * observed.error, slack)
        self._count, self._at_least, self._mean, self._squares = (np.zeros(len(size)) for _ in range(4))

    def add(self, values: Vector) -> None:
        """Counts one draw."""
        with np.errstate(all="ignore"):
            # Differences from the observed value are tallied, so that rounding alone makes no variance.
            difference = values - self._observed
            difference[np.abs(difference) <= self._slack] = 0
            has_value = ~np.isnan(difference)
            self._count += has_value
            self._at_least += difference >= 0
            step = np.where(has_value, difference - self._mean, 0)
            self._mean += step / np.maximum(self._count, 1)
            self._squares += step * np.where(has_value, difference - self._mean, 0)

    def result(self, draws: int, failure: str | None) -> Shuffled:
        with np.errstate(all="ignore"):
            count = np.where(self._count > 0, self._count, np.nan)
            mean, variance = np.where(self._count > 0, self._observed + self._mean, np.nan), self._squares / count
            variance[variance <= (_ROUNDING * mean) ** 2] = 0
            varying = variance[variance > 0]
            added = _ADDED_VARIANCE * np.median(varying) if len(varying) else np.inf
            surprise = (0.0 - self._mean) / np.sqrt(variance + added) + 0.0
        surprise[~np.isfinite(surprise) | np.isinf(variance)] = np.nan
        chance = (self._at_least + 1) / (count + 1)
        return Shuffled(self._observed, mean, np.sqrt(variance), surprise, chance, draws, failure)
