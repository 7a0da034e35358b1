"""Lets declarations stand in any order, and catches those that depend on themselves."""

from collections.abc import Callable
from typing import Generic, TypeVar

from tacmm_lang.diagnostics import Span, error
from tacmm_lang.semantics.context import Context

MOST_DEPTH = 150
"""Of a definition with all that it builds on written out."""

Resolved = TypeVar("Resolved")


class Definitions(Generic[Resolved]):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._resolvers: dict[str, Callable[[], Resolved | None]] = {}
        self._done: dict[str, Resolved | None] = {}

    def add(self, name: str, resolver: Callable[[], Resolved | None]) -> None:
        self._resolvers[name] = resolver

    def resolved(self, name: str, used_at: Span) -> Resolved | None:
        """None means that a mistake was reported."""
        if name in self._done:
            return self._done[name]
        waiting = self._context.being_resolved
        if (self, name) in waiting:
            path = [each for _, each in waiting[waiting.index((self, name)) :]]
            message = f"`{name}` depends on itself: {' needs '.join(f'`{each}`' for each in [*path, name])}."
            hint = "Only the steps of one ring may go round in a circle. Base one of these on something else."
            self._context.report(error("circular-definition", message, hint, used_at))
            return None
        waiting.append((self, name))
        try:
            self._done[name] = self._resolvers[name]()
        except RecursionError:
            self._done[name] = None
            report_too_deep(self._context, used_at)
        finally:
            waiting.pop()
        return self._done[name]


def report_too_deep(context: Context, span: Span) -> None:
    message = "This builds on too long a chain of other definitions."
    hint = f"Written out, it may be {MOST_DEPTH} levels deep. Define each part above the statement that uses it."
    context.report(error("nested-too-deeply", message, hint, span))
