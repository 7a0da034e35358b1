"""Lets declarations stand in any order, and catches those that depend on themselves."""

from collections.abc import Callable
from typing import Generic, TypeVar

from tacmm_lang.diagnostics import Span, error
from tacmm_lang.semantics.context import Context

MOST_DEPTH = 150
"""How deeply a definition may nest, with all that it builds on written out."""

_OPTIONAL = (None, "")
"""Stands in `Context.being_resolved` where a name is being tried that also has another meaning."""

Resolved = TypeVar("Resolved")


class _OptionalCircleError(Exception):
    """A circle of definitions runs through a name that need not mean a definition."""


class Definitions(Generic[Resolved]):
    """The declarations of one kind. Each is resolved once, when it is first needed."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._resolvers: dict[str, Callable[[], Resolved | None]] = {}
        self._done: dict[str, Resolved | None] = {}

    def add(self, name: str, resolver: Callable[[], Resolved | None]) -> None:
        """Declares a name, with the function that will resolve it."""
        self._resolvers[name] = resolver

    def resolved(self, name: str, used_at: Span) -> Resolved | None:
        """The plan that a name stands for. None means that a mistake was reported."""
        if name in self._done:
            return self._done[name]
        waiting = self._context.being_resolved
        if (self, name) in waiting:
            self._report_circle(waiting[waiting.index((self, name)) :], used_at)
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

    def _report_circle(self, circle: list[tuple[object, str]], used_at: Span) -> None:
        if _OPTIONAL in circle:
            raise _OptionalCircleError
        names = [f"`{name}`" for _, name in circle]
        message = f"{names[0]} depends on itself: {' needs '.join([*names, names[0]])}."
        hint = "Only the steps of one ring may go round in a circle. Base one of these on something else."
        self._context.report(error("circular-definition", message, hint, used_at))


def unless_circular(context: Context, resolve: Callable[[], Resolved | None]) -> Resolved | None:
    """Resolves a name that has a second meaning. Where this meaning would close a circle, gives None and no error.

    In `score ann = pagerank(mail, seeds = ann)`, the second `ann` can only be a node.
    """
    context.being_resolved.append(_OPTIONAL)
    try:
        return resolve()
    except _OptionalCircleError:
        return None
    finally:
        context.being_resolved.pop()


def report_too_deep(context: Context, span: Span) -> None:
    """Reports a chain of definitions that is too long."""
    message = "This builds on too long a chain of other definitions."
    hint = f"Written out, it may be {MOST_DEPTH} levels deep. Define each part above the statement that uses it."
    context.report(error("nested-too-deeply", message, hint, span))
