"""Reads data files into datasets. Importing this loads no numerics, so that validation starts quickly."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tacmm_lang.data_requests import DataRequest, OptionValue, Purpose
from tacmm_lang.readers.files.limits import require_room_to_rank
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.outlines import outline

if TYPE_CHECKING:
    from tacmm_lang.network import Dataset

__all__ = ["from_object", "outline", "read"]


def read(request: DataRequest, *, cache: bool = True) -> "Dataset":
    """Reads the data that a statement names. Raises TacmmError where it is faulty."""
    from tacmm_lang.readers.cache import cached
    from tacmm_lang.readers.dispatch import dataset, with_records_on_demand

    found = cached(Reading(request), dataset) if cache else dataset(Reading(request))
    rows = [each.records.row_count if each.is_listed else each.matrix.nnz for each in found.layers.values()]
    require_room_to_rank(len(found.labels), max(rows, default=0), found.place)
    return with_records_on_demand(request, found)


def from_object(
    value: object,
    options: Mapping[str, OptionValue],
    labels: Sequence[object] | None = None,
    purpose: Purpose = "layer",
) -> "Dataset":
    """Reads a matrix (with `labels` for its rows), a data frame or a networkx graph, by the same rules as a file."""
    from tacmm_lang.readers.building.datasets import normalised
    from tacmm_lang.readers.objects import is_matrix, listing_of

    reading = Reading(DataRequest(purpose, Path("data"), tuple(options.items()), f"<{type(value).__name__}>"))
    reading.keeps_records = not is_matrix(value)  # A matrix has no repeats, so its entries are its records.
    return normalised(reading, listing_of(reading, value, labels))
