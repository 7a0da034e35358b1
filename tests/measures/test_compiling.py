import errno
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import caching

from tacmm_lang.measures import compiling


@pytest.fixture
def count_once(monkeypatch, tmp_path):
    """Compiles a small loop afresh, as a new process would, with its cache in `tmp_path`. Gives what it counted."""
    monkeypatch.setattr(compiling, "MOST_PLAIN_STEPS", -1)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def run():
        def count_up(numbers):
            numbers[0] += 1

        numbers = np.zeros(1)
        compiling.runnable(count_up, 1)(numbers)
        return numbers[0]

    return run


def test_without_numba_the_loops_run_as_plain_python(count_once, monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    assert count_once() == 1


@pytest.mark.parametrize("kept_bytes", [0, 100])
def test_a_damaged_cache_is_passed_over(count_once, tmp_path, kept_bytes):
    count_once()
    (machine_code,) = tmp_path.rglob("*.nbc")
    machine_code.write_bytes(machine_code.read_bytes()[:kept_bytes])
    assert count_once() == 1


@pytest.mark.parametrize(
    ("step", "code"),
    [((caching._CacheLocator, "ensure_cache_path"), errno.EROFS), ((caching.IndexDataCacheFile, "save"), errno.ENOSPC)],
    ids=["read-only", "full"],
)
def test_a_cache_that_cannot_be_written_is_done_without(count_once, monkeypatch, tmp_path, step, code):
    def refuse(*_arguments):
        raise OSError(code, "refused")

    monkeypatch.setattr(*step, refuse)
    assert count_once() == 1
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_small_network_does_not_load_numba():
    scenario = "layer x = {a -> b, b -> c}; rank betweenness(x), closeness(x, distance = weight), coreness(x)"
    code = f"import sys, tests.scenarios as run; run.rows({scenario!r}); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], check=False).returncode == 0
