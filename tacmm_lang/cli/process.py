"""Prepares the process for the command: its streams, its signals, its memory limit and a quick start."""

import gc
import importlib.util
import os
import signal
import sys
from contextlib import suppress
from itertools import pairwise

from tacmm_lang.resources import signals
from tacmm_lang.resources.memory import out_of_memory, ulimits

_UNUSED_NUMPY = ("f2py", "testing", "polynomial")


def run_as_process(arguments: list[str]) -> int:
    """Runs the command, and returns its exit status."""
    _fill_closed_streams()
    if limits := ulimits():
        from tacmm_lang.cli.confinement import run_confined

        return run_confined(lambda: _run(arguments), min(limits.values()), lambda: _report_abort(arguments))
    return _run(arguments)


def _run(arguments: list[str]) -> int:
    # Searching the libraries' own objects for cycles, as they load and again at exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    skip_grammar_checker()
    try:
        with signals.cleaning_up_when_ended(), signals.noting_interrupts():
            from tacmm_lang.cli.app import exit_status

            return exit_status(arguments)
    finally:
        # From here on Python is shutting down, and would answer Ctrl-C with a traceback.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        gc.freeze()


def _fill_closed_streams() -> None:
    """Opens the null device in place of each closed stream, since the next file to be opened would take its number.

    A closed input is then empty, and messages to a closed error stream are dropped. A closed output still refuses
    what is written to it, so that results are not lost in silence.
    """
    for name, flags in (("stdin", os.O_RDONLY), ("stdout", os.O_RDONLY), ("stderr", os.O_WRONLY)):
        if getattr(sys, name) is None:
            handle = os.open(os.devnull, flags)
            os.set_inheritable(handle, True)
            setattr(sys, name, os.fdopen(handle, "r" if name == "stdin" else "w", encoding="utf-8"))


def _report_abort(arguments: list[str]) -> None:
    """Says that memory ran out, in as good a form as there is still room for."""
    found = [out_of_memory()]
    try:
        from tacmm_lang.cli.faults import say

        say(found)
    except (MemoryError, ImportError):
        print(found[0], file=sys.stderr)
    if "--format=json" in arguments or ("--format", "json") in pairwise(arguments):
        with suppress(MemoryError, ImportError, OSError):
            from tacmm_lang.output.json_document import dumps, failure_document

            print(dumps(failure_document(found)), flush=True)


def skip_grammar_checker() -> None:
    """Hides `interegular`, which lark imports wherever it is installed, and needs only to check a new grammar."""
    sys.modules.setdefault("interegular", None)  # type: ignore[arg-type]


def load_numpy_lightly() -> None:
    """Imports numpy, with its unused subpackages set to load on first use. Importing scipy would load them all."""
    if "numpy" in sys.modules:
        return
    import numpy

    for name in _UNUSED_NUMPY:
        spec = None if f"numpy.{name}" in sys.modules else importlib.util.find_spec(f"numpy.{name}")
        if spec and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
