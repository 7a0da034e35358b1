"""Reads a scenario's data, each file once for as long as it stays the same."""

import re
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tacmm_lang import distributed, readers
from tacmm_lang.inputs import DataRequest
from tacmm_lang.network import Attribute, Dataset, Multiplex, assemble, inline_dataset
from tacmm_lang.runtime.outlines import outline_catalog
from tacmm_lang.semantics.layers import Contents, InlineEdges, Origin
from tacmm_lang.syntax import ast

_QUICK_BYTES = 20_000_000
_NUMBER = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")

FileState = tuple[int, int, int, int] | None


@dataclass(frozen=True)
class _Loaded:
    dataset: Dataset
    states: tuple[FileState, ...]
    contents: Contents


class Loader:
    def __init__(self, *, cache: bool, scheduler: str | None = None) -> None:
        self._scheduler = scheduler
        self._cache = cache
        self._loaded: dict[Origin, _Loaded] = {}
        self._assembled: tuple[object, Multiplex] | None = None

    def supply(self, statement: ast.SuppliedData, dataset: Dataset) -> None:
        self._keep(statement, dataset, ())

    def load(self, origin: Origin) -> Contents:
        """The catalog that reads everything."""
        loaded = self._loaded.get(origin)
        if loaded and loaded.states == tuple(map(file_state, loaded.dataset.files)):
            return loaded.contents
        if isinstance(origin, InlineEdges):
            dataset = inline_dataset(origin.edges)
            placed = tuple(replace(each, span=each.span or origin.span) for each in dataset.diagnostics)
            return self._keep(origin, replace(dataset, diagnostics=placed), ())
        assert isinstance(origin, DataRequest)
        before = file_state(origin.path)
        if dict(origin.options).get("distributed"):
            dataset = distributed.read(origin, self._scheduler)
        else:
            dataset = readers.read(origin, cache=self._cache)
        # A file that changes while it is read must look changed afterwards.
        return self._keep(
            origin, dataset, [before if file == origin.path else file_state(file) for file in dataset.files]
        )

    def load_if_quick(self, origin: Origin) -> Contents | None:
        """The catalog for a scenario that is known to be wrong, where nobody should wait for a large file."""
        if isinstance(origin, DataRequest) and origin not in self._loaded:
            state = file_state(origin.path)
            if state is None or dict(origin.options).get("distributed") or state[0] > _QUICK_BYTES:
                return outline_catalog(origin)
        return self.load(origin)

    def dataset(self, origin: Origin) -> Dataset:
        return self._loaded[origin].dataset

    def files(self, origins: Iterable[Origin]) -> tuple[Path, ...]:
        found: list[Path] = []
        for origin in origins:
            found += [origin.path] if isinstance(origin, DataRequest) and origin.path.is_absolute() else []
            found += self.dataset(origin).files if origin in self._loaded else []
        return tuple(dict.fromkeys(found))

    def multiplex(self, data: Sequence[tuple[Origin, tuple[str, ...]]]) -> Multiplex:
        key = [(self._loaded[origin].contents.stamp, names) for origin, names in data]
        if self._assembled is None or self._assembled[0] != key:
            self._assembled = key, assemble([(self.dataset(origin), names) for origin, names in data])
        return self._assembled[1]

    def renaming_stamps(self, origins: Iterable[Origin]) -> list[str]:
        """Of the data that can give a layer's nodes other labels without that layer's own file changing."""
        return [self._loaded[origin].contents.stamp for origin in origins if self.dataset(origin).shown_labels]

    def _keep(self, origin: Origin, dataset: Dataset, states: Iterable[FileState]) -> Contents:
        examples = {name: text for name, each in dataset.attributes.items() if (text := stray_text(each))}
        contents = Contents(dataset.outline, uuid.uuid4().hex, examples, dataset.diagnostics)
        self._loaded[origin] = _Loaded(dataset, tuple(states), contents)
        return contents


def file_state(path: Path) -> FileState:
    """None for a pipe, which cannot be read again, and for a missing file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino) if path.is_file() else None


def stray_text(attribute: Attribute) -> str | None:
    """A cell that keeps a column of numbers from being one."""
    if attribute.numbers is not None:
        return None
    sample = [attribute.texts[index] for index in range(0, len(attribute.texts), len(attribute.texts) // 100 + 1)]
    if not any(map(_NUMBER.fullmatch, sample)):
        return None
    return next((text for text in attribute.texts if not _NUMBER.fullmatch(text)), None)
