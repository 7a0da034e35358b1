"""Runs a loop that numpy cannot express: as plain Python while the work is small, and compiled by numba after that.

Loading numba takes about half a second, which a small network should not pay. Both ways give the same bits.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from pickle import UnpicklingError
from typing import Any

import numpy as np

Loop = Callable[..., Any]
Array = Any
"""A numpy array in compiled code, and a memoryview of one in plain Python. A loop may only index it."""

MOST_PLAIN_STEPS = 3_000_000
"""Plain Python takes about as long over this many steps as numba takes to load."""

_steps_so_far = 0


def runnable(loop: Loop, steps: float, helpers: Sequence[Loop] = ()) -> Loop:
    """`loop`, ready for about `steps` steps of work. `helpers` are the functions that it calls."""
    global _steps_so_far
    # Steps add up over a run, so that hundreds of resamples of a small network are compiled too.
    _steps_so_far += int(steps)
    return _compiled(loop, tuple(helpers)) if _steps_so_far > MOST_PLAIN_STEPS else partial(_run_plainly, loop)


def _run_plainly(loop: Loop, *arguments: Any) -> Any:
    """Indexing a memoryview gives plain numbers, which are several times faster than numpy's."""
    return loop(*(each.data if isinstance(each, np.ndarray) else each for each in arguments))


@cache
def _compiled(loop: Loop, helpers: tuple[Loop, ...]) -> Loop:
    try:
        import numba
    except (ImportError, OSError):  # It has no wheel for some platforms, and its library may not load.
        return partial(_run_plainly, loop)
    for helper in helpers:
        _allow_in_compiled_code(helper)
    jit: Loop = partial(numba.njit, loop, nogil=True, error_model="numpy")
    uncached: Loop = jit()
    try:
        compiled: Loop = jit(cache=True)
    except RuntimeError:  # There is no folder in which to keep the machine code.
        return uncached

    def run(*arguments: Any) -> Any:
        nonlocal compiled
        try:
            return compiled(*arguments)
        except (OSError, EOFError, UnpicklingError):  # The disk is full or the cache is damaged. The loop has not run.
            compiled = uncached
            return uncached(*arguments)

    return run


@cache
def _allow_in_compiled_code(helper: Loop) -> None:
    from numba import extending

    register: Loop = extending.register_jitable
    register(error_model="numpy")(helper)
