"""Lets the process clean up when it is told to stop."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_AFTERMATH_SECONDS = 2

_interrupts: list[float] = []
"""When Ctrl-C was last pressed, if it was."""


@contextmanager
def cleaning_up_when_ended() -> Iterator[None]:
    """Turns `kill` and a closed terminal into SystemExit within the block, so that `finally` clauses run.

    A signal that the program already handles or ignores, as under `nohup`, is left alone.
    """
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in _ENDING if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, _exit)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _exit(number: int, _frame: FrameType | None) -> None:
    # `timeout` signals both the process and its group, and the second signal must not cut the clean-up short.
    signal.signal(number, signal.SIG_IGN)
    raise SystemExit(128 + number)


@contextmanager
def noting_interrupts() -> Iterator[None]:
    """Makes sure that Ctrl-C leaves the block as KeyboardInterrupt.

    A library that is loading turns it into an ImportError or a SystemError, and Python drops it if it arrives in a
    finalizer or a callback.
    """
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    usual_hook, sys.unraisablehook = sys.unraisablehook, _interrupt_again
    try:
        yield
    except Exception:
        raise_if_just_interrupted()
        raise
    finally:
        sys.unraisablehook = usual_hook


def raise_if_just_interrupted() -> None:
    """Raises KeyboardInterrupt if Ctrl-C was pressed a moment ago, and so is the likely cause of a failure."""
    if _interrupts and time.monotonic() - _interrupts.pop() < _AFTERMATH_SECONDS:
        raise KeyboardInterrupt from None


def _interrupt(_number: int, _frame: FrameType | None) -> None:
    _interrupts[:] = [time.monotonic()]
    raise KeyboardInterrupt


def _interrupt_again(dropped: "sys.UnraisableHookArgs") -> None:
    if dropped.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(dropped)
        return
    timer = threading.Timer(0.01, _thread.interrupt_main)  # At once, it would be dropped in this very hook.
    timer.daemon = True
    timer.start()
