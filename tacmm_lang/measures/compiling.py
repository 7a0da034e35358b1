"""The old address of `workers.compiling`."""

from tacmm_lang.workers.compiling import Array, Loop, runnable

__all__ = ["Array", "Loop", "runnable"]
