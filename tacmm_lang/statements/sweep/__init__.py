"""`sweep`: every ring over some layers, each held against one score."""

from dataclasses import dataclass
from typing import Self

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import Setting
from tacmm_lang.semantics.settings import settings
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.sweeps.configurations import MOST_ROWS, count_rows
from tacmm_lang.syntax import ast

# Past these the rows are not counted exactly, which would itself take long.
_MOST_COUNTED_LAYERS = 50
_MOST_COUNTED_ROWS = 10**18


@dataclass(frozen=True)
class Sweep(Statement):
    word = "sweep"
    summary = (
        "Tries every ring over some layers, and orders them by how like a score they are. With `measure = auc`, "
        "orders them by how well they find the nodes that you already know."
    )
    examples = ("sweep mail, toy length 2 against listens", "sweep mail length 2 against in toy with measure = auc")
    options = (Setting("measure", "tau", "likeness to a score, or how well known nodes are found", ("tau", "auc")),)
    takes_layers = True

    layers: tuple[plan.Layer, ...]
    length: int | None
    against: plan.Value
    where: plan.Value | None
    measure: str
    top: int | None

    @property
    def plans(self) -> list[plan.Plan]:
        return [each for each in (*self.layers, self.against, self.where) if each]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        layers = checker.distinct_layers(written.arguments)
        length = checker.context.count(written.clauses.get("length"), "length")
        _check_size(written, checker, len(layers), length)
        if "against" in written.clauses:
            against = checker.score(written.clauses["against"])
        else:
            against = plan.mistaken("", written.span)
            hint = f"Add one, such as `against pagerank({layers[0].text})`."
            checker.report(error("wrong-arguments", "A sweep needs a score to compare with.", hint, written.span))
        given = [(option.name, option.value) for option in written.options]
        measure = str(settings(checker.context, given, cls.options, "`sweep`")["measure"])
        return cls(written.span, layers, length, against, checker.where(written), measure, checker.top(written))

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.sweep.run import sweep

        return sweep(self, run)


def _check_size(written: ast.OutputStatement, checker: Checker, layer_count: int, length: int | None) -> None:
    if length and length > 2 * layer_count:
        message = f"With {counted(layer_count, 'layer')}, a sweep has no ring longer than {2 * layer_count}."
        hint = "A sweep uses each layer and its transpose at most once. Lower the `length`, or add a layer."
        checker.report(error("out-of-range", message, hint, written.clauses["length"].span))
        return
    rows = count_rows(min(layer_count, _MOST_COUNTED_LAYERS), length and min(length, 2 * _MOST_COUNTED_LAYERS))
    if rows > MOST_ROWS:
        is_exact = rows < _MOST_COUNTED_ROWS and layer_count <= _MOST_COUNTED_LAYERS
        size = f"{rows:,}" if is_exact else f"over {min(rows, _MOST_COUNTED_ROWS):,}"
        message = f"This sweep has {size} rows, and the limit is {MOST_ROWS:,}."
        checker.report(error("sweep-too-large", message, "Name fewer layers, or a short `length`.", written.span))
