"""Gives nodes other labels than their ids: one each with `label`, or a shared one with `merge`."""

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, Span, warning
from tacmm_lang.network.attributes import Attribute
from tacmm_lang.network.columns import Codes, Column, sorted_column
from tacmm_lang.network.texts import Texts


def by_name(ids: Texts, names: Attribute) -> Column:
    """Each node's name, or its id if it has none. Nodes that come out alike get the same code."""
    chosen = np.where(names.codes >= 0, len(ids) + names.codes, np.arange(len(ids)))
    return sorted_column(Texts.joined([ids, names.texts]).subset(chosen))


def relabelled(ids: Texts, names: Attribute, span: Span | None) -> tuple[Texts, Codes, list[Diagnostic]]:
    """Gives nodes their names as labels. Returns the labels and where each node went. Namesakes become `name (id)`."""
    result = by_name(ids, names)
    said: list[Diagnostic] = []
    while len(result.texts) < len(ids):
        namesakes = np.flatnonzero(np.bincount(result.codes)[result.codes] > 1)
        pairs = zip(result.texts.take(result.codes[namesakes]), ids.take(namesakes), strict=True)
        longer = Texts.of(f"{name} ({own_id})" for name, own_id in pairs)
        message = f"{len(namesakes):,} nodes share their label with another, such as `{result[int(namesakes[0])]}`."
        hint = f"They stay apart, each with its id added: `{longer[0]}`. Give them labels of their own to avoid that."
        said = said or [warning("shared-label", message, hint, span)]
        chosen = result.codes.copy()
        chosen[namesakes] = len(result.texts) + np.arange(len(namesakes))
        result = sorted_column(Texts.joined([result.texts, longer]).subset(chosen))
    return result.texts, result.codes, said
