"""Whatever a scenario says, it gives results or diagnostics, and both can be shown."""

import io

from hypothesis import given, settings
from hypothesis import strategies as st

from tacmm_lang.interpreter.session import Session
from tacmm_lang.output.console import make_console
from tacmm_lang.output.json_document import dumps, results_document
from tacmm_lang.output.messages import show_diagnostics
from tacmm_lang.output.terminal import show_results
from tacmm_lang.syntax.source import Source
from tests.strategies import (
    DATA,
    FILTER,
    LOG_DATA,
    LOG_FILES,
    LOG_LAYER,
    LOG_STATEMENT,
    PEOPLE,
    SOUP,
    STATEMENT,
    damaged,
)


@given(FILTER | st.just("layer f = a where weight > 1\n"), STATEMENT)
def test_any_scenario_gives_results_or_diagnostics(tmp_path, layer_filter, statement):
    (tmp_path / "people.csv").write_text(PEOPLE)
    results = Session(cache=False).run(Source("test", DATA + layer_filter + statement, tmp_path))
    assert results.outputs or results.failed
    check_shown(results)


@settings(max_examples=settings().max_examples // 2)
@given(LOG_LAYER, LOG_STATEMENT)
def test_any_scenario_on_a_log_gives_results_or_diagnostics(tmp_path, layer, statement):
    for name, text in LOG_FILES.items():
        (tmp_path / name).write_text(text)
    results = Session(cache=False).run(Source("test", LOG_DATA + layer + statement, tmp_path))
    assert results.outputs or results.failed
    check_shown(results)


@given(SOUP | damaged(), st.booleans())
def test_any_text_gives_results_or_diagnostics(tmp_path, text, bare):
    (tmp_path / "people.csv").write_text(PEOPLE)
    check_shown(Session(cache=False).run(Source("test", DATA + text, tmp_path), bare_expressions=bare))


def check_shown(results):
    assert all(each.message and each.span for each in results.diagnostics)
    console = make_console(file=io.StringIO(), width=60)
    show_diagnostics(console, results.diagnostics)
    show_results(console, results)
    assert dumps(results_document(results))
