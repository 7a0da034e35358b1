"""Tries a drafted statement on its file, and turns the readers' doubts and fixes into questions."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from tacmm_lang.diagnostics import Diagnostic, TacmmError
from tacmm_lang.interpreter.results import Results
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.start.declaration import Answer, Choice, Declaration, Options, options_text
from tacmm_lang.syntax.source import Source

_MOST_REPAIRS = 4
_NOTES_TO_ASK = ("no-weight-column", "columns-guessed", "read-as-matrix")
"""These become questions, as all warnings do."""
_LIKELY_MISREAD = ("several-sheets", "name-split", "nobody-as-node", "list-as-node", "no-recipients")
"""The first fix of these warnings is likelier to be right than what was read."""

_DATE_QUESTION = "Which comes first in the dates? Both fit, so they cannot be used until you say."
_DATE_ORDERS = (
    Answer("day first, so that 3/4 is in April", {"dates": "day-first"}),
    Answer("month first, so that 3/4 is in March", {"dates": "month-first"}),
)


class Attempts:
    """Runs statements as a scenario in `folder` would. A file is read once for each set of options."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._session = Interpreter(cache=False)

    def run(self, text: str, name: str = "<draft>") -> Results:
        return self._session.run_apart(Source(name, text, self.folder))

    def read(self, declaration: Declaration, more_options: Options | None = None) -> Results:
        return self.run(f"{declaration.code(self.folder, more_options)}\ndescribe")

    def settle(self, declaration: Declaration, plain_doubts: Iterable[Diagnostic] = ()) -> Results:
        """Adds to a declaration what it needs to be read, and the questions that its file leaves open.

        `plain_doubts` are those of a load with no options. They are asked too, so that no option silences one.
        Raises TacmmError, with the file's faults, if no option helps.
        """
        results = self.read(declaration)
        for _ in range(_MOST_REPAIRS):
            if not results.failed or not self._repair(declaration, _errors(results)[0]):
                break
            results = self.read(declaration)
        if results.failed:
            raise TacmmError(*_errors(results))
        doubts = [each for each in (*plain_doubts, *results.diagnostics) if _is_worth_asking(each)]
        for doubt in {(each.code, each.message): each for each in doubts}.values():
            _ask_about(declaration, doubt)
        faults = [layer.times.fault for layer in results.layers.values() if layer.times]
        if any(fault and fault.code == "ambiguous-date" for fault in faults):
            declaration.choices.append(Choice(_DATE_QUESTION, _DATE_ORDERS, chosen=None))
        return results

    def _repair(self, declaration: Declaration, fault: Diagnostic) -> bool:
        """Gets a declaration past a fault, with one of its fixes or by leaving out the time, if either helps."""

        def cures(results: Results) -> bool:
            return fault.code not in (each.code for each in _errors(results))

        if helpful := [each for each in map(Answer.of, fault.fixes) if cures(self.read(declaration, each.options))]:
            declaration.choices.append(Choice(f"{with_line(fault)} How should it be read?", helpful))
            return True
        timeless = replace(
            declaration, options={key: each for key, each in declaration.options.items() if key != "time"}
        )
        if "time" in declaration.options and cures(self.read(timeless)):
            time = options_text({"time": declaration.options.pop("time")})
            declaration.remarks.append(f"CHECK: {with_line(fault)} Mend that, and add the option `{time}`.")
            return True
        return False


def _errors(results: Results) -> list[Diagnostic]:
    return [each for each in results.diagnostics if each.severity == "error"]


def with_line(fault: Diagnostic) -> str:
    return f"Line {fault.span.line}: {fault.message}" if fault.span and fault.span.line else fault.message


def _is_worth_asking(diagnostic: Diagnostic) -> bool:
    return diagnostic.severity == "warning" or diagnostic.code in _NOTES_TO_ASK


def _ask_about(declaration: Declaration, doubt: Diagnostic) -> None:
    answers, in_force = list(map(Answer.of, doubt.fixes)), declaration.options_in_force()
    taken = [index for index, each in enumerate(answers) if each.options.items() <= in_force.items()]
    if not answers:
        declaration.remarks.append(f"CHECK: {with_line(doubt)} {doubt.hint or ''}".rstrip())
    elif taken or (doubt.code in _LIKELY_MISREAD and (answers[1:] or doubt.code != "list-as-node")):
        declaration.choices.append(Choice(doubt.message, answers, next(iter(taken), 0)))
    else:
        declaration.choices.append(Choice(doubt.message, [Answer("leave it so"), *answers]))
