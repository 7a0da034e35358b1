"""Says how many processor cores this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from tacmm_lang.resources.memory import control_groups


def core_count() -> int:
    """The cores that the machine, the process's affinity and its container's quota all allow."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, math.ceil(min(allowed, _quota())))


@cache
def _quota() -> float:
    return min(_quotas(), default=math.inf)


def _quotas() -> Iterator[float]:
    for folder, version in control_groups("cpu"):
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if version == 1 else ("cpu.max",)
        # A group without a quota says `max` or -1.
        with suppress(OSError, ValueError):
            quota, period = (int(word) for name in files for word in (folder / name).read_text().split())
            if quota > 0 and period > 0:
                yield quota / period
