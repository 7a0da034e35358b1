"""`tacmm check`: validates a scenario without solving it."""

from pathlib import Path

import click

from tacmm_lang.cli.faults import diagnostics_of, say
from tacmm_lang.cli.options import scenario_options, source_reader
from tacmm_lang.diagnostics import has_errors


@click.command()
@scenario_options
@click.option("--format", "form", type=click.Choice(["table", "json"]), default="table", help="How to print.")
def check(file: Path | None, text: str | None, parameters: dict[str, str], form: str) -> None:
    """Validate a scenario, and read its rings aloud. Nothing is solved."""
    from tacmm_lang.interpreter import checking

    read = source_reader(file, text)
    try:
        scenario = checking.check(read(), parameters)
    except Exception as problem:
        if form == "json":
            from tacmm_lang.output.json_document import dumps, failure_document

            click.echo(dumps(failure_document(diagnostics_of(problem))))
        raise
    say(scenario.diagnostics)
    failed = has_errors(scenario.diagnostics)
    if form == "json":
        from tacmm_lang.output.json_document import check_document, dumps

        click.echo(dumps(check_document(scenario)))
    elif not failed:
        from tacmm_lang.output.console import make_console
        from tacmm_lang.output.ring_drawing import show_checked

        show_checked(make_console(), scenario)
    raise click.exceptions.Exit(int(failed))
