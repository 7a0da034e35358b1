"""`tacmm run`"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tacmm_lang.cli.faults import diagnostics_of, say
from tacmm_lang.cli.options import executor_options, scenario_options, source_reader
from tacmm_lang.diagnostics import Diagnostic, note
from tacmm_lang.syntax.source import Source

if TYPE_CHECKING:
    from tacmm_lang.runtime.results import Results
    from tacmm_lang.runtime.session import Session


@click.command()
@scenario_options
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table", help="How to print.")
@click.option("--report", type=click.Path(path_type=Path), metavar="FILE.html", help="Also write a page to hand on.")
@click.option("--watch", is_flag=True, help="Run again whenever the scenario or its data changes.")
@click.option("--no-cache", is_flag=True, help="Neither use nor keep parsed copies of large files.")
@executor_options
def run(
    file: Path | None,
    text: str | None,
    parameters: dict[str, str],
    form: str,
    report: Path | None,
    watch: bool,
    no_cache: bool,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Run a scenario: a FILE, `-` for standard input, or `-e TEXT`."""
    read = source_reader(file, text)
    if watch and file == Path("-"):
        raise click.UsageError("--watch needs a file or `-e TEXT`: standard input can be read only once.")
    from tacmm_lang.runtime.session import Session
    from tacmm_lang.sweeps.executor import Executor

    session = Session(cache=not no_cache, executor=Executor(jobs, scheduler))

    def run_once() -> "Results":
        results = _results(session, read, parameters, report)
        _present(results, form)
        return results

    if watch:
        from tacmm_lang.cli.watching import keep_running

        keep_running(run_once, file)
    raise click.exceptions.Exit(int(run_once().failed))


def _results(
    session: "Session", read: Callable[[], Source], parameters: dict[str, str], report: Path | None
) -> "Results":
    from tacmm_lang.runtime.results import Results

    def deliver(results: Results) -> list[Diagnostic]:
        diagnostics = []
        if any(output.to for output in results.outputs):
            from tacmm_lang.output.exports import write_exports

            diagnostics += write_exports(results)
        if report:
            from tacmm_lang.output.report import write_report

            diagnostics += write_report(results, report)
        return diagnostics

    try:
        session.reset()
        return session.run(read(), parameters, deliver)
    except Exception as problem:
        return Results(Source("", ""), diagnostics_of(problem))


def _present(results: "Results", form: str) -> None:
    """Errors come last, where the eye lands."""
    say([each for each in results.diagnostics if each.severity != "error" or not results.outputs])
    if form == "json":
        from tacmm_lang.output.json_document import dumps, results_document

        click.echo(dumps(results_document(results)))
    elif form == "csv" and results.outputs:
        from tacmm_lang.output.exports import print_csv

        say(print_csv(results, sys.stdout.buffer))
    elif results.outputs:
        from tacmm_lang.output.console import make_console
        from tacmm_lang.output.terminal import show_results

        show_results(make_console(), results)
    sys.stdout.flush()
    if results.outputs:
        say([each for each in results.diagnostics if each.severity == "error"])
    elif not results.failed:
        hint = "Add a ring, or a statement such as `rank pagerank(LAYER)` or `describe`."
        say([note("nothing-to-show", "The scenario ran, but it asks for nothing.", hint)])
