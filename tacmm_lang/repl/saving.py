"""Writes a session as a scenario that gives the same numbers from another folder."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from tacmm_lang.assist.paths import seen_from
from tacmm_lang.diagnostics import TacmmError, error, has_errors
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.repl.comments import Comments
from tacmm_lang.semantics.context import Context, constant_text
from tacmm_lang.statements.base import rings_behind
from tacmm_lang.statements.rank import Rank
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.formatter import formatted
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import scan, spelled_path, starts_with_statement_word


def declarations_text(session: Interpreter, comments: Comments, folder: Path) -> str:
    """Returns the declarations alone, with paths that start at `folder`."""
    return _text(session, comments, session.state.declarations, folder, ending="")


def scenario_text(session: Interpreter, comments: Comments, folder: Path) -> str:
    """Returns the declarations and then all that was asked for, with paths that start at `folder`."""
    outputs = outputs_that_hold(session)
    statements = [*session.state.declarations, *_tables_of_unranked_rings(session, outputs), *outputs]
    return _text(session, comments, statements, folder, ending=comments.waiting)


def refuse_pipes(session: Interpreter) -> None:
    """Raises TacmmError if the session has data that a saved scenario could not read again."""
    context = _context(session)
    for each in session.state.declarations:
        path = context.path(each.file) if isinstance(each, ast.FileData) else None
        if path and (path == Path("-") or (path.exists() and not path.is_file() and not path.is_dir())):
            message = f"`{each.written}` reads a pipe, which a saved scenario could not read again."
            raise TacmmError(error("cannot-save", message, "Save that data in a file, and declare it from there."))


def outputs_that_hold(session: Interpreter) -> list[ast.OutputStatement]:
    """Returns what was asked for, without repeats and without what a later definition has made wrong.

    Of two statements that are the same, or that write the same file, the later one stays.
    """
    kept: list[ast.OutputStatement] = []
    for output in reversed(session.state.outputs):
        if output not in kept and not has_errors(session.check([output, *kept]).diagnostics):
            kept.insert(0, output)
    return kept


def _tables_of_unranked_rings(session: Interpreter, outputs: list[ast.OutputStatement]) -> Iterator[ast.Statement]:
    """Makes a `rank` statement for each ring that has none.

    The session showed each ring at once, which a scenario does only if it asks for nothing else.
    """
    scenario = session.check(outputs)
    tables = [statement for statement in scenario.statements if isinstance(statement, Rank)]
    ranked = rings_behind(value for table in tables for value in table.columns.values())
    for table in session.check(()).statements if scenario.rings else ():
        if isinstance(table, Rank) and rings_behind(table.columns.values())[0] not in ranked:
            yield from parse(Source("", f"rank {', '.join(table.columns)}")).statements


def _context(session: Interpreter) -> Context:
    return Context(ast.Program(session.state.declarations), session.state.parameters)


def _text(
    session: Interpreter, comments: Comments, statements: Sequence[ast.Statement], folder: Path, ending: str
) -> str:
    context = _context(session)
    lines = []
    for before, statement in zip([None, *statements], statements, strict=False):
        commented = comments.of(statement)
        if _starts_paragraph(before, statement) or commented.above:
            lines.append("")
        lines.append(replace(commented, code=_code(statement, commented.code, context, folder)).text)
    return formatted(Source("<session>", "\n".join([*lines, "", ending]), folder))


def _starts_paragraph(before: ast.Statement | None, statement: ast.Statement) -> bool:
    is_first_output = isinstance(statement, ast.OutputStatement) and not isinstance(before, ast.OutputStatement)
    return is_first_output or isinstance(before, ast.RingDeclaration) or isinstance(statement, ast.RingDeclaration)


def _code(statement: ast.Statement, typed: str, context: Context, folder: Path) -> str:
    """Rewrites a statement as it was typed into one that means the same in a scenario in `folder`."""
    if isinstance(statement, ast.Param) and (value := context.parameters[statement.name.name]) is not None:
        is_unchanged = context.constant(statement.value) == value
        return typed if is_unchanged else f"param {statement.name.name} = {constant_text(value)}"
    if isinstance(statement, ast.FileData):
        return _with_path(typed, statement.file, context, folder)
    if not isinstance(statement, ast.OutputStatement):
        return typed
    code = typed if starts_with_statement_word(list(scan(typed))) else f"rank {typed}"
    return _with_path(code, statement.to, context, folder) if statement.to else code


def _with_path(code: str, file: ast.FileName, context: Context, folder: Path) -> str:
    """Replaces the path after `from` or `to`, if it would lead elsewhere from `folder`."""
    path = context.path(file)
    if path is None or path == context.path(replace(file, folder=folder)):
        return code
    tokens = [token for token in scan(code) if token.kind not in ("BREAK", "COMMENT")]
    old = next(token for keyword, token in pairwise(tokens) if keyword.kind in ("FROM", "TO"))
    return code[: old.start] + spelled_path(seen_from(folder, path)) + code[old.end :]
