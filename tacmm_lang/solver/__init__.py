"""Matrices in, rankings out. docs/mathematics.md has the definition and the method."""

from tacmm_lang.solver.factors import (
    Adjacency,
    Diagonal,
    Factor,
    Google,
    Identity,
    Links,
    RemoteMatrix,
    Transposed,
    Vector,
    Walk,
    WeightedSum,
)
from tacmm_lang.solver.operators import apply, row
from tacmm_lang.solver.routes import solve, spectral_radius
from tacmm_lang.solver.solution import (
    LEAST_SCORE,
    NO_IDEA,
    EmptyRingError,
    Regime,
    Rung,
    Settings,
    Solution,
    UnprovedRingError,
)

__all__ = [
    "LEAST_SCORE",
    "NO_IDEA",
    "Adjacency",
    "Diagonal",
    "EmptyRingError",
    "Factor",
    "Google",
    "Identity",
    "Links",
    "Regime",
    "RemoteMatrix",
    "Rung",
    "Settings",
    "Solution",
    "Transposed",
    "UnprovedRingError",
    "Vector",
    "Walk",
    "WeightedSum",
    "apply",
    "row",
    "solve",
    "spectral_radius",
]
