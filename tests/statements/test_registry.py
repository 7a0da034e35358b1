"""The grammar and the registry name the same statements, and what each statement declares is true."""

import re

import pytest

from tacmm_lang.common.shipped import GRAMMAR
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output.exports import write_exports
from tacmm_lang.statements import STATEMENTS
from tacmm_lang.syntax.formatter import formatted
from tacmm_lang.syntax.source import Source
from tacmm_lang.views import Room

DECLARED = """
layer mail from mail.csv
layer toy = { a -> b, b -> a }
ring listens <- A(mail)^T tells, tells <- A(mail) listens
"""
MAIL = "from,to,sent\n" + "".join(
    f"{pair[0]},{pair[1]},2024-03-{day:02}\n"
    for day, pair in enumerate(["ba", "ca", "da", "ab", "bc", "cd", "ba"] * 4, 1)
)
EXAMPLES = [example for statement in STATEMENTS.values() for example in statement.examples]


def test_the_grammar_has_the_statements_of_the_registry():
    rule = GRAMMAR.read_text("utf-8").partition("\noutput:")[2].partition("\n\n")[0]
    assert re.findall(r'^[ |]*"(\w+)"i', rule, re.MULTILINE) == list(STATEMENTS)


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_example_runs_and_is_formatted(example, tmp_path):
    (tmp_path / "mail.csv").write_text(MAIL)
    results = Interpreter(cache=False).run(Source("test", DECLARED + example, tmp_path), {}, write_exports)
    assert not results.failed, results.diagnostics
    (output,) = results.outputs
    assert list(output.view(Room(20, 100))) and output.table() and output.entry()
    assert all(finding.claim.endswith(".") for finding in output.findings())
    assert formatted(Source("test", example.replace(" ", "  "))) == example + "\n"
