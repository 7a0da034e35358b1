"""`rank`: a table of nodes, of a layer's edges or of groups of either, in order of a score."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from tacmm_lang.common.wording import in_any_case, listed, nearest
from tacmm_lang.diagnostics import error, note, warning
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import Setting
from tacmm_lang.semantics.context import one_line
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
        "`by` ranks groups, `from` ranks a layer's edges in place of the nodes, and `resamples` says how far each rank "
        "moves. `to` writes csv, tsv, json, parquet, xlsx or graphml."
    )
    examples = (
        "rank listens, tells top 10 where in mail to out.xlsx",
        "rank listens top 3 per component(mail)",
        "rank sum(listens), count() by in toy",
        "rank count(), max(time) by source, target from mail top 10",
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
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Statement:
        if "from" in written.clauses:
            return RankEdges.check(written, checker)
        per, by = written.clauses.get("per"), next(iter(written.by), None)
        for extra in written.by[1:2]:
            hint = f"For both, write `by {written.by[0].written} per {extra.written}`. With `from`, `by` takes several."
            checker.report(error("wrong-arguments", "Nodes are grouped by one value.", hint, extra.span))
        names, are_known = checker.value_names() if per or by else [], checker.layers.all_attributes_known
        period = _period(per, names, are_known, checker) if per else None
        columns, where = checker.columns(written.arguments, numeric=1), checker.where(written)
        statement = cls(
            written.span,
            columns,
            checker.top(written),
            where,
            checker.column(per) if per and not period else None,
            period,
            (_no_period(by, names, are_known, checker) or checker.column(by)) if by else None,
            _resampling(written, checker, [next(iter(columns.values())), *filter(None, [where])]),
        )
        _check_summaries(statement, checker)
        _check_added_columns(statement, INTERVAL_COLUMNS if statement.resampling else (), checker)
        if written.to and (per or by) and written.to.written.strip("\"'").lower().endswith(".graphml"):
            message = "GraphML holds one row for each node, which a table with `per` or `by` may not have."
            checker.report(error("unknown-export-format", message, "Write `.xlsx` or `.csv`.", written.to.span))
        layers = plan.used_layers(*statement.plans)
        if per and period and layers and _have_no_times(layers):
            checker.report(no_time(layers[0], f"per {period}", per.span))
        return statement

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.rank.run import rank

        return rank(self, run)


@dataclass(frozen=True)
class RankEdges(Statement):
    """`rank ... from layer`. Its values are those of the layer's edges, as in a layer's `where`."""

    word, summary, examples = Rank.word, Rank.summary, Rank.examples
    takes_layers = True

    layer: plan.Layer
    """The edges that `where` keeps."""
    heading: str
    """The clauses `by`, `from`, `per` and `where`, as a title gives them."""
    columns: Mapping[str, plan.Value]
    keys: tuple[plan.Value, ...] | None
    """What `by` names. None if a row is an edge, and empty if all the edges are one group."""
    top: int | None
    per: plan.Value | None
    period: plan.PeriodUnit | None

    @property
    def plans(self) -> list[plan.Plan]:
        return [self.layer, *self.columns.values(), *(self.keys or ()), *filter(None, [self.per])]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        per, where = written.clauses.get("per"), written.clauses.get("where")
        whole = checker.layers.layer(written.clauses["from"])
        names, are_known = whole.columns or (), whole.columns is not None
        period = _period(per, names, are_known, checker) if per else None
        of_edges = checker.layers.of_edges(whole)

        def value(node: ast.Expression) -> plan.Value:
            return of_edges.names.attribute(node.value, node) if isinstance(node, ast.Text) else of_edges.value(node)

        columns = _edge_columns(written.arguments, value, checker)
        keys = tuple(_no_period(key, names, are_known, checker) or value(key) for key in written.by)
        parts = [part for column in columns.values() for part in _outermost(column)]
        clauses = {"by": ", ".join(map(one_line, written.by)), "from": whole.text}
        clauses |= {word: one_line(node) for word, node in (("per", per), ("where", where)) if node}
        statement = cls(
            written.span,
            checker.layers.filtered(whole, where) if where else whole,
            " ".join(f"{word} {text}" for word, text in clauses.items() if text),
            columns,
            keys if keys or (parts and all(map(is_summary, parts))) else None,
            checker.top(written),
            value(per) if per and not period else None,
            period,
        )
        _check_edge_summaries(statement, checker)
        if where and isinstance(statement.layer, plan.FilteredLayer):
            _warn_of_test_of_groups(statement.layer.condition, checker)
        _check_added_columns(
            statement, ("rank", "node", *(("file", "line") if statement.keys is None else ())), checker
        )
        if per and period and _have_no_times([whole]):
            checker.report(no_time(whole, f"per {period}", per.span))
        for option in written.options[:1]:
            message = f"`rank ... from` counts the records as they are, and takes no `{option.name.name}`."
            hint = f"To see how far ranks move, rank nodes: `rank outstrength({whole.text}) with resamples = 200`."
            checker.report(error("unknown-option", message, hint, option.span))
        return statement

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.rank.run import rank

        return rank(self, run)


def is_summary(value: plan.Value) -> bool:
    """Whether a value sums up many rows in one number, as `mean(x)` does and `mean(x, y)` does not."""
    return isinstance(value, plan.Operation) and value.operator in SUMMARIES and len(value.operands) < 2


def _period(per: ast.Expression, names: Sequence[str], are_known: bool, checker: Checker) -> plan.PeriodUnit | None:
    """The unit that `per` names, or None if it names a value. `are_known` says that `names` has all of those."""
    if not isinstance(per, ast.Name):
        return None
    word = per.name.lower()
    unit = _UNITS.get(nearest(word, _UNITS) or "")
    if unit == word:
        if per.name in names:
            hint = f'For the attribute, write `per attr("{per.name}")`. A score needs another name.'
            checker.report(note("shadowed-name", f"`{per.name}` means the period here.", hint, per.span))
        return unit
    if (unit or word in _OTHER_TIMES) and not nearest(word, names) and are_known:
        guess = f"Did you mean `{unit}`? " if word not in _OTHER_TIMES else ""
        hint = f"{guess}The periods are {listed([f'`{each}`' for each in plan.PERIOD_UNITS])}."
        checker.report(error("unknown-name", f"There is no period, score or attribute `{per.name}`.", hint, per.span))
        return unit or "day"
    return None


def _no_period(by: ast.Expression, names: Sequence[str], are_known: bool, checker: Checker) -> plan.Value | None:
    """Refuses a period after `by`, as it belongs after `per`, and gives a stand-in. None for anything else."""
    if (
        not (are_known and isinstance(by, ast.Name) and by.name.lower() in _UNITS)
        or in_any_case(by.name, names) in names
    ):
        return None
    hint = f"For a table for each {by.written}, write `per {by.written}`."
    checker.report(error("unknown-name", f"There is no score or attribute `{by.written}`.", hint, by.span))
    return plan.mistaken(by.written, by.span)


def _have_no_times(layers: Sequence[plan.Layer]) -> bool:
    """Whether all the data that the layers are made of is known to have no times."""
    stored = [each for layer in layers for each in plan.stored_layers(layer)]
    return bool(stored) and all(each.timed is False for each in stored)


def _edge_columns(
    nodes: Sequence[ast.Expression], value: Callable[[ast.Expression], plan.Value], checker: Checker
) -> dict[str, plan.Value]:
    columns: dict[str, plan.Value] = {}
    for node in nodes:
        if columns and isinstance(node, ast.NodeLabel):
            continue
        if (name := one_line(node)) in columns:
            checker.report(error("repeated-column", f"`{name}` is listed twice.", "Keep one of them.", node.span))
        columns[name] = value(node)
    if (first := next(iter(columns.values()))).kind == "text":
        message = f"`{first.text}` is text, and the first column decides the order."
        checker.report(
            error("wrong-type", message, f"To count records, write `rank count() by {first.text}`.", first.span)
        )
    return columns


def _warn_of_test_of_groups(condition: plan.Value, checker: Checker) -> None:
    """Warns of a test such as `count() > 3`, which reads as if it picked groups."""
    for test in plan.row_parts(condition):
        if test.kind == "condition" and (parts := list(_outermost(test))) and all(map(is_summary, parts)):
            message = f"`{parts[0].text}` runs over all the edges here: `where` picks edges, and never groups."
            hint = f"For the largest groups, rank by `{parts[0].text}` and write `top 10`."
            checker.report(warning("summary-of-all-edges", message, hint, test.span))
            return


def _check_edge_summaries(statement: RankEdges, checker: Checker) -> None:
    """With `by`, a column is made of summaries and of the keys themselves."""
    keys = statement.keys or ()
    for key in filter(is_summary, keys):
        message = f"`{key.text}` sums up a group, so it cannot say which group an edge is in."
        checker.report(error("wrong-type", message, "Write it before `by`, as a column.", key.span))
    if not keys or any(map(plan.is_mistaken, keys)):
        return
    given = {each.key for each in (*keys, statement.per) if each}
    for column in statement.columns.values():
        if bare := next((part for part in _outermost(column, given) if not is_summary(part)), None):
            message = f"With `by` a row is a group, and `{bare.text}` has a value for each of its edges."
            ways = f"`min({bare.text})` or `max({bare.text})`"
            ways = ways if bare.kind == "date" else f"`sum({bare.text})`, `mean({bare.text})`, {ways}"
            hint = "Add it after `by`." if bare.kind == "text" else f"Add it after `by`, or sum it up: {ways}."
            checker.report(error("wrong-type", message, hint, bare.span))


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


def _outermost(value: plan.Value, skipped: Container[str] = ()) -> Iterator[plan.Value]:
    """The summaries in a formula, and the names that stand outside all of them. It skips the parts with these keys."""
    if value.key in skipped:
        return
    if isinstance(value, plan.Operation) and not is_summary(value):
        for operand in value.operands:
            yield from _outermost(operand, skipped)
    elif isinstance(value, plan.OneOf):
        yield from _outermost(value.subject, skipped)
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


def _check_added_columns(statement: Rank | RankEdges, others: Sequence[str], checker: Checker) -> None:
    for name in [*["period"] * bool(statement.period), *["group"] * bool(statement.per), *others]:
        column = statement.columns.get(name)
        if column and not (name == "group" and statement.per and column.key == statement.per.key):
            message = f"This table gets a column `{name}` of its own."
            checker.report(error("repeated-column", message, f"Put yours in brackets: `({name})`.", column.span))
