"""`describe`: the layers' sizes and overlaps, and how each file was read."""

from dataclasses import dataclass
from typing import Self

from tacmm_lang.semantics import plan
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.syntax import ast


@dataclass(frozen=True)
class Describe(Statement):
    word = "describe"
    summary = "Shows the layers' sizes and overlaps, and how each file was read."
    examples = ("describe",)
    takes_layers = True

    layers: tuple[plan.Layer, ...]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        return cls(written.span, checker.distinct_layers(written.arguments) or checker.layers.all())

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.describe.run import describe

        return describe(self, run)
