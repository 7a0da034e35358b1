"""Reads an editor's text as a scenario, and converts between our places in it and the protocol's."""

import re
from functools import cached_property
from pathlib import Path

from lsprotocol import types
from pygls.uris import to_fs_path
from pygls.workspace import TextDocument

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.interpreter.analysis import analyse
from tacmm_lang.interpreter.checking import outline_catalog
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


class Document:
    """One state of a text that is open in the editor."""

    def __init__(self, edited: TextDocument) -> None:
        path = to_fs_path(edited.uri)
        # A byte-order mark keeps its column, as a space.
        text = re.sub(r"\A\ufeff", " ", edited.source)
        self.source = Source(edited.uri, text, Path(path).parent if path else Path.cwd())
        self._units = edited.position_codec.client_num_units

    @cached_property
    def program(self) -> ast.Program:
        return parse(self.source)

    @cached_property
    def scenario(self) -> Scenario:
        return analyse(self.program, outline_catalog)

    def offset(self, position: types.Position) -> int:
        """Converts a position, whose column the editor counts in units such as UTF-16, to an index into the text."""
        lines = self.source.lines
        if position.line >= len(lines):
            return len(self.source.text)
        column = units = 0
        for character in lines[position.line]:
            if (units := units + self._units(character)) > position.character:
                break
            column += 1
        return sum(map(len, lines[: position.line])) + position.line + column

    def range(self, span: Span) -> types.Range:
        line, column = span.line or 1, span.column or 1
        end = self._position(span.end_line or line, span.end_column or column + 1)
        return types.Range(self._position(line, column), end)

    def range_between(self, start: int, end: int) -> types.Range:
        return self.range(self.source.span(start, end))

    def diagnostic(self, found: Diagnostic) -> types.Diagnostic:
        """Converts a diagnostic. One about a data file is marked where the scenario names that file."""
        message, span = "\n".join(filter(None, (found.message, found.hint))), found.span or Span(self.source.name)
        if span.file != self.source.name:
            message = f"{span.file}{f', line {span.line}' if span.line else ''}: {message}"
            span = self._statement_that_reads(span.file)
        return types.Diagnostic(self.range(span), message, _SEVERITIES[found.severity], found.code, source="tacmm")

    def _position(self, line: int, column: int) -> types.Position:
        return types.Position(line - 1, self._units(self.source.lines[line - 1][: column - 1]))

    def _statement_that_reads(self, file: str) -> Span:
        requests = [origin for origin, _ in self.scenario.data if isinstance(origin, DataRequest)]
        # A side file is not named in the scenario, but it lies beside one that is.
        requests.sort(key=lambda each: (each.shown_path != file, Path(each.shown_path).parent != Path(file).parent))
        return (requests and requests[0].span) or Span(self.source.name)
