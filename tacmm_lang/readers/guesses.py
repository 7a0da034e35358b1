"""Keeps guesses from being silent.

A function that decides something about a file, such as its separator or whether it has a header, returns a `Decision`.
That is either `Certain`, or a `Guess` that carries its message. `settled` gives the value, and reports the message.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.readers.reading import Reading
from tacmm_lang.syntax.tokens import quoted

T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")


@dataclass(frozen=True)
class Certain(Generic[T_co]):
    """The file or the options leave one sensible reading."""

    _value: T_co


@dataclass(frozen=True)
class Guess(Generic[T_co]):
    """The likeliest of several readings. The hint of `doubt` gives the options for each of them."""

    _value: T_co
    doubt: Diagnostic


Decision = Certain[T] | Guess[T]


def settled(reading: Reading, decision: Decision[T]) -> T:
    """Returns what was decided, and tells the user if it was a guess."""
    if isinstance(decision, Guess):
        reading.diagnostics.append(decision.doubt)
    return decision._value


def with_clause(**options: str | int | tuple[str | int, ...]) -> str:
    """Spells options for a hint, so that they can be pasted into a scenario as they stand."""
    return f"`with {', '.join(_option(name, value) for name, value in options.items())}`"


def _option(name: str, value: str | int | tuple[str | int, ...]) -> str:
    if value is True and name != "header":
        return name
    return f"{name} = {value if name == 'format' else _value(value)}"


def _value(value: str | int | tuple[str | int, ...]) -> str:
    if isinstance(value, tuple):
        return "{" + ", ".join(map(_value, value)) + "}"
    return quoted(value) if isinstance(value, str) else str(value).lower()
