"""Runs a loop that numpy cannot express: as plain Python while the work is small, and compiled by numba after that.

Loading numba takes about half a second, which a small network should not pay. Where it is missing, the loop stays plain
Python. Both ways give the same bits.
"""

import hashlib
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

from tacmm_lang.diagnostics import Diagnostic, note

Loop = Callable[..., Any]
Array = Any
"""A numpy array in compiled code, and a memoryview of one in plain Python. A loop may only index it."""

MOST_PLAIN_STEPS = 3_000_000
"""Plain Python takes about as long over this many steps as numba takes to load."""

_steps_so_far = 0
_went_without_numba = threading.Event()


def runnable(loop: Loop, steps: float, helpers: Sequence[Loop] = ()) -> Loop:
    """Makes `loop` ready for about `steps` steps of work. `helpers` are the functions that it calls."""
    global _steps_so_far
    # Steps add up over a run, so that hundreds of resamples of a small network are compiled too.
    _steps_so_far += int(steps)
    return (_steps_so_far > MOST_PLAIN_STEPS and compiled(loop, helpers)) or partial(_run_plainly, loop)


def compiled(loop: Loop, helpers: Sequence[Loop] = ()) -> Loop | None:
    """`loop` as machine code. Without numba it is None, and the run gets a note that it took the slow path."""
    found = _compiled(loop, tuple(helpers))
    if found is None:
        _went_without_numba.set()
    return found


def slow_path_notes() -> list[Diagnostic]:
    """A note if, since this was last asked, a long loop has gone slowly for want of numba."""
    if not _went_without_numba.is_set():
        return []
    _went_without_numba.clear()
    message = "Part of this ran slowly, as `numba` is missing or does not load. The results are the same."
    return [note("no-compiler", message, "Install numba where it is offered: `pip install numba`, or with conda.")]


def _run_plainly(loop: Loop, *arguments: Any) -> Any:
    """Indexing a memoryview gives plain numbers, which are several times faster than numpy's."""
    return loop(*(each.data if getattr(each, "ndim", 0) else each for each in arguments))


@cache
def _compiled(loop: Loop, helpers: tuple[Loop, ...]) -> Loop | None:
    try:
        import numba
    except (ImportError, OSError):  # It has no wheel for some platforms, and its library may not load.
        return None
    for helper in helpers:
        _allow_in_compiled_code(helper)
    jit: Loop = partial(numba.njit, loop, nogil=True, error_model="numpy")
    uncached: Loop = jit()
    try:
        cached: Any = jit(cache=True)
        stored = _MachineCode(Path(cached.stats.cache_path), loop)
        stored.delete_if_damaged()
    except (RuntimeError, OSError):  # There is no folder in which to keep the machine code, or it cannot be mended.
        return uncached
    versions_sealed = 0

    def run(*arguments: Any) -> Any:
        nonlocal cached, versions_sealed
        try:
            result = cached(*arguments)
        except (
            OSError,
            EOFError,
            UnpicklingError,
        ):  # The disk is full, or the cache has changed. Nothing has run.
            cached = uncached
            return uncached(*arguments)
        if cached is not uncached and versions_sealed < len(cached.stats.cache_misses):
            versions_sealed = len(cached.stats.cache_misses)
            stored.seal()
        return result

    return run


class _MachineCode:
    """The files in which numba keeps one loop. It runs whatever they hold, so their checksum is kept beside them."""

    def __init__(self, folder: Path, loop: Loop) -> None:
        self._folder = folder
        name = loop.__qualname__.replace("<", "").replace(">", "")
        self._stem = f"{Path(loop.__code__.co_filename).stem}.{name}"
        self._seal = folder / f"{self._stem}.sha256"

    def delete_if_damaged(self) -> None:
        with suppress(OSError):
            if self._seal.read_bytes() == self._checksum():
                return
        for file in self._files():
            file.unlink(missing_ok=True)

    def seal(self) -> None:
        with suppress(OSError):
            self._seal.write_bytes(self._checksum())

    def _files(self) -> list[Path]:
        return sorted(self._folder.glob(f"{self._stem}-*.nb[ic]"))

    def _checksum(self) -> bytes:
        return hashlib.sha256(b"".join(file.read_bytes() for file in self._files())).hexdigest().encode()


@cache
def _allow_in_compiled_code(helper: Loop) -> None:
    from numba import extending

    register: Loop = extending.register_jitable
    register(error_model="numpy")(helper)
