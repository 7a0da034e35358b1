"""What `:show` says about an attribute of nodes."""

from collections.abc import Iterator

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.network import Attribute
from tacmm_lang.views import Grid, GridColumn, Line, Note, Phrase, Shape, Title

_MOST_VALUES = 15


def attribute_view(name: str, attribute: Attribute) -> Iterator[Shape]:
    """Shows how many nodes have the attribute, and its commonest values."""
    given = attribute.codes[attribute.codes >= 0]
    counts = np.bincount(given, minlength=len(attribute.texts))
    distinct = int(np.count_nonzero(counts))
    yield Title(f"Attribute {name}")
    extent = f"{len(given):,} of {counted(len(attribute.codes), 'node')}, with {counted(distinct, 'different value')}."
    yield Line([Phrase(extent)])
    if not distinct:
        return
    if attribute.values is not None:
        low, middle, high = np.quantile(attribute.values[given], [0, 0.5, 1])
        yield Line([Phrase(f"From {low:.10g} to {high:.10g}; the median is {middle:.10g}.")])
    commonest = np.argsort(-counts, kind="stable")[: min(distinct, _MOST_VALUES)]
    values = GridColumn("value", attribute.texts.take(commonest))
    yield Grid([values, GridColumn.of_numbers("nodes", counts[commonest].tolist())])
    if distinct > _MOST_VALUES:
        yield Note(f"{counted(distinct - _MOST_VALUES, 'more value')}.")
