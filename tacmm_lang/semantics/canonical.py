"""The matrices of a ring in a normal spelling, and the one rotation that represents all its equivalents."""

import math
from collections.abc import Sequence
from typing import Any, Literal, TypeVar

from tacmm_lang.diagnostics import Span
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import DAMPING, DEFAULT_TOLERANCE

Item = TypeVar("Item")


def layer_matrix(
    span: Span,
    letter: plan.Letter,
    mix: plan.LayerMix,
    transposed: bool = False,
    damping: float | None = None,
    seeds: plan.Seeds | None = None,
) -> plan.LayerMatrix:
    """`A`, `P` or `G` of some layers, spelt without the settings that have their defaults. `A(x^T)` is `A(x)^T`."""
    if letter == "A" and all(isinstance(each, plan.TurnedLayer) and not each.is_declared for each in mix.layers):
        terms = tuple((weight, layer.inputs[0]) for weight, layer in mix.terms)
        mix, transposed = plan.LayerMix(sum_text(terms), mix.span, terms), not transposed
    arguments = [mix.text]
    if damping not in (None, DAMPING.default):
        arguments.append(f"damping = {plan.number_text(damping or 0)}")
    if seeds:
        arguments.append(f"seeds = {seeds.text}")
    text = f"{letter}({', '.join(arguments)}){'^T' * transposed}"
    return plan.LayerMatrix(text, span, letter, mix, transposed, damping, seeds)


def matrix_sum(span: Span, terms: Sequence[tuple[float, plan.Matrix]], transposed: bool = False) -> plan.MatrixSum:
    """A weighted sum of matrices. Its terms are sorted, so that their written order changes no key."""
    text = f"({sum_text(terms)}){'^T' * transposed}"
    return plan.MatrixSum(text, span, tuple(sorted(terms, key=lambda term: (_order(term[1]), term[0]))), transposed)


def sum_text(terms: Sequence[tuple[float, plan.Plan]]) -> str:
    """Spells a weighted sum, leaving out the weights that are 1."""
    return " + ".join(
        term.text if weight == 1 else f"{plan.number_text(weight)} * {term.text}" for weight, term in terms
    )


def transpose(matrix: plan.Matrix) -> plan.Matrix:
    """The transpose of a matrix, in normal spelling."""
    match matrix:
        case plan.LayerMatrix(letter=letter, mix=mix, damping=damping, seeds=seeds):
            return layer_matrix(matrix.span, letter, mix, not matrix.transposed, damping, seeds)
        case plan.MatrixSum(terms=((weight, only),)):
            return matrix_sum(matrix.span, [(weight, transpose(only))])
        case plan.MatrixSum():
            text = matrix.text.removesuffix("^T") + "^T" * (not matrix.transposed)
            return plan.MatrixSum(text, matrix.span, matrix.terms, not matrix.transposed)
        case plan.Filter() | plan.Identity():
            return matrix


def ring(
    name: str,
    span: Span,
    word: Sequence[plan.Matrix],
    rankings: Sequence[str | None],
    tau: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    method: Literal["auto", "ladder"] = "auto",
) -> plan.Ring:
    """A ring from its matrices in written order: their least rotation, and the shift that leads back."""
    shift = shift_of([_order(matrix) for matrix in word])
    representative = rotated(word, -shift)
    text = " ".join(matrix.text for matrix in representative)
    return plan.Ring(name, span, plan.Cycle(text, span, representative, tau, tolerance, method), shift, tuple(rankings))


def shift_of(word: Sequence[Any]) -> int:
    """The least h such that the word's least rotation, rotated left by h, is the word."""
    return min(range(len(word)), key=lambda shift: rotated(word, -shift))


def rotated(word: Sequence[Item], left_by: int) -> tuple[Item, ...]:
    return (*word[left_by:], *word[:left_by])


def _order(matrix: plan.Matrix) -> tuple[float, int, bool, str]:
    """Sorts matrices by their lowest layer, then A, P, G, sums and the rest, then plain before transposed."""
    lowest_layer = min((layer.number for layer in plan.layers_of(matrix)), default=math.inf)
    match matrix:
        case plan.LayerMatrix():
            return lowest_layer, "APG".index(matrix.letter), matrix.transposed, matrix.text
        case plan.MatrixSum():
            return lowest_layer, 3, matrix.transposed, matrix.text
        case plan.Filter() | plan.Identity():
            return lowest_layer, 4, False, matrix.text
