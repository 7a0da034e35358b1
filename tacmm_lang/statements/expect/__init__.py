"""`expect`: a check of a result, which fails the run if it is not met."""

from dataclasses import dataclass
from typing import Self

from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import one_line
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.syntax import ast

DEFAULT_WITHIN = 1e-8


@dataclass(frozen=True)
class Expect(Statement):
    word = "expect"
    summary = "Checks a result. A miss makes the exit status 1."
    examples = ('expect position(listens) == 1 for "a"', "expect listens ~ authorities(mail) within 1e-9")

    text: str
    subject: plan.Value
    """A condition, unless there is a `close_to`."""
    close_to: plan.Value | None
    within: float
    node: plan.Constant | None

    @property
    def plans(self) -> list[plan.Plan]:
        return [each for each in (self.subject, self.close_to) if each]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        subject, *close_to = written.arguments
        allowance = written.clauses.get("within")
        within = checker.context.number(allowance, "The `within`") if allowance else None
        if allowance and (not close_to or (within or 0) < 0):
            message = "`within` goes with `~`, and takes a number from 0 up."
            checker.report(
                error("wrong-arguments", message, "For example: `expect a ~ b within 1e-9`.", allowance.span)
            )
        resolve = checker.expressions.number if close_to else checker.expressions.condition
        return cls(
            written.span,
            one_line(written)[len(cls.word) :].strip(),
            resolve(subject),
            resolve(close_to[0]) if close_to else None,
            DEFAULT_WITHIN if within is None else within,
            checker.label(written),
        )

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.expect.run import expect

        return expect(self, run)
