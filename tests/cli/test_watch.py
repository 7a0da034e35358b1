import sys

import pytest

pexpect = pytest.importorskip("pexpect")


def test_it_runs_again_when_the_scenario_or_its_data_changes_and_outlives_mistakes(tmp_path):
    scenario, data = tmp_path / "s.tacmm", tmp_path / "x.csv"
    scenario.write_text("layer x from x.csv; rank indegree(x) top 1 to out.csv")
    arguments = ["-m", "tacmm_lang", "run", "s.tacmm", "--watch", "--format", "csv"]
    with pexpect.spawn(sys.executable, arguments, cwd=tmp_path, encoding="utf-8", timeout=60) as terminal:

        def shows(text):
            terminal.expect_exact("Ctrl-C stops")
            assert text in terminal.before

        shows("file-not-found")
        data.write_text("source,target\na,b\n")
        shows("1,b,1")
        data.write_text("source,target\na,c\n")
        shows("1,c,1")
        scenario.write_text("layer x from x.csv; rank (")
        shows("error")
        scenario.write_text("layer x from x.csv; rank outdegree(x) top 1")
        shows("1,a,1")
        terminal.sendintr()
        terminal.expect(pexpect.EOF)
    assert terminal.exitstatus == 0
