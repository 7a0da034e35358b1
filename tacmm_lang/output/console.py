"""Makes consoles on which users' text stays text, and wraps lines for them."""

from typing import IO

from rich.console import Console
from rich.text import Text

from tacmm_lang.common.escapes import printable


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def make_console(*, stderr: bool = False, file: IO[str] | None = None, width: int | None = None) -> Console:
    """Returns a console that reads no markup or emoji codes in what it prints."""
    return _Console(
        stderr=stderr, file=file, width=width, force_jupyter=False, markup=False, emoji=False, highlight=False
    )


def plain(text: str, style: str = "") -> Text:
    """Returns the text with its control characters spelt out, ready to print."""
    return Text(printable(text), style)


def wrapped(console: Console, text: Text, taken: int) -> list[Text]:
    """Wraps `text` to the console's width less `taken` columns, with no padding at the ends of the lines."""
    lines = list(text.wrap(console, max(console.width - taken, 16), overflow="fold"))
    for line in lines:
        line.rstrip()
    return lines


def print_indented(console: Console, text: Text, indent: int = 0, hanging: int = 0) -> None:
    """Prints wrapped text, with every line but the first indented by a further `hanging` columns."""
    fits = text.cell_len + indent <= console.width
    for number, line in enumerate([text] if fits else wrapped(console, text, indent + hanging)):
        margin = indent + hanging if number else indent
        console.print(Text(" " * margin) + line, soft_wrap=True)
