"""Two ways to send a small ring down the routes for large ones, so that the many-digit reference can judge them."""

from contextlib import ExitStack, contextmanager
from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.solver import (
    Diagonal,
    Google,
    Identity,
    Transposed,
    WeightedSum,
    krylov,
    pagerank,
    products,
    rewriting,
    simple,
    systems,
)
from tacmm_lang.solver.exact import blocks, doubles, merge, scaling

LOW = [
    *((simple, name, 1) for name in ("LARGE", "FULL_PRECISION_BELOW", "WELL_GROWN")),
    *((pagerank, name, 1) for name in ("FULL_PRECISION_BELOW", "LEAST_TRIMMED", "LEAST_NARROWED")),
    (krylov, "LONG", 0),
    (products, "ENTRIES_PER_BLOCK", 2),
    (products, "STRIPE_BITS", 0),
    # On blocks this small, handing them to threads would take nearly all of the time.
    (products, "standing_pool", lambda: SimpleNamespace(map=map)),
    (blocks, "CHEAP_OPERATIONS", 0),
    (blocks, "PATIENT_FROM", 0),
    (merge, "ROUNDS_BEFORE_LEAP", 1),
    (scaling, "LEAST_WINDOW", 2),
    (systems, "LEAST_STRETCH", 2),
    (systems, "MOST_THIN_LINKS", 2),
]
NOTHING_IS_THIN = [(systems, "MOST_FACTORISING", 0)]
MODES = {
    "thresholds forced low": LOW,
    "and no factorising": LOW + NOTHING_IS_THIN,
    "and no products route": [*LOW, (simple, "WIDEST_WEIGHTS", 0)],
    "and neither": [*LOW, *NOTHING_IS_THIN, (simple, "WIDEST_WEIGHTS", 0)],
    "and no Arnoldi": [*LOW, *NOTHING_IS_THIN, (simple, "WIDEST_WEIGHTS", 0), (doubles, "MOST_ARNOLDI_STEPS", 0)],
}
PADDINGS = [max(simple.FULL_PRECISION_BELOW, pagerank.LEAST_TRIMMED), krylov.LONG, simple.LARGE]


def keeping_idle_nodes():
    """Padding would otherwise be left out again."""
    return mock.patch.object(rewriting, "LEAST_IDLE", np.inf)


@contextmanager
def forced(mode):
    with ExitStack() as stack:
        for module, name, value in MODES[mode]:
            stack.enter_context(mock.patch.object(module, name, value))
        yield


def padded(factor, extra):
    """With `extra` isolated nodes, to which no jump leads and which no filter passes."""
    match factor:
        case Transposed():
            return Transposed(padded(factor.factor, extra))
        case WeightedSum():
            return WeightedSum(tuple((weight, padded(term, extra)) for weight, term in factor.terms))
        case Identity():
            return Identity(factor.size + extra)
        case Diagonal():
            return Diagonal(np.pad(factor.values, (0, extra)))
    size = factor.matrix.shape[0]
    matrix = csr_array(factor.matrix, copy=True)
    matrix.resize((size + extra, size + extra))
    if isinstance(factor, Google):
        return Google(
            matrix, factor.damping, np.pad(np.ones(size) if factor.seeds is None else factor.seeds, (0, extra))
        )
    return replace(factor, matrix=matrix)
