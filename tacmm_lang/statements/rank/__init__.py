"""`rank`: a table of nodes in order of a score."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from tacmm_lang.semantics import plan
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import TABLE_SUFFIXES, Checker
from tacmm_lang.syntax import ast


@dataclass(frozen=True)
class Rank(Statement):
    word = "rank"
    summary = "Shows a table, sorted by its first column. `to` writes csv, tsv, json, parquet, xlsx or graphml."
    examples = ("rank listens, tells top 10 where in mail to out.xlsx",)
    suffixes = (*TABLE_SUFFIXES, ".graphml")

    columns: Mapping[str, plan.Value]
    """By their spelling. The first decides the order."""
    top: int | None = None
    where: plan.Value | None = None

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        columns = checker.columns(written.arguments, numeric=1)
        return cls(written.span, columns, checker.top(written), checker.where(written))

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.rank.run import rank

        return rank(self, run)
