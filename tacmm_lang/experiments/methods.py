"""Section 4.2: PageRank, HITS and versatility against their ring forms, as the layers grow alike."""

from tacmm_lang.experiments import rings
from tacmm_lang.experiments.study import PAPER_REPEATS, PAPER_SIZES, Chart, Row, Study, StudySize, Trial, overlap_trials
from tacmm_lang.measures.layer_shapes import multi_jaccard
from tacmm_lang.solver import solve


def measure(trial: Trial) -> list[Row]:
    matrices = trial.matrices()
    rows: list[Row] = []
    for method, ring_form in (("PageRank", rings.pagerank_like), ("HITS", rings.hits_like)):
        ring, each_layer = solve(ring_form(matrices)), [solve(ring_form([matrix])) for matrix in matrices]
        found = rings.agreement(rings.end_to_end([ring]), rings.end_to_end(each_layer), [ring, *each_layer])
        rows.append({"method": method, "regime": ring.regime, **found})
    ring, whole = solve(rings.versatile_like(matrices)), solve(rings.versatile(matrices))
    found = rings.agreement(rings.summed(ring, trial.nodes), rings.summed(whole, trial.nodes), [ring, whole])
    rows.append({"method": "Versatile", "regime": ring.regime, **found})
    overlap = multi_jaccard(matrices)
    return [{"probability": trial.probability, "multi_jaccard": overlap, **row} for row in rows]


STUDY = Study(
    name="methods",
    paper=StudySize(PAPER_SIZES, PAPER_REPEATS),
    quick=StudySize((32, 64), 3, quick=True),
    trials=overlap_trials,
    measure=measure,
    settings=("model", "method", "nodes", "probability"),
    results=("multi_jaccard", "weighted_tau"),
    charts=[
        Chart(
            "methods",
            x="multi_jaccard",
            y="weighted_tau",
            x_label="MultiJaccard",
            y_label="weighted tau against its ring form",
            lines="nodes",
            down=("model",),
            across="method",
        )
    ],
)
