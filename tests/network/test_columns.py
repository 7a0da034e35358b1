from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tacmm_lang.network import columns
from tacmm_lang.network.merging import merged
from tacmm_lang.network.texts import Texts

PIECES = st.lists(st.sampled_from(["a", "b", "é", "李", "😀", "eight by", "a long shared start "]), max_size=5).map(
    "".join
)


@given(PIECES, st.lists(PIECES, min_size=1, max_size=30))
def test_many_texts_are_numbered_in_the_order_of_their_code_points(start, ends):
    texts = [start + end for end in ends]
    with mock.patch.object(columns, "MANY", 1):
        column = columns.sorted_column(Texts.of(texts))
    assert list(column.texts) == sorted(set(texts))
    assert column.texts.take(column.codes) == texts


@pytest.mark.parametrize("count", [0, 1, 400])
def test_rows_of_weight_one_are_counted(count):
    sources, targets = np.random.default_rng(count).integers(0, 12, (2, count))
    wanted = np.zeros((13, 13))
    for source, target in zip(sources, targets, strict=True):
        wanted[source, target] += 1
    assert np.array_equal(merged(sources, targets, np.ones(count), 13).toarray(), wanted)
