"""`tacmm run --watch`: runs a scenario again whenever one of its files changes."""

import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NoReturn

import click

from tacmm_lang.common.wording import counted
from tacmm_lang.interpreter.loading import file_state
from tacmm_lang.interpreter.results import Results
from tacmm_lang.resources.file_memo import FileState

# A scenario has a handful of files, and polling them also works on network drives.
_POLL_SECONDS = 0.2


def keep_running(run_once: Callable[[], Results], scenario: Path | None) -> NoReturn:
    """Runs, waits for a change, and runs again, until Ctrl-C."""
    own = [scenario] if scenario else []
    watched = _states(own)
    while True:
        if sys.stdout.isatty():
            click.clear()
        # What was known before the run keeps its earlier state, so that a change during the run is seen.
        watched = {file: watched.get(file, state) for file, state in _states([*own, *run_once().files]).items()}
        click.echo(f"\n{time.strftime('%X')} Watching {counted(len(watched), 'file')}. Ctrl-C stops.", err=True)
        try:
            watched = _after_a_change(watched)
        except KeyboardInterrupt:
            raise click.exceptions.Exit(0) from None


def _states(files: Iterable[Path]) -> dict[Path, FileState]:
    return {file: file_state(file) for file in files}


def _after_a_change(known: dict[Path, FileState]) -> dict[Path, FileState]:
    """Waits until the files have changed and are still again, so that none is read half written."""
    last = known
    while True:
        time.sleep(_POLL_SECONDS)
        before, last = last, _states(known)
        if last != known and last == before:
            return last
