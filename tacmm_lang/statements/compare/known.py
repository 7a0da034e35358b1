"""Ranks known nodes among other candidates, and sums those ranks up in a grade."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.solver import Vector


class Cases(NamedTuple):
    """The nodes to be found, and the candidates that they are ranked among."""

    known: NDArray[np.intp]
    others: NDArray[np.intp]


class Grade(NamedTuple):
    auc: float
    median_rank: float
    top10: float

    @staticmethod
    def of(ranks: Vector, cases: Cases) -> "Grade":
        return Grade(float(aucs(ranks.mean(), cases)), float(np.median(ranks)), float(np.mean(ranks <= 10)))


def middle_ranks(scores: Vector, cases: Cases) -> Vector:
    """Each known node's rank among the others. Equal scores take their middle rank, and a missing one is last."""
    known, others = (np.nan_to_num(scores[nodes], nan=-np.inf) for nodes in cases)
    return 1 + len(others) - count_below(known, others)


def count_below(values: Vector, among: Vector) -> Vector:
    """For each value, how many of `among` are lower. An equal one counts as half."""
    in_order = np.sort(among)
    return (np.searchsorted(in_order, values, side="left") + np.searchsorted(in_order, values, side="right")) / 2


def aucs(ranks: Vector, cases: Cases) -> Vector:
    """For each rank, the share of the other candidates that stand below it."""
    return 1 - (ranks - 1) / len(cases.others)


def deviation_of_guessing(cases: Cases) -> float:
    """The standard deviation of the AUC of a random order."""
    known, others = map(len, cases)
    return math.sqrt((known + others + 1) / (12 * known * others))
