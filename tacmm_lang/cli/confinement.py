"""Runs the command under a `ulimit` on memory.

When an allocation is refused, OpenBLAS, Arrow and calamine may end the process on the spot. So the work is done in a
child process, and this one says what happened if the child does not get to its end.
"""

import ctypes
import mmap
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

from tacmm_lang.resources.cores import core_count

_BYTES_PER_THREAD = 2 * 10**9
_M_ARENA_MAX = -8
_PR_SET_PDEATHSIG = 1


def run_confined(work: Callable[[], int], limit: int, on_abort: Callable[[], None]) -> int:
    """Runs `work` within `limit` bytes, and returns its exit status in whichever process is to exit with it."""
    passed_on = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
    finished = mmap.mmap(-1, 1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {*passed_on, signal.SIGCHLD})
    try:
        child = os.fork()
    except OSError:
        child = 0  # No further process is allowed, so this one does the work unwatched.
    if not child:
        _save_address_space(limit)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        try:
            status = work()
        except Exception:
            if os.environ.get("TACMM_DEBUG"):
                finished[0] = True
                raise
            os._exit(1)  # The command reports its own failures, so not even that message fitted.
        except (SystemExit, KeyboardInterrupt):
            finished[0] = True
            raise
        finished[0] = True
        return status

    status = _waited_for(child, passed_on)
    if -status in (*passed_on, signal.SIGKILL, signal.SIGQUIT, signal.SIGXCPU):
        return 128 - status
    if finished[0]:
        return status if status >= 0 else 128 - status
    on_abort()
    return 1


def _waited_for(child: int, passed_on: set[signal.Signals]) -> int:
    """Waits for the child. Returns its exit status, or minus the signal that ended it."""
    assert sys.platform == "linux"
    while True:
        received = signal.sigwaitinfo({*passed_on, signal.SIGCHLD})
        ended, status = os.waitpid(child, os.WNOHANG)
        if ended:
            return os.waitstatus_to_exitcode(status)
        # Ctrl-C has no sending process, and the terminal has given it to the child as well.
        if received.si_signo in passed_on and (received.si_pid or received.si_signo != signal.SIGINT):
            os.kill(child, received.si_signo)


def _save_address_space(limit: int) -> None:
    """Keeps libraries from reserving memory that they may never use: `ulimit` counts that too."""
    threads = str(max(1, min(limit // _BYTES_PER_THREAD, core_count())))
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "ARROW_IO_THREADS"):
        os.environ.setdefault(name, threads)
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("JE_ARROW_MALLOC_CONF", "background_thread:false")
    with suppress(OSError, AttributeError):
        library = ctypes.CDLL(None)
        library.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # Killing the command must also end its child.
        library.mallopt(_M_ARENA_MAX, int(threads))
