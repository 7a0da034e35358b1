"""An explanation as a tree in a terminal."""

from collections.abc import Iterator

from rich.console import Console
from rich.text import Text

from tacmm_lang.output import numbers
from tacmm_lang.output.console import plain, print_indented, wrapped
from tacmm_lang.output.phrases import explain_title, route, standing
from tacmm_lang.runtime.results import ExplainOutput, Explanation

Branch = tuple[Text, Explanation | None]


def show_explanation(console: Console, output: ExplainOutput) -> None:
    print_indented(console, plain(explain_title(output), "bold"), hanging=2)
    _show_branches(console, output.explanation, "")


def _show_branches(console: Console, tree: Explanation, guides: str) -> None:
    fork, last_fork, stem = ("|- ", "`- ", "|  ") if console.options.ascii_only else ("├─ ", "└─ ", "│  ")
    branches = list(_branches(tree))
    for line in _remarks(tree):
        _print_guided(console, line, guides, guides)
    for number, (label, below) in enumerate(branches, start=1):
        deeper = guides + ("   " if number == len(branches) else stem)
        _print_guided(console, label, guides + (last_fork if number == len(branches) else fork), deeper)
        if below:
            _show_branches(console, below, deeper)


def _remarks(tree: Explanation) -> Iterator[Text]:
    if tree.parts and tree.formula:
        yield plain(f"= {tree.formula}", "dim")
    if tree.reason:
        yield plain(tree.reason, "italic")


def _branches(tree: Explanation) -> Iterator[Branch]:
    for part in tree.parts:
        yield Text.assemble(plain(part.subject, "bold"), plain(f" = {standing(part)}")), part
    for share in tree.shares:
        label = Text.assemble((f"{numbers.percent(share.share):>6} ", "cyan"))
        if share.node is None:
            label += plain(route(share), "dim")
        else:
            scored = f"; its {share.explanation.subject}:" if share.explanation else ""
            label += Text.assemble(plain(share.node), plain(f" ({route(share)}){scored}", "dim"))
        yield label, share.explanation


def _print_guided(console: Console, text: Text, first_guides: str, later_guides: str) -> None:
    for number, line in enumerate(wrapped(console, text, len(first_guides))):
        console.print(Text.assemble((later_guides if number else first_guides, "dim"), line), soft_wrap=True)
