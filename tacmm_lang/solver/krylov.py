"""The Perron vector of a non-negative operator in doubles: Arnoldi's method with thick restarts.

On a symmetric operator this is Lanczos's method. It is written here because ARPACK fails under three nodes, restarts
from random vectors that fill in exact zeros, hides the gap, and sums in an order that depends on its threads.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.products import Product, dot

EPSILON = float(np.finfo(float).eps)
Matrix = NDArray[np.float64]


@dataclass(frozen=True)
class Ritz:
    value: float
    vector: Vector
    """Not negative, and summing to 1."""
    gap: float
    """The distance to the nearest other Ritz value, as a share of `value`, and at most 1."""
    converged: bool
    weight: float
    """The length of this vector's part in the start."""


def rightmost(
    multiply: Product, start: Vector, accuracy: float, basis_size: int, go_on: Callable[[], bool]
) -> Ritz | None:
    """Iterate until residual / gap is under `accuracy`, or `go_on` says no. None where no root above 0 shows."""
    size = min(basis_size, len(start))
    basis, projected = np.empty((size + 1, len(start))), np.zeros((size + 1, size))
    start_length = math.sqrt(dot(start, start))
    basis[0] = start / start_length
    filled, gap, weight = 0, 1.0, None
    while True:
        remainder = _extend(multiply, basis, projected, filled)
        filled += 1
        if not math.isfinite(remainder):
            return None
        going = go_on()
        # On short vectors the small eigenproblem costs more than a step does.
        if going and remainder and filled < size and len(start) < 20_000 and filled % 6:
            continue
        values, vectors = np.linalg.eig(projected[:filled, :filled])
        order = np.argsort(-values.real, kind="stable")
        values, vectors = values[order], vectors[:, order]
        root = float(values[0].real)
        converged = False
        if root > 0:
            gap = float(np.abs(values[1:] - values[0]).min(initial=root)) / root
            residual = remainder * abs(vectors[-1, 0]) / root
            converged = residual <= max(accuracy * gap, EPSILON)
        if weight is None and (converged or not going or not remainder or filled == size):
            # Only before the first restart is the start still the first vector of the basis.
            weight = start_length * float(abs(np.linalg.pinv(vectors)[0, 0]))
        if converged or not going or not remainder:
            vector = _non_negative(np.einsum("i,ij", vectors[:, 0].real, basis[:filled]))
            return (
                Ritz(root, vector, gap, converged, weight or start_length) if root > 0 and vector is not None else None
            )
        if filled == size:
            filled = _restart(basis, projected, values, vectors)


def _extend(multiply: Product, basis: Matrix, projected: Matrix, column: int) -> float:
    """Add a vector to the basis and return the length it had, which is 0 where the space is invariant."""
    vector, known = multiply(basis[column]), basis[: column + 1]
    length = first_length = math.sqrt(dot(vector, vector))
    for _ in range(3):
        shares = np.einsum("ij,j", known, vector)
        vector -= np.einsum("i,ij", shares, known)
        projected[: column + 1, column] += shares
        before, length = length, math.sqrt(dot(vector, vector))
        if length > 0.1 * before:
            break
    if length <= 4 * EPSILON * first_length or column + 1 == len(vector):
        return 0.0
    projected[column + 1, column] = length
    np.divide(vector, length, out=basis[column + 1])
    return length


def _restart(basis: Matrix, projected: Matrix, values: NDArray[np.inexact], vectors: NDArray[np.inexact]) -> int:
    """Shrink the basis to the span of the rightmost Ritz vectors, and return its new size."""
    size = len(values)
    columns: list[Vector] = []
    for value, vector in zip(values, vectors.T, strict=True):
        if len(columns) < max(1, size // 3) and value.imag >= 0:
            columns += [vector.real, vector.imag] if value.imag else [vector.real]
    rotation = np.linalg.qr(np.array(columns).T)[0]
    kept = len(columns)
    block = np.vstack([rotation.T @ projected[:size] @ rotation, projected[size] @ rotation])
    basis[:kept] = np.einsum("ik,ij->kj", rotation, basis[:size])
    basis[kept] = basis[size]
    projected[:] = 0
    projected[: kept + 1, :kept] = block
    return kept


def _non_negative(vector: Vector) -> Vector | None:
    vector = np.maximum(vector if vector.sum() > 0 else -vector, 0)
    total = vector.sum()
    return vector / total if total > 0 else None
