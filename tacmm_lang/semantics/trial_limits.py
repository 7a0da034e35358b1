"""Limits on how many times a scenario may ask for its scores to be computed anew."""

from collections.abc import Iterable

from tacmm_lang.diagnostics import Diagnostic, Span, error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Context

MOST_DRAWS = 100_000
"""Of one `surprise`, `chance` or `with resamples`."""
MOST_PERIODS = 10_000
MOST_TRIALS = 1_000_000
"""In all, where draws are made within each period or resample."""


def check_draws(context: Context, count: int, noun: str, span: Span, repeated: Iterable[plan.Plan] = ()) -> None:
    """Reports a number of draws or resamples that is over the limit. Each of them computes the `repeated` plans."""
    if count > MOST_DRAWS:
        hint = f"A few hundred are usually enough: `{noun} = 200`."
        context.report(too_many_trials(count, noun, MOST_DRAWS, hint, span))
    elif refusal := too_many_repeats(count, (t for t in plan.built_on(*repeated) if isinstance(t, plan.ShuffleTest))):
        context.report(refusal)


def too_many_repeats(count: int, tests: Iterable[plan.ShuffleTest]) -> Diagnostic | None:
    """The error for making the draws of some `surprise` or `chance` anew `count` times, if that is too many."""
    for test in tests:
        if count * (draws := _all_draws(test)) > MOST_TRIALS:
            hint = f"Its {draws:,} draws are made anew {count:,} times. Lower `draws`, or repeat it less often."
            return too_many_trials(count * draws, "draws", MOST_TRIALS, hint, test.span)
    return None


def _all_draws(test: plan.ShuffleTest) -> int:
    """The draws of a test, counting those that a test within its score makes in each."""
    inner = (each for each in plan.built_on(test.score) if isinstance(each, plan.ShuffleTest))
    return test.draws * max((each.draws for each in inner if plan.depends_on(each, test.layer)), default=1)


def too_many_trials(count: int, noun: str, limit: int, hint: str, span: Span | None) -> Diagnostic:
    """The error for a count of periods, draws or resamples that is over its limit."""
    size = f"{count:,}" if count < 10**18 else f"{count:.3g}"
    return error("too-many-trials", f"This asks for {size} {noun}, and the limit is {limit:,}.", hint, span)
