"""Leaves out each known node for a walk whose seeds are just those nodes, solving many sets of seeds at once.

Only the seeds change from one known node to the next, so this is several times quicker than a trial for each.
"""

from collections.abc import Iterator

import numpy as np

from tacmm_lang.common.progress import task
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.measures import running
from tacmm_lang.measures.catalog import MEASURES
from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.seeds import seed_score
from tacmm_lang.semantics import plan
from tacmm_lang.solver import Vector
from tacmm_lang.statements.compare.known import Cases, middle_ranks


def held_out_ranks_in_blocks(evaluator: Evaluator, score: plan.Value, known: plan.Value, cases: Cases) -> Vector | None:
    """Each known node's rank when it is no seed. None for any other kind of score, and where a walk has trouble."""
    measure = _walk_from(known, score, evaluator)
    if measure is None:
        return None
    layers, settings = evaluator.measure_inputs(measure)

    def seed_sets() -> Iterator[Vector]:
        for node in cases.known:
            seeds = settings["seeds"].copy()
            seeds[node] = 0
            yield seeds

    ranks = []
    try:
        with task("Leaving out each known node", len(cases.known)) as advance:
            results = running.compute_each(measure.name, layers, settings, seed_sets())
            for node, result in zip(cases.known, results, strict=True):
                if result.remarks:
                    return None
                case = Cases(np.array([node]), cases.others)
                ranks.append(middle_ranks(merge_ties(result.values, result.error), case))
                advance(1)
    except TacmmError:  # The trials then say which known node it was.
        return None
    return np.concatenate(ranks)


def _walk_from(known: plan.Value, score: plan.Value, evaluator: Evaluator) -> plan.Measure | None:
    """The measure that `score` is, if `known` is its seeds and plays no other part in it."""
    while isinstance(score, plan.Score):
        score = score.definition
    if not isinstance(score, plan.Measure) or not MEASURES[score.name].for_each:
        return None
    seeds = dict(score.settings)["seeds"]
    source = seed_score(seeds, evaluator.labels) if isinstance(seeds, plan.Seeds) else None
    if source is None or source.key != known.key or any(plan.depends_on(mix, known) for mix in score.mixes):
        return None
    return score
