"""Counts how many times a statement computes its scores anew, and refuses too many.

Periods, resamples, draws, known nodes left out and a sweep's tries are all trials. Where one kind runs within another,
their numbers multiply, and the product meets one limit.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Context

MOST_RANKS = 250_000_000
"""Rows times resamples, or nodes times a sweep's tries. Each that is kept takes four bytes."""
LEVEL = 0.05
"""A result stands out if at most this share of the draws, with the data as one of them, matches it."""
LEAST_DRAWS = 19
"""With fewer, nothing can reach that level."""
MOST_DRAWS = 100_000
"""Of one `surprise`, `chance`, `screen` or `with resamples`."""
MOST_PERIODS = 10_000
MOST_TRIALS = 1_000_000
"""Of one statement in all."""

_repeats: ContextVar[int] = ContextVar("repeats", default=1)
"""How many times the work that is now running is done."""


def check_draws(context: Context, count: int, noun: str, span: Span, repeated: Iterable[plan.Plan] = ()) -> None:
    """Reports too many draws or resamples while a scenario is validated. Each computes the `repeated` plans."""
    if count > MOST_DRAWS:
        hint = f"A few hundred are usually enough: `{noun} = 200`."
        context.report(too_many_trials(count, noun, MOST_DRAWS, hint, span))
    elif refusal := _refusal(1, count, noun, span, shuffle_tests(repeated, lambda _test: True)):
        context.report(refusal)


def count_trials(count: int, noun: str, span: Span | None, tests: Iterable[plan.ShuffleTest] = ()) -> int:
    """How many these trials come to, with those that they run within. Raises TacmmError if that is too many.

    Each of them makes the draws of `tests` anew. Call this before any of the work.
    """
    if refusal := _refusal(_repeats.get(), count, noun, span, list(tests)):
        raise TacmmError(refusal)
    return _repeats.get() * count


@contextmanager
def one_trial_of(total: int) -> Iterator[None]:
    """Marks work that is done `total` times, so that trials within it count that often."""
    token = _repeats.set(total)
    try:
        yield
    finally:
        _repeats.reset(token)


def shuffle_tests(plans: Iterable[plan.Plan], changes: Callable[[plan.Plan], bool]) -> list[plan.ShuffleTest]:
    """The tests behind `surprise` and `chance` in some plans that a trial `changes`, and so must make anew."""
    return [each for each in plan.built_on(*plans) if isinstance(each, plan.ShuffleTest) and changes(each)]


def too_many_trials(count: int, noun: str, limit: int, hint: str, span: Span | None) -> Diagnostic:
    """The error for a count of periods, draws or resamples that is over its limit."""
    size = f"{count:,}" if count < 10**18 else f"{count:.3g}"
    return error("too-many-trials", f"This asks for {size} {noun}, and the limit is {limit:,}.", hint, span)


def _refusal(
    repeats: int, count: int, noun: str, span: Span | None, tests: list[plan.ShuffleTest]
) -> Diagnostic | None:
    total, draws = repeats * count, sum(map(_all_draws, tests))
    if total > MOST_TRIALS:
        hint = f"Its {count:,} {noun} are made anew {repeats:,} times. " * (repeats > 1) + "Ask for fewer."
        return too_many_trials(total, noun, MOST_TRIALS, hint, span)
    if total * draws > MOST_TRIALS:
        hint = f"Its {draws:,} draws are made anew {total:,} times. Lower `draws`, or repeat it less often."
        return too_many_trials(total * draws, "draws", MOST_TRIALS, hint, max(tests, key=_all_draws).span)
    return None


def _all_draws(test: plan.ShuffleTest) -> int:
    """The draws of a test, counting those that the tests within its score make in each."""
    inner = shuffle_tests([test.score], lambda each: plan.depends_on(each, test.layer))
    return test.draws * max(sum(each.draws for each in inner), 1)
