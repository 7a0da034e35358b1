"""Exports are written in pieces, and a file that another program holds is left as it is."""

import errno
import json
import os
import sys
from pathlib import Path

import pytest

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output import atomic, json_document
from tacmm_lang.output.exports import xlsx
from tacmm_lang.runtime import table_columns
from tacmm_lang.syntax.source import Source
from tests.output.test_exports import read_back
from tests.scenarios import HOSTILE, TWO_LAYERS, hostile_layer

LABELS = [*HOSTILE, "_x005F_x0041_", "two  spaces"]


@pytest.mark.parametrize("statement", ["rank indegree(h)", "trace h, h"])
@pytest.mark.parametrize("suffix", ["csv", "tsv", "json", "parquet", "xlsx"])
def test_pieces_make_the_same_table_as_one_go(call, monkeypatch, statement, suffix):
    said = call("-e", f"{hostile_layer(LABELS)}{statement} to out.{suffix}")
    whole = read_back(Path(f"out.{suffix}"))
    monkeypatch.setattr(table_columns, "_ROWS_AT_ONCE", 7)
    monkeypatch.setattr(table_columns, "_CHARACTERS_AT_ONCE", 30)
    monkeypatch.setattr(xlsx, "MOST_CELLS_IN_MEMORY", 0)
    assert call("-e", f"{hostile_layer(LABELS)}{statement} to out.{suffix}") == said
    assert read_back(Path(f"out.{suffix}")) == whole and len(whole) >= len(LABELS)


def test_a_piece_is_cut_by_its_text():
    table = {"body": table_columns.TextColumn.of(["x" * 1_000_000] * 30).lazily()}
    sizes = [len(piece["body"]) for piece in table_columns.in_pieces(table)]
    assert sum(sizes) == 30 and max(sizes) <= 4


def test_streamed_json_is_the_document():
    text = f"{TWO_LAYERS}rank hubs(a); trace a, b; explain hubs(a); rank hubs(a) where hubs(a) > 9"
    results = Interpreter(cache=False).run(Source("s", text))
    assert "".join(json_document.results_text(results)) == json.dumps(json_document.results_document(results)) + "\n"


@pytest.mark.parametrize("platform", ["win32", "linux"])
@pytest.mark.parametrize("opened", ["before the run", "during the run"])
def test_a_file_that_is_open_in_excel(call, monkeypatch, platform, opened):
    """Windows lets no one write, rename or replace such a file."""
    before = {"first.csv": "old", "held.xlsx": "older"}
    for name, text in before.items():
        Path(name).write_text(text)

    def refusing(function):
        def guarded(*arguments, **options):
            if any(str(each).endswith("held.xlsx") for each in arguments):
                raise PermissionError(errno.EACCES, "The process cannot access the file")
            return function(*arguments, **options)

        return guarded

    with monkeypatch.context() as patch:
        patch.setattr(atomic, "sys", type(sys)("sys"))
        atomic.sys.platform = platform
        patch.setattr(Path, "replace", refusing(Path.replace))
        if opened == "before the run":
            patch.setattr(os, "open", refusing(os.open))
        status, out, err = call("-e", f"{TWO_LAYERS}rank hubs(a) to first.csv; rank hubs(a) to held.xlsx")
    said = " ".join(err.split())
    assert status == 1 and "Nothing was changed." in said and "open in Excel" in said and "Written" not in out
    assert {each.name: each.read_text() for each in Path().iterdir()} == before
