"""Consoles on which users' text stays text."""

import re
from typing import IO

from rich.console import Console
from rich.text import Text

# Controls, line separators, direction overrides and lone surrogates could all rewrite or break the screen.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def make_console(*, stderr: bool = False, file: IO[str] | None = None, width: int | None = None) -> Console:
    return _Console(stderr=stderr, file=file, width=width, markup=False, emoji=False, highlight=False)


def printable(text: str) -> str:
    """With each control character spelt out, as `\\x1b`."""
    return _UNSAFE.sub(lambda match: match.group().encode("unicode_escape").decode(), text)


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
