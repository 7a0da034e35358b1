"""Finds the rankings of a ring from its matrices. docs/mathematics.md has the definition and the method.

`routes.solve` takes the first route that can vouch for its answer: `pagerank`, then `simple`, which needs only products
in doubles, and then `exact`. Before that, `rewriting` may leave out idle nodes or spell out a walk.

word      The ring's matrices in canonical order. Each is a *factor*, and its place is a *step* or *slot*.
lap       Once round the ring: each factor is applied in turn.
class     A strongly connected set of nodes in rankings. Its *root* is the factor by which it multiplies its score.
anchor    The node from which `simple` grows the score.
spread    How far apart the factors are by which one lap multiplies the nodes' scores. It is 0 at the answer.
gap       The share by which the second eigenvalue falls short of the first.
doubt     The share of itself by which a value of a computed filter may be off.
patience  The products that an iterative solve may take before it gives way to another method.
"""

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
