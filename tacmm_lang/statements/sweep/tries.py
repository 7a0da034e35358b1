"""Computes the tries of a sweep on the executor: the first ranking of each ring, or the score under each choice."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from scipy.sparse import csr_array

from tacmm_lang import solver
from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import TacmmError, has_errors, warning
from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.trials import Alteration, run_trials
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import DAMPING, DEFAULT_TOLERANCE
from tacmm_lang.solver import Vector
from tacmm_lang.statements.sweep import Choice, Choices, Rings, Sweep, too_many_rows
from tacmm_lang.statements.sweep.words import Configuration, Word, canonical, essence

Mark = TypeVar("Mark")

_MOST_SHARED_LAYERS = 16


@dataclass(frozen=True)
class Try(Generic[Mark]):
    """What one try gave."""

    number: int
    """Its place among the tries. They come back as they finish."""
    mark: Mark
    """What the sweep keeps of its scores."""
    regime: str | None = None
    error: float = 0.0


class RingTries:
    """The rings of a sweep. Each rotation of a ring is a try of its own, and they are solved together."""

    noun = "ring"

    def __init__(self, statement: Sweep, rings: Rings, evaluator: Evaluator) -> None:
        self._statement, self._rings, self._evaluator = statement, rings, evaluator
        undirected = frozenset(place for place, each in enumerate(rings.layers) if not evaluator.layer(each).directed)
        if refusal := too_many_rows(rings.words(undirected), statement.span):
            raise TacmmError(refusal)
        self.words = rings.words(undirected).in_order()
        self.symmetric = rings.symmetric(undirected)
        self.layers: Sequence[plan.Layer] = rings.layers
        self.plans: Sequence[plan.Plan] = rings.layers

    def __len__(self) -> int:
        return len(self.words)

    def text(self, number: int) -> str:
        return self.spelling(self.words[number])

    def spelling(self, word: Word) -> str:
        letter, layers = self._rings.letter, self._rings.layers
        return " ".join(f"{letter}({layers[layer].text}){'^T' * transposed}" for layer, transposed in word)

    def identity(self, number: int) -> object:
        """Equal for the tries that are one ring with one first ranking."""
        return essence(self.words[number], self.symmetric)

    def run(self, mark: Callable[[Vector], Mark]) -> Iterator[Try[Mark]]:
        """Yields each try with the `mark` of its scores. That function must be picklable."""
        evaluator = self._evaluator
        shifts: dict[Configuration, list[tuple[int, int]]] = {}
        for number, (configuration, shift) in enumerate(map(canonical, self.words)):
            shifts.setdefault(configuration, []).append((number, shift))
        shared = ([evaluator.layer(each).matrix for each in self.layers], self._rings.letter, mark)
        rough = 0
        with closing(evaluator.executor.map("Sweeping rings", _solved, shared, list(shifts.items()))) as finished:
            for _, tries in finished:
                rough += sum(each.error > DEFAULT_TOLERANCE for each in tries)
                yield from tries
        if rough:
            message = f"{counted(rough, 'row')} of this sweep missed the tolerance of {DEFAULT_TOLERANCE:g}."
            hint = "With `against`, the `error` column of `--format csv` says by how much."
            evaluator.report(warning("tolerance-missed", message, hint, self._statement.span))


class ChoiceTries:
    """A score under each combination of values."""

    noun = "choice"

    def __init__(self, choices: Choices, evaluator: Evaluator) -> None:
        self.choices, self._evaluator = choices.each, evaluator
        self.layers: Sequence[plan.Layer] = plan.used_layers(choices.score)
        self.plans: Sequence[plan.Plan] = [each.score for each in self.choices]

    def __len__(self) -> int:
        return len(self.choices)

    def text(self, number: int) -> str:
        return self.choices[number].text

    def identity(self, number: int) -> object:
        return number

    def run(self, mark: Callable[[Vector], Mark]) -> Iterator[Try[Mark]]:
        """Yields each try with the `mark` of its scores."""
        return self.run_plans(partial(_marked, mark))

    def run_plans(self, work: Callable[[Evaluator, plan.Value], Mark]) -> Iterator[Try[Mark]]:
        """Yields each try with what `work` makes of its plan. Each kind of warning is said once, with its choice."""
        evaluator, shared = self._evaluator, _shared_keys(self.plans)
        chosen = [_Chosen(each, shared) for each in self.choices]
        said: set[str] = set()
        trials = run_trials(evaluator, "Sweeping values", self.plans, chosen, partial(_on_its_score, work))
        for number, trial in enumerate(trials):
            found = [replace(each, message=f"With {self.text(number)}: {each.message}") for each in trial.diagnostics]
            if has_errors(found) or trial.result is None:
                raise TacmmError(*(each for each in found if each.severity == "error"))
            for each in found:
                if each.code not in said:
                    said.add(each.code)
                    evaluator.report(each)
            yield Try(number, trial.result)


Tries = RingTries | ChoiceTries


def tries_of(statement: Sweep, evaluator: Evaluator) -> Tries:
    tried = statement.tried
    return RingTries(statement, tried, evaluator) if isinstance(tried, Rings) else ChoiceTries(tried, evaluator)


def word_of(word: Word, matrices: Sequence[csr_array], letter: plan.Letter = "A") -> list[solver.Factor]:
    """A word's matrices, as the solver takes them."""

    def factor(links: csr_array) -> solver.Factor:
        assert isinstance(DAMPING.default, float)
        if letter == "G":
            return solver.Google(links, DAMPING.default, None)
        return solver.Adjacency(links) if letter == "A" else solver.Walk(links)

    plain = {layer: factor(matrices[layer]) for layer, _ in word}
    return [solver.Transposed(plain[layer]) if transposed else plain[layer] for layer, transposed in word]


def _solved(
    shared: tuple[Sequence[csr_array], plan.Letter, Callable[[Vector], Mark]],
    task: tuple[Configuration, list[tuple[int, int]]],
) -> list[Try[Mark]]:
    (matrices, letter, mark), (configuration, shifts) = shared, task
    solution = solver.solve(word_of(configuration, matrices, letter))
    rankings = {number: merge_ties(solution.rankings[shift], solution.node_errors(shift)) for number, shift in shifts}
    return [Try(number, mark(scores), solution.regime, solution.error) for number, scores in rankings.items()]


@dataclass(frozen=True)
class _Chosen(Alteration):
    """A trial that leaves the data as it is, and brings plans of its own."""

    noun = "choices"

    choice: Choice
    shared_keys: frozenset[str]

    def replaces(self, part: plan.Plan) -> bool:
        return False

    def brings(self, part: plan.Plan) -> bool:
        return part.key not in self.shared_keys


def _on_its_score(work: Callable[[Evaluator, plan.Value], Mark], evaluator: Evaluator, chosen: _Chosen) -> Mark:
    return work(evaluator, chosen.choice.score)


def _marked(mark: Callable[[Vector], Mark], evaluator: Evaluator, score: plan.Value) -> Mark:
    cells = evaluator.nodes.numbers(score)
    evaluator.nodes.count_missing(score, cells.missing, "Those count as ranked last.")
    return mark(cells.levelled())


def _shared_keys(scores: Sequence[plan.Plan]) -> frozenset[str]:
    """The plans that are computed once and kept. A try computes all others for itself, and then forgets them.

    They are those that several tries use, or only those that all use, if many layers would stay in memory.
    """
    parts = [plan.built_on(score) for score in scores]
    uses = Counter(part.key for each in parts for part in each)
    layers = {part.key for each in parts for part in each if isinstance(part, plan.Layer | plan.LayerMix)}
    is_costly = sum(1 < uses[key] < len(scores) for key in layers) > 2 * _MOST_SHARED_LAYERS  # Each has its mix.
    least_to_share = len(scores) if is_costly else min(2, len(scores))
    return frozenset(key for key, count in uses.items() if count >= least_to_share)
