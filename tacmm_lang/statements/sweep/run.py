"""Runs a sweep, and orders its rings by their likeness to a score or by how well they find known nodes."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from tacmm_lang import solver
from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import TacmmError, error, warning
from tacmm_lang.measures.agreement import weighted_tau
from tacmm_lang.network import flatten
from tacmm_lang.runtime.cells import Cells, ranks_of
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import columns_from_rows
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import DAMPING, DEFAULT_TOLERANCE
from tacmm_lang.semantics.canonical import rotated
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Run
from tacmm_lang.statements.compare.grading import cases_of, described
from tacmm_lang.statements.compare.run import comparable
from tacmm_lang.statements.sweep import Sweep
from tacmm_lang.statements.sweep.output import HeldOut, SweepOutput
from tacmm_lang.sweeps.known import Cases, Grade, aucs, held_out_aucs, middle_ranks
from tacmm_lang.sweeps.sweep import SweptRing, graded_rings

_TEXT_COLUMNS = ("ring", "canonical", "regime", "same_as")
_SUMMING_ERROR = 1e-13


def sweep(statement: Sweep, run: Run) -> SweepOutput:
    evaluator = run.evaluator
    evaluator.require_nodes(statement.against)
    matrices = [evaluator.layer(layer).matrix for layer in statement.layers]
    held_out = None
    rings: Sequence[SweptRing[Any]]
    if statement.measure == "auc":
        _refuse_layers_built_on_known(statement)
        cases = cases_of(evaluator, statement.against, statement.where)
        rings = graded_rings(matrices, statement.length, partial(middle_ranks, cases=cases), evaluator.executor)
        grades = [Grade.of(ring.grade, cases)._asdict() for ring in rings]
        held_out = _held_out(evaluator, statement, cases, np.array([ring.grade for ring in rings]))
    else:
        target = comparable(evaluator, statement.against)
        if statement.where:
            target = np.where(evaluator.nodes.holds(statement.where), target, np.nan)
        rings = graded_rings(matrices, statement.length, partial(weighted_tau, b=target), evaluator.executor)
        grades = [{"weighted_tau": ring.grade} for ring in rings]
    if rough := sum(ring.error > DEFAULT_TOLERANCE for ring in rings):
        message = f"{counted(rough, 'row')} of this sweep missed the tolerance of {DEFAULT_TOLERANCE:g}."
        hint = "The `error` column of `--format csv` says by how much."
        evaluator.report(warning("tolerance-missed", message, hint, statement.span))

    # The rings come shortest first, so among equal grades the shorter one stays ahead.
    leading = np.array([next(iter(grade.values())) for grade in grades])
    order = np.argsort(-leading, kind="stable")
    undirected = [not evaluator.layer(layer).directed for layer in statement.layers]
    rows: list[dict[str, object]] = []
    first_spellings: dict[object, str] = {}
    for rank, place in zip(ranks_of(leading[order]).tolist(), order[: statement.top].tolist(), strict=False):
        ring = rings[place]
        word = [f"A({statement.layers[layer].text}){'^T' * transposed}" for layer, transposed in ring.configuration]
        spelling = " ".join(rotated(word, ring.shift))
        row = {"rank": rank, "ring": spelling, "canonical": " ".join(word), "shift": ring.shift, **grades[place]}
        rows.append(row | {"regime": ring.regime, "error": ring.error})
        if any(undirected):
            twin = first_spellings.setdefault(_essence(ring, undirected), spelling)
            rows[-1]["same_as"] = None if twin == spelling else twin
    table = columns_from_rows(list(rows[0]), [tuple(row.values()) for row in rows], _TEXT_COLUMNS)
    return SweepOutput(statement.against.text, table, statement.top, len(rings), held_out)


def _refuse_layers_built_on_known(statement: Sweep) -> None:
    for layer in statement.layers:
        if plan.depends_on(layer, statement.against):
            message = (
                f"The layer `{layer.name}` is built on `{statement.against.text}`, which would flatter every ring."
            )
            hint = "Sweep the layer that it is filtered from, or grade one ring with `compare ... against`."
            raise TacmmError(error("wrong-arguments", message, hint, statement.span))


def _essence(ring: SweptRing[object], undirected: Sequence[bool]) -> tuple[tuple[int, bool], ...]:
    """A ring's word with no transpose on an undirected layer, and said only once if it then repeats itself."""
    word = [(layer, transposed and not undirected[layer]) for layer, transposed in ring.configuration]
    word = list(rotated(word, ring.shift))
    period = next(turn for turn in range(1, len(word) + 1) if word[turn:] + word[:turn] == word)
    return tuple(word[:period])


def _held_out(evaluator: Evaluator, statement: Sweep, cases: Cases, ranks: Vector) -> HeldOut:
    flat = flatten([(1.0, evaluator.layer(layer).matrix) for layer in statement.layers])
    assert isinstance(DAMPING.default, float)
    walk = solver.solve([solver.Transposed(solver.Google(flat, DAMPING.default, None))])
    plain_scores = {
        "in-degree": np.bincount(flat.indices, minlength=flat.shape[0]).astype(np.float64),
        "PageRank": Cells(walk.rankings[0], walk.node_errors(0)).levelled(),
    }
    plain = {name: aucs(middle_ranks(scores, cases), cases) for name, scores in plain_scores.items()}
    own = held_out_aucs(ranks, cases)
    rival = max(plain, key=lambda name: plain[name].mean())
    gains = own - plain[rival]
    standard_error = float(gains.std(ddof=1)) / math.sqrt(len(gains)) if len(gains) > 1 else math.inf
    return HeldOut(
        cases=described(statement.against.text, cases),
        auc=float(own.mean()),
        indegree_auc=float(plain["in-degree"].mean()),
        pagerank_auc=float(plain["PageRank"].mean()),
        verdict=_verdict(rival, float(gains.mean()), standard_error),
    )


def _verdict(rival: str, gain: float, standard_error: float) -> str:
    if gain <= _SUMMING_ERROR:
        return f"No ring earned its place: plain {rival} finds the known nodes at least as well."
    if gain <= 2 * standard_error:
        return f"No ring clearly earned its place: the lead of {gain:.3f} over {rival} could be luck with so few cases."
    return f"The sweep earned its place: it leads {rival} by {gain:.3f}, more than twice the standard error."
