"""Keeps guesses from being silent.

A function that decides something about a file, such as its separator or whether it has a header, returns a `Decision`.
That is either `Certain`, or a `Guess` that carries its message. `settled` gives the value, and reports the message.
"""

from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import Diagnostic, Fix

T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")


@dataclass(frozen=True)
class Certain(Generic[T_co]):
    """The file or the options leave one sensible reading."""

    _value: T_co


@dataclass(frozen=True)
class Guess(Generic[T_co]):
    """The likeliest of several readings. The fixes of `doubt` give the options for each of them."""

    _value: T_co
    doubt: Diagnostic


Decision = Certain[T] | Guess[T]


class Listener(Protocol):
    diagnostics: list[Diagnostic]


def settled(listener: Listener, decision: Decision[T]) -> T:
    """Returns what was decided, and tells the user if it was a guess."""
    if isinstance(decision, Guess):
        listener.diagnostics.append(decision.doubt)
    return decision._value


def either(*fixes: Fix) -> str:
    """Spells fixes for a hint, as `a`, `b` or `c`."""
    return listed(list(map(str, fixes)), "or")
