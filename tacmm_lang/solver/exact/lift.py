"""A ring as one graph on the states (step, node), with exact rational weights."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import takewhile

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from tacmm_lang.solver.exact.arithmetic import Number, Numbers
from tacmm_lang.solver.exact.graph import Ints, StateGraph, numbers
from tacmm_lang.solver.factors import (
    Adjacency,
    Diagonal,
    Factor,
    Google,
    Identity,
    Plain,
    Vector,
    Walk,
    filter_of,
    in_memory,
    node_count,
    terms,
)

JUMP = -1
"""Stands for the extra state through which a Google matrix jumps, so that it stays sparse."""
ROUNDING = 1e-11
"""A value with a larger error than this share comes from an iteration, and not from a formula."""
CHANCE = 1e-4


@dataclass(frozen=True)
class Lifted:
    """The graph of states of a ring.

    State s·n + i is node i in r_s. The jump states follow, and last comes the source, which stands for the uniform
    start.
    """

    graph: StateGraph
    steps: Ints
    """The s of each state, and -1 for the others."""
    doubts: Vector
    """The share by which the weights in each state's row may be off, because a filter was computed."""


@dataclass(frozen=True)
class _Entries:
    """Some entries of one matrix, in the form that a StateGraph keeps its edges in."""

    rows: Ints
    cols: Ints
    kinds: Ints
    values: Numbers
    order: int = 0
    doubts: Vector | None = None


def lift(word: Sequence[Factor], start: Vector | None = None) -> Lifted:
    """Build the graph of states of the ring with this word. By default every node starts with the same score."""
    n, k = node_count(word[0]), len(word)
    nodes, size = np.arange(n), k * n
    known: dict[Plain, list[_Entries]] = {}
    placed, doubts = [], np.zeros(size)
    for step, factor in enumerate(word):
        here, there = step * n, (step + 1) % k * n
        for term in terms(factor):
            if term.plain not in known:
                known[term.plain] = list(_entries(term.plain))
            for part in known[term.plain]:
                rows, cols = (part.cols, part.rows) if term.transposed else (part.rows, part.cols)
                # A jump passes two edges, and only one of them may carry the term's weight.
                values = part.values if (rows == JUMP).all() else part.values * mpq(term.weight)
                rows, cols = np.where(rows == JUMP, size, rows + here), np.where(cols == JUMP, size, cols + there)
                placed.append(_Entries(rows, cols, part.kinds, values))
                if part.doubts is not None:
                    doubts[rows] = np.maximum(doubts[rows], part.doubts)
            size += isinstance(term.plain, Google)
        if not filter_of(factor):
            placed.append(replace(_uniform(nodes + here, nodes + there, mpq(1)), order=1))
    if start is None:
        placed.append(_uniform(nodes, np.full(n, size), mpq(1)))
    else:
        placed.append(_weighted(nodes, np.full(n, size), np.where(start > 0, start, 1)))
    steps = np.r_[np.repeat(np.arange(k), n), np.full(size + 1 - k * n, -1)]
    return Lifted(_join(placed, steps), steps, np.pad(doubts, (0, len(steps) - len(doubts))))


def exact(number: float) -> Number:
    """The shortest decimal that prints as this float."""
    return mpq(repr(float(number)))


def _join(parts: list[_Entries], steps: Ints) -> StateGraph:
    firsts = np.cumsum([0, *(len(part.values) for part in parts)])
    return StateGraph(
        counted=steps >= 0,
        rows=np.concatenate([part.rows for part in parts]),
        cols=np.concatenate([part.cols for part in parts]),
        orders=np.concatenate([np.full(len(part.rows), part.order) for part in parts]),
        kinds=np.concatenate([part.kinds + first for part, first in zip(parts, firsts, strict=False)]),
        values=np.concatenate([part.values for part in parts]),
    ).compact()


def _entries(plain: Plain) -> Iterator[_Entries]:
    match plain:
        case Identity():
            yield _uniform(np.arange(plain.size), np.arange(plain.size), mpq(1))
        case Diagonal():
            yield _filter(plain)
        case Adjacency():
            yield _links(in_memory(plain.matrix))
        case Walk():
            yield _walk(in_memory(plain.matrix))
        case Google():
            yield from _google(plain)


def _uniform(rows: Ints, cols: Ints, value: Number) -> _Entries:
    return _Entries(rows, cols, np.zeros(len(rows), dtype=np.int64), numbers([value]))


def _weighted(rows: Ints, cols: Ints, weights: Vector) -> _Entries:
    distinct = np.unique(weights)
    return _Entries(rows, cols, np.searchsorted(distinct, weights), numbers([*map(exact, distinct.tolist())]))


def _filter(diagonal: Diagonal) -> _Entries:
    """The entries of a filter. Computed values are read as the simple fractions that they round, if they all do."""
    nodes = np.flatnonzero(diagonal.values > 0)
    values, doubts = diagonal.values[nodes], diagonal.doubts[nodes]
    if not doubts.any():
        return _weighted(nodes, nodes, values)
    distinct, kinds = np.unique(values, return_inverse=True)
    widest = np.zeros(len(distinct))
    np.maximum.at(widest, kinds, doubts)
    fractions = list(takewhile(bool, map(_simple_fraction, distinct.tolist(), widest.tolist())))
    if len(fractions) == len(distinct):
        return _Entries(nodes, nodes, kinds, numbers(fractions))
    return replace(_weighted(nodes, nodes, values), doubts=doubts)


def _simple_fraction(value: float, doubt: float) -> Number | None:
    """The number within the share `doubt` of `value` that is too simple to lie there by chance, if there is one."""
    if not doubt:
        return exact(value)
    if doubt > ROUNDING:
        return None
    # About this many numbers of each kind may be tried before one of them is that near by chance.
    choices = CHANCE / max(doubt, 1e-19)
    short = mpq(f"{value:.{int(math.log10(choices)) - 1}e}")
    if abs(short / mpq(value) - 1) <= doubt:
        return short
    if not 1 / choices < value < choices:
        return None
    quotient = mpq(Fraction(value).limit_denominator(int(math.sqrt(choices / value))))
    return quotient if abs(quotient / mpq(value) - 1) <= doubt else None


def _links(matrix: csr_array) -> _Entries:
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    return _weighted(rows, matrix.indices.astype(np.int64), matrix.data)


def _walk(matrix: csr_array) -> _Entries:
    """The entries of `matrix`, each divided exactly by the sum of its row."""
    links, lengths = _links(matrix), np.diff(matrix.indptr)
    if not matrix.nnz:
        return links
    sums: dict[Number, int] = {}
    row_sums = np.add.reduceat(links.values[links.kinds], matrix.indptr[:-1][lengths > 0])
    sum_kinds = np.repeat([sums.setdefault(total, len(sums)) for total in row_sums], lengths[lengths > 0])
    pairs, kinds = np.unique(links.kinds * len(sums) + sum_kinds, return_inverse=True)
    return replace(links, kinds=kinds, values=links.values[pairs // len(sums)] / numbers([*sums])[pairs % len(sums)])


def _google(google: Google) -> Iterator[_Entries]:
    """The entries of the damped walk, those into the jump state, and those out of it."""
    damping, filled = exact(google.damping), np.diff(in_memory(google.matrix).indptr) > 0
    if damping:
        walk = _walk(in_memory(google.matrix))
        yield replace(walk, values=walk.values * damping)
    for nodes, share in ((np.flatnonzero(filled), 1 - damping), (np.flatnonzero(~filled), mpq(1))):
        if share:
            yield _uniform(nodes, np.full(len(nodes), JUMP), share)
    weights = np.ones(len(filled)) if google.seeds is None else google.seeds
    seeds = np.flatnonzero(weights > 0)
    landings = _weighted(np.full(len(seeds), JUMP), seeds, weights[seeds])
    yield replace(landings, values=landings.values / landings.values[landings.kinds].sum())
