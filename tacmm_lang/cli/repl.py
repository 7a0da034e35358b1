"""`tacmm repl`"""

import sys
from pathlib import Path

import click

from tacmm_lang.cli.faults import diagnostics_of
from tacmm_lang.cli.options import executor_options


@click.command()
@click.argument("file", required=False, type=click.Path(readable=False, path_type=Path))
@click.option("--no-cache", is_flag=True, help="Neither use nor keep parsed copies of large files.")
@executor_options
def repl(file: Path | None, no_cache: bool, jobs: int, scheduler: str | None) -> None:
    """Try rings one after another. A FILE is loaded first."""
    from tacmm_lang.interpreter.session import Interpreter
    from tacmm_lang.repl.input_ends import piped
    from tacmm_lang.repl.workbench import Workbench
    from tacmm_lang.workers.executor import Executor

    session = Interpreter(cache=not no_cache, executor=Executor(jobs, scheduler))
    bench = Workbench(session, diagnostics_of)
    if on_terminal := sys.stdin.isatty():
        from tacmm_lang.repl.prompt import typed

        bench.greet()
    if file:
        bench.open(file)
    for text in typed(session) if on_terminal else piped(sys.stdin.buffer):
        bench.take(text)
        if bench.finished:
            break
    raise click.exceptions.Exit(int(bench.had_mistakes and not on_terminal))
