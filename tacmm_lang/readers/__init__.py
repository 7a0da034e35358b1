"""Data files become datasets. Importing this loads no numerics, so that validation starts quickly."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tacmm_lang.inputs import DataRequest, OptionValue, Purpose
from tacmm_lang.readers.outlines import outline
from tacmm_lang.readers.reading import Reading

if TYPE_CHECKING:
    from tacmm_lang.network import Dataset

__all__ = ["from_object", "outline", "read"]


def read(request: DataRequest, *, cache: bool = True) -> "Dataset":
    """Raises TacmmError where the data is faulty."""
    from tacmm_lang.readers.cache import cached
    from tacmm_lang.readers.dispatch import dataset

    return cached(Reading(request), dataset) if cache else dataset(Reading(request))


def from_object(
    value: object,
    options: Mapping[str, OptionValue],
    labels: Sequence[object] | None = None,
    purpose: Purpose = "layer",
) -> "Dataset":
    """From a matrix (with `labels` for its rows), a data frame or a networkx graph, by the same rules as a file."""
    from tacmm_lang.readers.normalising import normalised
    from tacmm_lang.readers.objects import listing_of

    reading = Reading(DataRequest(purpose, Path("data"), tuple(options.items()), f"<{type(value).__name__}>"))
    return normalised(reading, listing_of(reading, value, labels))
