"""Shows long work on standard error. Work that is soon over shows nothing."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from tacmm_lang.common.progress import Advance

_PATIENCE_SECONDS = 0.6
_REDRAW_SECONDS = 0.1
_LOG_SECONDS = 10


@dataclass(eq=False)
class _Task:
    description: str
    total: float | None
    done: float = 0
    started: float = field(default_factory=time.monotonic)

    def advance(self, amount: float) -> None:
        self.done += amount

    def __str__(self) -> str:
        share = f" {min(self.done / self.total, 1):.0%}" if self.total else ""
        return f"{self.description}{share} ({time.monotonic() - self.started:.0f} s)"


class ProgressDisplay:
    """Shows the outermost task, and the innermost one that lasts: as a spinner, or in a log as a line now and then."""

    def __init__(self) -> None:
        self._tasks: list[_Task] = []

    @contextmanager
    def task(self, description: str, total: float | None) -> Iterator[Advance]:
        task, finished = _Task(description, total), threading.Event()
        shower = None if self._tasks else threading.Thread(target=self._show, args=(finished,), daemon=True)
        self._tasks.append(task)
        try:
            if shower:
                with suppress(RuntimeError):  # The work can do without, if the system allows no further thread.
                    shower.start()
            yield task.advance
        finally:
            finished.set()
            self._tasks.remove(task)
            if shower and shower.is_alive():
                shower.join()

    def _show(self, finished: threading.Event) -> None:
        on_terminal = sys.stderr.isatty()
        if finished.wait(_PATIENCE_SECONDS if on_terminal else _LOG_SECONDS):
            return
        from rich.live import Live
        from rich.spinner import Spinner

        from tacmm_lang.output.console import make_console, plain

        console = make_console(stderr=True)
        with suppress(OSError):
            if not on_terminal or console.is_dumb_terminal:
                console.print(plain(self._status()))
                while not finished.wait(_LOG_SECONDS):
                    console.print(plain(self._status()))
                return
            spinner = Spinner("line" if console.options.ascii_only else "dots", plain(self._status()))
            with Live(spinner, console=console, transient=True, redirect_stdout=False, redirect_stderr=False):
                while not finished.wait(_REDRAW_SECONDS):
                    spinner.update(text=plain(self._status()))

    def _status(self) -> str:
        tasks = self._tasks[:]
        lasting = [task for task in tasks[1:] if time.monotonic() - task.started > _PATIENCE_SECONDS]
        return ": ".join(map(str, tasks[:1] + lasting[-1:]))
