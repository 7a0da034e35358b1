"""Draws the views of results in a terminal."""

import sys
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import assert_never

from rich.console import Console
from rich.text import Text

from tacmm_lang import views
from tacmm_lang.interpreter.results import Results, SolvedRing
from tacmm_lang.output.console import plain, print_indented, wrapped
from tacmm_lang.output.grid import show_grid
from tacmm_lang.statements.base import rings_behind
from tacmm_lang.views import numbers

ROOM = views.Room(usual=20, most=sys.maxsize)
_STYLES: dict[views.Tone, str] = {
    "plain": "", "strong": "bold", "faint": "dim", "remark": "italic", "code": "", "good": "green", "bad": "bold red",
    "node": "",
}  # fmt: skip
_BAR_LEVELS, _ASCII_BAR_LEVELS = "·▁▂▃▄▅▆▇█", "._-=+*%#@"
_ROOM_FOR_LABELS = 32


def show_results(console: Console, run: Results, known_rings: Container[str] = ()) -> None:
    """Prints every output. A ring's heading stands before its first table, unless it is among `known_rings`."""
    unheaded = {solved.ring.name: solved for solved in run.rings if solved.ring.name not in known_rings}
    were_written = all(each.severity != "error" or each.code == "expectation-missed" for each in run.diagnostics)
    was_one_line = False
    for place, output in enumerate(run.outputs):
        shapes = list(output.view(ROOM))
        is_one_line = len(shapes) == 1 and isinstance(shapes[0], views.Line)
        if place and not (was_one_line and is_one_line):
            console.print()
        was_one_line = is_one_line
        for name in rings_behind(output.scores.values()):
            if name in unheaded:
                _show_ring(console, unheaded.pop(name))
        if output.to and were_written:
            shapes.append(views.Note(f"Written to {output.to.shown_path}."))
        show_view(console, shapes)


def show_view(console: Console, shapes: Iterable[views.Shape]) -> None:
    for shape in shapes:
        match shape:
            case views.Title():
                print_indented(console, plain(shape.text, "bold"), hanging=2)
            case views.Line():
                print_indented(console, _joined(shape.phrases), hanging=2)
            case views.Note():
                print_indented(console, plain(shape.text, "dim"))
            case views.Gap():
                console.print()
            case views.Facts():
                print_indented(console, plain(shape.title, "bold"), hanging=2)
                for topic, text in shape.entries:
                    line = _joined([views.Phrase(f"{topic}: ", "faint"), views.Phrase(text)])
                    print_indented(console, line, indent=2, hanging=2)
            case views.Grid():
                show_grid(console, shape)
            case views.Tree():
                _show_tree(console, shape, "")
            case views.Timeline():
                show_view(console, _as_small_bars(shape, console))
            case views.RankIntervals() | views.AgainstChance() | views.KnownRanks() | views.Chains():
                pass
            case _:
                assert_never(shape)


def _joined(phrases: Iterable[views.Phrase]) -> Text:
    return Text.assemble(*(plain(phrase.text, _STYLES[phrase.tone]) for phrase in phrases))


def _show_ring(console: Console, solved: SolvedRing) -> None:
    ring, rungs = solved.ring, solved.solution.trace
    print_indented(console, plain(f"Ring {ring.name}: ", "bold") + plain(ring.cycle.text, "not bold cyan"), hanging=2)
    print_indented(console, plain(f"canonical form, shift {ring.shift}; {solved.accuracy}", "dim"))
    if rungs:
        taus, changes = [rung.tau for rung in rungs], [rung.change for rung in rungs]
        columns = [
            views.GridColumn("tau", [f"{tau:.3g}" for tau in taus], taus),
            views.GridColumn.of_numbers("iterations", [rung.iterations for rung in rungs]),
            views.GridColumn("change", [f"{change:.1e}" for change in changes], changes),
        ]
        show_grid(console, views.Grid(columns))
    console.print()


def _show_tree(console: Console, tree: views.Tree, guides: str) -> None:
    """Prints a tree. `guides` are the lines of the branches above it, which run down its left."""
    fork, last_fork, stem = ("|- ", "`- ", "|  ") if console.options.ascii_only else ("├─ ", "└─ ", "│  ")
    for remark in tree.remarks:
        _print_guided(console, _joined([remark]), guides, guides)
    for number, branch in enumerate(tree.branches, start=1):
        is_last = number == len(tree.branches)
        label = _joined(branch.label)
        if branch.share is not None:
            label = Text.assemble((f"{numbers.percent(branch.share):>6} ", "cyan"), label)
        deeper = guides + ("   " if is_last else stem)
        _print_guided(console, label, guides + (last_fork if is_last else fork), deeper)
        _show_tree(console, branch.below, deeper)


def _print_guided(console: Console, text: Text, first_guides: str, later_guides: str) -> None:
    for number, line in enumerate(wrapped(console, text, len(first_guides))):
        console.print(Text.assemble((later_guides if number else first_guides, "dim"), line), soft_wrap=True)


def _as_small_bars(timeline: views.Timeline, console: Console) -> Iterator[views.Shape]:
    """A row of bars for each node. Where the periods outnumber the columns, a bar is the highest of several."""
    levels = _ASCII_BAR_LEVELS if console.options.ascii_only else _BAR_LEVELS
    periods = timeline.periods
    per_bar = -(-len(periods) // max(console.width - _ROOM_FOR_LABELS, 10))
    present = [score for scores in timeline.scores for score in scores if score == score]
    low, high = min([0, *present]), max(present, default=0)

    def bar(scores: Sequence[float]) -> str:
        known = [score for score in scores if score == score]
        if not known:
            return " "
        if max(known) / 2 == low / 2:
            return levels[0]
        # Halves, since the difference of two huge scores can overflow.
        return levels[max(round(8 * ((max(known) / 2 - low / 2) / (high / 2 - low / 2))), 1)]

    starts = range(0, len(periods), per_bar)
    rows = ["".join(bar(scores[start : start + per_bar]) for start in starts) for scores in timeline.scores]
    span = periods[0] if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"
    yield views.Grid([views.GridColumn("node", timeline.nodes), views.GridColumn(span, rows)])
    each = "one period" if per_bar == 1 else f"the highest of {per_bar} periods"
    yield views.Note(f"Each bar is {timeline.subject} in {each}. The tallest is {numbers.number(high)}.")
