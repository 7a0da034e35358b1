"""Limits on how many times a scenario may ask for its scores to be computed anew."""

from tacmm_lang.diagnostics import Diagnostic, Span, error
from tacmm_lang.semantics.context import Context

MOST_DRAWS = 100_000
"""Of one `surprise`, `chance` or `with resamples`."""
MOST_PERIODS = 10_000
MOST_TRIALS = 1_000_000
"""In all, where draws are made within each period or resample."""


def check_draws(context: Context, count: int, noun: str, span: Span) -> None:
    """Reports a number of draws or resamples that is over the limit."""
    if count > MOST_DRAWS:
        hint = f"A few hundred are usually enough: `{noun} = 200`."
        context.report(too_many_trials(count, noun, MOST_DRAWS, hint, span))


def too_many_trials(count: int, noun: str, limit: int, hint: str, span: Span | None) -> Diagnostic:
    size = f"{count:,}" if count < 10**18 else f"{count:.3g}"
    return error("too-many-trials", f"This asks for {size} {noun}, and the limit is {limit:,}.", hint, span)
