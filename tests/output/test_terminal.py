import io
import re

import pytest
from rich.console import Console

from tacmm_lang.diagnostics import Span, error
from tacmm_lang.interpreter.session import Session
from tacmm_lang.output.console import make_console
from tacmm_lang.output.messages import show_diagnostics
from tacmm_lang.output.terminal import show_results, show_view
from tacmm_lang.syntax.source import Source
from tacmm_lang.views import Timeline, numbers
from tests.scenarios import TWO_LAYERS

HOSTILE = ["\x1b[2J\x1b]0;title\x07", "[bold red]x[/]", ":smile:", "\u202eevil", "<script>", "=1+1"]


def screen(text, width=80):
    console = make_console(file=io.StringIO(), width=width)
    results = Session(cache=False).run(Source("test", text))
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
    assert "ann   ·▄ █" in console.file.getvalue()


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
