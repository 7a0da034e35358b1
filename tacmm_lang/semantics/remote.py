"""Refuses what a distributed layer cannot do, before any of it is read.

It lists what is known to work, so that anything new is refused until it has been made to work.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass

from tacmm_lang.diagnostics import Diagnostic, Span, error
from tacmm_lang.distributed.stand_in import way_out
from tacmm_lang.inputs import DataRequest
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.scenario import Scenario
from tacmm_lang.statements.base import Statement
from tacmm_lang.statements.compare import Compare
from tacmm_lang.statements.rank import Rank, Resampling

DEGREES = ("indegree", "outdegree", "instrength", "outstrength")
"""The measures that work beside those that are rings."""

_STATEMENTS = ("rank", "explain", "describe", "compare", "expect")
_ROW_VALUES = (plan.Constant, plan.Label, plan.AtEnd, plan.InLayer, plan.EdgeWeight, plan.EdgeColumn, plan.EdgeTime)

IsRemote = Callable[[plan.Layer], bool]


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
        if isinstance(layer, plan.SummedLayer):
            return any(map(is_remote, layer.mix.layers))
        return isinstance(layer, plan.StoredLayer) and layer.name in stored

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
            yield from _needs_memory(f"per {unit}", plan.used_layers(*statement.plans), is_remote, span)
        case Compare(against=known) if known:
            yield from _needs_memory("against", _layers_redone(statement.columns.values(), known), is_remote, span)
        case _ if statement.word not in _STATEMENTS:
            plans = [
                each for each in _plans_in(statement) if isinstance(each, plan.Layer) or not statement.takes_layers
            ]
            yield from _needs_memory(statement.word, plan.used_layers(*plans), is_remote, span)


def _layers_redone(scores: Iterable[plan.Value], altered: plan.Plan) -> list[plan.Layer]:
    """The layers whose edges are needed again each time that the scores are computed with one plan altered."""
    layers: list[plan.Layer] = []
    for each in plan.built_on(*scores):
        if not plan.depends_on(each, altered):
            continue
        match each:
            case plan.Cycle() | plan.Step():
                layers += plan.layers_of(*each.word)
            case plan.Measure():
                layers += [layer for mix in each.mixes for layer in mix.layers]
            case plan.FilteredLayer():
                layers += [each.base, *tested_against(each.condition)]
            case plan.SummedLayer():
                layers += each.mix.layers
    return layers


def refusals_of(subject: plan.Plan, is_remote: IsRemote) -> Iterator[Diagnostic]:
    """The error for one plan, apart from those that it is built on, if it cannot work on its layers."""
    match subject:
        case plan.Measure() if subject.name not in DEGREES:
            layers = [layer for mix in subject.mixes for layer in mix.layers]
            yield from _needs_memory(subject.name, layers, is_remote, subject.span)
        case plan.TimeGap():
            yield from _needs_memory(subject.direction, list(subject.mix.layers), is_remote, subject.span)
        case plan.Significance():
            layers = [subject.test.layer, *_layers_redone([subject.test.score], subject.test.layer)]
            yield from _needs_memory(subject.statistic, layers, is_remote, subject.span)
        case plan.FilteredLayer():
            remote = [layer for layer in (subject.base, *tested_against(subject.condition)) if is_remote(layer)]
            for part in row_parts(subject.condition) if remote else ():
                is_refused_by_itself = isinstance(part, plan.TimeGap) and any(map(is_remote, part.mix.layers))
                if not _concerns_one_row(part) and not is_refused_by_itself:
                    message = f"`{part.text}` looks at other rows, and a filter with the distributed `{remote[0].name}`"
                    message += " sees one row at a time."
                    yield error("needs-memory", message, f"Filter in two steps. {way_out(remote[0].text)}", part.span)


def row_parts(value: plan.Value) -> Iterator[plan.Value]:
    """A value of edges and all the values of edges within it."""
    yield value
    if isinstance(value, plan.Operation | plan.OneOf):
        for part in value.parts:
            assert isinstance(part, plan.Value)
            yield from row_parts(part)


def tested_against(condition: plan.Value) -> list[plan.Layer]:
    """The layers that a condition on edges names after `in`."""
    return [part.layer for part in row_parts(condition) if isinstance(part, plan.InLayer)]


def _concerns_one_row(value: plan.Value) -> bool:
    if isinstance(value, plan.Operation):
        return not plan.spans_rows(value)
    return isinstance(value, (*_ROW_VALUES, plan.OneOf)) or plan.is_mistaken(value)


def _needs_memory(word: str, layers: list[plan.Layer], is_remote: IsRemote, span: Span) -> Iterator[Diagnostic]:
    if remote := next(filter(is_remote, layers), None):
        message = f"`{word}` needs all the edges of `{remote.name}` in memory, and that layer is distributed."
        yield error("needs-memory", message, way_out(remote.text), span)


def _plans_in(holder: object) -> Iterator[plan.Plan]:
    """The plans in a statement, or in any nesting of records, mappings and tuples."""
    if isinstance(holder, plan.Plan):
        yield holder
    elif isinstance(holder, tuple | list | Mapping):
        for item in holder.values() if isinstance(holder, Mapping) else holder:
            yield from _plans_in(item)
    elif is_dataclass(holder):
        yield from _plans_in([getattr(holder, each.name) for each in fields(holder)])
