"""Grades scores by how well they find the nodes that are already known. `sweep` grades its rings so too."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tacmm_lang import views
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Span, TacmmError, error, note, warning
from tacmm_lang.runtime.cells import find_text
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Columns, Indices, columns_of
from tacmm_lang.runtime.trials import Replacement, run_trials
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.trial_limits import count_trials, shuffle_tests
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Json, Output
from tacmm_lang.statements.compare.known import Cases, Grade, deviation_of_guessing, middle_ranks
from tacmm_lang.statements.compare.seed_blocks import held_out_ranks_in_blocks
from tacmm_lang.views import GridColumn, numbers

_FEW_CASES = 10
AUC_MEANING = "AUC: how often a known node ranks above another candidate; 0.5 is guessing."


@dataclass(frozen=True)
class GradedScore:
    score: str
    auc: float
    median_rank: float
    top10: float


@dataclass(frozen=True, eq=False)
class GradingOutput(Output):
    against: str
    cases: Cases
    ranks: Mapping[str, Vector]
    """For each score, the rank of each known node."""
    recomputed: tuple[str, ...]
    """The scores that were computed anew for each known node."""
    flattered: tuple[str, ...]
    """The scores that read the column which says who is known. No finding rests on them."""

    @property
    def rows(self) -> list[GradedScore]:
        return [GradedScore(name, *Grade.of(ranks, self.cases)) for name, ranks in self.ranks.items()]

    def table(self) -> Columns:
        return columns_of(self.rows, GradedScore)

    def entry(self) -> Json:
        sizes = {"known": len(self.cases.known), "others": len(self.cases.others)}
        return {"against": self.against} | sizes | super().entry()

    def view(self, room: views.Room) -> Iterator[views.Shape]:
        rows = self.rows
        columns = [
            GridColumn("score", [row.score for row in rows], holds_formulas=True),
            GridColumn.of_coefficients("AUC", [row.auc for row in rows]),
            GridColumn.of_numbers("median rank", [row.median_rank for row in rows]),
            GridColumn.of_shares("in top 10", [row.top10 for row in rows]),
        ]
        yield views.Title(f"How well each score finds {described(self.against, self.cases)}")
        yield views.Grid(columns)
        yield views.Note(AUC_MEANING)
        if self.recomputed:
            yield views.Note(f"Computed anew for each known node, with that node not known: {listed(self.recomputed)}.")
        yield views.KnownRanks({name: ranks.tolist() for name, ranks in self.ranks.items()}, len(self.cases.others) + 1)

    def findings(self) -> Iterator[views.Finding]:
        rows = [row for row in self.rows if row.score not in self.flattered]
        if not rows:
            return
        best = max(rows, key=lambda row: row.auc)
        cases = described(f"`{self.against}`", self.cases)
        claim = (
            f"Tried on {cases}, `{best.score}` puts {numbers.whole_percent(best.top10)} "
            f"of them in its first ten, and half of them at rank {best.median_rank:g} or better."
        )
        best_of = f" It is the best of {len(rows)} scores, which flatters it." if len(rows) > 1 else ""
        share = numbers.whole_percent(best.auc)
        luck = numbers.whole_percent(min(2 * deviation_of_guessing(self.cases), 0.5))
        guessing = f"where guessing gives 50%, give or take {luck}"
        certainty = f"On average a known node ranks above {share} of the others, {guessing}.{best_of}"
        yield views.Finding(claim, certainty, question="Does the score find the cases that are already known?")


def described(against: str, cases: Cases) -> str:
    return f"the {counted(len(cases.known), 'node')} of {against} among {counted(len(cases.others), 'other')}"


def graded(
    evaluator: Evaluator, scores: Mapping[str, plan.Value], known: plan.Value, where: plan.Value | None
) -> GradingOutput:
    cases = cases_of(evaluator, known, where)
    redone = shuffle_tests(scores.values(), lambda test: plan.depends_on(test, known))
    count_trials(len(cases.known) if redone else 1, "known nodes", known.span, redone)
    recomputed = {name: score for name, score in scores.items() if plan.depends_on(score, known)}
    ranks: dict[str, Vector] = {}
    for name, score in scores.items():
        _warn_of_known_seeds(evaluator, score, known, cases)
        cells = evaluator.nodes.numbers(score)
        evaluator.nodes.count_missing(score, cells.missing[np.concatenate(cases)], "Those count as ranked last.")
        ranks[name] = middle_ranks(cells.levelled(), cases)
    by_trials = {}
    for name, score in recomputed.items():
        if (found := held_out_ranks_in_blocks(evaluator, score, known, cases)) is None:
            by_trials[name] = score
        else:
            ranks[name] = found
    if by_trials:
        work = partial(_held_out_ranks, tuple(by_trials.values()), cases.others)
        columns = leave_one_out(evaluator, list(by_trials.values()), known, cases, work)
        ranks |= dict(zip(by_trials, columns, strict=True))
    flattered = [
        name for name, each in scores.items() if reads_the_answer(evaluator, [each], known, f"`{name}`", each.span)
    ]
    return GradingOutput(known.text, cases, ranks, tuple(recomputed), tuple(flattered))


def reads_the_answer(
    evaluator: Evaluator, plans: Sequence[plan.Plan], known: plan.Value, subject: str, span: Span
) -> bool:
    """Whether the plans read a column from which `known` is made, other than through `known`. If so, it warns.

    Leaving a known node out of `known` does not take it out of that column.
    """
    columns = {part.key for part in plan.built_on(known, within_layers=False) if isinstance(part, plan.Attribute)}
    seen, waiting = {known.key}, list(plans)
    while waiting:
        part = waiting.pop()
        if part.key in seen:
            continue
        if part.key in columns:
            message = f"{subject} reads `{part.text}`, from which `{known.text}` is made, so its grade is flattered."
            hint = "Build it on the known nodes by the name after `against`, or leave that column out of it."
            evaluator.report(warning("reads-the-answer", message, hint, span))
            return True
        seen.add(part.key)
        waiting += part.parts
    return False


def cases_of(evaluator: Evaluator, known: plan.Value, where: plan.Value | None) -> Cases:
    """The known nodes that `where` keeps, and the other candidates."""
    values = np.nan_to_num(evaluator.nodes.numbers(known).values)
    if len(stray := np.flatnonzero((values != 0) & (values != 1))):
        label, value = evaluator.labels.take(stray[:1])[0], plan.number_text(values[stray[0]])
        message = f"`{known.text}` must say who is known, with 1 or 0, but it is {value} for `{label}`."
        hint = f"Name a condition, such as `score is_known = {known.text} > 0`, and write `against is_known`."
        raise TacmmError(error("wrong-type", message, hint, known.span))
    kept = evaluator.nodes.holds(where) if where else np.ones(len(values), dtype=np.bool_)
    cases = Cases(np.flatnonzero(kept & (values == 1)), np.flatnonzero(kept & (values == 0)))
    if not len(cases.known) or not len(cases.others):
        candidates = "node that `where` keeps" if where else "node"
        message = f"`{known.text}` holds for {'every' if len(cases.known) else 'no'} {candidates}."
        hint = "Grading needs some known nodes, and some others to rank them among."
        raise TacmmError(error("no-known-cases", message, hint, known.span))
    if len(cases.known) < _FEW_CASES:
        message = f"With only {counted(len(cases.known), 'known node')}, these grades are rough."
        evaluator.report(note("few-known-cases", message, "Do not choose a score for a small lead.", known.span))
    return cases


def leave_one_out(
    evaluator: Evaluator, plans: list[plan.Plan], known: plan.Value, cases: Cases, work: partial[Vector]
) -> Vector:
    """Runs `work` with each known node not known in turn. Gives a column for each known node."""
    hidden = [Replacement(known, nodes=(node,), value=0.0) for node in cases.known.tolist()]
    results = []
    for trial in run_trials(evaluator, "Leaving out each known node", plans, hidden, work):
        label = evaluator.labels.take(np.array(trial.alteration.nodes))[0]
        if trial.result is None:
            cause = next(each for each in trial.diagnostics if each.severity == "error")
            message = f"With `{label}` not known, there is no score to grade. {cause.message}"
            hint = "A score that is built on the known nodes can be graded only with two or more of them."
            raise TacmmError(error("no-known-cases", message, hint, cause.span or known.span))
        for diagnostic in trial.diagnostics:
            if diagnostic.code == "tolerance-missed":
                evaluator.report(diagnostic)
        results.append(trial.result)
    return np.column_stack(results)


def _held_out_ranks(
    scores: tuple[plan.Value, ...], others: Indices, evaluator: Evaluator, hidden: Replacement
) -> Vector:
    case = Cases(np.array(hidden.nodes), others)
    return np.concatenate([middle_ranks(evaluator.nodes.numbers(score).levelled(), case) for score in scores])


def _warn_of_known_seeds(evaluator: Evaluator, score: plan.Value, known: plan.Value, cases: Cases) -> None:
    """Seeds that hold a known node in a way that leaving it out cannot undo make a score look better than it is."""
    for seeds in plan.built_on(score):
        if not isinstance(seeds, plan.Seeds) or plan.depends_on(seeds, known):
            continue
        if seeds.source:
            is_seed = evaluator.nodes.numbers(seeds.source).values > 0
            held = cases.known[is_seed[cases.known]] if not is_seed[cases.others].all() else cases.known[:0]
        else:
            named = [find_text(evaluator.labels, label) for label, weight in seeds.weights if weight]
            held = np.intersect1d(cases.known, [node for node in named if node is not None]).astype(np.intp)
        if len(held):
            labels = listed([f"`{label}`" for label in evaluator.labels.take(held[:3])], total=len(held))
            message = f"The seeds of `{score.text}` hold known nodes, which flatters its grade: {labels}."
            name = known.text if isinstance(known, plan.Score | plan.Attribute) else "known"
            declared = "" if name == known.text else f"Declare `score known = {known.text}` and grade `against known`. "
            hint = f"{declared}Write `seeds = {name}`, so that each is left out while it is ranked."
            evaluator.report(warning("known-seeds", message, hint, seeds.span))
