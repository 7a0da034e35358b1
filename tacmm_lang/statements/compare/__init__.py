"""`compare`: how far rankings agree, or how well each finds the nodes that are already known."""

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
    summary = "Says how far rankings agree. With `against`, says how well each finds the nodes that you already know."
    examples = ("compare listens, pagerank(mail)", "compare listens, indegree(mail) against in toy where in mail")

    columns: Mapping[str, plan.Value]
    against: plan.Value | None
    where: plan.Value | None

    @property
    def plans(self) -> list[plan.Plan]:
        return [each for each in (*self.columns.values(), self.against, self.where) if each]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        against = written.clauses.get("against")
        if len(written.arguments) < 2 and not against:
            message = "`compare` needs at least two scores."
            hint = "For example: `compare a, b`, or `compare a against known`."
            checker.report(error("wrong-arguments", message, hint, written.span))
        columns = checker.columns(written.arguments, numeric=len(written.arguments))
        return cls(written.span, columns, checker.score(against) if against else None, checker.where(written))

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.compare.run import compare

        return compare(self, run)
