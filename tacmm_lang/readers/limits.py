"""Refuses data that cannot fit, before the system would end the process."""

import os
import re
from contextlib import suppress
from pathlib import Path

from tacmm_lang.diagnostics import Span, TacmmError, error

BYTES_PER_NODE = 400
BYTES_PER_ROW = 80
BYTES_PER_TEXT_BYTE = 2.2

_ALWAYS_FITS = 64 * 2**20
_ALWAYS_UNPACKED = 256 * 2**20
_MOST_PACKING = 200
_CONTROL_GROUPS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(needed: float, subject: str, span: Span | None) -> None:
    if needed > _ALWAYS_FITS and needed > (free := free_memory()):
        message = f"{subject} would need about {size_in_words(needed)} of memory, and {size_in_words(free)} is free."
        hint = "Check that the size is right. If it is, use a part of the data or a machine with more memory."
        raise TacmmError(error("too-large", message, hint, span))


def require_nodes_fit(count: int, span: Span) -> None:
    require_memory(min(count, 10**18) * BYTES_PER_NODE, f"The {count:,} nodes that this file declares", span)


def require_unpackable(packed: int, unpacked: int, span: Span) -> None:
    most = max(_ALWAYS_UNPACKED, _MOST_PACKING * packed)
    if unpacked > most:
        message = f"This file unpacks to more than {size_in_words(most)}, over {_MOST_PACKING} times its own size."
        hint = "If it really is that large, unpack it or save it as CSV, and name that file."
        raise TacmmError(error("archive-too-large", message, hint, span))
    require_memory(unpacked * BYTES_PER_TEXT_BYTE, "Unpacked, this file", span)


def free_memory() -> float:
    """The least of what the machine, the container and `ulimit` still allow."""
    allowed = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        allowed.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError):
        allowed += _kilobytes("/proc/meminfo", "MemAvailable")
        resident, mapped = (sum(_kilobytes("/proc/self/status", key)) for key in ("VmRSS", "VmSize"))
        address_space = re.findall(r"Max address space +(\d+)", Path("/proc/self/limits").read_text())
        allowed += [int(limit) - mapped for limit in address_space]
        for path in _CONTROL_GROUPS:
            with suppress(OSError, ValueError):
                allowed.append(int(Path(path).read_text()) - resident)
    return max(0, min(allowed))


def size_in_words(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"


def _kilobytes(path: str, key: str) -> list[int]:
    return [1024 * int(amount) for amount in re.findall(rf"{key}:\s+(\d+)", Path(path).read_text())]
