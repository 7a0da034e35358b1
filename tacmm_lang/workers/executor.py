"""Runs independent tasks: the rings of a sweep, the trials of a scenario, or those of an experiment."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from typing import TypeVar

from tacmm_lang.common import progress
from tacmm_lang.common.extras import require_extra

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Executor:
    """Runs tasks in this process, in `jobs` processes, or on the Dask cluster at `scheduler`.

    Nothing starts until it is used.
    """

    jobs: int = 1
    scheduler: str | None = None

    def map(
        self, description: str, function: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Generator[tuple[Item, Result], None, None]:
        """Yields each item with `function(shared, item)`, as they finish. `shared` goes to each worker once.

        The task of a lost worker runs again elsewhere, so `function` must be pure, and it must be importable.
        """
        if not items:
            return
        with progress.task(description, len(items)) as advance, closing(self._run(function, shared, items)) as results:
            for index, result in results:
                advance(1)
                yield items[index], result

    def _run(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Generator[tuple[int, Result], None, None]:
        if self.scheduler is not None:
            require_extra("distributed", "cluster", "Running on a cluster")
            from tacmm_lang.workers.remote import run_on_cluster

            return run_on_cluster(function, shared, items, self.scheduler)
        if self.jobs > 1 and len(items) > 1:
            from tacmm_lang.workers.processes import run_in_processes

            return run_in_processes(function, shared, items, self.jobs)
        return ((index, _quietly(function, shared, item)) for index, item in enumerate(items))


def _quietly(function: Callable[[Shared, Item], Result], shared: Shared, item: Item) -> Result:
    """Runs a task without its own progress bars, so that the whole run has one, as it has with workers."""
    with progress.listening(lambda _description, _total: nullcontext(lambda _amount: None)):
        return function(shared, item)
