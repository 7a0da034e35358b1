"""A validated scenario: what to load, what to compute and what to show."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from tacmm_lang.diagnostics import Diagnostic, Span, error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Constant
from tacmm_lang.semantics.layers import Origin


@dataclass(frozen=True)
class Destination:
    path: Path
    shown_path: str
    span: Span


@dataclass(frozen=True)
class Rank:
    span: Span
    columns: Mapping[str, plan.Value]
    """By their spelling. The first decides the order."""
    top: int | None = None
    where: plan.Value | None = None
    to: Destination | None = None


@dataclass(frozen=True)
class Explain:
    span: Span
    subject: plan.Value
    node: plan.Constant | None
    """None: whoever ranks first."""
    top: int
    to: Destination | None


@dataclass(frozen=True)
class Compare:
    span: Span
    columns: Mapping[str, plan.Value]
    to: Destination | None


@dataclass(frozen=True)
class Describe:
    span: Span
    layers: tuple[plan.Layer, ...]


@dataclass(frozen=True)
class Sweep:
    span: Span
    layers: tuple[plan.Layer, ...]
    length: int | None
    against: plan.Value
    top: int | None
    to: Destination | None


@dataclass(frozen=True)
class Expect:
    span: Span
    text: str
    subject: plan.Value
    """A condition, unless there is a `close_to`."""
    close_to: plan.Value | None
    within: float
    node: plan.Constant | None


Command = Rank | Explain | Compare | Describe | Sweep | Expect


@dataclass(frozen=True)
class Scenario:
    """Fit to run only if no diagnostic is an error. Otherwise it holds as much as could be understood."""

    data: tuple[tuple[Origin, tuple[str, ...]], ...]
    layers: tuple[plan.Layer, ...]
    attributes: tuple[str, ...]
    parameters: Mapping[str, Constant | None]
    rings: tuple[plan.Ring, ...]
    scores: tuple[plan.Score, ...]
    commands: tuple[Command, ...]
    diagnostics: tuple[Diagnostic, ...]


def overwrites_input(shown_path: str, span: Span | None) -> Diagnostic:
    message = f"`{shown_path}` is one of this scenario's inputs, so it is not written over."
    return error("overwrites-input", message, "Choose another file name.", span)
