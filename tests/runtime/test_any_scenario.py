"""Any scenario gives either errors or sound results, which its layout and the order of its rows do not change."""

import io
from itertools import groupby
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output.console import make_console
from tacmm_lang.output.json_document import dumps, results_document
from tacmm_lang.output.messages import show_diagnostics
from tacmm_lang.output.terminal import show_results
from tacmm_lang.syntax.formatter import formatted
from tacmm_lang.syntax.parser import parse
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


@settings(max_examples=settings().max_examples // 2)
@given(FILTER | st.just("layer f = a where weight > 1\n"), STATEMENT)
def test_any_scenario_gives_results_or_diagnostics(tmp_path, layer_filter, statement):
    (tmp_path / "people.csv").write_text(PEOPLE)
    source = Source("test", DATA + layer_filter + statement, tmp_path)
    first = checked_outputs(source)
    assert checked_outputs(Source("test", formatted(source), tmp_path)) == first


@settings(max_examples=settings().max_examples // 3)
@given(LOG_LAYER, LOG_STATEMENT)
def test_any_scenario_on_a_log_gives_results_or_diagnostics(tmp_path, layer, statement):
    for name, text in LOG_FILES.items():
        (tmp_path / name).write_text(text)
    source = Source("test", LOG_DATA + layer + statement, tmp_path)
    first = checked_outputs(source)
    header, *lines = LOG_FILES["mail.csv"].splitlines(keepends=True)
    (tmp_path / "mail.csv").write_text("".join([header, *reversed(lines)]))
    assert checked_outputs(source) == first


@given(SOUP | damaged(), st.booleans())
def test_any_text_gives_results_or_diagnostics(tmp_path, text, bare):
    (tmp_path / "people.csv").write_text(PEOPLE)
    check_shown(Interpreter(cache=False).run(Source("test", DATA + text, tmp_path), bare_expressions=bare))


def checked_outputs(source):
    """Checks what must hold of any run. Returns the codes of its errors, or else its rankings."""
    results = Interpreter(cache=False).run(source)
    check_shown(results)
    document = results_document(results)
    errors = sorted({each["code"] for each in document["diagnostics"] if each["severity"] == "error"})
    assert not {"syntax", "internal-error"} & set(errors)
    if set(errors) - {"expectation-missed"}:
        assert results.failed and not document["outputs"]
        return errors
    assert [each["kind"] for each in document["outputs"]] == [each.word for each in parse(source).outputs]
    tables = [list(each["rows"]) for each in document["outputs"] if each["kind"] == "rank"]
    for table in tables:
        for _, rows in groupby(table, lambda row: (row.get("period"), row.get("group"))):
            check_order(list(rows))
    return tables


def check_order(rows):
    """Scores fall, with the missing ones last. A row shares the rank above it, or has its own place as its rank."""
    score = list(rows[0])[list(rows[0]).index("node") + 1]
    values = [-inf if row[score] is None else row[score] for row in rows]
    assert len({row["node"] for row in rows}) == len(rows) and rows[0]["rank"] == 1
    for place in range(1, len(rows)):
        if rows[place]["rank"] == rows[place - 1]["rank"]:
            assert values[place] == pytest.approx(values[place - 1], rel=1e-6, abs=1e-8)
        else:
            assert rows[place]["rank"] == place + 1 and values[place] < values[place - 1]


def check_shown(results):
    assert all(each.message and each.span for each in results.diagnostics)
    console = make_console(file=io.StringIO(), width=60)
    show_diagnostics(console, results.diagnostics)
    show_results(console, results)
    assert dumps(results_document(results))
