"""`rank`: a table of nodes, or of groups of nodes, in order of a score."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from tacmm_lang.common.wording import listed, nearest
from tacmm_lang.diagnostics import error, note, warning
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import Setting
from tacmm_lang.semantics.edge_names import no_time
from tacmm_lang.semantics.settings import settings
from tacmm_lang.semantics.trial_limits import check_draws
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import TABLE_SUFFIXES, Checker
from tacmm_lang.syntax import ast

SUMMARIES = ("sum", "mean", "geomean", "min", "max", "count")
INTERVAL_COLUMNS = ("rank_low", "rank_high", "in_top")
USUAL_TOP = 10
"""What `in_top` counts where there is no `top`."""
USUAL_ROWS = 20
"""How many rows a terminal shows where there is no `top`."""
_LEAST_RESAMPLES = 20
_OTHER_TIMES = ("second", "minute", "hour", "weekday", "time", "date")
_UNITS: dict[str, plan.PeriodUnit] = {unit: unit for unit in plan.PERIOD_UNITS}


@dataclass(frozen=True)
class Resampling:
    count: int
    seed: int
    counts: bool
    """Whether a weight stands for that many events."""


@dataclass(frozen=True)
class Rank(Statement):
    word = "rank"
    summary = (
        "Shows a table, sorted by its first column. `per` ranks within each period or each value of an attribute, "
        "`by` ranks groups, and `resamples` says how stable each rank is. `to` writes csv, tsv, json, parquet, xlsx "
        "or graphml."
    )
    examples = (
        "rank listens, tells top 10 where in mail to out.xlsx",
        "rank listens top 3 per component(mail)",
        "rank sum(listens), count() by in toy",
        "rank listens top 5 with resamples = 200",
    )
    options = (
        Setting("resamples", None, "how often to draw the records anew, to see how far each rank moves"),
        Setting("seed", 0, "another whole number gives other resamples"),
        Setting("counts", "false", "a weight stands for that many events, and is drawn anew", ("false", "true")),
    )
    suffixes = (*TABLE_SUFFIXES, ".graphml")

    columns: Mapping[str, plan.Value]
    """By their spelling. The first decides the order."""
    top: int | None = None
    where: plan.Value | None = None
    per: plan.Value | None = None
    period: plan.PeriodUnit | None = None
    """The unit of `per month`. Then `per` is None."""
    by: plan.Value | None = None
    resampling: Resampling | None = None

    @property
    def plans(self) -> list[plan.Value]:
        return [each for each in (*self.columns.values(), self.where, self.per, self.by) if each]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        per, by = written.clauses.get("per"), written.clauses.get("by")
        period = _period(per, checker) if per else None
        columns, where = checker.columns(written.arguments, numeric=1), checker.where(written)
        statement = cls(
            written.span,
            columns,
            checker.top(written),
            where,
            checker.column(per) if per and not period else None,
            period,
            _groups(by, checker) if by else None,
            _resampling(written, checker, [next(iter(columns.values())), *filter(None, [where])]),
        )
        _check_summaries(statement, checker)
        _check_added_columns(statement, checker)
        if written.to and (per or by) and written.to.written.strip("\"'").lower().endswith(".graphml"):
            message = "GraphML holds one row for each node, which a table with `per` or `by` may not have."
            checker.report(error("unknown-export-format", message, "Write `.xlsx` or `.csv`.", written.to.span))
        layers = plan.used_layers(*statement.plans)
        if per and period and layers and all(layer.timed is False for layer in layers):
            checker.report(no_time(layers[0], f"per {period}", per.span))
        return statement

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.rank.run import rank

        return rank(self, run)


def is_summary(value: plan.Value) -> bool:
    """Whether a value sums up many nodes in one number, as `mean(x)` does and `mean(x, y)` does not."""
    return isinstance(value, plan.Operation) and value.operator in SUMMARIES and len(value.operands) < 2


def _period(per: ast.Expression, checker: Checker) -> plan.PeriodUnit | None:
    """The unit that `per` names, or None if it names a score or an attribute."""
    if not isinstance(per, ast.Name):
        return None
    word, names = per.name.lower(), checker.value_names()
    unit = _UNITS.get(nearest(word, _UNITS) or "")
    if unit == word:
        if per.name in names:
            hint = f'For the attribute, write `per attr("{per.name}")`. A score needs another name.'
            checker.report(note("shadowed-name", f"`{per.name}` means the period here.", hint, per.span))
        return unit
    if (unit or word in _OTHER_TIMES) and not nearest(word, names) and checker.layers.all_attributes_known:
        guess = f"Did you mean `{unit}`? " if word not in _OTHER_TIMES else ""
        hint = f"{guess}The periods are {listed([f'`{each}`' for each in plan.PERIOD_UNITS])}."
        checker.report(error("unknown-name", f"There is no period, score or attribute `{per.name}`.", hint, per.span))
        return unit or "day"
    return None


def _groups(by: ast.Expression, checker: Checker) -> plan.Value:
    """What `by` names. A period is refused, as it belongs after `per`."""
    is_period = isinstance(by, ast.Name) and by.name.lower() in _UNITS and by.name not in checker.value_names()
    if not is_period or not checker.layers.all_attributes_known:
        return checker.column(by)
    hint = f"For a table for each {by.written}, write `per {by.written}`."
    checker.report(error("unknown-name", f"There is no score or attribute `{by.written}`.", hint, by.span))
    return plan.mistaken(by.written, by.span)


def _resampling(written: ast.OutputStatement, checker: Checker, repeated: Sequence[plan.Value]) -> Resampling | None:
    """What the `with` clause asks for. `repeated` is what each resample would compute anew."""
    # A flag may be written without `= true`.
    given = [
        (each.name, each.value or (ast.Boolean(each.span, "", True) if each.name.name.lower() == "counts" else None))
        for each in written.options
    ]
    values = settings(checker.context, given, Rank.options, "`rank`")
    places = {each.name.name.lower(): each.span for each in written.options}
    count, seed = values["resamples"], values["seed"]
    if "resamples" not in places and (stray := next((name for name in places if name in values), None)):
        hint = f"Write `with resamples = 200, {stray} ...`, or leave it out."
        checker.report(error("wrong-arguments", f"`{stray}` goes with `resamples`.", hint, places[stray]))
    if not isinstance(count, float) or not isinstance(seed, float):
        return None
    if count < 1 or not count.is_integer() or not seed.is_integer():
        name, least = ("seed", 0) if not seed.is_integer() else ("resamples", 1)
        message = f"`{name}` must be a whole number from {least} up."
        checker.report(error("out-of-range", message, "For example: `with resamples = 200, seed = 1`.", places[name]))
    elif count < _LEAST_RESAMPLES:
        message = f"With fewer than {_LEAST_RESAMPLES} resamples, the intervals are likely too narrow."
        checker.report(warning("few-resamples", message, "Write `resamples = 200`.", places["resamples"]))
    check_draws(checker.context, int(count), "resamples", places["resamples"], repeated)
    return Resampling(int(count), int(seed), values["counts"] == "true")


def _outermost(value: plan.Value) -> Iterator[plan.Value]:
    """The summaries in a formula, and the names that stand outside all of them."""
    if isinstance(value, plan.Operation) and not is_summary(value):
        for operand in value.operands:
            yield from _outermost(operand)
    elif isinstance(value, plan.OneOf):
        yield from _outermost(value.subject)
    elif not isinstance(value, plan.Constant) and not plan.is_mistaken(value):
        yield value


def _check_summaries(statement: Rank, checker: Checker) -> None:
    """Checks the use of `sum`, `mean` and the like.

    With `by` every column must sum up a group. Without it, a summary ignores `where` and `per`.
    """
    if statement.by and plan.is_mistaken(statement.by):
        return
    for column in statement.columns.values():
        parts = list(_outermost(column))
        if statement.by and (bare := next((part for part in parts if not is_summary(part)), None)):
            message = f"With `by` a row is a group, and `{bare.text}` has a value for each of its nodes."
            hint = f"Say how to sum it up: `sum({bare.text})`, `mean({bare.text})`, or `min`, `max` or `count()`."
            checker.report(error("wrong-type", message, hint, bare.span))
        limit = None if statement.by else statement.where or statement.per
        if limit and (summary := next(filter(is_summary, parts), None)):
            clause = "`where` only picks the rows" if statement.where else "`per` only parts the rows"
            message = f"`{summary.text}` runs over all nodes: {clause}."
            hint = f"For that of the chosen nodes alone, write `rank {summary.text} by {limit.text}`."
            checker.report(warning("summary-of-all-nodes", message, hint, summary.span))


def _check_added_columns(statement: Rank, checker: Checker) -> None:
    added = [*["period"] * bool(statement.period), *["group"] * bool(statement.per)]
    for name in [*added, *(INTERVAL_COLUMNS if statement.resampling else ())]:
        column = statement.columns.get(name)
        if column and not (name == "group" and statement.per and column.key == statement.per.key):
            message = f"This table gets a column `{name}` of its own."
            checker.report(error("repeated-column", message, f"Put yours in brackets: `({name})`.", column.span))
