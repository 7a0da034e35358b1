"""Results kept from one input of a session to the next."""

from collections.abc import Callable
from typing import Any, TypeVar

from tacmm_lang.network import Labels

_MOST_IDLE = 32

Result = TypeVar("Result")


class Memory:
    def __init__(self) -> None:
        self._labels: Labels | None = None
        self._renamings: list[str] = []
        self._results: dict[str, Any] = {}
        self._used: set[str] = set()
        self.computed: set[str] = set()
        """The keys that the current run had to compute."""

    def begin_run(self, labels: Labels, renamings: list[str]) -> None:
        """Every result is a vector or matrix over the nodes, so other nodes leave nothing to keep."""
        if (labels is not self._labels and labels != self._labels) or renamings != self._renamings:
            self._results.clear()
        idle = [key for key in self._results if key not in self._used]
        for key in idle[:-_MOST_IDLE]:
            del self._results[key]
        self._labels, self._renamings, self._used, self.computed = labels, renamings, set(), set()

    def recall(self, key: str, compute: Callable[[], Result]) -> Result:
        if key not in self._results:
            self._results[key] = compute()
            self.computed.add(key)
        self._used.add(key)
        result: Result = self._results[key]
        return result
