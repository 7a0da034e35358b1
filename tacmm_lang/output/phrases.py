"""Words about results that the terminal and the report share."""

import numpy as np

from tacmm_lang.output import numbers
from tacmm_lang.runtime.results import (
    DescribeOutput,
    ExplainOutput,
    Explanation,
    RankOutput,
    Share,
    SolvedRing,
    SweepOutput,
)
from tacmm_lang.wording import counted

COMPARE_TITLE = "How far the rankings agree"
WEIGHTED_TAU = "Weighted tau: 1 is the same order, -1 the reverse; the top counts most."


def accuracy(solved: SolvedRing) -> str:
    cycle, solution = solved.ring.cycle, solved.solution
    facts = [solution.regime, *([f"tau = {cycle.tau:g}"] if cycle.tau else [])]
    if solution.error <= cycle.tolerance:
        return "; ".join([*facts, f"accurate to {_short(cycle.tolerance)}"])
    return "; ".join([*facts, f"may be off by {_short(solution.error)}"])


def _short(value: float) -> str:
    return f"{value:.2g}".replace("e-0", "e-")


def rank_title(output: RankOutput) -> str:
    return f"Ranked by {next(iter(output.columns))}" + (f" where {output.where}" if output.where else "")


def explain_title(output: ExplainOutput) -> str:
    tree = output.explanation
    among = f" of {output.node_count:,}" if tree.position else ""
    return f"Why {tree.node} has {tree.subject} = {standing(tree)}{among}"


def sweep_title(output: SweepOutput) -> str:
    return f"Rings whose first ranking is most like {output.against}"


def describe_title(output: DescribeOutput) -> str:
    return f"{counted(output.node_count, 'node')} in {counted(len(output.layers), 'layer')}"


def left_out(output: RankOutput, shown: int) -> str | None:
    if not output.matching:
        return "No rows."
    if shown >= output.matching:
        return None
    last = output.ranks[shown - 1]
    tied = np.count_nonzero(output.ranks[shown:] == last) + output.tied_with_last * (output.ranks[-1] == last)
    note = counted(output.matching - shown, "more node") + (f", {tied:,} of them also at rank {last}." if tied else ".")
    return note if output.top or output.to else f"{note} Add `top N` or `to FILE` for them."


def standing(explanation: Explanation) -> str:
    """`0.0312, rank 1`"""
    if explanation.value is None or isinstance(explanation.value, str):
        return "missing" if explanation.value is None else explanation.value
    return f"{numbers.number(explanation.value)}, rank {explanation.position:,}"


def route(share: Share) -> str:
    """`points to it in wayne`"""
    return f"{share.via} in {share.layer}" if share.layer else share.via
