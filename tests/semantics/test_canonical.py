from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tacmm_lang.interpreter.checking import check
from tacmm_lang.syntax.source import Source

LAYERS = "layer a = {x -> y}; layer b = {y -> x}; layer c = {x -> z}\n"
ORDERED = ["A(a)", "A(a)^T", "P(a)", "P(a)^T", "G(a)", "G(a)^T", "(A(a) + A(b))", "A(b)", "A(b)^T", "D(in a)", "I"]


def rings(*statements):
    scenario = check(Source("test", LAYERS + "\n".join(statements)))
    assert not scenario.diagnostics
    return scenario.rings


def configurations(layers, lengths):
    matrices = [f"A({layer}){mark}" for layer in layers for mark in ("", "^T")]
    words = [" ".join(word) for length in lengths for word in permutations(matrices, length)]
    return {ring.cycle.key for ring in rings(*(f"ring w{index} = {word}" for index, word in enumerate(words)))}


def test_the_papers_counts_of_configurations():
    assert len(configurations("ab", [4])) == 6
    assert len(configurations("ab", range(1, 5))) == 24
    assert len(configurations("abc", range(1, 7))) == 415


@pytest.mark.parametrize(
    ("word", "canonical", "shift"),
    [
        ("A(a)^T A(a) A(b)^T A(b)", "A(a) A(b)^T A(b) A(a)^T", 3),
        ("A(b) A(a) A(b) A(a)", "A(a) A(b) A(a) A(b)", 1),
        ("A(b) A(a) A(a) A(b) A(a) A(a)^T", "A(a) A(a) A(b) A(a) A(a)^T A(b)", 5),
        ("(A(a) A(b))^T", "A(a)^T A(b)^T", 1),
        ("A(a)^T^T I^T", "A(a) I", 0),
        ("G(a, damping = 0.85) G(a, damping = 0.50)", "G(a) G(a, damping = 0.5)", 0),
        ("G(a, seeds = {y, x: 3})", "G(a, seeds = {x: 3, y})", 0),
        ("A(c) (0.7 * A(b) + 0.3 * A(a)^T)^T", "(0.7 * A(b) + 0.3 * A(a)^T)^T A(c)", 1),
        ("2 * A(b) A(a)", "A(a) (2 * A(b))", 1),
    ],
)
def test_canonical_form(word, canonical, shift):
    (ring,) = rings(f"ring m = {word}")
    assert (ring.cycle.text, ring.shift) == (canonical, shift)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.integers(0, len(ORDERED) - 1), min_size=1, max_size=7))
def test_the_representative_is_the_least_rotation(word):
    (ring,) = rings("ring m = " + " ".join(ORDERED[index] for index in word))
    least = min(word[start:] + word[:start] for start in range(len(word)))
    assert [matrix.text for matrix in ring.cycle.word] == [ORDERED[index] for index in least]
    assert ring.shift == next(h for h in range(len(word)) if least[h:] + least[:h] == word)


def test_the_four_spellings_are_one_ring():
    spelt = rings(
        "ring r0 <- A(a)^T r1, r1 <- A(b) r0",
        "ring r0 <- A(a)^T r1; r1 <- A(b) r0",
        "ring r0 <- A(a)^T r1 <- A(b) r0",
        "ring mix = A(a)^T A(b)",
    )
    assert len({(ring.cycle.key, ring.shift, ring.rankings) for ring in spelt}) == 1
    assert [ring.name for ring in spelt] == ["ring1", "ring2", "ring3", "mix"]


def test_options_tell_rings_apart():
    plain, fixed = rings("ring m = A(a)", "ring with tau = 0.5: r <- A(a) r")
    assert plain.cycle.key != fixed.cycle.key
