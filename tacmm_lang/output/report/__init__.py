"""One self-contained page, for someone who will never open a terminal."""

from pathlib import Path

from tacmm_lang.common import progress
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error
from tacmm_lang.interpreter.results import Results
from tacmm_lang.output.atomic import replacing
from tacmm_lang.output.exports import refuse_input
from tacmm_lang.output.report.page import page

__all__ = ["write_report"]


def write_report(results: Results, path: Path, *, records: bool = True) -> list[Diagnostic]:
    """Writes the report, and returns what went wrong. Without `records` it shows no single record."""
    try:
        refuse_input(path, [*results.files, results.source.file])
        if path.suffix.lower() not in (".html", ".htm"):
            message = f"A report is a web page, and `{path}` is not named like one."
            raise TacmmError(error("unknown-export-format", message, "End the name with `.html`."))
        with progress.task("Writing the report"), replacing(path) as draft:
            draft.write_text(page(results, records), "utf-8", newline="\n")
    except TacmmError as problem:
        return list(problem.diagnostics)
    return []
