"""Long work announces itself here, and a front end that wants to show it listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[float], None]
Listener = Callable[[str, float | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


def task(description: str, total: float | None = None) -> AbstractContextManager[Advance]:
    """Reports the progress of some work.

    `with task("Reading x.csv", size) as advance:`, then `advance(amount)` as the work goes on.
    """
    listener = _listener.get()
    return listener(description, total) if listener else nullcontext(lambda _amount: None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
