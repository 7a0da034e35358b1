"""The former way to the parts of a table's columns."""

from typing import NamedTuple

from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.schema import infer
from tacmm_lang.readers.tables.layout import Layout


class EdgeRoles(NamedTuple):
    source: int
    target: int
    targets: tuple[int, ...]
    attributes: tuple[int, ...]


def edge_roles(reading: Reading, layout: Layout) -> EdgeRoles:
    schema = infer(layout, reading.options, reading.request.purpose)
    return EdgeRoles(schema.ends[0], schema.targets[0], schema.targets, schema.attributes)
