"""Consoles on which users' text stays text."""

from typing import IO

from rich.console import Console
from rich.text import Text

from tacmm_lang.escapes import printable


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def make_console(*, stderr: bool = False, file: IO[str] | None = None, width: int | None = None) -> Console:
    return _Console(
        stderr=stderr, file=file, width=width, force_jupyter=False, markup=False, emoji=False, highlight=False
    )


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def wrapped(console: Console, text: Text, taken: int) -> list[Text]:
    """The lines of `text` in what is left beside `taken` columns, with no padding at their ends."""
    lines = list(text.wrap(console, max(console.width - taken, 16), overflow="fold"))
    for line in lines:
        line.rstrip()
    return lines


def print_indented(console: Console, text: Text, indent: int = 0, hanging: int = 0) -> None:
    fits = text.cell_len + indent <= console.width
    for number, line in enumerate([text] if fits else wrapped(console, text, indent + hanging)):
        console.print(Text(" " * (indent + hanging * bool(number))) + line, soft_wrap=True)
