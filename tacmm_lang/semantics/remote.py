"""Knows which plans cannot work on a distributed layer.

It lists what is known to work, so that anything new is refused until it has been made to work.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from tacmm_lang.diagnostics import Diagnostic, Span, error
from tacmm_lang.distributed.stand_in import way_out
from tacmm_lang.semantics import plan

DEGREES = ("indegree", "outdegree", "instrength", "outstrength")
"""The measures that work beside those that are rings."""

_ROW_VALUES = (plan.Constant, plan.Label, plan.AtEnd, plan.InLayer, plan.EdgeWeight, plan.EdgeColumn, plan.EdgeTime)

IsRemote = Callable[[plan.Layer], bool]


def layers_redone(scores: Iterable[plan.Value], altered: plan.Plan) -> list[plan.Layer]:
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
            case _ if isinstance(each, plan.Layer):
                layers += each.inputs
    return layers


def refusals_of(subject: plan.Plan, is_remote: IsRemote) -> Iterator[Diagnostic]:
    """The error for one plan, apart from those that it is built on, if it cannot work on its layers."""
    match subject:
        case plan.Measure() if subject.name not in DEGREES:
            layers = [layer for mix in subject.mixes for layer in mix.layers]
            yield from needs_memory(subject.name, layers, is_remote, subject.span)
        case plan.TimeGap():
            yield from needs_memory(subject.name, list(subject.mix.layers), is_remote, subject.span)
        case plan.Significance():
            layers = [subject.test.layer, *layers_redone([subject.test.score], subject.test.layer)]
            yield from needs_memory(subject.statistic, layers, is_remote, subject.span)
        case _ if isinstance(subject, plan.Layer) and subject.needs_memory_for:
            yield from needs_memory(subject.needs_memory_for, list(subject.inputs), is_remote, subject.span)
        case plan.FilteredLayer():
            remote = [layer for layer in (subject.base, *tested_against(subject.condition)) if is_remote(layer)]
            refused = list(refusals_of_records(subject.base, subject.condition, remote, is_remote))
            yield from refused
            for part in plan.row_parts(subject.condition) if remote and not refused else ():
                is_refused_by_itself = isinstance(part, plan.TimeGap) and any(map(is_remote, part.mix.layers))
                if not _concerns_one_row(part) and not is_refused_by_itself:
                    message = f"`{part.text}` looks at other rows, and a filter with the distributed `{remote[0].name}`"
                    message += " sees one row at a time."
                    yield error("needs-memory", message, f"Filter in two steps. {way_out(remote[0].text)}", part.span)


def refusals_of_records(
    layer: plan.Layer, value: plan.Value, beside: Sequence[plan.Layer], is_remote: IsRemote
) -> Iterator[Diagnostic]:
    """The errors for what a value asks of a layer's records and workers do not keep. `beside` are also distributed."""
    remote = [*filter(is_remote, plan.stored_layers(layer)), *beside]
    for part in plan.record_functions(value) if remote else ():
        message = f"`{part.text}` needs each record as it was read, and `{remote[0].name}` is distributed."
        yield error("needs-memory", message, "Read a file that fits in memory, without `distributed`.", part.span)


def tested_against(condition: plan.Value) -> list[plan.Layer]:
    """The layers that a condition on edges names after `in`."""
    return [part.layer for part in plan.row_parts(condition) if isinstance(part, plan.InLayer)]


def _concerns_one_row(value: plan.Value) -> bool:
    if isinstance(value, plan.Operation):
        return not plan.spans_rows(value)
    return isinstance(value, (*_ROW_VALUES, plan.OneOf)) or plan.is_mistaken(value)


def needs_memory(word: str, layers: list[plan.Layer], is_remote: IsRemote, span: Span) -> Iterator[Diagnostic]:
    if remote := next(filter(is_remote, layers), None):
        message = f"`{word}` needs all the edges of `{remote.name}` in memory, and that layer is distributed."
        yield error("needs-memory", message, way_out(remote.text), span)
