"""Keeps costly results, by the keys of their plans, from one input of a session to the next."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

from tacmm_lang.network import Labels

_MOST_IDLE = 32
"""How many results are kept although the last run did not use them."""

Result = TypeVar("Result")


class Memory:
    """The rings, scores and layers that a session has computed over one set of nodes."""

    def __init__(self) -> None:
        self._labels: Labels | None = None
        self._renamings: list[str] = []
        self._results: dict[str, Any] = {}
        self._used: set[str] = set()
        self.computed: set[str] = set()
        """The keys that the current run had to compute."""

    def begin_run(self, labels: Labels, renamings: list[str]) -> None:
        """Forgets what has long been idle, and everything if the nodes are not those of the last run."""
        if (labels is not self._labels and labels != self._labels) or renamings != self._renamings:
            self._results.clear()
        idle = [key for key in self._results if key not in self._used]
        for key in idle[:-_MOST_IDLE]:
            del self._results[key]
        self._labels, self._renamings, self._used, self.computed = labels, renamings, set(), set()

    def recall(self, key: str, compute: Callable[[], Result]) -> Result:
        """The result under a key, which is computed and kept if there is none yet.

        A key is a plan's key, followed by a space and a topic if the plan has several results.
        """
        if key not in self._results:
            self._results[key] = compute()
            self.computed.add(key)
        self._used.add(key)
        result: Result = self._results[key]
        return result

    def known(self, key: str) -> Any | None:
        """The result under a key, if it has been computed."""
        return self._results.get(key)

    def part(self, plan_keys: Collection[str]) -> "Memory":
        """A new memory with only the results of these plans, to be sent to another process."""
        part = Memory()
        part._results = {key: result for key, result in self._results.items() if key.partition(" ")[0] in plan_keys}
        return part

    def copy_for(self, labels: Labels) -> "Memory":
        """A new memory for later questions about one run. It starts empty if another run has had other nodes since."""
        copy = Memory()
        if labels is self._labels:
            copy._results = dict(self._results)
        return copy
