"""The latest records of a node or of a layer."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath

import numpy as np

from tacmm_lang.distributed import is_remote
from tacmm_lang.network import Labels, Layer
from tacmm_lang.network.times import to_the_minute
from tacmm_lang.statements.records import LayerEdges, SpeltEdge
from tacmm_lang.views import Gap, Grid, GridColumn, Shape, Title

_MOST_RECORDS = 8


def latest_records(layers: Mapping[str, Layer], labels: Labels, node: int | None = None) -> Iterator[Shape]:
    """Shows the latest edges of the layers that have times, or those that touch one node.

    An edge that stands in several layers, as it does in a log and in a filter of that log, is shown once.
    """
    found: dict[tuple[object, ...], tuple[int, SpeltEdge, str]] = {}
    for name, layer in layers.items():
        for instant, record, topic in _latest(name, layer, labels, node):
            found.setdefault((record.place or name, record.source, record.target, instant), (instant, record, topic))
    latest = sorted(found.values(), key=lambda each: -each[0])[:_MOST_RECORDS]
    if not latest:
        return
    records, topics = [record for _, record, _ in latest], [topic for *_, topic in latest]
    columns = [
        GridColumn("time", [to_the_minute(record.time or "") for record in records]),
        GridColumn("from", [record.source for record in records], holds_nodes=True),
        GridColumn("to", [record.target for record in records], holds_nodes=True),
        *([GridColumn("about", topics)] if any(topics) else []),
        GridColumn("line", [PurePath(record.place).name for record in records]),
    ]
    yield from (Gap(), Title("Latest records"), Grid(columns, keys=3))


def _latest(name: str, layer: Layer, labels: Labels, node: int | None) -> Iterator[tuple[int, SpeltEdge, str]]:
    """Yields the latest few edges of one layer, each with its instant and with what it is about."""
    if is_remote(layer) or layer.times is None or layer.times.fault:
        return
    rows, instants = layer.records, layer.times.instants
    is_wanted = ~layer.times.missing & (layer.directed | (rows.sources <= rows.targets))
    if node is not None:
        is_wanted &= (rows.sources == node) | (rows.targets == node)
    wanted = np.flatnonzero(is_wanted)
    if len(wanted) > _MOST_RECORDS:
        wanted = np.sort(wanted[np.argpartition(instants[wanted], -_MOST_RECORDS)[-_MOST_RECORDS:]])
    records = LayerEdges(name, rows, labels, layer.time_columns)
    topic = rows.attributes[records.topic] if records.topic else None
    for row, record in zip(wanted.tolist(), records.at(wanted), strict=True):
        yield int(instants[row]), record, (topic.text(row) if topic else None) or ""
