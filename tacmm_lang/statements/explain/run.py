"""Takes a node's score apart into the scores and the neighbours that it comes from."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tacmm_lang import solver
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.measures import running
from tacmm_lang.measures.signature import Question
from tacmm_lang.runtime.cells import node_index
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.read_aloud import passages
from tacmm_lang.statements.base import Run
from tacmm_lang.statements.explain import Explain
from tacmm_lang.statements.explain.links import Channel, channels, kept_share, records_counted, with_records
from tacmm_lang.statements.explain.output import ExplainOutput, Explanation, Share
from tacmm_lang.statements.rank.output import RankOutput
from tacmm_lang.views import Nouns, numbers

_DEEPER_SHARES = 2
_WORTH_FOLLOWING = 0.25
"""Beside the largest share, those that make up this much of the score are followed round the ring."""
_MOST_LEVELS = 12
_MOST_SHARES_ADDED_UP = 100_000


def explain(statement: Explain, run: Run) -> ExplainOutput:
    evaluator = run.evaluator
    if statement.node:
        node = node_index(evaluator.labels, str(statement.node.value), statement.node.span)
    else:
        levelled = evaluator.nodes.numbers(statement.subject).levelled()
        if np.isnan(levelled).all():
            message = f"No node has a value for `{statement.subject.text}`."
            raise TacmmError(error("no-nodes", message, 'Name a node: `for "LABEL"`.', statement.span))
        node = int(np.nanargmax(levelled))
    explanation = Explainer(evaluator, statement.top).explain(statement.subject, node)
    explanation = with_records(evaluator, statement.subject, explanation)
    as_shown = _rank_as_shown(run, statement.subject, node)
    return ExplainOutput(explanation, len(evaluator.labels), as_shown, Nouns.of(evaluator.labels))


def _rank_as_shown(run: Run, subject: plan.Value, node: int) -> tuple[int, int] | None:
    """The node's rank in the latest table of this score, and that table's size, if `where` left out some nodes."""
    for table in reversed(run.earlier):
        if isinstance(table, RankOutput) and table.scores and table.scores[table.subject].key == subject.key:
            ranks = table.ranks[table.nodes.codes == node]
            if len(ranks) and table.where and not (table.per or table.by):
                return int(ranks[0]), table.matching
    return None


class Explainer:
    """Explains scores with at most `top` shares to a step. A score that comes up again is not taken apart twice."""

    def __init__(self, evaluator: Evaluator, top: int) -> None:
        self._evaluator = evaluator
        self._top = top
        self._positions: dict[str, solver.Vector] = {}
        self._explained: set[str] = set()
        are_people = Nouns.of(evaluator.labels).are_people
        self._it, self._its, self._whom = ("this person", "their", "them") if are_people else ("it", "its", "it")

    def explain(self, value: plan.Value, node: int, rounds: bool = True) -> Explanation:
        """Explains one node's value. With `rounds`, the largest shares are followed round their ring."""
        self._explained.clear()
        return self._value(value, node, rounds)

    def _value(self, value: plan.Value, node: int, rounds: bool) -> Explanation:
        bare = self._bare(value, node)
        if value.key in self._explained:
            return bare
        self._explained.add(value.key)
        match value:
            case plan.Score(definition=plan.Operation() | plan.OneOf() as formula):
                return replace(self._value(formula, node, rounds), subject=value.text, formula=formula.text)
            case plan.Score():
                return replace(
                    self._value(value.definition, node, rounds), subject=value.text, formula=value.definition.text
                )
            case plan.Ranking():
                levels = min(len(passages(value.ring)), _MOST_LEVELS) if rounds else 1
                return self._ranking(value, node, self._top, levels, 1.0)
            case plan.Step():
                return self._step(value, node, self._top, rounds)
            case plan.Significance():
                return self._significance(value.test, bare, node, rounds)
            case plan.Measure():
                return self._measure(value, bare, node)
            case plan.Operation() | plan.OneOf():
                named = list({part.key: part for part in _named_parts(value)}.values())
                parts = tuple(self._value(part, node, rounds and len(named) == 1) for part in named)
                return replace(bare, parts=parts, reason=self._why_no_value(bare, parts))
        return bare

    def _bare(self, value: plan.Value, node: int) -> Explanation:
        cells, label = self._evaluator.nodes.cells(value), self._label(node)
        if cells.numbers is None:
            assert cells.texts
            return Explanation(value.text, label, cells.texts.spelt(slice(node, node + 1))[0], None)
        if math.isnan(cells.values[node]):
            return Explanation(value.text, label, None, None)
        if value.kind == "condition":
            return Explanation(value.text, label, "true" if cells.values[node] else "false", None)
        if value.key not in self._positions:
            self._positions[value.key] = cells.positions()
        return Explanation(value.text, label, float(cells.values[node]), int(self._positions[value.key][node]))

    def _label(self, node: int) -> str:
        return self._evaluator.labels.take(np.array([node]))[0]

    def _ranking(self, value: plan.Ranking, node: int, top: int, levels: int, part_of_whole: float) -> Explanation:
        ring, step = value.ring, value.ring.steps[value.place]
        origin = ring.ranking((value.place + 1) % len(ring.rankings), step.origin, value.span)
        scores = self._evaluator.nodes.numbers(origin).values
        ways = channels(self._evaluator, step.matrix, node)
        if ring.cycle.tau and not isinstance(step.matrix, plan.Filter):
            ways.append(kept_share(self._evaluator, node, ring.cycle.tau))
        bare = replace(self._bare(value, node), formula=f"{step.matrix.text} {step.origin}")
        shares = self._shares(ways, scores, top)
        if isinstance(step.matrix, plan.Filter) and bare.value and ring.rankings[origin.place] is None:
            # All of the score comes through the filter, so what tells is the unnamed step behind it.
            behind = self._ranking(origin, node, top, levels, part_of_whole)
            return replace(_made_like(behind, bare), formula=f"{step.matrix.text} {behind.formula}")
        if not bare.value:
            return replace(bare, reason=self._why_zero(ways, step, bool(shares), ring))
        if not shares:
            reason = (
                f"{step.matrix.text} passes nothing on from {step.origin} in the limit, so this score comes from the "
                "vanishing share (tau) that each node keeps."
            )
            return replace(bare, reason=reason)
        followed = []
        for place, (share, neighbour) in enumerate(shares):
            weight = part_of_whole * share.share
            is_main = place == 0 and part_of_whole >= 1
            if levels > 1 and neighbour is not None and (is_main or weight >= _WORTH_FOLLOWING):
                deeper = self._ranking(
                    origin, neighbour, min(top, _DEEPER_SHARES), levels - 1, 1 if is_main else weight
                )
                share = replace(share, explanation=deeper)
            followed.append(share)
        return replace(bare, shares=tuple(followed), layer_shares=_layer_shares(ways, scores))

    def _step(self, step: plan.Step, node: int, top: int, follows: bool) -> Explanation:
        """Explains a step without a ring.

        With `follows`, the largest share is followed through the step's other matrices.
        """
        bare, matrix, inner = self._bare(step, node), step.word[0], step.inner
        scores = np.nan_to_num(self._evaluator.nodes.numbers(inner).values)
        ways = channels(self._evaluator, matrix, node)
        if isinstance(matrix, plan.Filter) and isinstance(inner, plan.Step) and bare.value:
            return _made_like(self._step(inner, node, top, follows), bare)
        found = self._shares(ways, np.abs(scores), top)
        if not found:
            return replace(bare, reason=self._why_nothing(ways, matrix, inner.text) + ".")
        shares = [share for share, _ in found]
        if follows and isinstance(inner, plan.Step) and (neighbour := found[0][1]) is not None:
            shares[0] = replace(shares[0], explanation=self._step(inner, neighbour, min(top, _DEEPER_SHARES), True))
        has_negative_parts = any(way.row[scores < 0].any() for way in ways)
        reason = "Some parts are negative. The shares are of their sizes, whatever the sign." * has_negative_parts
        return replace(
            bare, shares=tuple(shares), reason=reason or None, layer_shares=_layer_shares(ways, np.abs(scores))
        )

    def _measure(self, value: plan.Measure, bare: Explanation, node: int) -> Explanation:
        layers, settings = self._evaluator.measure_inputs(value, for_node=node)
        question = Question(layers, settings, self._evaluator.measured(value), node, self._top, self._label)
        answer = running.explain(value.name, question)
        found = replace(bare, shares=tuple(Share(**vars(share)) for share in answer.shares), reason=answer.reason)
        if counts := records_counted(self._evaluator, value, node):
            found = replace(found, edge_count=counts[0], record_count=counts[1])
        names = list(dict.fromkeys(layer.name for mix in value.mixes for layer in mix.layers))
        if len(names) < 2 or not answer.shares:
            return found
        every = running.explain(value.name, replace(question, top=_MOST_SHARES_ADDED_UP)).shares
        links = [share for share in every if share.node is not None and share.layer in names]
        totals = {name: math.fsum(share.share for share in links if share.layer == name) for name in names}
        return (
            replace(found, layer_shares=_largest_first(totals))
            if links and len(every) <= _MOST_SHARES_ADDED_UP
            else found
        )

    def _significance(self, test: plan.ShuffleTest, bare: Explanation, node: int, rounds: bool) -> Explanation:
        from tacmm_lang.runtime.trials.significance import shuffled  # Most explanations need no trials.

        draws = shuffled(self._evaluator, test)
        observed, mean, spread = (
            numbers.number(float(each[node])) for each in (draws.observed, draws.mean, draws.spread)
        )
        moved = f"{'times' if test.by == 'time' else 'targets'} of {test.layer.text}"
        reason = (
            f"{self._its.capitalize()} {test.score.text} is {observed}. With the {moved} shuffled "
            f"{test.draws:,} times, it is {mean} on average, give or take {spread}."
        )
        return replace(bare, reason=reason, parts=(self._value(test.score, node, rounds),))

    def _shares(self, ways: Sequence[Channel], scores: solver.Vector, top: int) -> list[tuple[Share, int | None]]:
        """The largest `top`, each with its neighbour, and then one for all the rest."""
        gains = _gains(ways, scores)
        if not gains:
            return []
        candidates: list[tuple[Share, int | None]] = []
        for way, gain in zip(ways, gains, strict=True):
            candidates += self._largest(way, gain, top)
        # Rounding keeps equal shares in label order.
        shown = sorted(candidates, key=lambda each: (-float(f"{each[0].share:.10e}"), each[0].node or ""))[:top]
        neighbours = sum(np.count_nonzero(gain) for way, gain in zip(ways, gains, strict=True) if not way.pooled)
        unnamed = int(neighbours) - sum(share.node is not None for share, _ in shown)
        pools = (share.via for share, _ in candidates if share.node is None and all(share is not s for s, _ in shown))
        if left := [counted(unnamed, "other")] * (unnamed > 0) + list(dict.fromkeys(pools)):
            rest = max(1 - math.fsum(share.share for share, _ in shown), 0)
            shown.append((Share(rest, None, ", and ".join(left)), None))
        return shown

    def _largest(self, way: Channel, shares: solver.Vector, top: int) -> Iterator[tuple[Share, int | None]]:
        givers = np.flatnonzero(shares)
        if way.pooled and len(givers):
            yield Share(float(shares.sum()), None, way.via, way.layer), None
        elif not way.pooled:
            for giver in givers[np.argsort(-shares[givers].astype(np.float32), kind="stable")[:top]].tolist():
                yield Share(float(shares[giver]), self._label(giver), way.via, way.layer), giver

    def _why_zero(self, ways: Sequence[Channel], step: plan.RingStep, gains: bool, ring: plan.Ring) -> str:
        if gains:
            return f"{self._its.capitalize()} score is too small to tell from 0 at the solver's accuracy."
        reason = self._why_nothing(ways, step.matrix, step.origin)
        if any(way.row.any() for way in ways if way.inward is not None):
            return (
                f"{reason}: no chain of the steps of {ring.name} joins {self._whom} to the nodes that keep the score."
            )
        return f"{reason}."

    def _why_nothing(self, ways: Sequence[Channel], matrix: plan.Matrix, origin: str) -> str:
        """Why a node gains nothing through a matrix, as a sentence without its full stop."""
        if isinstance(matrix, plan.Filter | plan.Identity):
            if ways[0].row.any():
                return f"{self._it.capitalize()} scores 0 in {origin}"
            return f"The filter {matrix.text} leaves {self._whom} out"
        neighbours = np.flatnonzero(np.sum([way.row for way in ways if way.inward is not None], axis=0))
        if not len(neighbours):
            return self._why_unlinked(ways, matrix)
        names = listed(self._evaluator.labels.take(neighbours[:3]), total=len(neighbours))
        verb = "scores" if len(neighbours) == 1 else "score"
        return f"{self._it.capitalize()} gains only from {names}, who {verb} 0 in {origin}"

    def _why_unlinked(self, ways: Sequence[Channel], matrix: plan.Matrix) -> str:
        verb = "points" if self._it == "it" else "links"
        lacks = [
            f"no one {verb} to {self._whom} in {way.layer}"
            if way.inward
            else f"{self._it} {verb} to no one in {way.layer}"
            for way in ways
            if way.inward is not None
        ]
        lacks += [f"no jump reaches {self._whom}"] if any(way.pooled for way in ways) else []
        reason = listed(list(dict.fromkeys(lacks))) or f"{matrix.text} gives {self._whom} nothing"
        return f"{reason[0].upper()}{reason[1:]}"

    def _why_no_value(self, whole: Explanation, parts: Sequence[Explanation]) -> str | None:
        if whole.value is None:
            missing = [part.subject for part in parts if part.value is None]
            return f"It is missing because {listed(missing)} is." if missing else "The formula has no value here."
        zeros = [part.subject for part in parts if part.value in (0, "false")]
        return f"{self._it.capitalize()} scores 0 in {listed(zeros)}." if whole.value == 0 and zeros else None


def _gains(ways: Sequence[Channel], scores: solver.Vector) -> list[solver.Vector]:
    """For each way, the share of the score that each node gives through it. Empty if nothing is given."""
    largest = max((way.row[scores > 0].max(initial=0) for way in ways), default=0)
    if not largest:
        return []
    gains = [np.where(scores > 0, way.row, 0) / largest * scores for way in ways]
    total = sum(float(gain.sum()) for gain in gains)
    return [gain / total for gain in gains]


def _layer_shares(ways: Sequence[Channel], scores: solver.Vector) -> dict[str, float]:
    """How much comes along the links of each layer, if there are several. Jumps and a node's own score are in none."""
    totals = {way.layer: 0.0 for way in ways if way.layer and not way.pooled}
    if len(totals) < 2:
        return {}
    for way, gain in zip(ways, _gains(ways, scores), strict=True):
        if way.layer and not way.pooled:
            totals[way.layer] += float(gain.sum())
    return _largest_first(totals)


def _largest_first(shares: dict[str, float]) -> dict[str, float]:
    return dict(sorted(shares.items(), key=lambda each: -round(each[1], 12)))


def _made_like(behind: Explanation, bare: Explanation) -> Explanation:
    """A value that comes whole through a filter, with the makings of the one behind that filter."""
    return replace(bare, shares=behind.shares, reason=behind.reason, layer_shares=behind.layer_shares)


def _named_parts(value: plan.Value) -> Iterator[plan.Value]:
    if isinstance(value, plan.Operation):
        for operand in value.operands:
            yield from _named_parts(operand)
    elif isinstance(value, plan.OneOf):
        yield from _named_parts(value.subject)
    elif not isinstance(value, plan.Constant | plan.Label):
        yield value
