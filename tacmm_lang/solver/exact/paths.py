"""The scores, once the leaders are known: sums over the paths to them that have the lowest power of τ."""

from dataclasses import dataclass, replace
from operator import mul

import numpy as np
from gmpy2 import mpfr

from tacmm_lang.solver.exact.arithmetic import Arithmetic, Number, Numbers, StateScores
from tacmm_lang.solver.exact.blocks import Block
from tacmm_lang.solver.exact.frame import Frame
from tacmm_lang.solver.exact.graph import Classes, Grouping, Ints, Mask, StateGraph, marked, numbers
from tacmm_lang.solver.exact.orders import distances
from tacmm_lang.solver.factors import Vector


@dataclass(frozen=True)
class Limit:
    """The scores of all states as τ falls to 0."""

    scores: Vector
    """For each state, as a share of the highest in its step."""
    scoring: Mask
    """The states whose score is above 0, even if no double can show it."""
    error: float
    """The share of itself by which any score may be off."""
    holders: Mask
    """The states of the leading classes from which the scores come."""
    chained: bool
    """Tied classes feed one another, so that only the far ends of the longest chains hold a score."""


def follow_paths(frame: Frame, steps: Ints, source: int, arithmetic: Arithmetic) -> Limit:
    """Work out every score from those of the leaders.

    `frame` must be contracted, and its counted states must have exactly the same root at every τ.
    """
    graph, heads = frame.graph, np.flatnonzero(frame.graph.counted)
    target, heights = int(heads[0]), np.zeros(graph.size)
    if len(heads) > 1:
        # Each tied class on a path multiplies its weight by the number of iterations, which outgrows any power of τ.
        graph, target = _unrolled(graph), source
        graph, heights = _shortest(graph, -graph.counted[graph.rows].astype(np.int64), target)
    graph, orders = _shortest(graph, graph.orders, target)
    highest = (steps >= 0) & (heights[frame.owners] == heights.min())
    powers = np.where(highest, frame.offsets + orders[frame.owners], np.inf)
    lowest = np.full(steps.max() + 2, np.inf)
    np.minimum.at(lowest, steps, powers)
    scoring = np.flatnonzero(highest & (powers == lowest[steps]))
    needed = graph.reached_from(frame.owners[scoring])
    place = np.cumsum(needed) - 1
    sums = _sums(graph.induced(needed), int(place[target]), frame.noise, arithmetic)
    scores = _as_shares(frame.gains[scoring] * sums.values[place[frame.owners[scoring]]], steps[scoring])
    holders = (needed & graph.counted & (heights == heights.min()))[frame.owners]
    every_score = np.zeros(len(steps))
    every_score[scoring] = scores
    error = float(min(1, sums.error + frame.noise))
    return Limit(every_score, marked(scoring, len(steps)), error, holders, bool(heights.min() < -1))


def _as_shares(values: Numbers, steps: Ints) -> Vector:
    """Each value as a share of the highest in its step, in doubles."""
    by_step = Grouping(steps, steps.max() + 1)
    peaks = np.maximum.reduceat(values[by_step.order], by_step.starts[:-1])
    shares: Vector = (values / peaks[steps]).astype(float)
    return shares


def _shortest(graph: StateGraph, lengths: Ints, target: int) -> tuple[StateGraph, Vector]:
    """The edges on shortest paths to the target, and the length of those paths."""
    found = distances(graph, lengths, np.array([target]))
    return graph.keep(np.isfinite(found[graph.cols]) & (found[graph.rows] == lengths + found[graph.cols])), found


def _unrolled(graph: StateGraph) -> StateGraph:
    """Cut the cycles through counted states, as those are part of the root.

    Each class has at most one such state. The class is doubled: paths reach the counted state in one copy, and leave it
    by the other.
    """
    if not graph.cyclic.any():
        return graph
    doubled = graph.cyclic & ~graph.counted
    copies = np.where(doubled, graph.size + np.cumsum(doubled) - 1, np.arange(graph.size))
    leaving = np.flatnonzero(graph.cyclic[graph.rows] & ~(graph.inner & graph.counted[graph.cols]))
    others = np.flatnonzero(~(graph.cyclic & graph.counted)[graph.rows])
    cols = np.where(graph.inner, copies[graph.cols], graph.cols)[leaving]
    return replace(
        graph.keep(np.r_[others, leaving]),
        counted=np.r_[graph.counted, np.zeros(doubled.sum(), dtype=bool)],
        rows=np.r_[graph.rows[others], copies[graph.rows[leaving]]],
        cols=np.r_[graph.cols[others], cols],
    )


def _sums(graph: StateGraph, target: int, noise: Number, arithmetic: Arithmetic) -> StateScores:
    """Solve x = W x with 1 at the target, class by class from the target up."""
    arithmetic.effort.spend(3 * graph.size + graph.edge_count * 2 * arithmetic.operation_cost)
    noise += arithmetic.unit
    classes, between = Classes(graph), graph.keep(~graph.inner)
    by_row = Grouping(between.rows, graph.size)
    starts, cols = by_row.starts.tolist(), between.cols[by_row.order].tolist()
    weights = between.values[between.kinds[by_row.order]].tolist()
    looping = set(graph.labels[graph.rows[graph.inner]].tolist())
    x, errors, nothing = [mpfr(1)] * graph.size, [noise] * graph.size, mpfr(0)

    def inflow(state: int) -> tuple[Number, Number]:
        feeders = cols[starts[state] : starts[state + 1]]
        if not feeders:
            return nothing, noise
        total = sum(map(mul, weights[starts[state] : starts[state + 1]], map(x.__getitem__, feeders)), nothing)
        return total, max(map(errors.__getitem__, feeders)) + noise

    order = classes.states.order.tolist()
    for label, (first, last) in enumerate(classes.states.spans()):
        if label in looping:
            totals, inherited = zip(*map(inflow, order[first:last]), strict=True)
            solved = Block(classes.block(label), noise, arithmetic.effort).resolve(list(totals), arithmetic)
            error = solved.error + max(inherited)
            for state, value in zip(order[first:last], solved.values, strict=True):
                x[state], errors[state] = value, error
        elif first < last and order[first] != target:
            x[order[first]], errors[order[first]] = inflow(order[first])
    return StateScores(numbers(x), max(errors))
