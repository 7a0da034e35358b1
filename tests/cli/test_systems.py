"""What differs on Windows, and for a user with no home folder."""

import io
from pathlib import Path

import platformdirs
import pytest

from tacmm_lang.cli import main
from tacmm_lang.repl import prompt
from tests.scenarios import tacmm


def status_of(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(arguments)
    return ended.value.code


@pytest.fixture(params=["raises", "keeps the tilde"])
def homeless(request, monkeypatch, tmp_path):
    def folder(*_arguments, **_options):
        if request.param == "raises":
            raise RuntimeError("Could not determine home directory.")
        return Path("~/.cache/tacmm")

    for name in ("cache", "state"):
        monkeypatch.delenv(f"TACMM_{name.upper()}_DIR", raising=False)
        monkeypatch.setattr(platformdirs, f"user_{name}_path", folder)
    monkeypatch.chdir(tmp_path)


def test_with_no_home_folder_there_is_no_cache_and_no_history(homeless, tmp_path, capsys):
    Path("large.csv").write_text("source,target\n" + f"{'a' * 100},b\n" * 30_000)
    assert status_of("run", "-e", "layer x from large.csv; rank instrength(x) top 1") == 0
    assert "30,000" in capsys.readouterr().out
    prompt._history().append_string("describe")
    assert [each.name for each in tmp_path.iterdir()] == ["large.csv"]


def test_fmt_expands_a_pattern_itself(tmp_path):
    for name in ("a", "b"):
        (tmp_path / f"{name}.tacmm").write_text("param   x=1")
    assert status_of("fmt", str(tmp_path / "*.tacmm")) == 0
    assert [each.read_text() for each in tmp_path.iterdir()] == ["param x = 1\n"] * 2


def test_a_redirected_table_is_utf_8_whatever_the_code_page(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr("sys.stdout", redirected := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert status_of("run", "-e", "layer x = {a -> Łukasz}; rank indegree(x)") == 0
    assert "Łukasz" in redirected.buffer.getvalue().decode()


def test_the_repl_opens_without_the_description_and_keeps_it(tmp_path):
    (tmp_path / "s.tacmm").write_text("layer x = {a -> b}\ndescribe\nrank indegree(x)\n")
    shown = tacmm("repl", "s.tacmm", input=":save again.tacmm\n", cwd=tmp_path).stdout
    assert "Ranked by" in shown and "direction" not in shown
    assert "describe" in (tmp_path / "again.tacmm").read_text()


def test_a_scenario_on_the_command_line_is_utf_8_in_an_ascii_locale():
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert "Zoë" in tacmm("run", "-e", "layer x = {a -> Zoë}; rank indegree(x)", environment=ascii_only).stdout
