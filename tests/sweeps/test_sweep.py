import math
from functools import reduce

import numpy as np
import pytest
from scipy.stats import weightedtau

from tacmm_lang.sweeps import sweep as module
from tacmm_lang.sweeps.executor import Executor
from tacmm_lang.sweeps.sweep import sweep
from tests.measures.graphs import layer, random_layer

LAYERS = [random_layer(20, 0.4, seed) for seed in range(2)]
TARGET = np.where(np.arange(20) % 7, np.random.default_rng(0).random(20), np.nan)


def test_each_row_is_the_perron_vector_of_its_shifted_word():
    rows = sweep(LAYERS, 4, TARGET, Executor())
    assert len({(row.configuration, row.shift) for row in rows}) == len(rows) == 24
    assert [row.tau for row in rows] == sorted((row.tau for row in rows), reverse=True)
    known = ~np.isnan(TARGET)
    for row in rows:
        word = row.configuration[row.shift :] + row.configuration[: row.shift]
        product = reduce(np.matmul, [(LAYERS[i].T if flipped else LAYERS[i]).toarray() for i, flipped in word])
        roots, vectors = np.linalg.eig(product)
        ranking = np.abs(vectors[:, roots.real.argmax()])
        assert row.tau == pytest.approx(weightedtau(ranking[known], TARGET[known]).statistic)
        assert row.regime == "simple"


def test_each_class_is_solved_once(monkeypatch):
    words, solve = [], module.solve
    monkeypatch.setattr(module, "solve", lambda word: words.append(word) or solve(word))
    assert (len(sweep(LAYERS, None, TARGET, Executor())), len(words)) == (64, 24)


def test_level_rankings_have_no_tau_and_come_last():
    cycle = layer(20, *((node, (node + 1) % 20, 0.1) for node in range(20)))
    rows = sweep([cycle, LAYERS[0]], 1, TARGET, Executor())
    assert [math.isnan(row.tau) for row in rows] == [False, False, True, True]
    assert [row.configuration for row in rows[2:]] == [((0, False),), ((0, True),)]


def test_processes_give_the_same_rows():
    assert sweep(LAYERS, None, TARGET, Executor(jobs=2)) == sweep(LAYERS, None, TARGET, Executor())
