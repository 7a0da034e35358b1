from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

from tacmm_lang.network import columns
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
