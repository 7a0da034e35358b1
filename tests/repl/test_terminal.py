"""Drives the REPL through a real pseudo-terminal."""

import os
import sys
from contextlib import contextmanager

import pytest

pexpect = pytest.importorskip("pexpect")
READY = "\x1b[?2004h"
"""Bracketed paste is switched on each time the prompt starts to read."""


@contextmanager
def repl(folder):
    variables = {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "TACMM_STATE_DIR": str(folder / "state")}
    options = {"cwd": folder, "env": os.environ | variables, "encoding": "utf-8", "timeout": 60}
    with pexpect.spawn(sys.executable, ["-m", "tacmm_lang"], **options) as terminal:
        terminal.expect_exact(READY)
        yield terminal
        terminal.sendcontrol("d")
        terminal.expect(pexpect.EOF)
    assert terminal.exitstatus == 0


def enter(terminal, keys):
    terminal.send(keys + "\r")
    terminal.expect_exact(READY)
    return terminal.before


def test_a_ring_over_several_lines_with_colours_completion_and_history(tmp_path):
    (tmp_path / "wayne.csv").write_text("source,target\nann,bob\nbob,cy\ncy,ann\nann,cy\n")
    with repl(tmp_path) as terminal:
        terminal.send("layer mail from way\t")
        terminal.expect_exact("ne.csv")
        assert "\x1b[0;35;1mlayer" in terminal.before
        assert "3 nodes, 4 directed edges" in enter(terminal, "")
        assert "Ranked by hears" in enter(terminal, "ring leak:\rhears <- A(mail)^T tells\rtells <-\rA(mail) hears")
        assert "open-ring" in enter(terminal, "ring x <- A(mail) y\r")
        terminal.send("rank (hears\x03")
        terminal.expect_exact(READY)
        terminal.send('explain hears for "b\t')
        terminal.expect_exact('ob"')
        assert "Why bob" in enter(terminal, "")
        enter(terminal, ":help sweep")
    with repl(tmp_path) as terminal:
        terminal.send("\x1b[A")
        terminal.expect_exact("sweep")
        assert "Tries every ring" in enter(terminal, "")
    assert (tmp_path / "state" / "history").stat().st_mode & 0o077 == 0


def test_ctrl_c_in_the_middle_of_work_loses_nothing(tmp_path):
    os.mkfifo(tmp_path / "slow.csv")
    with repl(tmp_path) as terminal:
        enter(terminal, "layer a = {p -> q}")
        terminal.send("layer a = {x -> y}; layer b from slow.csv\r")
        with (tmp_path / "slow.csv").open("w"):
            terminal.sendintr()
            terminal.expect_exact("Nothing has changed")
        terminal.expect_exact(READY)
        assert "layer a = { p -> q }" in enter(terminal, ":list")


def test_finding_ones_way_with_tab_show_undo_and_a_report(tmp_path):
    (tmp_path / "people.csv").write_text("id,company\nann,E-Corp\nbob,LexCorp\nelliot,E-Corp\n")
    with repl(tmp_path) as terminal:
        enter(terminal, "layer m = {ann -> bob, bob -> elliot, elliot -> ann}; nodes from people.csv")
        terminal.send("ring collects <- A(m)^T reveals\rre\t")
        terminal.expect_exact("veals")
        terminal.send(" <- A(m) co\t")
        terminal.expect_exact("llects")
        assert "Ranked by collects" in enter(terminal, "")
        terminal.send('collects where company == "L\t')
        terminal.expect_exact('exCorp"')
        assert "Ranked by collects where" in enter(terminal, "")
        terminal.send(":show ell\t")
        terminal.expect_exact("iot")
        assert "1 of 3, tied with 2 others" in enter(terminal, "")
        assert "Gone: ring ring1." in enter(terminal, ":undo")
        assert "Back: ring ring1." in enter(terminal, ":redo")
        assert "a node is high in reveals" in enter(terminal, ":check")
        assert "Wrote case.html" in enter(terminal, ":report case.html")
    assert "LexCorp" in (tmp_path / "case.html").read_text()
