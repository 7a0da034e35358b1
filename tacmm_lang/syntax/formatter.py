"""Gives a scenario one tidy layout. It keeps the author's comments and line breaks."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

from tacmm_lang.diagnostics import TacmmError, has_errors
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.spacing import spaced
from tacmm_lang.syntax.tokens import Token, scan, statements

_INDENT = "  "
_WIDEST_PADDING = 24


@dataclass
class _Line:
    depth: int = 0
    head: str = ""
    """What stands before a step's arrow or a layer's `from`. Those are lined up with their neighbours'."""
    joint: str = ""
    code: str = ""
    comment: str = ""


def formatted(source: Source) -> str:
    """Gives the text its tidy layout. A syntax mistake raises TacmmError."""
    program = parse(source)
    if has_errors(program.diagnostics):
        raise TacmmError(*program.diagnostics)
    lines = list(_lines(source.text))
    _indent_comments(lines)
    for line, width in _widths(lines, lambda line: line.joint, lambda line: len(line.head)):
        line.code = _INDENT * line.depth + line.head.ljust(width) + line.code
    for line, width in _widths(
        lines, lambda line: bool(line.code.strip() and line.comment), lambda line: len(line.code)
    ):
        line.code = line.code.ljust(width + 2 * bool(width)) + line.comment
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(line.code.rstrip() for line in lines)).strip("\n")
    text += "\n" * bool(text)
    if parse(Source(source.name, text, source.folder)).statements != program.statements:
        raise AssertionError("formatting would have changed the scenario's meaning")
    return text


def _lines(text: str) -> Iterator[_Line]:
    spelt = [list(spaced(statement, text)) for statement in statements(text)]
    pieces = [(statement[0][0], *piece) for statement in spelt for piece in statement]
    marks = [(each, each, "") for each in scan(text) if each.kind == "COMMENT" or each.value == "\n"]
    line, on_line, brackets = _Line(), list[Token](), 0
    previous = None
    for first, token, spelling in sorted(pieces + marks, key=lambda piece: piece[1].start):
        if token.value == "\n" or (token is first and spelling and on_line):
            yield line
            line, on_line = _Line(), []
        if token.kind == "COMMENT":
            line.comment = token.value.rstrip()
        if not spelling:
            continue
        brackets -= token.kind in ("RPAR", "RBRACE")
        if not on_line:
            is_step = first.kind == "NAME"
            goes_on = token is not first and not (is_step and previous == "COMMA" and not brackets)
            closes = token.kind in ("RPAR", "RBRACE")
            line.depth, spelling = is_step + (goes_on and max(brackets, not closes)), spelling.lstrip()
        elif ([each.kind for each in on_line], token.kind) in ((["NAME"], "ARROW"), (["LAYER", "NAME"], "FROM")):
            line.head, line.code, line.joint = line.code, "", token.kind
        brackets += token.kind in ("LPAR", "LBRACE")
        line.code += spelling
        on_line.append(token)
        previous = token.kind
    yield line


def _indent_comments(lines: list[_Line]) -> None:
    """Indents each comment on a line of its own like the code below it."""
    depth = 0
    for line in reversed(lines):
        if line.code:
            depth = line.depth + line.code.startswith((")", "}"))
        else:
            line.depth = depth


def _widths(
    lines: list[_Line], group: Callable[[_Line], object], width: Callable[[_Line], int]
) -> Iterator[tuple[_Line, int]]:
    """Finds the width to pad each line to: one for neighbours in a group, unless they differ a lot, and else 0."""
    for key, members in groupby(lines, group):
        run = list(members)
        widest, narrowest = max(map(width, run)), min(map(width, run))
        yield from [
            (line, 0 if not key else widest if widest - narrowest <= _WIDEST_PADDING else width(line)) for line in run
        ]
