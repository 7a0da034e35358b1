"""Perron roots, Perron vectors and linear solves of one class, to any number of digits."""

from operator import mul, truediv

import gmpy2
from gmpy2 import mpfr

from tacmm_lang.solver.exact.effort import GUARD_BITS, Number
from tacmm_lang.solver.exact.elimination import Factors, System
from tacmm_lang.solver.exact.estimates import Root, Scores
from tacmm_lang.solver.exact.graph import numbers

UNKNOWN = mpfr("inf")


def perron_root(system: System, guess: Root) -> Number:
    """The root to the system's precision, from above, by Newton's method on the determinant.

    From above, Newton's step never overshoots. Near a cluster of m roots it goes only 1/m of the way, so longer steps
    are tried, ever bolder while they succeed. The signs of the pivots check each one.
    """
    low, high, factors = _bracket(system, guess)
    unit, degree = system.arithmetic.unit, sum(system.counted)
    margin = high * unit / 2 ** (GUARD_BITS // 2)
    last_high = last_step = None
    boldness = 1
    while high - low > high * unit:
        step = _newton_step(system, high, factors, high - low)
        if step * degree <= high * unit:
            break
        cluster = 1
        if last_step is not None:
            cluster = (
                degree if last_step <= step else min(degree, max(1, round((last_high - high) / (last_step - step))))
            )
        last_high, last_step = high, step
        while True:
            safe = high - step + margin
            trial = safe - step * (cluster - 1) * (1 - gmpy2.exp2(-boldness))
            if trial <= low:
                trial = (low + (safe if safe > low else high)) / 2
            if above := system.eliminate(trial):
                high, factors = trial, above
                boldness = min(2 * boldness or 1, system.arithmetic.bits) if cluster > 1 else 1
                break
            low, boldness = trial, boldness // 2
            if high - low <= high * unit:
                break
    return high


def perron_vector(system: System, root: Number, noise: Number) -> tuple[Root, Scores]:
    """The vector at a root from `perron_root`, where each weight may be off by the share `noise`.

    With one state held at 1, each score is a sum over the paths to that state. A path of h steps is off by h times
    the error of a step, so the mean length of those paths bounds the error, however small the gap.
    """
    factors, diagonal = _above(system, root), system.diagonal(root)
    right = left = [mpfr(1)] * len(diagonal)
    for _ in range(2):
        right = factors.solve([*map(mul, right, diagonal)])
        left = factors.solve_transposed([*map(mul, left, diagonal)])
    visits = [a * b * c for a, b, c in zip(left, right, diagonal, strict=True)]
    held = max(range(len(visits)), key=visits.__getitem__)
    counted_share = sum(map(mul, visits, system.counted)) / sum(visits)
    found = Root(root, system.arithmetic.unit + 2 * noise / counted_share)
    inflow = [mpfr(state == held) for state in range(len(visits))]
    return found, _path_sums(_above(system, root, held), diagonal, inflow, found.error + noise)


def resolve(system: System, inflow: list[Number], noise: Number) -> Scores:
    """Solve x = W x + inflow."""
    factors = system.eliminate(mpfr(1))
    if factors is None:
        return Scores(numbers([mpfr(1)] * len(inflow)), UNKNOWN)
    return _path_sums(factors, system.diagonal(mpfr(1)), inflow, noise + system.arithmetic.unit)


def _path_sums(factors: Factors, diagonal: list[Number], inflow: list[Number], noise: Number) -> Scores:
    """Solve for `inflow`, with an error of `noise` for each step of the mean path."""
    x = factors.solve(inflow)
    error = 2 * noise * max(map(truediv, factors.solve([*map(mul, x, diagonal)]), x))
    return Scores(numbers(x), error if error < 0.01 else UNKNOWN)


def _above(system: System, mu: Number, without_row: int = -1) -> Factors:
    """Eliminate at a μ that is known to be above the root."""
    factors = system.eliminate(mu, without_row)
    assert factors is not None, "only a μ above the root is passed"
    return factors


def _bracket(system: System, guess: Root) -> tuple[Number, Number, Factors]:
    """Find a μ at or below the root, one above it by a factor of at most 2, and the factors at the latter."""
    stretch = 1 + max(2 * guess.error, system.arithmetic.unit)
    low, high = guess.value / stretch, guess.value * stretch
    while not (factors := system.eliminate(high)):
        stretch *= stretch ** (1 if stretch > 2 else 15)
        low, high = high, high * stretch
    while low < guess.value and (above := system.eliminate(low)):
        stretch *= stretch ** (1 if stretch > 2 else 15)
        low, high, factors = low / stretch, low, above
    while high > 2 * low:
        middle = gmpy2.sqrt(low * high)
        if above := system.eliminate(middle):
            high, factors = middle, above
        else:
            low = middle
    return low, high, factors


def _newton_step(system: System, mu: Number, factors: Factors, reach: Number) -> Number:
    """How far Newton's method lowers μ. `reach` must be at least the distance to the root.

    The slope is a forward difference, which errs on the short side.
    """
    rounding = mu * system.arithmetic.unit / 2**GUARD_BITS
    while True:
        nudge = gmpy2.sqrt(rounding * reach)
        nudged = mu + nudge
        growth = _above(system, nudged).determinant() / factors.determinant() - 1
        step = (nudged - mu) / growth if growth > 0 else reach
        if growth < 2**-8 or reach <= mu * system.arithmetic.unit:
            return step
        reach = max(nudge, mu * system.arithmetic.unit)
