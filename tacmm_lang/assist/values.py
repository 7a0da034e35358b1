"""Completes what comes from the data: the labels of nodes, and the values of attributes."""

from collections.abc import Sequence
from typing import Protocol

from tacmm_lang.assist.names import Suggestion
from tacmm_lang.assist.places import clause, filtered_layers, name_in, open_call, open_set
from tacmm_lang.syntax.tokens import Token, quoted

_ENDS = ("source", "target")


class Vocabulary(Protocol):
    """The texts in a scenario's data. Each method gives at most `most` of them, the best matches for `prefix`."""

    def labels(self, prefix: str, most: int) -> Sequence[str]: ...

    def node_values(self, attribute: str, prefix: str, most: int) -> Sequence[str | float]: ...

    def edge_values(self, layers: Sequence[str], attribute: str, prefix: str, most: int) -> Sequence[str | float]: ...


def data_suggestions(
    before: Sequence[Token], expected: frozenset[str], prefix: str, vocabulary: Vocabulary, most: int
) -> list[Suggestion]:
    """Offers the values of what is being compared, or labels where a node is wanted."""
    subject = None if clause(before) == "over" else _compared(before)
    layers = filtered_layers(before)
    if subject is None:
        is_label = "LABEL" in expected or (bool(before) and before[-1].kind == "FOR")
        is_option_list = open_set(before) is not None and clause(before) in ("with", "over")
        return _labels(vocabulary.labels(prefix, most)) if is_label and not is_option_list else []
    owner, name = subject
    if name == "node" or (layers and not owner and name in _ENDS):
        return _labels(vocabulary.labels(prefix, most))
    values: Sequence[str | float] = ()
    if layers:
        values = vocabulary.edge_values(layers, f"{owner}.{name}" if owner else name, prefix, most)
    if not values and (owner in _ENDS or not layers):
        values = vocabulary.node_values(name, prefix, most)
    return [Suggestion(quoted(each) if isinstance(each, str) else f"{each:.15g}", "value") for each in values]


def _labels(labels: Sequence[str]) -> list[Suggestion]:
    return [Suggestion(quoted(label), "label") for label in labels]


def _compared(before: Sequence[Token]) -> tuple[str | None, str] | None:
    """Finds the attribute before `==`, `in {` or the comma of `contains(`. In `source.grade`, `source` is its owner."""
    brace, call = open_set(before), open_call(before)
    last = before[-1].kind if before else None
    if brace is not None and before[brace - 1].kind == "IN":
        subject = [token for token in before[: brace - 1] if token.kind != "NOT"]
    elif last == "COMPARISON" or (last == "COMMA" and call and call.wanted == '"part"'):
        subject = list(before[:-1])
    else:
        return None
    kinds = [token.kind for token in subject]
    if kinds[-4:] == ["FUNCTION", "LPAR", "STRING", "RPAR"] and subject[-4].value == "attr":
        return None, name_in(subject[-2])
    if kinds[-3:] == ["NAME", "DOT", "NAME"]:
        return subject[-3].value, subject[-1].value
    return (None, subject[-1].value) if kinds[-1:] in (["NAME"], ["NODE"]) else None
