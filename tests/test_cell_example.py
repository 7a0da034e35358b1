"""The cell example finds the cells of other invented worlds too."""

import numpy as np

from tests.benchmarks.cell import EXAMPLE, trial


def test_the_ring_finds_the_cell_where_counts_do_not():
    trials = [
        trial(layers, {each for role in roles for each in role}) for layers, roles in map(EXAMPLE["world"], range(5))
    ]
    found = {method: np.mean([each[method] for each in trials]) for method in trials[0]}
    assert trials[0]["cell"] == 1
    assert found["cell"] >= max(0.9, found["triangles"], found["contacts"] + 0.5)
