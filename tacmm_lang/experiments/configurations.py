"""Section 4.3: the six configurations of four matrices, at each shift, against HITS on each layer."""

from tacmm_lang.experiments import rings
from tacmm_lang.experiments.study import PAPER_REPEATS, Chart, Row, Study, StudySize, Trial, overlap_trials
from tacmm_lang.measures.layer_shapes import multi_jaccard
from tacmm_lang.solver import solve
from tacmm_lang.statements.sweep.tries import word_of
from tacmm_lang.statements.sweep.words import Configuration, configurations


def measure(trial: Trial) -> list[Row]:
    matrices = trial.matrices()
    each_layer = [solve(rings.hits_like([matrix])) for matrix in matrices]
    hits, overlap = rings.end_to_end(each_layer), multi_jaccard(matrices)
    rows: list[Row] = []
    for configuration in configurations(2, 4):
        ring = solve(word_of(configuration, matrices))
        rows += [
            {
                "probability": trial.probability,
                "multi_jaccard": overlap,
                "configuration": _written(configuration),
                "shift": shift,
                "member": _written(configuration[shift:] + configuration[:shift]),
                "regime": ring.regime,
                **rings.agreement(rings.end_to_end([ring], shift), hits, [ring, *each_layer]),
            }
            for shift in range(4)
        ]
    return rows


def _written(word: Configuration) -> str:
    return " ".join(f"A{layer}{'^T' * transposed}" for layer, transposed in word)


def _chart(name: str, lines: str, across: str) -> Chart:
    return Chart(
        name,
        x="multi_jaccard",
        y="weighted_tau",
        x_label="MultiJaccard",
        y_label="weighted tau against HITS",
        lines=lines,
        down=("model", "nodes"),
        across=across,
    )


STUDY = Study(
    name="configurations",
    paper=StudySize((256,), PAPER_REPEATS),
    quick=StudySize((48,), 3, quick=True),
    trials=overlap_trials,
    measure=measure,
    settings=("model", "nodes", "configuration", "shift", "member", "probability"),
    results=("multi_jaccard", "weighted_tau"),
    charts=[
        _chart("configurations", lines="shift", across="configuration"),
        _chart("configurations-by-shift", lines="configuration", across="shift"),
    ],
)
