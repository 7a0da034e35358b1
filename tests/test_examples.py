import runpy
import shutil

import pytest

from tacmm_lang.common.shipped import EXAMPLES
from tests.scenarios import document, scores

FOLDERS = sorted(scenario.parent for scenario in EXAMPLES.glob("*/*.tacmm"))


def text_of(folder):
    return (folder / f"{folder.name}.tacmm").read_text("utf-8")


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_each_example_asks_a_question_and_meets_its_expectations(folder):
    assert text_of(folder).splitlines()[0].endswith("?")
    result = document(text_of(folder), folder)
    serious = [each["code"] for each in result["diagnostics"] if each["severity"] != "note"]
    assert serious == (["nilpotent-ring"] if folder.name == "six_nodes" else [])
    assert result["outputs"]


@pytest.mark.parametrize("folder", [each for each in FOLDERS if (each / "generate.py").exists()], ids=lambda f: f.name)
def test_the_data_is_what_its_generator_writes(folder, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["generate.py"])
    runpy.run_path(shutil.copy(folder / "generate.py", tmp_path), run_name="__main__")
    assert {file.name: file.read_text() for file in tmp_path.glob("*.csv")} == {
        file.name: file.read_text() for file in folder.glob("*.csv")
    }


def test_the_gene_walk_finds_the_planted_module():
    folder = EXAMPLES / "genes"
    module = runpy.run_path(str(folder / "generate.py"))["MODULE"]
    found = scores(text_of(folder) + '\nrank nearness top 5 where status == "candidate"', folder)
    assert len(set(found) & set(module)) >= 4


@pytest.mark.parametrize(
    ("first", "condition", "loosened"),
    [
        ("Elliot", "", ""),
        ("Gideon", 'company == "E-Corp"', 'company != "LexCorp"'),
        ("Tyrell", " and source.grade >= 3", ""),
        ("Angela", "(I + P(at_lex)) senior", "grade"),
    ],
)
def test_without_any_one_of_its_three_conditions_the_leak_example_finds_a_decoy(first, condition, loosened):
    folder = EXAMPLES / "leak"
    up_to_the_suspects = text_of(folder).partition(" with resamples")[0]
    assert next(iter(scores(up_to_the_suspects.replace(condition, loosened), folder))) == first
