"""Gets the records of a long plain list by reading its file again, so that ranking it pays nothing for them."""

from dataclasses import replace
from functools import cache, partial

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.network import Dataset, EdgeRows
from tacmm_lang.network.layer import LazyRows
from tacmm_lang.readers.dispatch import dataset
from tacmm_lang.readers.reading import Reading


def with_records_on_demand(request: DataRequest, found: Dataset) -> Dataset:
    """Lets each layer that has not kept its rows find them again."""
    digests = found.digests

    @cache
    def read_again() -> dict[str, EdgeRows]:
        again = dataset(Reading(request, keeps_records=True))
        if again.digests != digests:
            message = f"`{request.shown_path}` has changed since it was read, so its records cannot be looked up."
            raise TacmmError(error("file-changed", message, "Run this again once the file is complete.", request.span))
        return {name: layer.record_rows() for name, layer in again.layers.items()}

    def rows_of(name: str) -> EdgeRows:
        return read_again()[name]

    layers = {
        name: layer if layer.listed or layer.unlisted else replace(layer, unlisted=LazyRows(partial(rows_of, name)))
        for name, layer in found.layers.items()
    }
    return replace(found, layers=layers)
