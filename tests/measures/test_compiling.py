import errno
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import caching

from tacmm_lang.workers import compiling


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


def test_without_numba_the_loops_run_as_plain_python_and_say_so_once(count_once, monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    assert count_once() == 1
    assert [each.code for each in compiling.slow_path_notes()] == ["no-compiler"]
    assert not compiling.slow_path_notes()


def scrambled(data):
    """Still a sound pickle, with other machine code in it."""
    start = data.index(b"ELF") + 100 if b"ELF" in data else len(data) // 10
    return data[:start] + bytes(400) + data[start + 400 :]


@pytest.mark.parametrize(
    ("suffix", "damage"), [("nbc", scrambled), ("nbc", lambda data: data[:100]), ("nbi", lambda _data: b"")]
)
def test_a_damaged_cache_is_mended(count_once, tmp_path, suffix, damage):
    count_once()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    damaged = damage(file.read_bytes())
    file.write_bytes(damaged)
    assert count_once() == 1
    assert file.read_bytes() != damaged
    mended = file.stat().st_mtime_ns
    assert count_once() == 1
    assert file.stat().st_mtime_ns == mended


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
