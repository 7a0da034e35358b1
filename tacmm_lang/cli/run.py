"""`tacmm run`: runs a scenario, writes its files and prints its results."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tacmm_lang.cli.faults import diagnostics_of, saying
from tacmm_lang.cli.options import executor_options, scenario_options, source_reader
from tacmm_lang.cli.process import load_numpy_lightly
from tacmm_lang.diagnostics import Diagnostic, TacmmError, has_errors, note
from tacmm_lang.syntax.source import Source

if TYPE_CHECKING:
    from tacmm_lang.interpreter.results import Results


@click.command()
@scenario_options
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table", help="How to print.")
@click.option("--report", type=click.Path(path_type=Path), metavar="FILE.html", help="Also write a page to hand on.")
@click.option("--no-records", is_flag=True, help="Leave single records, with their subjects, out of the report.")
@click.option("--watch", is_flag=True, help="Run again whenever the scenario or its data changes.")
@click.option("--no-cache", is_flag=True, help="Neither use nor keep parsed copies of large files.")
@click.option("--verbose", "-v", is_flag=True, help="Print every warning and note in full.")
@executor_options
def run(
    file: Path | None,
    text: str | None,
    parameters: dict[str, str],
    form: str,
    report: Path | None,
    no_records: bool,
    watch: bool,
    no_cache: bool,
    verbose: bool,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Run a scenario: a FILE, `-` for standard input, or `-e TEXT`."""
    read = source_reader(file, text)
    if no_records and not report:
        raise click.UsageError("--no-records is about the report. Add `--report FILE.html`.")
    if watch and file == Path("-"):
        raise click.UsageError("--watch needs a file or `-e TEXT`: standard input can be read only once.")
    load_numpy_lightly()
    from tacmm_lang.interpreter.results import Results
    from tacmm_lang.interpreter.session import Interpreter
    from tacmm_lang.workers.executor import Executor

    session = Interpreter(cache=not no_cache, executor=Executor(jobs, scheduler))

    def run_once() -> Results:
        try:
            session.reset()
            results = session.run(read(), parameters, lambda found: _deliver(found, form, report, not no_records))
        except Exception as problem:
            results = Results(Source("", ""), diagnostics_of(problem))
        with saying(verbose) as say:
            _present(results, form, say)
        return results

    if watch:
        from tacmm_lang.cli.watching import keep_running

        keep_running(run_once, file)
    raise click.exceptions.Exit(int(run_once().failed))


def _deliver(results: "Results", form: str, report: Path | None, records: bool) -> list[Diagnostic]:
    """Writes the exports and the report as one transaction. Returns the remarks, or the error that stopped all."""
    if form != "table":
        for output in results.outputs:
            output.require_every_row()
    if not report and not any(output.to for output in results.outputs):
        return []
    from tacmm_lang.output.atomic import all_or_none
    from tacmm_lang.output.exports import write_exports

    try:
        with all_or_none():
            said = write_exports(results)
            if report and not has_errors(said):
                from tacmm_lang.output.report import write_report

                said += write_report(results, report, records=records)
            if has_errors(said):
                raise TacmmError(*(each for each in said if each.severity == "error"))
    except TacmmError as problem:
        return list(problem.diagnostics)
    return said


def _present(results: "Results", form: str, say: Callable[[Sequence[Diagnostic]], None]) -> None:
    """Prints the results, and then the diagnostics. Errors come last, where the eye lands."""
    if form == "table" and results.outputs:
        from tacmm_lang.output.console import make_console
        from tacmm_lang.output.terminal import show_results

        show_results(make_console(), results, say=say)
        return
    found = list(results.diagnostics)
    try:
        if form == "json":
            from tacmm_lang.output.json_document import results_text

            sys.stdout.writelines(results_text(results))
        elif results.outputs:
            from tacmm_lang.output.exports import print_csv

            found += print_csv(results, sys.stdout.buffer)
        sys.stdout.flush()
    finally:  # A reader that stops early, as `head` does, must still be warned.
        say(sorted(found, key=lambda each: each.severity == "error"))
    if not results.outputs and not results.failed:
        hint = "Add a ring, or a statement such as `rank pagerank(LAYER)` or `describe`."
        say([note("nothing-to-show", "The scenario ran, but it asks for nothing.", hint)])
