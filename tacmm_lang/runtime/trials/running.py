"""Runs trials on the executor, and hands back their results in order.

Trials may run within a period, as the draws of `surprise(...) per month` do. A layer's `where` sees the whole log, so
in general the whole log is altered and filtered, and the cut to the period comes last. Where no layer can tell the
difference, only the period's own edges are altered, which is far less work.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from tacmm_lang.diagnostics import Diagnostic, TacmmError
from tacmm_lang.distributed import is_remote
from tacmm_lang.runtime import derived
from tacmm_lang.runtime.evaluation import Evaluator, Notify
from tacmm_lang.runtime.trials.alteration import Alteration
from tacmm_lang.runtime.trials.altered import AlteredEvaluator
from tacmm_lang.runtime.trials.periods import Period
from tacmm_lang.runtime.trials.redrawing import Shuffle
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.trial_limits import count_trials, one_trial_of, shuffle_tests
from tacmm_lang.workers.executor import Executor

Altering = TypeVar("Altering", bound=Alteration)
Result = TypeVar("Result")

_COSTLY_VALUES = (plan.Score, plan.Ranking, plan.Measure, plan.Step, plan.Significance)


@dataclass(frozen=True, eq=False)
class Trial(Generic[Altering, Result]):
    """What one alteration of the data gave."""

    alteration: Altering
    result: Result | None
    """None if the trial ended in an error."""
    diagnostics: tuple[Diagnostic, ...]
    """Its errors and warnings, which have not been reported. Those about unaltered parts have been, once."""


def run_trials(
    evaluator: Evaluator,
    description: str,
    plans: Sequence[plan.Plan],
    alterations: Sequence[Altering],
    work: Callable[[Evaluator, Altering], Result],
) -> Iterator[Trial[Altering, Result]]:
    """Calls `work` with an evaluator for each alteration, and yields the trials in the order of the alterations.

    `plans` is all that `work` evaluates, and the alterations must all replace the same plans. `work` and its results
    may be sent between processes, so it must be importable, and they should be small. `description` is shown with the
    progress.
    """
    if not alterations:
        return
    sample = AlteredEvaluator(evaluator, alterations[0], _ignore)
    # A test that one trial brings along is not repeated by the others. It is counted when that trial runs it.
    repeated = shuffle_tests(plans, lambda test: sample.changes(test) and not sample.alteration.brings(test))
    total = count_trials(len(alterations), alterations[0].noun, plans[0].span, repeated)
    _compute_unaltered(plans, sample)
    # A distributed layer cannot be sent to another process.
    executor = Executor() if any(map(is_remote, evaluator.multiplex.layers.values())) else evaluator.executor
    is_local = executor.jobs == 1 and executor.scheduler is None
    shared = (evaluator if is_local else _portable(evaluator, plans), work, may_cut_first(sample, plans), total)
    early: dict[int, Trial[Altering, Result]] = {}
    due = 0
    with closing(executor.map(description, _run_one, shared, list(enumerate(alterations)))) as finished:
        for (number, alteration), (result, diagnostics) in finished:
            if refusals := [each for each in diagnostics if each.code == "too-many-trials"]:
                raise TacmmError(*refusals)
            early[number] = Trial(alteration, result, diagnostics)
            while due in early:
                yield early.pop(due)
                due += 1


def _run_one(
    shared: tuple[Evaluator, Callable[[Evaluator, Any], Any], bool, int], numbered: tuple[int, Alteration]
) -> tuple[Any, tuple[Diagnostic, ...]]:
    (original, work, cuts_first, total), (_, alteration) = shared, numbered
    found: list[Diagnostic] = []
    try:
        with one_trial_of(total):
            result = work(_altered(original, alteration, found.append, cuts_first), alteration)
    except TacmmError as problem:
        result = None
        found += problem.diagnostics
    return result, tuple(dict.fromkeys(found))


def _altered(original: Evaluator, alteration: Alteration, report: Notify, cuts_first: bool = False) -> Evaluator:
    """An evaluator for one trial. `original` may itself be that of a trial."""
    if not isinstance(original, AlteredEvaluator) or not isinstance(period := original.alteration, Period):
        return AlteredEvaluator(original, alteration, report)
    if cuts_first:
        return _WithinPeriod(original, alteration, report)
    if isinstance(alteration, Shuffle):
        alteration = replace(alteration, within=period)
    return AlteredEvaluator(_altered(original.original, alteration, report), period, report)


def may_cut_first(sample: AlteredEvaluator, plans: Sequence[plan.Plan]) -> bool:
    """Whether the trials of this sample run within a period, and can do without the rest of the log."""
    if not isinstance(sample.original, AlteredEvaluator) or not isinstance(sample.original.alteration, Period):
        return False
    whole_log = sample.original.original
    for part in filter(sample.changes, plan.built_on(*plans)):
        if isinstance(part, plan.ShuffleTest):
            return False
        if isinstance(part, plan.Layer) and part.picks_edges and not sample.alteration.replaces(part):
            is_cut = whole_log.layer(part).times is not None
            choices = (each for each in part.parts if not isinstance(each, plan.Layer))
            if not is_cut or part.needs_whole_log or any(map(sample.changes, choices)):
                return False
    return True


class _WithinPeriod(AlteredEvaluator):
    """Alters only the edges of one period. A condition still looks up all else in the whole log."""

    def make(self, layer: plan.Layer) -> derived.Made:
        assert isinstance(self.original, AlteredEvaluator)
        if isinstance(layer, plan.FilteredLayer):
            return derived.filtered(self.original.original, layer, self.layer(layer.base))
        return super().make(layer)


def _compute_unaltered(plans: Sequence[plan.Plan], sample: AlteredEvaluator) -> None:
    """Computes what all trials share before they start, so that no worker repeats it and its warnings come once."""
    original, seen = sample.original, set()
    waiting = list(plans)
    while waiting:
        part = waiting.pop()
        if part.key in seen:
            continue
        seen.add(part.key)
        is_taken_from_original = sample.alteration.replaces(part) or not sample.changes(part)
        if is_taken_from_original and isinstance(part, plan.Layer):
            original.layer(part)
        elif is_taken_from_original and isinstance(part, _COSTLY_VALUES):
            original.nodes.cells(part)
        else:
            waiting += part.parts


def _portable(evaluator: Evaluator, plans: Sequence[plan.Plan]) -> Evaluator:
    """A copy of the evaluator to send to a worker, with only the layers and results that the plans need."""
    parts = plan.built_on(*plans)
    layers = {each.name: evaluator.layer(each) for each in parts if isinstance(each, plan.StoredLayer)}
    memory = evaluator.memory.part({each.key for each in parts})
    return Evaluator(replace(evaluator.multiplex, layers=layers), memory, _ignore)


def _ignore(_diagnostic: Diagnostic) -> None:
    pass
