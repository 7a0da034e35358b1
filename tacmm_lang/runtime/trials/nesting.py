"""Makes the evaluator of a trial that runs within a period, as the draws of `surprise(...) per month` do.

A layer's `where` sees the whole log. So in general the whole log is altered and filtered, and the cut to the period
comes last. Where no filter can tell the difference, only the period's own edges are altered, which is far less work.
"""

from dataclasses import replace

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.network import Layer
from tacmm_lang.runtime.evaluation import Evaluator, Report
from tacmm_lang.runtime.filtering import filtered
from tacmm_lang.runtime.trials.alteration import Alteration
from tacmm_lang.runtime.trials.altered import AlteredEvaluator
from tacmm_lang.runtime.trials.periods import Period
from tacmm_lang.runtime.trials.shuffling import Shuffle
from tacmm_lang.semantics import plan


def altered(original: Evaluator, alteration: Alteration, report: Report, cuts_first: bool = False) -> Evaluator:
    """An evaluator for one trial. `original` may itself be that of a trial."""
    if not isinstance(original, AlteredEvaluator) or not isinstance(period := original.alteration, Period):
        return AlteredEvaluator(original, alteration, report)
    if cuts_first:
        return _WithinPeriod(original, alteration, report)
    if isinstance(alteration, Shuffle):
        alteration = replace(alteration, within=period)
    return AlteredEvaluator(altered(original.original, alteration, report), period, report)


def may_cut_first(sample: AlteredEvaluator, plans: list[plan.Plan]) -> bool:
    """Whether the trials of this sample run within a period, and can do without the rest of the log."""
    if not isinstance(sample.original, AlteredEvaluator) or not isinstance(sample.original.alteration, Period):
        return False
    whole_log = sample.original.original
    for part in filter(sample.changes, plan.built_on(*plans)):
        if isinstance(part, plan.ShuffleTest):
            return False
        if isinstance(part, plan.FilteredLayer) and not sample.alteration.replaces(part):
            is_cut = whole_log.layer(part).times is not None
            if not is_cut or sample.changes(part.condition) or not _needs_one_row(part.condition):
                return False
    return True


def _needs_one_row(value: plan.Value) -> bool:
    """Whether the value for an edge is the same whatever other rows its layer has."""
    if isinstance(value, plan.Operation):
        return not plan.spans_rows(value) and all(map(_needs_one_row, value.operands))
    return _needs_one_row(value.subject) if isinstance(value, plan.OneOf) else not isinstance(value, plan.EdgeWeight)


class _WithinPeriod(AlteredEvaluator):
    """Alters only the edges of one period. A condition still looks up all else in the whole log."""

    def filter(self, layer: plan.FilteredLayer) -> tuple[Layer, list[Diagnostic]]:
        assert isinstance(self.original, AlteredEvaluator)
        return filtered(self.original.original, layer, self.layer(layer.base))
