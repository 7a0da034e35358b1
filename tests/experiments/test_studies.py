from functools import reduce
from importlib import import_module

import networkx as nx
import numpy as np
import pytest
from scipy.stats import weightedtau

from tacmm_lang.experiments import NAMES, configurations, convergence, cost, methods
from tacmm_lang.experiments.figures import draw
from tacmm_lang.experiments.run import journal_in, run_trials
from tacmm_lang.experiments.study import StudySize, Trial
from tacmm_lang.experiments.summary import summarise
from tacmm_lang.workers.executor import Executor
from tests.measures.graphs import digraph

TRIAL = Trial("sbm", 32, repeat=0, seed=0)
A, B = (matrix.toarray() for matrix in TRIAL.matrices())

# PageRank, PageRank-like, HITS, HITS-like, Versatile, Versatile-like, as printed in the paper.
TABLE_1 = {
    64: [8_192, 266_240, 532_480, 790_528, 524_288, 266_240],
    128: [32_768, 2_113_536, 4_227_072, 6_307_840, 4_194_304, 2_113_536],
    256: [131_072, 16_842_752, 33_685_504, 50_397_184, 33_554_432, 16_842_752],
    512: [524_288, 134_479_872, 268_959_744, 402_915_328, 268_435_456, 134_479_872],
    1024: [2_097_152, 1_074_790_400, 2_149_580_800, 3_222_274_048, 2_147_483_648, 1_074_790_400],
    2048: [8_388_608, 8_594_128_896, 17_188_257_792, 25_773_998_080, 17_179_869_184, 8_594_128_896],
    4096: [33_554_432, 68_736_253_952, 137_472_507_904, 206_175_207_424, 137_438_953_472, 68_736_253_952],
}


def perron(*word):
    roots, vectors = np.linalg.eig(reduce(np.matmul, word))
    vector = np.abs(vectors[:, roots.real.argmax()])
    return vector / vector.sum()


def ring(*word):
    return np.concatenate([perron(*word[shift:], *word[:shift]) for shift in range(len(word))])


def tau(a, b):
    return pytest.approx(weightedtau(a.round(12), b.round(12)).statistic)


def test_the_cost_table_is_the_papers():
    assert {nodes: list(cost.operations(nodes, 2).values()) for nodes in cost.STUDY.paper.sizes} == TABLE_1


def test_methods_against_dense_eigenvectors():
    g, h = (nx.google_matrix(digraph(matrix)).T for matrix in TRIAL.matrices())
    supra = np.block([[A, np.eye(32)], [np.eye(32), B]])
    assert {row["method"]: row["weighted_tau"] for row in methods.measure(TRIAL)} == {
        "PageRank": tau(ring(g, h), np.r_[ring(g), ring(h)]),
        "HITS": tau(ring(A.T, A, B.T, B), np.r_[ring(A.T, A), ring(B.T, B)]),
        "Versatile": tau(ring(A.T, B.T).reshape(2, 32).sum(axis=0), ring(supra.T).reshape(2, 32).sum(axis=0)),
    }


def test_each_member_against_dense_eigenvectors():
    matrices = {"A0": A, "A0^T": A.T, "A1": B, "A1^T": B.T}
    rows = configurations.measure(TRIAL)
    assert len({row["member"] for row in rows}) == 24
    for row in rows:
        word = [matrices[name] for name in row["member"].split()]
        assert row["weighted_tau"] == tau(ring(*word), np.r_[ring(A.T, A), ring(B.T, B)])


def test_convergence_against_dense_eigenvectors():
    rows = convergence.measure(TRIAL)
    for row in rows:
        perturbed = [matrix + 2.0 ** -row["halvings"] * np.eye(32) for matrix in (A.T, A, B.T, B)]
        expected = np.abs(perron(*perturbed) - perron(A.T, A, B.T, B)).sum()
        assert (row["error"], row["ladder_error"]) == pytest.approx((expected, expected), rel=1e-5)
    assert rows[-1]["total_iterations"] == sum(row["iterations"] for row in rows)


def test_a_trial_has_the_degree_it_names_and_repeats_differ():
    first, second = (Trial("sbm", 2000, repeat, 0, degree=4).matrices()[0] for repeat in range(2))
    assert first.nnz == pytest.approx(8000, rel=0.05)
    assert (first != second).nnz


@pytest.mark.parametrize("name", NAMES)
def test_every_panel_of_every_chart_has_data(name, tmp_path):
    study = import_module(f"tacmm_lang.experiments.{name}").STUDY
    rows = run_trials(study, StudySize((20,), 1, quick=True), journal_in(tmp_path, study), Executor())
    for chart in study.charts:
        panels = draw(chart, summarise(rows, study.settings, study.results)).axes
        assert all(panel.lines and np.isfinite(panel.lines[0].get_xydata()).all() for panel in panels)
