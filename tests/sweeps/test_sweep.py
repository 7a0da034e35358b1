from functools import partial, reduce

import numpy as np
import pytest
from scipy.stats import weightedtau

from tacmm_lang.measures.agreement import weighted_tau
from tacmm_lang.sweeps import sweep as module
from tacmm_lang.sweeps.executor import Executor
from tests.measures.graphs import random_layer
from tests.scenarios import rows

LAYERS = [random_layer(20, 0.4, seed) for seed in range(2)]
TARGET = np.where(np.arange(20) % 7, np.random.default_rng(0).random(20), np.nan)


def sweep(matrices, length, target, executor):
    return module.graded_rings(matrices, length, partial(weighted_tau, b=target), executor)


def test_each_row_is_the_perron_vector_of_its_shifted_word():
    rings = sweep(LAYERS, 4, TARGET, Executor())
    assert len({(row.configuration, row.shift) for row in rings}) == len(rings) == 24
    known = ~np.isnan(TARGET)
    for row in rings:
        word = row.configuration[row.shift :] + row.configuration[: row.shift]
        product = reduce(np.matmul, [(LAYERS[i].T if flipped else LAYERS[i]).toarray() for i, flipped in word])
        roots, vectors = np.linalg.eig(product)
        ranking = np.abs(vectors[:, roots.real.argmax()])
        assert row.grade == pytest.approx(weightedtau(ranking[known], TARGET[known]).statistic)
        assert row.regime == "simple"


def test_each_class_is_solved_once(monkeypatch):
    words, solve = [], module.solve
    monkeypatch.setattr(module, "solve", lambda word: words.append(word) or solve(word))
    assert (len(sweep(LAYERS, None, TARGET, Executor())), len(words)) == (64, 24)


def test_level_rankings_have_no_tau_and_come_last():
    layers = "layer c = {a -> b, b -> c, c -> a}; layer x = {a -> b: 3, b -> c, c -> a, a -> c}"
    found = rows(f"{layers}; sweep c, x length 1 against pagerank(x)")
    assert found[0]["weighted_tau"] >= found[1]["weighted_tau"]
    assert [(row["ring"], row["weighted_tau"]) for row in found[2:]] == [("A(c)", None), ("A(c)^T", None)]


def test_processes_give_the_same_rows():
    assert sweep(LAYERS, None, TARGET, Executor(jobs=2)) == sweep(LAYERS, None, TARGET, Executor())
