"""The former way to the parts of a table's columns."""

from typing import NamedTuple

from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.schema import infer
from tacmm_lang.readers.tables.layout import Layout


class EdgeRoles(NamedTuple):
    source: int
    target: int
    attributes: tuple[int, ...]


def edge_roles(reading: Reading, layout: Layout) -> EdgeRoles | None:
    schema = infer(layout, reading.options, reading.request.purpose)
    return None if schema.source is None else EdgeRoles(schema.source, schema.targets[0], schema.attributes)
