import numpy as np
import pytest

from tacmm_lang.workers import arrays


@pytest.mark.parametrize("size", [0, 7, 8, 9, 100])
def test_blocks_give_what_numpy_gives(monkeypatch, size):
    monkeypatch.setattr(arrays, "BLOCK_ROWS", 8)
    random = np.random.default_rng(size)
    values, rows = random.random(size), random.integers(-size, max(size, 1), size, dtype=np.int32)
    for which in (rows, rows > 0, slice(2, None)):
        assert np.array_equal(arrays.picked(values, which), values[which])
    counts = random.integers(0, 3, size, dtype=np.int32) * (np.arange(size) // 8 != 1)
    assert np.array_equal(arrays.repeated(values, counts), np.repeat(values, counts))
