import subprocess
import sys

import pytest

from tacmm_lang.measures.catalog import MEASURES
from tests.scenarios import TWO_LAYERS, diagnostics, only, outputs, scores


def call(measure):
    return f"{measure.name}({'a, b' if measure.several_layers or measure.least_layers > 1 else 'a'})"


def test_the_catalog_loads_no_numerics():
    code = "import sys, tacmm_lang.measures.catalog; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("measure", MEASURES.values(), ids=list(MEASURES))
def test_every_measure_can_be_ranked_explained_and_used_as_a_filter(measure):
    text = f"{TWO_LAYERS} score s = {call(measure)}; ring r <- D(s) G(b)^T r; rank s, r; explain s"
    ranking, explanation = outputs(text)
    assert len(ranking["rows"]) == 5
    assert explanation["kind"] == "explain"


@pytest.mark.parametrize("measure", MEASURES.values(), ids=list(MEASURES))
def test_a_measure_leaves_its_name_free(measure):
    assert scores(f"{TWO_LAYERS} score {measure.name} = indegree(a); rank {measure.name}")["ann"] == 3


@pytest.mark.parametrize(
    ("written", "code", "words"),
    [
        ("katz(a, attenuation = 1)", "out-of-range", "below 1"),
        ("katz(a, attenuation = -0.1)", "out-of-range", "at least 0"),
        ("multirank(a, b, damping = 1)", "out-of-range", "below 1"),
        ("katz(a, b)", "wrong-arguments", "one layer"),
        ("participation(a)", "wrong-arguments", "at least 2 layers"),
        ("multirank(a + b)", "wrong-arguments", "at least 2 layers"),
        ("functional_pagerank(a)", "wrong-arguments", "at least 2 layers"),
        ("versatility(a, b, measure = hubs, seeds = {ann})", "conflicting-options", "`seeds` means nothing"),
        ("versatility(a, b, measure = katz, damping = 0.5)", "conflicting-options", "`damping` means nothing"),
        ("versatility(a, b, attenuation = 0.5)", "conflicting-options", "`attenuation` means nothing"),
        ("closeness(a, distance = cost)", "unknown-choice", "`inverse`"),
        ("katz(a, seeds = {ann: 0})", "no-seeds", "no node"),
    ],
)
def test_bad_arguments(written, code, words):
    assert words in only(code, f"{TWO_LAYERS} rank {written}")["message"]


@pytest.mark.parametrize("name", ["katz(a", "versatility(a, b", "multiplex_pagerank(a, b"])
@pytest.mark.parametrize(
    ("seeds", "words"), [("indegree(a) - 2", "negative"), ("0 * indegree(a)", "0"), ("indegree(c)", "edge")]
)
def test_bad_seeds(name, seeds, words):
    text = f"{TWO_LAYERS} layer c = {{x -> y}}; score known = {seeds}; rank {name}, seeds = known)"
    (problem,) = [each for each in diagnostics(text) if each["severity"] == "error"]
    assert words in problem["message"]


def test_a_remark_names_its_layers_even_with_braces_in_them():
    text = 'layer "{0}" = {x -> y}; layer b = {y -> x: 3}; rank multirank("{0}", b)'
    assert "{0}" in only("layer-influence", text)["message"].split("is:")[1]
