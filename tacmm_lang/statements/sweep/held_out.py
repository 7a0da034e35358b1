"""Says how well the best of many scores finds known nodes, without the flattery of having been chosen on them.

An AUC is an average over pairs of a known node and another. Here each pair is graded under the score that is best
without both of its nodes, so that on random labels the result averages 0.5.
"""

import hashlib
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.solver import Vector
from tacmm_lang.statements.compare.known import Cases, count_below

_MOST_SHUFFLES, _FEWEST_SHUFFLES = 999, 99
_MOST_SHUFFLED_LABELS = 10_000_000


@dataclass(frozen=True)
class Wins:
    """The share of its pairs that each node's known side wins: for the known nodes, and for the others."""

    of_known: Vector
    of_others: Vector

    @staticmethod
    def of(scores: Vector, known_count: int) -> "Wins":
        """Counts the wins under one score, of which the known nodes come first. A tie is half a win."""
        known, others = scores[:known_count], scores[known_count:]
        return Wins(count_below(known, others) / len(others), 1 - count_below(others, known) / known_count)

    @property
    def auc(self) -> float:
        return float(self.of_known.mean())

    def error_of_lead(self, rival: "Wins") -> float:
        """The standard error of the lead over a rival, from both kinds of node, as DeLong and others have it."""
        leads = self.of_known - rival.of_known, self.of_others - rival.of_others
        if min(map(len, leads)) < 2:
            return math.inf
        return math.sqrt(sum(float(each.var(ddof=1)) / len(each) for each in leads))


@dataclass
class _Entrant:
    ranks: Vector
    without_known: Vector
    """How many pairs it wins without each known node."""
    copies: int = 1


class Contest:
    """Takes scores one at a time, and keeps only those that may be best once a pair is left out."""

    def __init__(self, cases: Cases) -> None:
        self._known_count, self._other_count = map(len, cases)
        self._best = np.full(self._known_count, -np.inf)
        self._entrants: dict[bytes, _Entrant] = {}

    def enter(self, ranks: Vector) -> None:
        """Adds a score, as the `candidate_ranks` that it gives."""
        wins = count_below(ranks[: self._known_count], ranks[self._known_count :])
        entrant, name = _Entrant(ranks, wins.sum() - wins), hashlib.blake2b(ranks.tobytes()).digest()
        if name in self._entrants:
            self._entrants[name].copies += 1
        elif self._may_be_best(entrant).any():
            self._entrants[name] = entrant
            if (entrant.without_known > self._best).any():
                self._best = np.maximum(self._best, entrant.without_known)
                self._entrants = {key: each for key, each in self._entrants.items() if self._may_be_best(each).any()}

    def held_out(self) -> Wins:
        """Grades each pair under the score that is best without it. Scores that tie for best are averaged."""
        known_count, other_count = self._known_count, self._other_count
        # The order of arrival depends on the workers, and must not show in the last digits.
        entrants = [self._entrants[name] for name in sorted(self._entrants)]
        in_reach = np.array([self._may_be_best(each) for each in entrants])
        of_known, of_others = np.zeros(known_count), np.zeros(other_count)
        for rivals, known in _alike_columns(in_reach):
            ranks = np.array([entrants[each].ranks for each in rivals])
            knowns, others = ranks[:, :known_count], ranks[:, known_count:]
            if len(rivals) == 1:
                of_known[known] = count_below(knowns[0, known], others[0])
                of_others += len(known) - count_below(others[0], knowns[0, known])
                continue
            wins_over = np.array([known_count - count_below(*each) for each in zip(others, knowns, strict=True)])
            copies = np.array([[entrants[each].copies] for each in rivals])
            for node in known:
                wins = (np.sign(knowns[:, [node]] - others) + 1) / 2
                without_both = np.array([[entrants[each].without_known[node]] for each in rivals]) - wins_over + wins
                votes = copies * (without_both == without_both.max(axis=0))
                graded = (votes * wins).sum(axis=0) / votes.sum(axis=0)
                of_known[node] = graded.sum()
                of_others += graded
        return Wins(of_known / other_count, of_others / known_count)

    def _may_be_best(self, entrant: _Entrant) -> NDArray[np.bool_]:
        # Leaving out the other node too takes away at most one win for each known node that is left.
        is_in_reach: NDArray[np.bool_] = entrant.without_known >= self._best - (self._known_count - 1)
        return is_in_reach


class ShuffledLabels:
    """Finds how often the best of some scores would do as well if the known nodes had been picked at random."""

    def __init__(self, cases: Cases) -> None:
        self._known_count, size = len(cases.known), sum(map(len, cases))
        # Picking the smaller side is cheaper, and the sum of its ranks decides the AUC just as well.
        picked = min(map(len, cases))
        self._sign = 1 if picked == self._known_count else -1
        count = max(min(_MOST_SHUFFLES, _MOST_SHUFFLED_LABELS // picked), _FEWEST_SHUFFLES)
        random = np.random.default_rng(0)
        self._picks = np.array([random.choice(size, picked, replace=False).astype(np.int32) for _ in range(count)])
        self._best, self._best_by_luck = -math.inf, np.full(count, -np.inf)

    def enter(self, ranks: Vector) -> None:
        """Adds a score, as the `candidate_ranks` that it gives."""
        true_side = ranks[: self._known_count] if self._sign > 0 else ranks[self._known_count :]
        self._best = max(self._best, self._sign * float(true_side.sum()))
        self._best_by_luck = np.maximum(self._best_by_luck, self._sign * ranks[self._picks].sum(axis=1))

    @property
    def chance(self) -> float:
        """The share of the shuffles, with the true labels as one of them, in which some score does as well."""
        return (1 + int((self._best_by_luck >= self._best).sum())) / (1 + len(self._picks))


def held_out_of_pairs(doubled_wins: NDArray[np.int8]) -> Wins:
    """What `Contest.held_out` gives, where each known node has its own scores, as when it is left out of the seeds.

    `doubled_wins` is indexed by score, known node and other node: 2 where the known one is higher, and 1 for a tie.
    """
    of_known, of_others = doubled_wins.sum(axis=2, dtype=np.int64), doubled_wins.sum(axis=1, dtype=np.int64)
    without_known = of_known.sum(axis=1, keepdims=True) - of_known
    graded = []
    for node in range(doubled_wins.shape[1]):
        wins = doubled_wins[:, node]
        without_both = without_known[:, [node]] - of_others + wins
        is_best = without_both == without_both.max(axis=0)
        graded.append((is_best * wins).sum(axis=0) / is_best.sum(axis=0) / 2)
    return Wins(np.mean(graded, axis=1), np.mean(graded, axis=0))


def candidate_ranks(scores: Vector, cases: Cases) -> Vector:
    """For the known nodes and then the others: how many candidates score lower. A missing score is lowest."""
    values = np.nan_to_num(scores[np.concatenate(cases)], nan=-np.inf)
    return count_below(values, values)


def _alike_columns(table: NDArray[np.bool_]) -> list[tuple[list[int], list[int]]]:
    """Groups the columns of a table that are equal. Gives the true rows of each group, and its columns."""
    groups: dict[bytes, list[int]] = {}
    for number, column in enumerate(table.T):
        groups.setdefault(column.tobytes(), []).append(number)
    return [(np.flatnonzero(table[:, columns[0]]).tolist(), columns) for columns in groups.values()]
