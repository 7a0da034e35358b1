"""Matrices in, rankings out. docs/mathematics.md has the definition and the method."""

from tacmm_lang.solver.factors import (
    Adjacency,
    Diagonal,
    Factor,
    Google,
    Identity,
    Transposed,
    Vector,
    Walk,
    WeightedSum,
)
from tacmm_lang.solver.operators import apply, row
from tacmm_lang.solver.routes import solve
from tacmm_lang.solver.solution import EmptyRingError, Regime, Rung, Settings, Solution

__all__ = [
    "Adjacency",
    "Diagonal",
    "EmptyRingError",
    "Factor",
    "Google",
    "Identity",
    "Regime",
    "Rung",
    "Settings",
    "Solution",
    "Transposed",
    "Vector",
    "Walk",
    "WeightedSum",
    "apply",
    "row",
    "solve",
]
