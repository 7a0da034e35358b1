"""Wherever the effort runs out, the solver still answers, and its `error` covers the true one."""

import math
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from gmpy2 import mpq

from tacmm_lang.solver import (
    NO_IDEA,
    Google,
    Settings,
    Transposed,
    ladder,
    pagerank,
    routes,
    simple,
    solve,
    spectral_radius,
)
from tacmm_lang.solver.exact import blocks, doubles, leaders, levels, merge, orders, route
from tacmm_lang.solver.exact.arithmetic import OutOfReachError
from tests.solver import networks, reference
from tests.solver.known_rings import faults, known_ring
from tests.solver.rings import FAMILIES, in_links, layer, miss, out_links, reference_for

# Both cycles have the root 2, and no symmetry shows it.
UNLIKE_TWINS = [(0, 1, 4), (1, 0, 1), (2, 3, 8), (3, 4, 1), (4, 2, 1)]


@pytest.fixture
def allow(monkeypatch):
    """Sets the work that the exact route may do."""
    monkeypatch.setattr(route, "ALLOWANCE_PER_EDGE", 0)
    monkeypatch.setattr(routes, "GUESSING_WORK", 3e3)
    return lambda work: monkeypatch.setattr(route, "ALLOWANCE", work)


@pytest.mark.parametrize("seed", range(4))
def test_stopping_at_any_point_leaves_an_honest_answer(allow, seed):
    word = FAMILIES["twins"](seed)
    wanted = reference_for(word, "twins")
    for work in [0, *np.geomspace(100, 1e6, 14)]:
        allow(work)
        solution = solve(word)
        assert miss(solution, wanted) <= solution.error + 1e-15
    assert solution.error <= 1e-9


def test_with_no_effort_the_ladder_guesses_within_its_own_bound(allow):
    allow(0)
    with mock.patch.object(ladder, "lap", wraps=ladder.lap) as laps:
        solution = solve([out_links(layer(5, UNLIKE_TWINS))])
    assert (solution.regime, solution.error, solution.tie_is_proved) == ("unknown", NO_IDEA, False)
    assert solution.rankings[0].sum() == pytest.approx(1) and 0 < laps.call_count <= 150


def test_a_fixed_tau_is_solved_though_its_regime_is_out_of_reach(allow):
    allow(0)
    swaps = out_links(layer(3, [(0, 1, 4), (1, 0), (1, 2), (2, 1, 2)]))
    word = [swaps, swaps]
    solution = solve(word, Settings(tau=0.5))
    assert solution.regime == "unknown"
    assert miss(solution, reference.rankings(word, 0.5)) <= solution.error <= 1e-9


@pytest.mark.parametrize("steps", [1, 5])
def test_a_tie_that_digits_cannot_prove_is_not_called_one(monkeypatch, steps):
    word = [out_links(layer(5, UNLIKE_TWINS))] * steps
    monkeypatch.setattr(routes, "GUESSING_WORK", 3e3)
    assert solve(word).regime == "tied"
    monkeypatch.setattr(leaders, "telling_bits", lambda _: 10**9)
    monkeypatch.setattr(route, "ALLOWANCE", 2e5)
    solution = solve(word)
    assert (solution.regime, solution.tied_count, solution.error) == ("unknown", 2, NO_IDEA)


def test_a_class_that_neither_doubles_nor_digits_can_solve(allow, monkeypatch):
    allow(1e6)
    monkeypatch.setattr(doubles, "MOST_ROUNDS", 0)
    monkeypatch.setattr(blocks, "MOST_OPERATIONS", 0)
    solution = solve([out_links(networks.path(None, 3_000))])
    assert (solution.regime, solution.eigenvalue, solution.error) == ("simple", None, NO_IDEA)


def test_powers_of_tau_too_large_for_a_double(allow, monkeypatch):
    allow(1e6)
    real = orders.distances
    monkeypatch.setattr(
        "tacmm_lang.solver.exact.paths.distances", lambda *each: real(each[0], each[1] + 2**53, each[2])
    )
    assert solve([in_links(layer(3, [(0, 1), (1, 2)]))]).error == NO_IDEA


def test_a_tie_that_cannot_be_tried_at_another_tau_is_solved_at_a_small_one(monkeypatch):
    def leaders_unless_at_another_tau(graph, *rest):
        if any(value.denominator == levels.ARBITRARY.denominator for value in map(mpq, graph.values)):
            refusals.append(graph)
            raise OutOfReachError
        return leaders.Leaders(graph, *rest)

    refusals = []
    monkeypatch.setattr(levels, "Leaders", leaders_unless_at_another_tau)
    word = [out_links(layer(5, UNLIKE_TWINS))] * 5
    solution = solve(word)
    assert refusals and miss(solution, reference.rankings(word)) <= solution.error + 1e-15 <= 1e-9


def test_roots_too_rough_to_contract_give_a_guess(monkeypatch):
    real = blocks.Block.perron

    def rough(block, arithmetic):
        root, scores = real(block, arithmetic)
        return root, replace(scores, error=0.005)

    monkeypatch.setattr(blocks.Block, "perron", rough)
    monkeypatch.setattr(route, "ALLOWANCE", 1e5)
    assert solve([out_links(layer(4, [(0, 1), (2, 3)], undirected=True))]).error == NO_IDEA


def test_a_spectral_radius_out_of_reach_is_not_a_number(allow):
    matrix = layer(5, UNLIKE_TWINS)
    assert spectral_radius(matrix) == pytest.approx(2, rel=1e-12)
    allow(0)
    assert math.isnan(spectral_radius(matrix))


@pytest.mark.parametrize(
    ("module", "name", "value", "kind"),
    [
        (simple, "BRIEF", 3, "leak"),
        (simple, "MOST_ANCHORS", 0, "hidden_leader"),
        (pagerank, "BRIEF", 0, "pagerank"),
        (doubles, "MOST_ARNOLDI_STEPS", 0, "walks"),
        (merge, "ROUND_COST", 1e9, "no_cycle"),
    ],
)
def test_a_route_that_runs_out_hands_over_to_the_next(monkeypatch, module, name, value, kind):
    monkeypatch.setattr(module, name, value)
    assert faults(known_ring(kind, 0, 1_000))[0] == []


def test_pagerank_beyond_doubles_goes_to_the_exact_route():
    word = [Transposed(Google(layer(3, [(0, 1), (1, 0), (2, 2)]), 1 - 1e-12))]
    solution = solve(word)
    assert miss(solution, [[1 / 3] * 3]) <= solution.error <= 1e-9
