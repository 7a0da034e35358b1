"""Gets the bytes of a file or a pipe."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import BinaryIO

from tacmm_lang.common.wording import nearest
from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.readers.files.limits import BYTES_PER_TEXT_BYTE, require_memory

_BLOCK = 2**25


def contents(path: Path, name: str, statement: Span | None) -> bytes:
    """Reads the whole file. `name` is how messages spell it, and `statement` where the scenario names it."""
    with opening(path, name, statement):
        if path != Path("-") and path.is_file():
            require_memory(path.stat().st_size * BYTES_PER_TEXT_BYTE, "This file", Span(name))
            return path.read_bytes()
        return _piped(path, name)


@contextmanager
def opening(path: Path, name: str, statement: Span | None) -> Iterator[None]:
    """Turns a failure to open or read the file into a message for the user."""
    try:
        yield
    except FileNotFoundError:
        message = f"There is no file `{name}`."
        raise TacmmError(error("file-not-found", message, _where_to_look(path), statement)) from None
    except (OSError, ValueError) as problem:
        message = f"`{name}` cannot be read: {getattr(problem, 'strerror', None) or problem}."
        hint = "Name a file that you may read, and close any program that has locked it."
        raise TacmmError(error("file-unreadable", message, hint, statement)) from None


def damaged(kind: str, detail: object, span: Span) -> TacmmError:
    """Makes the error for a file that its parser gave up on, with the parser's own words as the `detail`."""
    message = f"This {kind} is damaged or cut short: {str(detail).strip().rstrip('.')}."
    return TacmmError(
        error("damaged-file", message, "Copy or export it again. `with format = ...` names another format.", span)
    )


@cache
def _piped(path: Path, name: str) -> bytes:
    """Reads a pipe and remembers its bytes: it gives them once, and several statements may name it."""
    if path == Path("-"):
        return _drained(sys.stdin.buffer, name)
    with path.open("rb") as pipe:
        return _drained(pipe, name)


def _drained(pipe: BinaryIO, name: str) -> bytes:
    content = io.BytesIO()
    while block := pipe.read(_BLOCK):
        content.write(block)
        require_memory(content.tell() * BYTES_PER_TEXT_BYTE, "What came through this pipe", Span(name))
    return content.getvalue()


def _where_to_look(path: Path) -> str:
    """Returns the hint for a missing file."""
    try:
        match = nearest(path.name, (each.name for each in path.parent.iterdir() if each.suffix != ".tacmm"))
    except OSError:
        return f"There is no folder `{path.parent}`. A path starts from the scenario's own folder."
    return f"Did you mean `{match}`?" if match else f"It was looked for in `{path.parent}`."
