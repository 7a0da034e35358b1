import csv
import sys
from contextlib import nullcontext

from click.testing import CliRunner

from tacmm_lang.cli.experiment import experiment
from tacmm_lang.common import progress

SMALL = "--quick --nodes 32 --repeats 2"


def run(name, folder, options):
    return CliRunner().invoke(experiment, [name, str(folder), *options.split()])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_writes_tables_and_figures_and_keeps_earlier_ones(tmp_path):
    assert run("cost", tmp_path, "--nodes 64 --repeats 2").exit_code == 0
    written = contents(tmp_path)
    assert set(written) == {"cost.csv", "cost-trials.csv", "cost.png", "cost-table.png"}
    assert written["cost.png"].startswith(b"\x89PNG")
    rows = {row["method"]: row for row in csv.DictReader(written["cost.csv"].decode().splitlines())}
    assert (rows["HITS-like"]["operations"], rows["HITS-like"]["seconds_count"]) == ("790528", "2")
    assert "would-overwrite" in str(run("cost", tmp_path, SMALL).exception)
    assert contents(tmp_path) == written


def test_an_interrupted_run_resumes_on_another_executor_with_the_same_results(tmp_path):
    options, steps = f"{SMALL} --no-figures", []

    def advance(amount):
        steps.append(amount)
        if len(steps) == 6:
            raise KeyboardInterrupt

    with progress.listening(lambda _description, _total: nullcontext(advance)):
        assert run("methods", tmp_path / "broken", options).exit_code != 0
        (journal,) = (tmp_path / "broken").iterdir()
        journal.write_bytes(journal.read_bytes()[:-20])
        resumed = run("methods", tmp_path / "broken", f"{options} --jobs 2")
    assert "4 of 16 trials are done" in resumed.stderr
    assert len(steps) == 6 + 12
    run("methods", tmp_path / "whole", options)
    assert contents(tmp_path / "broken") == contents(tmp_path / "whole")


def test_missing_matplotlib_is_reported_before_the_work(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert ".[plot]" in str(run("cost", tmp_path, SMALL).exception)
    assert not contents(tmp_path)
