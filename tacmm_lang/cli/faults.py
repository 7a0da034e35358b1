"""Whatever goes wrong reaches the user as a diagnostic, never as a traceback."""

import os
import platform
import traceback
from collections.abc import Sequence
from pathlib import Path

from tacmm_lang import __version__
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error


def say(diagnostics: Sequence[Diagnostic]) -> None:
    """On standard error."""
    if diagnostics:
        from tacmm_lang.output.console import make_console
        from tacmm_lang.output.messages import show_diagnostics

        show_diagnostics(make_console(stderr=True), diagnostics)


def diagnostics_of(problem: Exception) -> tuple[Diagnostic, ...]:
    if isinstance(problem, TacmmError):
        return problem.diagnostics
    if os.environ.get("TACMM_DEBUG"):
        raise problem
    if isinstance(problem, MemoryError):
        return (error("out-of-memory", "This needs more memory than is free.", "Ask for fewer rows or layers."),)
    if isinstance(problem, OSError) and problem.strerror:
        file = f" (`{problem.filename}`)" if problem.filename else ""
        hint = "Check that the disk has room, and that you may read and write there."
        return (error("system-refused", f"The system refused to read or write: {problem.strerror}{file}.", hint),)
    frame = traceback.extract_tb(problem.__traceback__)[-1]
    message = (
        f"This is a bug in tacmm {__version__}, not a mistake of yours: {type(problem).__name__} in "
        f"{Path(frame.filename).name}, line {frame.lineno}: {problem}"
    )
    hint = (
        f"Please report it with the scenario and this message (Python {platform.python_version()}, "
        f"{platform.system()}). TACMM_DEBUG=1 shows the details."
    )
    return (error("internal-error", message, hint),)
