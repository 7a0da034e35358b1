"""`sweep`: tries many rings, or many values of parameters, and grades them or sees whether a finding survives them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Self, cast

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, Span, error, has_errors, warning
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import Setting
from tacmm_lang.semantics.context import Constant, constant_text
from tacmm_lang.semantics.settings import settings
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.statements.sweep.words import MOST_ROWS, RingWords
from tacmm_lang.syntax import ast

MOST_CHOICES = 10_000
_LONGEST_WORD = 100
# Past these the rows are not counted exactly, which would itself take long.
_MOST_COUNTED_LAYERS = 50
_MOST_COUNTED_ROWS = 10**18
_SWITCH = ("false", "true")


@dataclass(frozen=True)
class Rings:
    """The rings over some layers."""

    layers: tuple[plan.Layer, ...]
    length: int | None
    letter: plan.Letter
    repeats: bool
    distinct: bool

    def words(self, undirected: frozenset[int]) -> RingWords:
        """The words to try, given the places of the layers that are undirected."""
        return RingWords(
            len(self.layers), self.length, self.repeats, self.symmetric(undirected if self.distinct else frozenset())
        )

    def symmetric(self, undirected: frozenset[int]) -> frozenset[int]:
        """The layers whose matrix is its own transpose. A walk's is not, even on an undirected layer."""
        return undirected if self.letter == "A" else frozenset()


@dataclass(frozen=True)
class Choice:
    """One combination of the parameters' values, and the score that it gives."""

    values: Mapping[str, Constant]
    score: plan.Value

    @property
    def text(self) -> str:
        return ", ".join(f"{name} = {constant_text(value)}" for name, value in self.values.items())


@dataclass(frozen=True)
class Choices:
    """A score as it was declared, and under each combination of the values that `over` lists."""

    score: plan.Value
    each: tuple[Choice, ...]


@dataclass(frozen=True)
class Sweep(Statement):
    word = "sweep"
    summary = (
        "Tries every ring over some layers, or with `over` one score under several values of its parameters. "
        "With `against`, orders the tries by how like a score they are, or by how well they find the nodes that you "
        "already know. Without it, says whether the same node comes first in all of them."
    )
    examples = (
        "sweep mail, toy length 2 against listens",
        "sweep mail length 2 against in toy with measure = auc",
        "sweep mail, toy length 2 top 3 with matrix = G",
        "param d = 0.85\nsweep pagerank(mail, damping = $d) over d in {0.5, 0.7, 0.9}",
    )
    options = (
        Setting("measure", "tau", "likeness to a score, or how well known nodes are found", ("tau", "auc")),
        Setting("matrix", "A", "the matrix of each layer that the rings use", ("A", "G", "P")),
        Setting("repeats", "false", "also the rings that use a matrix more than once; it needs `length`", _SWITCH),
        Setting("distinct", "false", "only the first of the rows that are one ring, as on undirected layers", _SWITCH),
    )
    takes_layers = True

    tried: Rings | Choices
    against: plan.Value | None
    where: plan.Value | None
    measure: str
    top: int | None

    @property
    def plans(self) -> list[plan.Plan]:
        subjects = self.tried.layers if isinstance(self.tried, Rings) else [self.tried.score]
        return [each for each in (*subjects, self.against, self.where) if each]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        against = checker.score(written.clauses["against"]) if "against" in written.clauses else None
        given = [(option.name, option.value) for option in written.options]
        chosen = settings(checker.context, given, cls.options, "`sweep`")
        _refuse_idle_options(written, checker)
        tried: Rings | Choices
        if written.over:
            tried = _choices(written, checker)
        else:
            tried = Rings(
                checker.distinct_layers(written.arguments),
                checker.context.count(written.clauses.get("length"), "length"),
                cast(plan.Letter, str(chosen["matrix"]).upper()),
                repeats=chosen["repeats"] == "true",
                distinct=chosen["distinct"] == "true" or against is None,
            )
            _check_rings(written, checker, tried)
        return cls(written.span, tried, against, checker.where(written), str(chosen["measure"]), checker.top(written))

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.sweep.run import sweep

        return sweep(self, run)


def too_many_rows(words: RingWords, span: Span, at_least: bool = False) -> Diagnostic | None:
    """The error for a sweep of rings that is over the limit."""
    is_counted = words.layer_count <= _MOST_COUNTED_LAYERS
    rows = words.count() if is_counted else (2 * words.layer_count - len(words.symmetric)) ** min(words.length or 9, 9)
    if rows <= MOST_ROWS:
        return None
    if not is_counted and words.length != 1:
        size = f"over {MOST_ROWS:,}"
    else:
        size = f"{'at least ' * at_least}{rows:,}" if rows < _MOST_COUNTED_ROWS else f"over {_MOST_COUNTED_ROWS:,}"
    message = f"This sweep has {size} rows, and the limit is {MOST_ROWS:,}."
    return error("sweep-too-large", message, "Name fewer layers, or a short `length`.", span)


def _refuse_idle_options(written: ast.OutputStatement, checker: Checker) -> None:
    """Reports what would have no effect in this kind of sweep."""
    given = {option.name.name.lower(): option.name.span for option in written.options}
    if "length" in written.clauses:
        given["length"] = written.clauses["length"].span
    for name, span in given.items():
        if name == "measure" and "against" not in written.clauses:
            message = "`measure` says how to grade the tries, but there is nothing to grade them against."
            checker.report(error("wrong-arguments", message, "Add `against` and a score, or remove `measure`.", span))
        elif name in ("length", "matrix", "repeats", "distinct") and written.over:
            message = f"`{name}` is for a sweep of rings, and with `over` a sweep tries one score."
            checker.report(error("wrong-arguments", message, f"Remove `{name}`.", span))


def _check_rings(written: ast.OutputStatement, checker: Checker, rings: Rings) -> None:
    count, length = len(rings.layers), rings.length
    if rings.repeats and "length" not in written.clauses:
        message = "With `repeats` there are rings of any length, so the sweep needs one."
        checker.report(error("wrong-arguments", message, "Add one, such as `length 3`.", written.span))
    elif length and rings.repeats and length > _LONGEST_WORD:
        message = f"A sweep has no ring longer than {_LONGEST_WORD}."
        checker.report(error("out-of-range", message, "Lower the `length`.", written.clauses["length"].span))
    elif length and not rings.repeats and length > 2 * count:
        message = f"With {counted(count, 'layer')}, a sweep has no ring longer than {2 * count}."
        hint = "A sweep uses each layer and its transpose at most once. Lower the `length`, or add `with repeats`."
        checker.report(error("out-of-range", message, hint, written.clauses["length"].span))
    else:
        # Only the data says which layers are undirected, so here they all may be.
        fewest = rings.words(undirected=frozenset(range(count)))
        if refusal := too_many_rows(fewest, written.span, at_least=bool(fewest.symmetric)):
            checker.report(refusal)


def _choices(written: ast.OutputStatement, checker: Checker) -> Choices:
    subject, *others = written.arguments
    score = checker.score(subject)
    if others:
        message = "With `over`, a sweep takes one score."
        checker.report(error("wrong-arguments", message, "Write a sweep for each.", others[0].span))
    values: dict[str, list[Constant]] = {}
    for over in written.over:
        if (name := over.parameter.name) in values:
            message = f"`{name}` is swept twice."
            checker.report(error("repeated-option", message, "Keep one of the lists.", over.parameter.span))
        values[name] = checker.swept_values(over)
    if (count := math.prod(map(len, values.values()))) > MOST_CHOICES:
        message = f"This sweep has {count:,} combinations of values, and the limit is {MOST_CHOICES:,}."
        checker.report(error("sweep-too-large", message, "List fewer values.", written.span))
        return Choices(score, ())
    combinations = [dict(zip(values, each, strict=True)) for each in product(*values.values())]
    choices = Choices(score, tuple(Choice(each, checker.varied(each, subject)[0]) for each in combinations))
    _warn_of_idle_parameters(written, checker, choices)
    return choices


def _warn_of_idle_parameters(written: ast.OutputStatement, checker: Checker, choices: Choices) -> None:
    """Warns of a parameter that the score does not use, since the finding would seem to survive all its values."""
    if has_errors(checker.context.diagnostics):
        return
    for over in written.over:
        name = over.parameter.name
        others = {tuple(value for key, value in each.values.items() if key != name) for each in choices.each}
        plans = {
            (each.score.key, *(value for key, value in each.values.items() if key != name)) for each in choices.each
        }
        if len(plans) == len(others) < len(choices.each):
            message = f"`{choices.score.text}` does not use `${name}`, so every value gives the same ranking."
            hint = f"Write `${name}` where the value goes, in that score or in what it is built on."
            checker.report(warning("idle-parameter", message, hint, over.parameter.span))
