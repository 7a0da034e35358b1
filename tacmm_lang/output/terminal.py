"""Draws the views of results in a terminal."""

import sys
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import assert_never

from rich.console import Console
from rich.text import Text

from tacmm_lang import views
from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.interpreter.results import Results, SolvedRing
from tacmm_lang.output.console import plain, print_indented, wrapped
from tacmm_lang.output.grid import show_grid
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.read_aloud import passages
from tacmm_lang.statements.base import rings_behind
from tacmm_lang.views import numbers

Say = Callable[[Sequence[Diagnostic]], None]

ROOM = views.Room(usual=20, most=sys.maxsize)
_ROOM_BESIDE_A_FILE = views.Room(usual=20, most=50)
_LONGEST_PHRASE = 1000
_STYLES: dict[views.Tone, str] = {
    "plain": "", "strong": "bold", "faint": "dim", "remark": "italic", "code": "", "good": "green", "bad": "bold red",
    "node": "",
}  # fmt: skip
_BAR_LEVELS, _ASCII_BAR_LEVELS = "·▁▂▃▄▅▆▇█", "._-=+*%#@"
_ROOM_FOR_LABELS = 32


def show_results(
    console: Console, run: Results, known_rings: Container[str] = (), say: Say = lambda _diagnostics: None
) -> None:
    """Prints every output, and hands `say` the warnings that bear on each, and at the end the notes and errors.

    A ring's heading stands before its first table, unless it is among `known_rings`.
    """
    warnings = _warnings_by_output(run)
    try:
        for place in _show_each_output(console, run, known_rings):
            say(warnings.pop(place, []))
    finally:  # A reader that stops early, as `head` does, must still be warned.
        say([each for place in sorted(warnings) for each in warnings[place]])
        say([each for severity in ("note", "error") for each in run.diagnostics if each.severity == severity])


def _show_each_output(console: Console, run: Results, known_rings: Container[str]) -> Iterator[int]:
    """Prints the outputs one at a time, and yields the place of each when it is done."""
    unheaded = {solved.ring.name: solved for solved in run.rings if solved.ring.name not in known_rings}
    were_written = all(each.severity != "error" or each.code == "expectation-missed" for each in run.diagnostics)
    remarks_made: set[str] = set()
    was_one_line = False
    for place, output in enumerate(run.outputs):
        is_saved = output.to is not None and were_written
        shapes = list(output.view(_ROOM_BESIDE_A_FILE if is_saved else ROOM))
        is_one_line = len(shapes) == 1 and isinstance(shapes[0], views.Line)
        if place and not (was_one_line and is_one_line):
            console.print()
        was_one_line = is_one_line
        for name in rings_behind(output.scores.values()):
            if name in unheaded:
                _show_ring(console, unheaded.pop(name))
        if output.to and is_saved:
            shapes.append(views.Note(f"Written to {output.to.shown_path}."))
        show_view(console, shapes, remarks_made)
        yield place


def _warnings_by_output(run: Results) -> dict[int, list[Diagnostic]]:
    """Gives each warning to the statement that it points at, or else to the first that rests on what it points at.

    A warning about a data file goes to the first output.
    """
    statements = list(enumerate(run.scenario.statements)) if run.scenario and run.outputs else []
    places = [(number, each.span) for number, each in statements]
    places += [(number, part.span) for number, each in statements for part in plan.built_on(*each.plans)]
    found: dict[int, list[Diagnostic]] = {}
    for each in run.diagnostics:
        if each.severity == "warning":
            owner = next((number for number, span in places if each.span and _starts_in(each.span, span)), 0)
            found.setdefault(owner, []).append(each)
    return found


def _starts_in(inner: Span, outer: Span) -> bool:
    # The inputs of a session share a name and line numbers, so only the excerpt tells them apart.
    if inner.file != outer.file or not (inner.line and outer.line):
        return False
    if inner.line == outer.line and inner.excerpt != outer.excerpt:
        return False
    start, end = (outer.line, outer.column or 0), (outer.end_line or outer.line, outer.end_column or sys.maxsize)
    return start <= (inner.line, inner.column or 0) < end


def show_view(console: Console, shapes: Iterable[views.Shape], remarks_made: set[str] | None = None) -> None:
    """Prints shapes. What a table leaves out is said under it, unless that is among `remarks_made`."""
    remarks_made = set() if remarks_made is None else remarks_made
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
                remarks = [each for each in show_grid(console, shape) if each not in remarks_made]
                remarks_made.update(remarks)
                show_view(console, map(views.Note, remarks))
            case views.Tree():
                _show_tree(console, shape, "")
            case views.Timeline():
                show_view(console, _as_small_bars(shape, console), remarks_made)
            case views.Picture():
                pass
            case _:
                assert_never(shape)


def _joined(phrases: Iterable[views.Phrase]) -> Text:
    return Text.assemble(*(plain(_clipped(phrase.text), _STYLES[phrase.tone]) for phrase in phrases))


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_PHRASE else text[:_LONGEST_PHRASE] + "..."


def _show_ring(console: Console, solved: SolvedRing) -> None:
    ring, rungs = solved.ring, solved.solution.trace
    print_indented(console, plain(f"Ring {ring.name}", "bold"), hanging=2)
    for step in passages(ring):
        print_indented(console, plain(step.written, "cyan"), indent=2, hanging=4)
        print_indented(console, plain(step.reading), indent=4)
    details = f"Canonical form {ring.cycle.text}, shift {ring.shift}; {solved.accuracy}"
    print_indented(console, plain(details, "dim"), hanging=2)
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
    yield views.Grid([views.GridColumn("", timeline.nodes, holds_nodes=True), views.GridColumn(span, rows)])
    each = "one period" if per_bar == 1 else f"the highest of {per_bar} periods"
    yield views.Note(f"Each bar is {timeline.subject} in {each}. The tallest is {numbers.number(high)}.")
