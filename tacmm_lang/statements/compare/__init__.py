"""`compare`: how far rankings agree."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import plan
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.syntax import ast


@dataclass(frozen=True)
class Compare(Statement):
    word = "compare"
    summary = "Says how far rankings agree."
    examples = ("compare listens, pagerank(mail)",)

    columns: Mapping[str, plan.Value]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        if len(written.arguments) < 2:
            message = "`compare` needs at least two scores."
            checker.report(error("wrong-arguments", message, "For example: `compare a, b`.", written.span))
        return cls(written.span, checker.columns(written.arguments, numeric=len(written.arguments)))

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.compare.run import compare

        return compare(self, run)
