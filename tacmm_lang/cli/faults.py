"""Reports whatever goes wrong as a diagnostic, never as a traceback."""

import errno
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from tacmm_lang import __version__
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error
from tacmm_lang.resources.memory import is_at_ulimit, is_lack_of_memory, out_of_memory
from tacmm_lang.resources.signals import raise_if_just_interrupted

if TYPE_CHECKING:
    from tacmm_lang.output.messages import BriefMessages


def say(diagnostics: Sequence[Diagnostic]) -> None:
    """Prints diagnostics on standard error, in full."""
    with saying(verbose=True) as say_in_full:
        say_in_full(diagnostics)


@contextmanager
def saying(verbose: bool) -> Iterator[Callable[[Sequence[Diagnostic]], None]]:
    """Gives the function that prints one run's diagnostics on standard error: in full, or else in brief."""
    brief: BriefMessages | None = None

    def say_some(diagnostics: Sequence[Diagnostic]) -> None:
        nonlocal brief
        if not diagnostics:
            return
        from tacmm_lang.output import messages
        from tacmm_lang.output.console import make_console

        with _despite_broken_stderr():
            if verbose:
                messages.show_diagnostics(make_console(stderr=True), diagnostics)
            else:
                brief = brief or messages.BriefMessages(make_console(stderr=True), "--verbose has the notes in full.")
                brief.show(diagnostics)

    yield say_some
    if brief:
        with _despite_broken_stderr():
            brief.finish()


@contextmanager
def _despite_broken_stderr() -> Iterator[None]:
    """If standard error is full or closed, the results are still worth printing."""
    try:
        yield
    except OSError:
        drop_unwritten(sys.stderr)


def drop_unwritten(stream: TextIO) -> None:
    """Discards what a broken stream still holds. Python would try to write it again at exit, and fail aloud."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def diagnostics_of(problem: Exception) -> tuple[Diagnostic, ...]:
    """Puts any exception into words for the user."""
    if isinstance(problem, TacmmError):
        return problem.diagnostics
    raise_if_just_interrupted()
    if os.environ.get("TACMM_DEBUG"):
        raise problem
    if is_lack_of_memory(problem) or is_at_ulimit():
        return (out_of_memory(),)
    if isinstance(problem, OSError) and problem.errno == errno.EBADF:
        hint = "Let the output go to a terminal, a file or a pipe. To discard it, send it to `/dev/null`."
        return (error("system-refused", "Standard input or output is closed, so it cannot be used.", hint),)
    if isinstance(problem, OSError) and problem.strerror:
        file = f" (`{problem.filename}`)" if problem.filename else ""
        hint = "Check that the disk has room, and that you may read and write there."
        return (error("system-refused", f"The system refused to read or write: {problem.strerror}{file}.", hint),)
    return (_bug_report(problem),)


def _bug_report(problem: Exception) -> Diagnostic:
    import platform
    import traceback

    frame = traceback.extract_tb(problem.__traceback__)[-1]
    message = (
        f"This is a bug in tacmm {__version__}, not a mistake of yours: {type(problem).__name__} in "
        f"{Path(frame.filename).name}, line {frame.lineno}: {problem}"
    )
    hint = (
        f"Please report it with the scenario and this message (Python {platform.python_version()}, "
        f"{platform.system()}). TACMM_DEBUG=1 shows the details."
    )
    return error("internal-error", message, hint)
