"""A sweep with `against`: its tries in order of their likeness to a score, or of how well they find known nodes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang import solver
from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.measures.agreement import weighted_tau
from tacmm_lang.network import flatten
from tacmm_lang.runtime.cells import Cells, ranks_of
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Columns, columns_from_rows
from tacmm_lang.runtime.trials import Replacement
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.trial_limits import LEVEL, MOST_RANKS
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Json, Output, with_nulls
from tacmm_lang.statements.compare.grading import AUC_MEANING, cases_of, described, leave_one_out, reads_the_answer
from tacmm_lang.statements.compare.known import Cases, Grade, middle_ranks
from tacmm_lang.statements.compare.run import comparable
from tacmm_lang.statements.sweep import Choices, Sweep
from tacmm_lang.statements.sweep.held_out import Contest, ShuffledLabels, Wins, candidate_ranks, held_out_of_pairs
from tacmm_lang.statements.sweep.tries import RingTries, Tries, Try, word_of
from tacmm_lang.statements.sweep.words import canonical
from tacmm_lang.views import Finding, Grid, GridColumn, Line, Note, Phrase, Room, Shape, Title, numbers

_SUMMING_ERROR = 1e-13

_Graded = tuple[list[Try[Json]], Wins, float]
"""The grades of the tries, their held-out wins, and how often shuffled labels do as well."""


@dataclass(frozen=True)
class HeldOut:
    """How a sweep does on nodes that had no say in the choice of its best try. The fields are keys of the JSON."""

    held_out_auc: float
    indegree_auc: float
    pagerank_auc: float
    baseline_auc: float
    """Of in-degree and PageRank, on all layers together and on each alone, chosen in the same held-out way."""
    standard_error: float
    chance: float
    verdict: str

    @property
    def figures(self) -> str:
        luck = (
            "With the known nodes picked at random, some try does as well as the best in "
            f"{numbers.whole_percent(self.chance)} of the shuffles."
        )
        if math.isnan(self.chance):
            luck = "The score is built on the known nodes, so each was left out in turn, and luck was not tested."
        return (
            f"On nodes that had no say in the choice, the sweep's AUC is {self.held_out_auc:.3f}, and that of the best "
            f"plain score (in-degree or PageRank) is {self.baseline_auc:.3f}. {luck}"
        )


@dataclass(frozen=True, eq=False)
class GradedSweep(Output):
    against: str
    title: str
    rows: Sequence[Json]
    """A ring's row has the word whose r0 was graded: the `canonical` one, rotated left by `shift`."""
    distinct_rows: Sequence[Json]
    """For people to read: without the rows that are one ring with an earlier row."""
    distinct_count: int
    top: int | None
    held_out: HeldOut | None
    is_flattered: bool

    def table(self) -> Columns:
        rows = [_flat(row) for row in self.rows]
        texts = [name for name in rows[0] if name == "same_as" or any(isinstance(row[name], str) for row in rows)]
        cells = [tuple(_text(cell) if name in texts else cell for name, cell in row.items()) for row in rows]
        return columns_from_rows(list(rows[0]), cells, texts)

    def entry(self) -> Json:
        figures = vars(self.held_out) if self.held_out else {}
        entry: Json = with_nulls({"against": self.against, **figures, "rows": list(self.rows)})
        return entry

    def view(self, room: Room) -> Iterator[Shape]:
        rows = self.distinct_rows[: room.rows(self.top)]
        cells = {name: [row[name] for row in rows] for name in rows[0]}
        columns = [GridColumn.of_numbers("rank", cells["rank"])]
        if "ring" in cells:
            columns.append(GridColumn("ring", cells["ring"], holds_formulas=True))
        else:
            columns += [_value_column(name, [each[name] for each in cells["values"]]) for name in cells["values"][0]]
        keys = len(columns)
        if self.held_out:
            columns.append(GridColumn.of_coefficients("AUC", cells["auc"]))
            columns.append(GridColumn.of_numbers("median rank", cells["median_rank"]))
        else:
            columns.append(GridColumn.of_coefficients("weighted tau", cells["weighted_tau"]))
        if "regime" in cells:
            columns.append(GridColumn("regime", cells["regime"]))
        yield Title(self.title)
        yield Grid(columns, keys=keys)
        if unlisted := self.distinct_count - len(rows):
            yield Note(f"{counted(unlisted, 'more row')}.{self.advice_for_more(room, self.top)}")
        if self.held_out:
            yield Note(AUC_MEANING)
            yield Line([Phrase(self.held_out.verdict + " ", "strong"), Phrase(self.held_out.figures)])

    def findings(self) -> Iterator[Finding]:
        if self.held_out and not self.is_flattered:
            noun = "ring" if "ring" in self.rows[0] else "choice"
            question = f"Does any {noun} find the known cases better than a plain score?"
            yield Finding(self.held_out.verdict, f"{self.held_out.figures} {AUC_MEANING}", question=question)


def graded(statement: Sweep, against: plan.Value, tries: Tries, evaluator: Evaluator) -> GradedSweep:
    subject = "Rings whose first ranking"
    if isinstance(statement.tried, Choices):
        subject = f"Values under which {statement.tried.score.text}"
    if statement.measure == "auc":
        cases = cases_of(evaluator, against, statement.where)
        is_flattered = reads_the_answer(evaluator, tries.plans, against, "This sweep", statement.span)
        if any(plan.depends_on(each, against) for each in tries.plans):
            grades, wins, chance = _leaving_each_out(tries, against, cases, statement.span)
        else:
            grades, wins, chance = _against_known(tries, evaluator, cases)
        held_out = _held_out(tries, evaluator, cases, wins, chance)
        if is_flattered:
            held_out = replace(
                held_out, verdict="There is no verdict, since the sweep reads who is known from the data."
            )
        title = f"{subject} best finds {described(against.text, cases)}"
    else:
        target = comparable(evaluator, against)
        if statement.where:
            target = np.where(evaluator.nodes.holds(statement.where), target, np.nan)
        grades = list(tries.run(partial(_likeness, target)))
        held_out, is_flattered, title = None, False, f"{subject} is most like {against.text}"

    # Among equal grades the shorter ring, or the choice that was written first, stays ahead.
    grades.sort(key=lambda each: each.number)
    order = [grades[place] for place in np.argsort(-_leading(grades), kind="stable")]
    firsts: dict[object, Try[Json]] = {}
    for each in order:
        firsts.setdefault(tries.identity(each.number), each)
    rows, distinct_rows = (_rows(tries, each[: statement.top], firsts) for each in (order, list(firsts.values())))
    return GradedSweep(against.text, title, rows, distinct_rows, len(firsts), statement.top, held_out, is_flattered)


def _likeness(target: Vector, scores: Vector) -> Json:
    return {"weighted_tau": weighted_tau(scores, target)}


def _leading(grades: Sequence[Try[Json]]) -> Vector:
    """The first grade of each try, by which they are ordered."""
    return np.array([next(iter(each.mark.values())) for each in grades])


def _rows(tries: Tries, in_order: Sequence[Try[Json]], firsts: Mapping[object, Try[Json]]) -> list[Json]:
    rows = []
    for rank, each in zip(ranks_of(_leading(in_order)).tolist(), in_order, strict=True):
        if not isinstance(tries, RingTries):
            rows.append({"rank": rank, "values": dict(tries.choices[each.number].values), **each.mark})
            continue
        configuration, shift = canonical(tries.words[each.number])
        row = {"rank": rank, "ring": tries.text(each.number), "canonical": tries.spelling(configuration)}
        rows.append(row | {"shift": shift, **each.mark, "regime": each.regime, "error": each.error})
        if tries.symmetric:
            first = firsts[tries.identity(each.number)]
            rows[-1]["same_as"] = None if first is each else tries.text(first.number)
    return rows


def _flat(row: Json) -> Json:
    """A row with a column for each parameter. One that is named like another column keeps its `$`."""
    values = {f"${name}" if name in row else name: value for name, value in row.get("values", {}).items()}
    values = {name: _text(value) if isinstance(value, bool) else value for name, value in values.items()}
    return {"rank": row["rank"], **values} | {name: cell for name, cell in row.items() if name != "values"}


def _text(cell: Any) -> str | None:
    if isinstance(cell, bool):
        return str(cell).lower()
    return plan.number_text(cell) if isinstance(cell, float) else None if cell is None else str(cell)


def _value_column(name: str, values: Sequence[Any]) -> GridColumn:
    are_numbers = all(isinstance(each, float) for each in values)
    return GridColumn(name, [_text(each) or "" for each in values], values if are_numbers else None)


# Known cases


def _against_known(tries: Tries, evaluator: Evaluator, cases: Cases) -> _Graded:
    contest, shuffled = Contest(cases), ShuffledLabels(cases)
    grades = []
    for each in tries.run(partial(_grade_and_ranks, cases)):
        grade, ranks = each.mark
        contest.enter(ranks)
        shuffled.enter(ranks)
        grades.append(Try(each.number, grade._asdict(), each.regime, each.error))
    return grades, contest.held_out(), shuffled.chance


def _leaving_each_out(tries: Tries, known: plan.Value, cases: Cases, span: Span) -> _Graded:
    """Grades scores that are built on the known nodes. No labels are shuffled, as each shuffle would redo it all."""
    if isinstance(tries, RingTries):
        layer = next(each for each in tries.layers if plan.depends_on(each, known))
        message = f"The layer `{layer.text}` is built on `{known.text}`, which would flatter every ring."
        hint = "Sweep the layer that it is filtered from, or grade one ring with `compare ... against`."
        raise TacmmError(error("wrong-arguments", message, hint, span))
    if (size := len(tries) * len(cases.known) * len(cases.others)) > MOST_RANKS:
        message = f"These choices make {size:,} pairs of a known node and another, and the limit is {MOST_RANKS:,}."
        raise TacmmError(error("too-large", message, "Keep fewer candidates with `where`, or try less.", span))
    wins = np.array([each.mark for each in tries.run_plans(partial(_doubled_wins, known, cases))])
    ranks = 1 + len(cases.others) - wins.sum(axis=2, dtype=np.int64) / 2
    grades = [Try(number, Grade.of(each, cases)._asdict()) for number, each in enumerate(ranks)]
    return grades, held_out_of_pairs(wins), math.nan


def _doubled_wins(known: plan.Value, cases: Cases, evaluator: Evaluator, score: plan.Value) -> NDArray[np.int8]:
    return leave_one_out(evaluator, [score], known, cases, partial(_wins_of_hidden, score, cases)).T.astype(np.int8)


def _wins_of_hidden(score: plan.Value, cases: Cases, evaluator: Evaluator, hidden: Replacement) -> Vector:
    scores = np.nan_to_num(evaluator.nodes.numbers(score).levelled(), nan=-np.inf)
    own, others = scores[hidden.nodes[0]], scores[cases.others]
    wins: Vector = (own > others).astype(np.float64) + (own >= others)
    return wins


def _held_out(tries: Tries, evaluator: Evaluator, cases: Cases, own: Wins, chance: float) -> HeldOut:
    """Holds the sweep's own wins against those of the plain scores."""
    plain = {name: candidate_ranks(scores, cases) for name, scores in _plain_scores(evaluator, tries.layers)}
    plain_contest = Contest(cases)
    for ranks in plain.values():
        plain_contest.enter(ranks)
    plain_aucs = {name: Wins.of(ranks, len(cases.known)).auc for name, ranks in plain.items()}
    rival = plain_contest.held_out()
    standard_error = own.error_of_lead(rival)
    # A held-out choice among the plain scores can do worse than the two that need no choosing.
    lead = own.auc - max(rival.auc, plain_aucs["in-degree"], plain_aucs["PageRank"])
    verdict = _verdict(tries.noun, max(plain_aucs, key=plain_aucs.__getitem__), lead, standard_error, chance)
    figures = plain_aucs["in-degree"], plain_aucs["PageRank"], rival.auc, standard_error, chance
    return HeldOut(own.auc, *figures, verdict)


def _grade_and_ranks(cases: Cases, scores: Vector) -> tuple[Grade, Vector]:
    return Grade.of(middle_ranks(scores, cases), cases), candidate_ranks(scores, cases)


def _plain_scores(evaluator: Evaluator, layers: Sequence[plan.Layer]) -> Iterator[tuple[str, Vector]]:
    """In-degree and PageRank on the layers together, and on each alone. With no layer, all nodes are level."""
    if not layers:
        yield from ((name, np.zeros(len(evaluator.labels))) for name in ("in-degree", "PageRank"))
        return
    alone = {f" on {each.text}": evaluator.layer(each).matrix for each in layers}
    together = flatten([(1.0, matrix) for matrix in alone.values()])
    for where, matrix in ({"": together} | (alone if len(alone) > 1 else {})).items():
        yield f"in-degree{where}", np.bincount(matrix.indices, minlength=matrix.shape[0]).astype(np.float64)
        walk = solver.solve(word_of(((0, True),), [matrix], "G"))
        yield f"PageRank{where}", Cells(walk.rankings[0], walk.node_errors(0)).levelled()


def _verdict(noun: str, rival: str, lead: float, standard_error: float, chance: float) -> str:
    if lead <= _SUMMING_ERROR:
        return f"No {noun} earned its place: plain {rival} finds the known nodes at least as well."
    if lead <= 2 * standard_error or math.isnan(chance) or chance > LEVEL:
        return f"No {noun} clearly earned its place: the lead of {lead:.3f} over plain scores could be luck."
    return f"The sweep earned its place: it leads the plain scores by {lead:.3f}, which is unlikely to be luck."
