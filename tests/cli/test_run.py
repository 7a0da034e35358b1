import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from tacmm_lang import __version__
from tacmm_lang.interpreter import session
from tests.scenarios import TWO_LAYERS, tacmm

RING = f"{TWO_LAYERS}ring r0 <- A(a)^T r1, r1 <- A(b) r0\n"


def test_every_way_to_give_a_scenario_gives_the_same_table(call):
    Path("s.tacmm").write_text(RING)
    Path("pasted.tacmm").write_text(RING.replace("<-", "←").replace("^T", "ᵀ"), "utf-16", newline="\r\n")
    status, table, _ = call("run", "s.tacmm")
    assert status == 0 and "A(a)^T A(b)" in table and "shift 0" in table
    assert call("s.tacmm")[1] == call("-e", RING)[1] == call("pasted.tacmm")[1] == table
    assert tacmm("run", "-", input=RING).stdout == table


def test_paths_start_at_the_scenarios_folder(call):
    Path("case/data").mkdir(parents=True)
    Path("case/data/x-1.csv").write_text("source,target\n007,7\n")
    Path("case/s.tacmm").write_text("layer x from data\\x-1.csv; rank indegree(x)")
    assert json.loads(call("case/s.tacmm", "--format", "json")[1])["outputs"][0]["rows"] == [
        {"rank": 1, "node": "7", "indegree(x)": 1},
        {"rank": 2, "node": "007", "indegree(x)": 0},
    ]


def test_json_has_the_promised_shape(call):
    result = json.loads(call("-e", RING, "--format", "json")[1])
    assert (result["format"], result["nodes"], result["diagnostics"]) == (1, 5, [])
    assert result["layers"][0] == {"name": "a", "nodes": 5, "edges": 8, "directed": True}
    assert result["rings"][0]["regime"] == "simple" and result["rings"][0]["error"] < 1e-9


def test_an_eigenvalue_that_no_double_holds_is_null(call):
    result = json.loads(call("-e", "layer x = {a -- b: 1e300, a -> a}; ring m = A(x) A(x) A(x)", "--format", "json")[1])
    assert result["rings"][0]["eigenvalue"] is None


@pytest.mark.parametrize("verb", ["run", "check"])
@pytest.mark.parametrize("scenario", [("-e", "rank ("), ("-e", "layer x from none.csv"), ("none.tacmm",), (".",)])
def test_json_is_one_object_also_on_failure(call, verb, scenario):
    status, out, err = call(verb, *scenario, "--format", "json")
    assert status == 1
    assert f"error[{json.loads(out)['diagnostics'][0]['code']}]" in err


@pytest.mark.parametrize(
    "arguments", [("run",), ("chek",), ("run", "a", "-e", "b"), ("-e", "", "--set", "x"), ("--nope",)]
)
def test_wrong_usage_is_status_2(call, arguments):
    status, out, err = call(*arguments)
    assert (status, out) == (2, "") and "Error" in err


def test_set_replaces_a_parameter(call):
    out = call("-e", f"{RING}param n = 1; rank r0 top $n", "--set", "n=3", "--format", "csv")[1]
    assert len(out.splitlines()) == 1 + 3


def test_a_missed_expectation_is_status_1_with_the_output_kept(call):
    status, out, err = call("-e", f"{RING}rank r0; expect r0 > 1")
    assert status == 1 and "Ranked by r0" in out and "expectation-missed" in err


def test_a_bad_row_and_a_misspelt_name_are_reported_together(call):
    Path("x.csv").write_text("source,target,weight\na,b,1\nb,c,-1\n")
    result = json.loads(call("-e", "layer x from x.csv\nring r <- A(y) r", "--format", "json")[1])
    assert [(each["file"], each["line"]) for each in result["diagnostics"]] == [("x.csv", 3), ("<text>", 2)]


def test_a_bug_of_ours_says_that_it_is_ours(call, monkeypatch):
    monkeypatch.setattr(session, "execute", lambda *_: 1 / 0)
    status, out, err = call("-e", RING, "--format", "json")
    assert status == 1 and "Traceback" not in err
    assert f"bug in tacmm {__version__}" in json.loads(out)["diagnostics"][0]["message"]


def test_ctrl_c_ends_quietly(call, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(session, "execute", interrupt)
    assert call("-e", RING) == (130, "", "\nInterrupted.\n")


def test_check_reads_the_ring_aloud_and_loads_no_numerics(tmp_path):
    (tmp_path / "x.csv").write_text("source,target\na,b\n")
    text = "layer x from x.csv; ring r <- A(x)^T r"
    checked = tacmm("check", "-e", text, cwd=tmp_path, environment={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "a node is high in r when those who point to it in x are high in r" in checked.stdout
    assert not re.search(r"\| +(numpy|scipy|pyarrow)$", checked.stderr, re.MULTILINE)


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_a_closed_pipe_ends_quietly(form):
    reader, writer = os.pipe()
    os.close(reader)
    ended = tacmm("-e", RING, "--format", form, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (141, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_under_standard_output_gets_a_message():
    with Path("/dev/full").open("w") as full:
        ended = tacmm("-e", RING, stdout=full, stderr=subprocess.PIPE)
    assert ended.returncode == 1 and "No space left" in ended.stderr and "Traceback" not in ended.stderr


def test_a_locale_that_is_not_utf8_still_shows_everything(tmp_path):
    (tmp_path / "s.tacmm").write_text('layer x = {"Zoë" -- "李"}; rank pagerank(x); explain pagerank(x)', "utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONIOENCODING": "ascii", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    ended = tacmm(tmp_path / "s.tacmm", environment=ascii_only)
    assert ended.returncode == 0
    assert "Zo\\xeb" in ended.stdout and "####" in ended.stdout and "\\u25" not in ended.stdout


def test_an_endless_scenario_is_refused(call):
    status, _, err = call("/dev/zero")
    assert status == 1 and "scenario-too-large" in err
