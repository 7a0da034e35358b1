"""Krylov methods in doubles: Arnoldi's with thick restarts for a Perron vector, and BiCGStab for a linear system.

They are written here because ARPACK fails under three nodes, restarts from random vectors that fill in exact zeros and
hides the gap, and because it and scipy's linear solvers sum in an order that depends on their threads.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.products import Product, dot, in_pieces

EPSILON = float(np.finfo(float).eps)
LONG = 20_000
"""On longer vectors, passes over the basis cost more than calls and small eigenproblems do."""
Matrix = NDArray[np.float64]
_FEW_SCATTERED = np.random.default_rng(0).uniform(1, 2, 1 << 14)


@dataclass(frozen=True)
class Ritz:
    """An estimate of the Perron root and its vector."""

    value: float
    vector: Vector
    """Not negative, and summing to 1."""
    gap: float
    """The distance to the nearest other Ritz value, as a share of `value`, and at most 1."""
    start_share: float
    """The start is this much of `vector`, and a rest that fades beside it as the products go on."""


def rightmost(multiply: Product, start: Vector, accuracy: float, basis_size: int, most_products: int) -> Ritz | None:
    """Find the rightmost eigenvalue and its vector, iterating until residual / gap is under `accuracy`.

    None if no root above 0 shows, or as soon as it is clear that `most_products` will not be enough.
    """
    size = min(basis_size, len(start))
    basis, projected = np.empty((size + 1, len(start))), np.zeros((size + 1, size))
    start_length = math.sqrt(dot(start, start))
    basis[0] = start / start_length
    restarts: list[tuple[Matrix, Matrix]] = []
    filled, shortfall = 0, math.inf
    shortfalls: list[float] = []
    while len(shortfalls) < most_products and not _is_hopeless(shortfalls, most_products):
        remainder = _extend(multiply, basis, projected, filled)
        filled += 1
        shortfalls.append(shortfall)
        if not math.isfinite(remainder):
            return None
        # On short vectors the small eigenproblem costs more than a step does.
        if remainder and filled < size and len(start) <= LONG and filled % 6:
            continue
        values, vectors = np.linalg.eig(projected[:filled, :filled])
        order = np.argsort(-values.real, kind="stable")
        values, vectors = values[order], vectors[:, order]
        root = float(values[0].real)
        if root > 0:
            gap = float(np.abs(values[1:] - values[0]).min(initial=root)) / root
            residual, aim = remainder * abs(vectors[-1, 0]) / root, max(accuracy * gap, EPSILON)
            if residual <= aim:
                mixture = vectors[:, 0].real
                # The basis also holds the product with the Ritz vector, which is one step nearer at no cost.
                rows = filled + bool(remainder)
                vector = np.einsum("i,ij", projected[:rows, :filled] @ mixture / root, basis[:rows])
                gain = _gains_at(root, restarts, projected[:filled, : filled - 1]) @ mixture
                start_share = abs(start_length * vector.sum() / gain) if gain else 0.0
                positive = _non_negative(vector)
                return None if positive is None else Ritz(root, positive, gap, float(start_share))
            shortfall = min(shortfall, math.log(residual / aim))
        if not remainder:
            return None
        if filled == size:
            rotation = _rightmost_span(values, vectors)
            restarts.append((projected.copy(), rotation))
            filled = _restart(basis, projected, rotation)
    return None


def _gains_at(root: float, restarts: list[tuple[Matrix, Matrix]], projected: Matrix) -> Vector:
    """How much of the eigenvector for `root` each basis vector holds, where the first one held 1.

    The steps that built the basis are replayed on one number, for which a product is a multiplication by `root`.
    """

    def extended(gains: Vector, steps: Matrix) -> Vector:
        for column in range(len(gains) - 1, steps.shape[1]):
            gain = (root * gains[column] - steps[: column + 1, column] @ gains) / steps[column + 1, column]
            gains = np.append(gains, gain)
        return gains

    gains = np.ones(1)
    for steps, rotation in restarts:
        gains = extended(gains, steps)
        gains = np.append(gains[:-1] @ rotation, gains[-1])
    return extended(gains, projected)


def _is_hopeless(shortfalls: list[float], most_products: int) -> bool:
    """Whether, even at twice the recent pace, the residual would not reach its aim. There is a logarithm a product."""
    done = len(shortfalls)
    if done < most_products / 5 or done < 60:
        return False
    pace = (shortfalls[done // 2] - shortfalls[-1]) / (done / 2)
    return not 2 * pace * (most_products - done) > shortfalls[-1]


def solve_linear(
    multiply: Product,
    inflow: Vector,
    is_enough: Callable[[Vector, Vector], bool],
    most_products: int,
    start: Vector | None = None,
) -> Vector:
    """Solve x = multiply(x) + inflow by BiCGStab, until `is_enough(x, residual)` or the products are used up.

    The caller must check the result. Entries that the inflow cannot reach stay exactly 0.
    """
    x = np.zeros(len(inflow)) if start is None else start.copy()
    residual = inflow.copy() if start is None else inflow + multiply(x) - x
    # The usual choice, the first residual, breaks down at once when all the inflow is on one node.
    shadow = scatter(len(inflow))
    direction, alignment = residual.copy(), dot(shadow, residual)
    for _ in range(most_products // 2):
        if is_enough(x, residual):
            break
        image = direction - multiply(direction)
        slope = dot(shadow, image)
        if not slope or not math.isfinite(slope):
            break
        step = alignment / slope
        x += step * direction
        residual -= step * image
        smoothed = residual - multiply(residual)
        length = dot(smoothed, smoothed)
        if not length or not math.isfinite(length):
            break
        smoothing = dot(smoothed, residual) / length or 1.0
        x += smoothing * residual
        residual -= smoothing * smoothed
        alignment = dot(shadow, residual)
        direction -= smoothing * image
        direction *= alignment / slope / smoothing
        direction += residual
    return x


def scatter(size: int) -> Vector:
    """Numbers from 1 to 2 that bear no relation to any network, and are the same in every run."""
    return _FEW_SCATTERED[:size] if size <= len(_FEW_SCATTERED) else np.random.default_rng(0).uniform(1, 2, size)


def _extend(multiply: Product, basis: Matrix, projected: Matrix, column: int) -> float:
    """Add a vector to the basis and return the length it had, which is 0 where the space is invariant."""
    vector, known = multiply(basis[column]), basis[: column + 1]
    length = first_length = math.sqrt(dot(vector, vector))
    # Most of the new vector lies along the last two. With those out first, one pass over the rest is usually enough.
    for first in (max(0, column - 1) if len(vector) > LONG else 0, 0, 0, 0):
        before = length
        shares, length = _take_out(known[first:], vector)
        projected[first : column + 1, column] += shares
        if not first and length > 0.5 * before:
            break
    if length <= 4 * EPSILON * first_length or column + 1 == len(vector):
        return 0.0
    projected[column + 1, column] = length
    np.divide(vector, length, out=basis[column + 1])
    return length


def _take_out(known: Matrix, vector: Vector) -> tuple[Vector, float]:
    """Subtract from `vector` its share of each row of `known`. Returns those shares, and the length that is left."""
    shares = sum(in_pieces(lambda piece: np.einsum("ij,j", known[:, piece], vector[piece]), len(vector)))

    def subtract(piece: slice) -> float:
        vector[piece] -= np.einsum("i,ij", shares, known[:, piece])
        return dot(vector[piece], vector[piece])

    return np.asarray(shares), math.sqrt(sum(in_pieces(subtract, len(vector))))


def _rightmost_span(values: NDArray[np.inexact], vectors: NDArray[np.inexact]) -> Matrix:
    """Real, orthonormal columns that span the rightmost third of the Ritz vectors."""
    columns: list[Vector] = []
    for value, vector in zip(values, vectors.T, strict=True):
        if len(columns) < max(1, len(values) // 3) and value.imag >= 0:
            columns += [vector.real, vector.imag] if value.imag else [vector.real]
    rotation: Matrix = np.linalg.qr(np.array(columns).T)[0]
    return rotation


def _restart(basis: Matrix, projected: Matrix, rotation: Matrix) -> int:
    """Shrink the basis to the mixtures of it in `rotation`, and return its new size."""
    size, kept = len(rotation), len(rotation.T)
    block = np.vstack([rotation.T @ projected[:size] @ rotation, projected[size] @ rotation])

    def rotate(piece: slice) -> None:
        basis[:kept, piece] = np.einsum("ik,ij->kj", rotation, basis[:size, piece])

    in_pieces(rotate, basis.shape[1])
    basis[kept] = basis[size]
    projected[:] = 0
    projected[: kept + 1, :kept] = block
    return kept


def _non_negative(vector: Vector) -> Vector | None:
    vector = np.maximum(vector if vector.sum() > 0 else -vector, 0)
    total = vector.sum()
    return vector / total if total > 0 else None
