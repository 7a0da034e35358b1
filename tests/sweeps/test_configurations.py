import subprocess
import sys
from itertools import permutations

import pytest

from tacmm_lang.sweeps.configurations import MOST_ROWS, configurations, count_rows


def test_two_layers_give_the_papers_six_rings_of_four_matrices():
    written = {" ".join(f"{layer}{'T' * flipped}" for layer, flipped in ring) for ring in configurations(2, 4)}
    assert written == {"0 0T 1 1T", "0 1 0T 1T", "0 1T 0T 1", "0 0T 1T 1", "0 1 1T 0T", "0 1T 1 0T"}
    assert count_rows(2, 4) == 24


@pytest.mark.parametrize(("layers", "count"), [(1, 3), (2, 24), (3, 415)])
def test_every_word_is_a_shift_of_one_configuration(layers, count):
    rings = list(configurations(layers, None))
    matrices = [(layer, flipped) for layer in range(layers) for flipped in (False, True)]
    words = [word for length in range(1, 2 * layers + 1) for word in permutations(matrices, length)]
    assert len(rings) == count
    assert set(rings) == {min(word[shift:] + word[:shift] for shift in range(len(word))) for word in words}
    assert count_rows(layers, None) == len(words)


@pytest.mark.parametrize("length", [0, 5, 10**30])
def test_a_length_that_no_ring_has(length):
    assert count_rows(2, length) == 0
    assert not list(configurations(2, length))


def test_the_limit_admits_what_the_manual_says():
    assert count_rows(4, None) == 109_600
    assert count_rows(11, 4) <= MOST_ROWS < min(count_rows(12, 4), count_rows(5, None))


def test_counting_and_describing_an_executor_load_no_numerics():
    script = (
        "import sys, tacmm_lang.sweeps.configurations, tacmm_lang.sweeps.executor as e; e.Executor(4, 'tcp://x:1');"
        "sys.exit(any(name in sys.modules for name in ('numpy', 'distributed', 'multiprocessing')))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
