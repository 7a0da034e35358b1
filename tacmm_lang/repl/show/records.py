"""The latest records of a node or of a layer."""

from collections.abc import Iterator, Mapping

from tacmm_lang.network import Labels, Layer
from tacmm_lang.views import Shape


def latest_records(layers: Mapping[str, Layer], labels: Labels, node: int | None = None) -> Iterator[Shape]:
    yield from ()
