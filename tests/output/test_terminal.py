import io
import re
import subprocess
from dataclasses import replace

import pytest
from rich.console import Console

from tacmm_lang.diagnostics import Span, error, note
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output.console import make_console
from tacmm_lang.output.messages import BriefMessages, show_diagnostics
from tacmm_lang.output.terminal import show_results, show_view
from tacmm_lang.syntax.source import Source
from tacmm_lang.views import Grid, GridColumn, Timeline, numbers
from tests.scenarios import TWO_LAYERS, tacmm

HOSTILE = ["\x1b[2J\x1b]0;title\x07", "[bold red]x[/]", ":smile:", "\u202eevil", "<script>", "=1+1"]


def screen(text, width=80):
    console = make_console(file=io.StringIO(), width=width)
    results = Interpreter(cache=False).run(Source("test", text))
    show_diagnostics(console, results.diagnostics)
    show_results(console, results)
    return console.file.getvalue()


def test_a_long_table_shows_20_rows_and_says_how_many_are_left():
    star = ", ".join(f"n{i:02} -> hub" for i in range(30))
    shown = screen(f"layer x = {{{star}}}; rank indegree(x)")
    assert "n18" in shown and "n19" not in shown
    assert "11 more nodes, 11 of them also at rank 2." in shown


@pytest.mark.parametrize("width", [30, 50, 80])
def test_a_narrow_terminal_loses_no_digit(width):
    text = f"{TWO_LAYERS} ring m = {'A(a) A(b)^T ' * 5}"
    shown = screen(text, width)
    assert max(map(len, shown.splitlines())) <= width
    assert sorted(re.findall(r"\d\.\d+", shown)) == sorted(re.findall(r"\d\.\d+", screen(text, 300)))


def test_a_title_folds_before_a_label_does():
    label = "someone.with.a.long.name@example.org"
    assert label in screen(f'layer correspondence = {{"{label}" -> b}}; rank outstrength(correspondence)', 58)


@pytest.mark.parametrize("unit", [1, 2e307])
def test_a_timeline_has_a_bar_for_each_period(unit):
    console = make_console(file=io.StringIO(), width=80)
    scores = [[0, 4 * unit, float("nan"), 8 * unit]]
    show_view(console, [Timeline("s", ["2021", "2022", "2023", "2024"], ["ann"], scores, scores)])
    assert "ann  ·▄ █" in console.file.getvalue()


def test_labels_stay_text_in_every_output():
    edges = ", ".join(f'"{label}" -- hub' for label in HOSTILE)
    shown = screen(
        f'layer "{HOSTILE[0]}" = {{{edges}}}; ring r <- G("{HOSTILE[0]}")^T r; rank r; explain r top 9; describe'
    )
    shown += screen(f'layer x = {{{edges}}}; explain indegree(x) for "{HOSTILE[0]}!"')
    assert not re.search("[\x1b\x07\u202e]", shown)
    assert all(label in shown for label in ["\\x1b[2J", *HOSTILE[1:3], "\\u202eevil"])


def test_no_colour_is_honoured(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    colours = re.compile(r"\x1b\[[\d;]*3\dm")
    assert colours.search(screen(f"{TWO_LAYERS} ring m = A(a)"))
    monkeypatch.setenv("NO_COLOR", "1")
    assert not colours.search(screen(f"{TWO_LAYERS} ring m = A(a)"))


def test_rows_of_different_rank_show_different_numbers():
    assert numbers.telling_digits([0.5000002, 0.5000001, 0.5000001], [1, 2, 2]) == 7


def test_a_small_score_is_never_shown_as_zero():
    assert numbers.column([0.5, 3e-9, 0, float("nan")]) == ["0.5000", "3.0e-09", "0", "-"]


@pytest.mark.parametrize("padding", ["", "李" * 5, "x" * 500])
def test_the_mark_stands_under_the_mistake(padding):
    line = f"{padding}\tA(wanye) {padding}"
    span = Span("s", 1, len(padding) + 4, 1, len(padding) + 9, line)
    console = Console(file=io.StringIO(), width=80)
    show_diagnostics(console, [error("unknown-layer", "No.", span=span)])
    _, _, excerpt, marks, _ = console.file.getvalue().replace("李", "..").splitlines()
    assert excerpt[marks.index("^") : marks.rindex("^") + 1] == "wanye" and len(excerpt) <= 80


def drawn(*columns, width=80):
    console = make_console(file=io.StringIO(), width=width)
    show_view(console, [Grid(columns), Grid(columns)], set())
    return console.file.getvalue()


def test_a_row_takes_one_line_and_a_shared_domain_is_said_once():
    people = [f"someone.number{n}@a.long.domain.example" for n in range(9)] + ["ann@other.example"]
    shown = drawn(
        GridColumn("from", people, holds_nodes=True),
        GridColumn("to", people[::-1], holds_nodes=True),
        GridColumn("Subject", ["word " * 20_000] * 10),
    )
    assert len(shown.splitlines()) == 2 * 12 + 2 and max(map(len, shown.splitlines())) <= 80
    assert shown.count("@a.long.domain.example") == 1 and shown.count("ann@other.example") == 4
    assert "someone.number8  " in shown and "…\n" in shown


def test_shortening_never_makes_two_nodes_look_alike():
    names = ["a very long name that is shared by two, Ann", "a very long name that is shared by two, Bob"]
    first, second = drawn(GridColumn("node", names, holds_nodes=True), width=24).splitlines()[2:4]
    assert first.endswith("Ann") and second.endswith("Bob")
    labels = ["ann", "ann@a.long.domain.example", "bob@a.long.domain.example"]
    assert drawn(GridColumn("node", labels, holds_nodes=True), width=20).split()[2:5] == ["ann", "ann@", "bob@"]


def test_a_title_breaks_at_a_bracket():
    shown = drawn(*(GridColumn.of_numbers("outdegree(email_headers)", [1]) for _ in range(2)), width=44)
    assert shown.split()[:2] == ["outdegree("] * 2


def run_on_one_screen(text, *flags):
    return tacmm("run", "-e", text, *flags, stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout


def test_results_come_first_and_a_warning_stands_under_the_one_it_bears_on():
    text = f"{TWO_LAYERS}score odd = log(indegree(a) - 1)\nrank indegree(b)\nrank odd\nrank -odd\nrank closeness(a)"
    shown = run_on_one_screen(text)
    starts = [" ".join(line.split()[:3]) if line[:1] == "R" else line[:4] for line in shown.splitlines()]
    starts = [each for each in starts if each[:4] in ("Rank", "warn", "note")]
    assert starts[:3] == ["Ranked by indegree(b)", "Ranked by odd", "warn"] and starts[-1] == "note"
    hints = [line for line in shown.splitlines() if "hint:" in line]
    assert len(hints) == len(set(hints))
    assert "-->" not in shown and "-->" in run_on_one_screen(text, "--verbose")


def test_a_note_takes_two_lines_and_says_where_its_hint_is():
    console = make_console(file=io.StringIO(), width=40)
    messages = BriefMessages(console, "More elsewhere.")
    messages.show(
        [note("a", "Short.", "Fix."), note("b", "Long enough.", "Fix " * 30), replace(note("c", "No."), quiet=True)]
    )
    messages.finish()
    assert console.file.getvalue().splitlines() == ["note[a]: Short. Fix.", "note[b]: Long enough.", "More elsewhere."]


def test_a_ring_opens_as_it_was_written():
    lines = screen(f"{TWO_LAYERS}ring x <- A(b)^T y, y <- A(a) x", 120).splitlines()
    assert lines[1].strip() == "x <- A(b)^T y" and "those who point to it in b" in lines[2]
    assert lines[5].startswith("Canonical form A(a) A(b)^T, shift 1")


def test_a_table_that_goes_to_a_file_is_not_drawn_whole():
    star = ", ".join(f"n{i} -> hub" for i in range(300))
    assert len(screen(f"layer x = {{{star}}}; rank indegree(x) top 300 to unwritten.csv").splitlines()) < 60


def test_amounts_are_never_rounded():
    assert numbers.column([9999.99, 1200.5, 0.49]) == ["9,999.99", "1,200.50", "0.49"]


def test_random_jumps_are_not_counted_as_a_neighbour():
    shown = screen("layer t = {a -> z, b -> z, c -> z, z -> a, z -> b, z -> c}; explain pagerank(t) for z top 1")
    assert "2 others, and random jumps" in shown


def test_messages_in_files_of_their_own_are_told_apart(tmp_path):
    (folder := tmp_path / "a_long_name_for_a_folder_of_mail").mkdir()
    for name in ("one", "two"):
        (folder / f"{name}.eml").write_text(f"From: a@x.org\nTo: b@x.org\nSubject: S\nMessage-ID: <{name}@x>\n\n")
    shown = screen(f'layer m from "{folder}"; trace m')
    assert re.findall(r"  (\w+)\.eml$", shown, re.MULTILINE) == ["one", "two"]
