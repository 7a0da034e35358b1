"""Writes what the `to` clauses ask for: every file, or none."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError
from tacmm_lang.interpreter.results import Results
from tacmm_lang.output import json_document
from tacmm_lang.output.atomic import all_or_none, replacing
from tacmm_lang.output.exports.delimited import print_csv, write_delimited
from tacmm_lang.semantics.context import shown
from tacmm_lang.statements.base import Output
from tacmm_lang.statements.checker import overwrites_input
from tacmm_lang.statements.rank.output import RankOutput

__all__ = ["print_csv", "refuse_input", "write_exports"]


def write_exports(results: Results) -> list[Diagnostic]:
    """Writes each output that has a `to` clause. Returns the remarks on the files, or the error that stopped all."""
    said: list[Diagnostic] = []
    span = None
    try:
        with all_or_none():
            for output in results.outputs:
                if output.to:
                    span = output.to.span
                    refuse_input(output.to.path, [*results.files, results.source.file], span)
                    with replacing(output.to.path, span) as draft:
                        remarks = _write(results, output, output.to.path.suffix.lower(), draft)
                    said += [replace(each, span=span) for each in remarks]
    except TacmmError as problem:
        return [replace(each, span=each.span or span) for each in problem.diagnostics]
    return said


def refuse_input(path: Path, inputs: Iterable[Path | None], span: Span | None = None) -> None:
    """Raises TacmmError if `path` is one of the inputs, also through a link or with its name in another case."""
    for each in filter(None, inputs):
        with suppress(OSError):
            if path.samefile(each):
                raise TacmmError(overwrites_input(shown(path), span))


def _write(results: Results, output: Output, suffix: str, draft: Path) -> list[Diagnostic]:
    match suffix:
        case ".csv" | ".tsv":
            return write_delimited(output.table(), draft, "," if suffix == ".csv" else "\t")
        case ".json":
            with draft.open("w", encoding="utf-8") as file:
                file.writelines(json_document.export_text(output))
        case ".parquet":
            from tacmm_lang.output.exports.parquet import write_parquet

            write_parquet(output.table(), draft)
        case ".xlsx":
            from tacmm_lang.output.exports.xlsx import write_workbook

            write_workbook(output.table(), output.kind, draft)
        case _:
            from tacmm_lang.output.exports.graphml import write_graphml

            assert isinstance(output, RankOutput)
            write_graphml(output, results.layers, draft)
    return []
