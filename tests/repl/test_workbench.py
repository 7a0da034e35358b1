import re
from pathlib import Path

import pytest

from tacmm_lang import readers, solver
from tests.scenarios import TWO_LAYERS

RING = "ring k:\n  x <- A(a)^T y\n\n  # back\n  y <- A(b) x\n"


def table_rows(screen):
    return re.findall(r"^ +\d+  \w+ .*$", screen, re.MULTILINE)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_pipe_gives_what_a_scenario_gives(repl, call, encoding):
    status, out, err = repl(TWO_LAYERS + RING + "x * y top 2", encoding)
    assert (status, err) == (0, "")
    assert table_rows(out) == table_rows(call("-e", f"{TWO_LAYERS}{RING}rank x, y; rank x * y top 2")[1])


def test_a_redefinition_recomputes_only_what_depends_on_it(repl, monkeypatch):
    calls = []
    for module, name in ((solver, "solve"), (readers, "read")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, real=real, name=name, **k: calls.append(name) or real(*a, **k))
    Path("a.csv").write_text("source,target\np,q\nq,p\n")
    text = "layer a from a.csv\nlayer b = {p -> q}\nring m: r <- G(a)^T r\nring n: s <- G(b)^T s\ns top 1\n"
    out = repl(text + "layer b = {q -> p}\ns top 1\nr")[1]
    assert calls == ["read", "solve", "solve", "solve"]
    assert "Solved n." in out and re.findall(r"1  ([pq]) .*\n1 more", out) == ["q", "p"]


def test_an_input_is_all_or_nothing(repl):
    status, out, err = repl("param n = 1\nparam n = 2; layer z = {a -> b}; rank nope\nring x <- A(z) y\n:list")
    assert status == 1 and out == "param n = 1\n"
    assert "unknown-name" in err and "open-ring" in err


def test_undo_and_reset(repl):
    out = repl("param n = 1\nparam n = 2\n:undo\n:reset\n:list\n:undo\n:list\n:undo\n:undo\nquit\n:list")[1]
    assert re.findall("(?m)Nothing is|^param.*|nothing to undo", out) == [
        "Nothing is",
        "param n = 1",
        "nothing to undo",
    ]


@pytest.mark.parametrize("target", ["here.tacmm", "deep/er/s.tacmm", "link/s.tacmm"])
def test_a_saved_session_gives_the_same_numbers_from_any_folder(repl, call, monkeypatch, target):
    Path("deep/er").mkdir(parents=True)
    Path("link").symlink_to("deep/er")
    Path("my case").mkdir()
    Path("my case/a.csv").write_text("source,target\nann,bob\nbob,cy\ncy,ann\nann,cy\n")
    Path("my case/s.tacmm").write_text('param file = "a.csv"\nlayer a from $file\nlayer b from a.csv')
    inputs = [":load my case/s.tacmm", RING, "score s = x + 1", "expect s >= 1", "score s = x", "s * y to out.csv"]
    status, out, _ = repl("\n".join([*inputs, "rank nope", "pagerank(a)", f":save {target}"]))
    Path("out.csv").unlink()
    saved = Path(target).absolute()
    monkeypatch.chdir("my case")
    status, again, err = call(saved)
    assert (status, err) == (0, "") and table_rows(again) == table_rows(out)[-6:]
    assert Path("../out.csv").exists()


def test_save_shows_the_rings_too(repl, call):
    out = repl(f"{TWO_LAYERS}{RING}indegree(a)\n:save s")[1]
    assert table_rows(call("s.tacmm")[1]) == table_rows(out)


def test_save_replaces_only_its_own_file_unless_told(repl):
    Path("a.csv").write_text("source,target\np,q\n")
    Path("old.tacmm").write_text("# precious")
    err = repl("layer a from a.csv\n:save old.tacmm\n:save! a.csv\n:save new\n:save new")[2]
    assert re.findall(r"error\[(.*?)]", err) == ["would-overwrite", "overwrites-input"]
    assert Path("old.tacmm").read_text() == "# precious"
    repl("param n = 1\n:save! old.tacmm")
    assert Path("old.tacmm").read_text() == "param n = 1\n"


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("help", ":undo"),
        (":help G", "damping"),
        (":help :save", "replaces"),
        (":help rnig", "`ring`"),
        (":lsit", "`:list`"),
        (":help top", "A clause of `explain`"),
        (":undo 2", "takes nothing"),
        (":report", "leak.html"),
        (":report r", "nothing-to-report"),
        (":load", "needs a file"),
        (":", "no command"),
        ("layr a from x", "`layer`"),
    ],
)
def test_help_and_slips(repl, line, answer):
    assert answer in "".join(repl(line)[1:])


def test_undo_and_redo_say_what_they_change(repl):
    Path("s.tacmm").write_text(f"{TWO_LAYERS}{RING}param n = 2")
    out = repl("param n = 1\n:load s.tacmm\nrank nope\n:undo\n:list\n:redo\n:redo\n:reset\n:undo")[1]
    assert out[out.index("The last input") :].splitlines() == [
        "The last input failed and changed nothing, so this goes further back.",
        "Took back `:load s.tacmm`. :redo brings it back.",
        "Gone: layer a, layer b and ring k.",
        "Changed: param n.",
        "param n = 1",
        "Brought back `:load s.tacmm`.",
        "Changed: param n.",
        "Back: layer a, layer b and ring k.",
        "There is nothing to redo.",
        "Everything is forgotten. :undo brings it back.",
        "Took back `:reset`. :redo brings it back.",
        "Back: param n, layer a, layer b and ring k.",
    ]


def test_a_question_leaves_redo_possible_and_a_declaration_does_not(repl):
    start = f"{TWO_LAYERS}param n = 1\n:undo\n"
    assert "Brought back `param n = 1`" in repl(start + "indegree(a)\n:redo")[1]
    assert "nothing to redo" in repl(start + "param m = 2\n:redo")[1]


def test_check_reads_the_rings_as_the_command_does(repl, call):
    checked = call("check", "-e", TWO_LAYERS + RING)[1]
    assert "a node is high in x" in checked and repl(f"{TWO_LAYERS}{RING}:check")[1].endswith(checked)


def test_a_report_holds_the_whole_session(repl):
    lines = ["# Who leads?", TWO_LAYERS + RING, "pagerank(b) to out.csv", "explain x", ":report case", ":list"]
    status, out, err = repl("\n".join(lines))
    page = Path("case.html").read_text()
    assert (status, err) == (0, "") and "Wrote case.html, with 3 results." in out and "ring k:" in out
    assert "<title>Who leads?</title>" in page and "pagerank(b)" in page and "explain x" in page


COMMENTED = """\
# Who leads?

# the data
layer a = {
  p -> q,  # first
  q -> p
}  # closed
param n = 1  # how many

ring k:  # named
  # forth
  x <- A(a)^T y  # in
  # back
  y <- A(a) x  # out

# the answer
rank x, y top $n  # few

# The end.
"""


@pytest.mark.parametrize("way", [COMMENTED, ":load s.tacmm\n"])
def test_save_keeps_every_comment_in_its_place(repl, call, way):
    Path("s.tacmm").write_text(COMMENTED)
    repl(way + ":save again.tacmm")
    call("fmt", "s.tacmm")
    assert Path("again.tacmm").read_text() == Path("s.tacmm").read_text()


def test_a_new_definition_keeps_the_old_comments_unless_it_has_its_own(repl):
    repl("# Title\n\n# few\nparam n = 1\nparam m = 1 # old\nparam n = 2\nparam m = 2 # new\n:save s")
    assert Path("s.tacmm").read_text() == "# Title\n\n# few\nparam n = 2\nparam m = 2  # new\n"


def test_a_report_can_leave_the_records_out(repl):
    Path("mail.csv").write_text("from,to,sent,subject\na,b,2024-03-01,secret plan\n")
    assert repl("layer m from mail.csv\ntrace m\n:report with\n:report without --no-records")[0] == 0
    assert ["secret plan" in Path(name).read_text() for name in ("with.html", "without.html")] == [True, False]
