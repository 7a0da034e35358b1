"""Says how much memory this process may still take, and recognises the ways in which running out of it shows."""

import errno
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error

CONTROL_GROUPS = Path("/sys/fs/cgroup")
OWN_GROUPS = Path("/proc/self/cgroup")

# For each version of Linux's control groups: the files with the limit and the use, and the line of `memory.stat`
# that counts cached file contents, which the system gives back when memory is short.
_GROUP_FILES_V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_(?:in)?active_file")
_GROUP_FILES_V2 = ("memory.max", "memory.current", "(?:in)?active_file")

_NO_MEMORY = r"(?i)cannot allocate memory|bad_alloc|out of memory|(malloc|realloc)\b.* fail|memory allocation.* fail"
_NO_ADDRESS_SPACE = (
    "(?i)failed to map segment|cannot map zero-fill|can't start new thread|failed to launch worker thread|"
    "can't allocate lock|without (setting an )?exception"
)
_LAST_BYTES = 16 * 2**20


def free_memory() -> float:
    """The bytes that the machine, the container and `ulimit` all still allow."""
    import psutil

    allowed = [float("inf"), *_room_in_control_groups(), *_room_under_ulimit()]
    with suppress(OSError):
        allowed.append(psutil.virtual_memory().available)
    return max(0, min(allowed))


def ulimits() -> dict[str, int]:
    """The bytes that `ulimit -v` and `ulimit -d` allow, by flag, where they are set. Only Linux enforces them."""
    if sys.platform != "linux":
        return {}
    import resource

    limits = {"-v": resource.getrlimit(resource.RLIMIT_AS)[0], "-d": resource.getrlimit(resource.RLIMIT_DATA)[0]}
    return {flag: limit for flag, limit in limits.items() if limit != resource.RLIM_INFINITY}


def _room_under_ulimit() -> list[int]:
    if not (limits := ulimits()):
        return []
    try:
        status = Path("/proc/self/status").read_text()
    except OSError:
        return list(limits.values())
    used = {key: 1024 * int(kilobytes) for key, kilobytes in re.findall(r"Vm(Size|Data):\s+(\d+)", status)}
    return [limit - used.get("Size" if flag == "-v" else "Data", 0) for flag, limit in limits.items()]


def control_groups(controller: str) -> Iterator[tuple[Path, int]]:
    """Yields the folder and version of this process's control group and of each above it. Any may set a limit.

    A container may not see the groups above its own, so a folder may be missing.
    """
    try:
        memberships = re.findall(r"^\d+:([^:\n]*):/(.*)", OWN_GROUPS.read_text(), re.MULTILINE)
    except (OSError, ValueError):
        return
    for controllers, group in memberships:
        if not controllers or controller in controllers.split(","):
            root = CONTROL_GROUPS / controller if controllers else CONTROL_GROUPS
            for each in (Path(group), *Path(group).parents):
                yield root / each, 1 if controllers else 2


def _room_in_control_groups() -> Iterator[int]:
    for folder, version in control_groups("memory"):
        limit, use, cache = _GROUP_FILES_V1 if version == 1 else _GROUP_FILES_V2
        with suppress(OSError, ValueError):  # A group without a limit says `max`.
            room = int((folder / limit).read_text()) - int((folder / use).read_text())
            with suppress(OSError):
                cached = re.findall(rf"^{cache} (\d+)", (folder / "memory.stat").read_text(), re.MULTILINE)
                room += sum(map(int, cached))
            yield room


def is_lack_of_memory(problem: BaseException) -> bool:
    """Whether an exception, or one that led to it, comes from running out of memory.

    Libraries report that in many ways: as a file that they cannot parse, a module that does not load, or a thread
    that does not start.
    """
    chain: list[BaseException] = []
    cause: BaseException | None = problem
    while cause is not None and cause not in chain:
        chain.append(cause)
        cause = cause.__cause__ or cause.__context__
    # Our own messages quote the user's data, so their words prove nothing.
    foreign = [each for each in chain if not isinstance(each, TacmmError)]
    if any(isinstance(each, MemoryError) or getattr(each, "errno", None) == errno.ENOMEM for each in foreign):
        return True
    causes = [each for each in foreign if not isinstance(each, ValueError | LookupError)]
    words = " ".join(str(getattr(each, "strerror", None) or each) for each in causes)
    return bool(re.search(_NO_MEMORY, words) or (ulimits() and re.search(_NO_ADDRESS_SPACE, words)))


def is_at_ulimit() -> bool:
    """Whether so little is left under `ulimit` that any failure is likely to be due to it."""
    return any(room < _LAST_BYTES for room in _room_under_ulimit())


def out_of_memory(span: Span | None = None) -> Diagnostic:
    """The one message for memory that has run out."""
    hint = "Use a part of the data, close other programs, or use a machine with more memory."
    for flag, limit in ulimits().items():
        hint = f"`ulimit {flag}` allows this process {size_in_words(limit)}. Raise that, or use a part of the data."
    return error("out-of-memory", "This needs more memory than is free.", hint, span)


def size_in_words(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
