"""A session as a scenario that gives the same numbers from another folder."""

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from tacmm_lang.diagnostics import TacmmError, error, has_errors
from tacmm_lang.runtime.session import Session
from tacmm_lang.semantics.context import Context, constant_text
from tacmm_lang.statements.base import rings_behind
from tacmm_lang.statements.rank import Rank
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.formatter import formatted
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import scan, spelled_path


def declarations_text(session: Session, folder: Path) -> str:
    return _text(session, list(session.state.declarations), folder)


def scenario_text(session: Session, folder: Path) -> str:
    for each in session.state.declarations:
        path = _context(session).path(each.file) if isinstance(each, ast.FileData) else None
        if (path and path.exists() != path.is_file()) or path == Path("-"):
            message = f"`{each.written}` reads a pipe, which a saved scenario could not read again."
            raise TacmmError(error("cannot-save", message, "Save that data in a file, and declare it from there."))
    outputs = list(_outputs_that_hold(session))[::-1]
    return _text(session, [*session.state.declarations, *_unranked_rings(session, outputs), *outputs], folder)


def _unranked_rings(session: Session, outputs: list[ast.Output]) -> Iterator[ast.Statement]:
    """The session showed each ring at once, which a scenario does only if it asks for nothing else."""
    scenario = session.check(outputs)
    tables = [command for command in scenario.statements if isinstance(command, Rank)]
    ranked = rings_behind(value for table in tables for value in table.columns.values())
    for table in session.check(()).statements if scenario.rings else ():
        if isinstance(table, Rank) and rings_behind(table.columns.values())[0] not in ranked:
            yield from parse(Source("", f"rank {', '.join(table.columns)}")).statements


def _context(session: Session) -> Context:
    return Context(ast.Program(session.state.declarations), session.state.parameters)


def _outputs_that_hold(session: Session) -> Iterator[ast.Output]:
    """From the latest back, leaving out repeats and what a later definition has made wrong."""
    kept: list[ast.Output] = []
    for output in reversed(session.state.outputs):
        if output not in kept and not has_errors(session.check([*kept, output]).diagnostics):
            kept.append(output)
            yield output


def _text(session: Session, statements: list[ast.Statement], folder: Path) -> str:
    context = _context(session)
    lines = []
    for before, statement in zip([None, *statements], statements, strict=False):
        is_new_part = isinstance(before, ast.Ring) or isinstance(statement, ast.Ring)
        is_new_part |= isinstance(statement, ast.Output) and not isinstance(before, ast.Output)
        lines.append("\n" * is_new_part + _written(statement, context, folder))
    return formatted(Source("<session>", "\n".join(lines), folder))


def _written(statement: ast.Statement, context: Context, folder: Path) -> str:
    if isinstance(statement, ast.Param) and (value := context.parameters[statement.name.name]) is not None:
        is_same = context.constant(statement.value) == value
        return statement.written if is_same else f"param {statement.name.name} = {constant_text(value)}"
    text = statement.written
    if isinstance(statement, ast.Output) and statement.word == "rank" and next(scan(text)).kind != "RANK":
        text = f"rank {text}"
    file: ast.FileName | None = getattr(statement, "file", None) or getattr(statement, "to", None)
    path = context.path(file) if file else None
    if not file or not path or path == context.path(replace(file, folder=folder)):
        return text
    tokens = [token for token in scan(text) if token.kind not in ("BREAK", "COMMENT")]
    old = next(token for keyword, token in pairwise(tokens) if keyword.kind in ("FROM", "TO"))
    return text[: old.start] + spelled_path(_seen_from(folder, path)) + text[old.end :]


def _seen_from(folder: Path, path: Path) -> str:
    """Links are followed first: `..` from a linked folder leads to the parent of its target."""
    real, start = path.parent.resolve() / path.name, folder.resolve()
    return Path(os.path.relpath(real, start) if real.anchor == start.anchor else real).as_posix()
