"""Where one input ends."""

import io
from collections.abc import Iterator
from typing import BinaryIO

from tacmm_lang.semantics.closure import awaits_steps
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import MOST_BYTES, Source, encoding_of
from tacmm_lang.syntax.tokens import STATEMENT_WORDS, statements


def is_command(text: str) -> bool:
    return text.lstrip().startswith(":")


def is_unfinished(text: str) -> bool:
    """It stops in the middle of a statement, or with a ring that more steps could close."""
    if is_command(text):
        return False
    program = parse(Source("", text), bare_expressions=True)
    last = program.statements[-1] if program.statements and not program.diagnostics else None
    return program.unfinished or (isinstance(last, ast.Ring) and not last.word and awaits_steps(last.steps))


def piped(stream: BinaryIO) -> Iterator[str]:
    pending: list[str] = []
    for line in _lines(stream):
        if pending and (is_command(line) or _starts_statement(pending[-1], line)):
            yield "".join(pending)
            pending = []
        pending.append(line)
        # Parsing a long inline layer again after each of its lines would take quadratic time.
        if not (line.rstrip().endswith(",") and len(pending) > 1) and not is_unfinished("".join(pending)):
            yield "".join(pending)
            pending = []
    if pending:
        yield "".join(pending)


def _starts_statement(before: str, line: str) -> bool:
    return any(
        each[0].start >= len(before) and each[0].value in STATEMENT_WORDS and each[1:] and each[1].kind != "LINK"
        for each in statements(before + line)
    )


def _lines(stream: BinaryIO) -> Iterator[str]:
    assert isinstance(stream, io.BufferedReader)
    if (encoding := encoding_of(stream.peek(200))).startswith("utf-16"):
        yield from io.TextIOWrapper(stream, encoding, errors="replace")
        return
    while line := stream.readline(MOST_BYTES + 1):
        yield line.decode(encoding_of(line.replace(b"\0", b"")), errors="replace").removeprefix("\ufeff")
