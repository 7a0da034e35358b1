"""Computes and explains any declared measure by its name."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.measures.catalog import MEASURES
from tacmm_lang.measures.signature import Answer, Graph, Measured, Question
from tacmm_lang.solver.factors import Vector


def compute(name: str, layers: Sequence[Graph], settings: Mapping[str, Any]) -> Measured:
    """The measure `name`. Settings that are left out take their defaults, and `seeds` is a weight for each node.

    Raises TacmmError, with no span, where the data do not fit the measure.
    """
    function = MEASURES[name].function
    assert function, f"{name} is computed as a ring"
    measured: Measured = _load(function)(layers, **_with_defaults(name, settings))
    return measured


def compute_each(
    name: str, layers: Sequence[Graph], settings: Mapping[str, Any], seed_sets: Iterable[Vector]
) -> Iterator[Measured]:
    """The measure `name` for each set of seeds in turn, sharing the work. It must declare `for_each`."""
    for_each = MEASURES[name].for_each
    assert for_each, f"{name} takes one set of seeds at a time"
    others = {key: value for key, value in _with_defaults(name, settings).items() if key != "seeds"}
    results: Iterator[Measured] = _load(for_each)(layers, map(_not_all_zero, seed_sets), **others)
    return results


def _not_all_zero(seeds: Vector) -> Vector:
    if not seeds.any():
        hint = "Each known node is left out in turn, so at least two must be seeds."
        raise TacmmError(error("no-seeds", "These seeds leave the jumps nowhere to land.", hint))
    return seeds


def explain(name: str, question: Question) -> Answer:
    """Why a node has its value in the measure `name`."""
    measure = MEASURES[name]
    if not measure.explainer:
        return Answer(reason=measure.summary)
    answer: Answer = _load(measure.explainer)(replace(question, settings=_with_defaults(name, question.settings)))
    return answer


def _with_defaults(name: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    return {setting.name: setting.default for setting in MEASURES[name].settings} | dict(settings)


def _load(path: str) -> Callable[..., Any]:
    module, function = path.rsplit(".", 1)
    loaded: Callable[..., Any] = getattr(import_module(f"{__package__}.{module}"), function)
    return loaded
