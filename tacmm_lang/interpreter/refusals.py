"""Refuses what a scenario asks of distributed layers and they cannot do, before the long work."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic, error
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.remote import IsRemote, layers_redone, needs_memory, refusals_of
from tacmm_lang.statements.base import Statement
from tacmm_lang.statements.compare import Compare
from tacmm_lang.statements.rank import Rank, Resampling

_STATEMENTS = ("rank", "explain", "describe", "compare", "expect")


def refusals(scenario: Scenario) -> Iterator[Diagnostic]:
    """The errors for what the scenario asks of layers that are sure to be on the workers."""
    stored = {
        name
        for origin, names in scenario.data
        if isinstance(origin, DataRequest) and dict(origin.options).get("distributed")
        for name in names
    }

    def is_remote(layer: plan.Layer) -> bool:
        """A filtered layer may turn out small enough to be brought into memory."""
        if layer.inputs:
            return not layer.picks_edges and not layer.needs_memory_for and any(map(is_remote, layer.inputs))
        return layer.name in stored

    return refusals_given(scenario, is_remote) if stored else iter(())


def refusals_given(scenario: Scenario, is_remote: IsRemote) -> Iterator[Diagnostic]:
    """The errors for all that the scenario asks of the layers that `is_remote` picks."""
    everything = _plans_in((scenario.layers, scenario.rings, scenario.scores, scenario.statements))
    for each in plan.built_on(*everything):
        yield from refusals_of(each, is_remote)
    for statement in scenario.statements:
        yield from _statement_refusals(statement, is_remote)


def _statement_refusals(statement: Statement, is_remote: IsRemote) -> Iterator[Diagnostic]:
    span = statement.span
    match statement:
        case Rank(resampling=Resampling()):
            behind = (each for each in plan.built_on(*statement.plans) if isinstance(each, plan.StoredLayer))
            if remote := next(filter(is_remote, behind), None):
                message = f"`resamples` draws all the records of `{remote.name}` anew, and that layer is distributed."
                hint = "Leave out `resamples`, or read a file that fits in memory, without `distributed`."
                yield error("needs-memory", message, hint, span)
        case Rank(period=str() as unit):
            yield from needs_memory(f"per {unit}", plan.used_layers(*statement.plans), is_remote, span)
        case Compare(against=known) if known:
            yield from needs_memory("against", layers_redone(statement.columns.values(), known), is_remote, span)
        case _ if statement.word not in _STATEMENTS or (statement.word == "rank" and statement.takes_layers):
            plans = [
                each for each in _plans_in(statement) if isinstance(each, plan.Layer) or not statement.takes_layers
            ]
            word = "rank ... from" if statement.word == "rank" else statement.word
            yield from needs_memory(word, plan.used_layers(*plans), is_remote, span)


def _plans_in(holder: object) -> Iterator[plan.Plan]:
    """The plans in a statement, or in any nesting of records, mappings and tuples."""
    if isinstance(holder, plan.Plan):
        yield holder
    elif isinstance(holder, tuple | list | Mapping):
        for item in holder.values() if isinstance(holder, Mapping) else holder:
            yield from _plans_in(item)
    elif is_dataclass(holder):
        yield from _plans_in([getattr(holder, each.name) for each in fields(holder)])
