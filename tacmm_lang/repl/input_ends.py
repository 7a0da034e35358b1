"""Decides where one input ends and the next begins."""

import io
from collections.abc import Iterator
from typing import BinaryIO

from tacmm_lang.semantics.closure import awaits_steps
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import MOST_BYTES, Source, encoding_of
from tacmm_lang.syntax.tokens import starts_with_statement_word, statements


def is_command(text: str) -> bool:
    return text.lstrip().startswith(":")


def is_unfinished(text: str) -> bool:
    """Whether a text stops in the middle of a statement, or with a ring that more steps could close."""
    if is_command(text):
        return False
    program = parse(Source("", text), bare_expressions=True)
    last = program.statements[-1] if program.statements and not program.diagnostics else None
    return program.unfinished or (isinstance(last, ast.RingDeclaration) and not last.word and awaits_steps(last.steps))


def piped(stream: BinaryIO) -> Iterator[str]:
    """Groups the lines from a pipe into inputs."""
    pending: list[str] = []
    for line in _lines(stream):
        if pending and (is_command(line) or _starts_statement(pending[-1], line)):
            yield "".join(pending)
            pending = []
        pending.append(line)
        # Parsing a long inline layer again after each of its lines would take quadratic time.
        continues_list = len(pending) > 1 and line.rstrip().endswith(",")
        if not continues_list and not is_unfinished("".join(pending)):
            yield "".join(pending)
            pending = []
    if pending:
        yield "".join(pending)


def _starts_statement(line_before: str, line: str) -> bool:
    """Whether a new statement starts in `line`. In an inline layer, `rank -> bob` is an edge and no statement."""
    in_line = (each for each in statements(line_before + line) if each[0].start >= len(line_before))
    return any(
        starts_with_statement_word(tokens) and len(tokens) > 1 and tokens[1].kind != "LINK" for tokens in in_line
    )


def _lines(stream: BinaryIO) -> Iterator[str]:
    """Decodes each line as it arrives. Its encoding is guessed, as a scenario file's is."""
    assert isinstance(stream, io.BufferedReader)
    if (encoding := encoding_of(stream.peek(200))).startswith("utf-16"):
        yield from io.TextIOWrapper(stream, encoding, errors="replace")
        return
    while line := stream.readline(MOST_BYTES + 1):
        yield line.decode(encoding_of(line.replace(b"\0", b"")), errors="replace").removeprefix("\ufeff")
