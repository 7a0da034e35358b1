"""Runs scenarios for tests, in this process or as a user does."""

import os
import subprocess
import sys
from pathlib import Path

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output.json_document import results_document
from tacmm_lang.syntax.source import Source

TWO_LAYERS = """
layer a = { ann -> bob: 2, ann -> cy, bob -> cy, bob -> dee, cy -> ann, dee -> ann: 3, eve -> ann, dee -> eve }
layer b = { ann -> dee, bob -> ann, cy -> bob: 2, cy -> eve, dee -> cy, eve -> cy, ann -> bob }
"""


def document(text, folder=None, **parameters):
    return results_document(Interpreter(cache=False).run(Source("test.tacmm", text, folder or Path.cwd()), parameters))


def outputs(text, folder=None, **parameters):
    result = document(text, folder, **parameters)
    assert not [each for each in result["diagnostics"] if each["severity"] == "error"], result["diagnostics"]
    return result["outputs"]


def rows(text, folder=None, **parameters):
    return outputs(text, folder, **parameters)[-1]["rows"]


def scores(text, folder=None, **parameters):
    """The last table's first column, by node."""
    return {row["node"]: list(row.values())[2] for row in rows(text, folder, **parameters)}


def diagnostics(text, folder=None, **parameters):
    return document(text, folder, **parameters)["diagnostics"]


def only(code, text, folder=None, **parameters):
    """The one diagnostic with that code."""
    found = diagnostics(text, folder, **parameters)
    matching = [each for each in found if each["code"] == code]
    assert len(matching) == 1, found
    return matching[0]


def tacmm(*arguments, environment=None, **options):
    variables = os.environ | {"COLUMNS": "80", "PYTHONIOENCODING": "utf-8"} | (environment or {})
    options = {"capture_output": "stdout" not in options, "encoding": "utf-8", "timeout": 120} | options
    return subprocess.run([sys.executable, "-m", "tacmm_lang", *map(str, arguments)], env=variables, **options)


HOSTILE = [
    "=1+1", "@SUM(A1)", "+cmd", "-2+3", "'=x", "007", "1.10", "12345678901234567890", "a;=1", 'say "hi", ok', "Zoë 李",
    "<script>document.title='owned'</script>", "</script><img src=x onerror=document.title=1>", "<r><t>x</t></r>",
    "[bold]x[/]", "&amp; $x$", "http://example.org", "{=1}", "_x0041_", "NA",
]  # fmt: skip


def hostile_layer(labels=HOSTILE):
    """A cycle, so that every label is in every table."""
    ends = ['"' + label.replace('"', '""') + '"' for label in labels]
    return "layer h = {" + ", ".join(f"{a} -> {b}" for a, b in zip(ends, ends[1:] + ends[:1], strict=True)) + "}\n"
