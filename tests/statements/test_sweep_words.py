from itertools import permutations, product

import pytest

from tacmm_lang.statements.sweep.words import MOST_ROWS, RingWords, canonical, configurations, essence


def count_rows(layers, length):
    return RingWords(layers, length).count()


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


@pytest.mark.parametrize("symmetric", [(), (0,), (1, 2), (0, 1, 2)])
@pytest.mark.parametrize(("length", "repeats"), [(None, False), (2, False), (4, False), (3, True), (4, True)])
def test_the_distinct_words_are_the_first_of_all_that_are_one_ring(symmetric, length, repeats):
    matrices = [(layer, flipped) for layer in range(3) for flipped in (False, True)]
    lengths = [length] if length else range(1, 7)
    words = [w for n in lengths for w in (product(matrices, repeat=n) if repeats else permutations(matrices, n))]
    firsts = {}
    for word in sorted(words, key=lambda word: (len(word), canonical(word))):
        firsts.setdefault(essence(word, frozenset(symmetric)), word)
    found = RingWords(3, length, repeats, frozenset(symmetric))
    assert found.in_order() == list(firsts.values())
    assert found.count() == len(firsts)
