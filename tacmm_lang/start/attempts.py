"""Tries a drafted statement on its file, and mends it with the options that the readers' hints offer."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tacmm_lang.diagnostics import Diagnostic, TacmmError
from tacmm_lang.interpreter.results import Results
from tacmm_lang.interpreter.session import Session
from tacmm_lang.start.declaration import Answer, Choice, Declaration, Options, options_text
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source

_MOST_REPAIRS = 4
_CODE_IN_HINT = re.compile(r"`(?:with )?([^`]+)`")
_PLACEHOLDERS = ('"COLUMN"', '"..."')
_DOUBTS = ("doubtful-header", "no-weight-column", "weights-look-like-times")
"""The warnings and notes that become questions."""
_FAULTS = ("several-sheets", "name-split", "nobody-as-node", "list-as-node")
"""These do too, but the first offer of their hint is likelier to be right than what was read."""
_DATE_QUESTION = "Which comes first in the dates? Both fit, so they cannot be used until you say."
_DATE_ORDERS = (
    Answer("day first, so that 3/4 is in April", {"dates": '"day-first"'}),
    Answer("month first, so that 3/4 is in March", {"dates": '"month-first"'}),
)


class Attempts:
    """Runs statements as a scenario in `folder` would. A file is read once for each set of options."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._session = Session(cache=False)

    def run(self, text: str, name: str = "<draft>") -> Results:
        return self._session.run_apart(Source(name, text, self.folder))

    def read(self, declaration: Declaration, more_options: Options | None = None) -> Results:
        return self.run(f"{declaration.code(self.folder, more_options)}\ndescribe")

    def settle(self, declaration: Declaration) -> Results:
        """Adds to a declaration what it needs to be read, and the questions that its file leaves open.

        Raises TacmmError, with the file's faults, if no option helps.
        """
        results = self.read(declaration)
        for _ in range(_MOST_REPAIRS):
            if not results.failed or not self._repair(declaration, _errors(results)[0]):
                break
            results = self.read(declaration)
        if results.failed:
            raise TacmmError(*_errors(results))
        for doubt in results.diagnostics:
            if doubt.code in _DOUBTS and (answers := list(_answers_in(doubt))):
                declaration.choices.append(Choice(doubt.message, [Answer("that is right"), *answers]))
            elif doubt.code in _FAULTS and (answers := list(_answers_in(doubt))):
                declaration.choices.append(Choice(doubt.message, answers))
        faults = [layer.times.fault for layer in results.layers.values() if layer.times]
        if any(fault and fault.code == "ambiguous-date" for fault in faults):
            declaration.choices.append(Choice(_DATE_QUESTION, _DATE_ORDERS, chosen=None))
        return results

    def _repair(self, declaration: Declaration, fault: Diagnostic) -> bool:
        """Gets a declaration past a fault, with the options in its hint or by leaving out the time, if either helps."""

        def cures(results: Results) -> bool:
            return fault.code not in (each.code for each in _errors(results))

        if helpful := [each for each in _answers_in(fault) if cures(self.read(declaration, each.options))]:
            declaration.choices.append(Choice(f"{with_line(fault)} How should it be read?", helpful))
            return True
        timeless = replace(
            declaration, options={key: each for key, each in declaration.options.items() if key != "time"}
        )
        if "time" in declaration.options and cures(self.read(timeless)):
            time = declaration.options.pop("time")
            declaration.remarks.append(f"CHECK: {with_line(fault)} Mend that, and add the option `time = {time}`.")
            return True
        return False


def _errors(results: Results) -> list[Diagnostic]:
    return [each for each in results.diagnostics if each.severity == "error"]


def with_line(fault: Diagnostic) -> str:
    return f"Line {fault.span.line}: {fault.message}" if fault.span and fault.span.line else fault.message


def _answers_in(diagnostic: Diagnostic) -> Iterator[Answer]:
    """Yields each piece of code in a hint that is a list of options."""
    for code in _CODE_IN_HINT.findall(diagnostic.hint or ""):
        program = parse(Source("", f"layer x from x with {code}"))
        statement = program.statements[0] if program.statements and not program.diagnostics else None
        if isinstance(statement, ast.FileData) and not any(each in code for each in _PLACEHOLDERS):
            options = {each.name.name: each.value.written if each.value else "" for each in statement.options}
            yield Answer(options_text(options), options)
