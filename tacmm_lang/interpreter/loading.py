"""Reads a scenario's data, each file once for as long as it stays the same."""

import math
import re
import threading
import uuid
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tacmm_lang import distributed, readers
from tacmm_lang.common import progress
from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.interpreter.checking import outline_catalog
from tacmm_lang.network import Attribute, Dataset, Multiplex, assemble, inline_dataset
from tacmm_lang.readers.files.many_files import files_named
from tacmm_lang.readers.mail.finding import is_mail_folder
from tacmm_lang.resources.file_memo import FileState, path_state
from tacmm_lang.resources.memory import free_memory
from tacmm_lang.semantics.layer_names import Contents, InlineEdges, Origin
from tacmm_lang.syntax import ast

LEAST_BYTES_AHEAD = 8_000_000

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".edges")
_MOST_BYTES_AT_ONCE = 600_000_000
_MEMORY_PER_BYTE_AT_ONCE = 25
_QUICK_BYTES = 20_000_000
_NUMBER = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")

_Read = tuple[Dataset, dict[Path, FileState]]


@dataclass(frozen=True)
class _Loaded:
    dataset: Dataset
    states: dict[Path, FileState]
    contents: Contents


class Loader:
    def __init__(self, *, cache: bool, scheduler: str | None = None) -> None:
        self._scheduler = scheduler
        self._cache = cache
        self._loaded: dict[Origin, _Loaded] = {}
        self._faults: dict[Origin, TacmmError] = {}
        self._assembled: tuple[object, Multiplex] | None = None

    def supply(self, statement: ast.SuppliedData, dataset: Dataset) -> None:
        self._keep(statement, dataset, {})

    def load(self, origin: Origin) -> Contents:
        """Reads the data of a statement, unless it has been read and has not changed. It serves as a `Catalog`."""
        if self._is_current(origin):
            return self._loaded[origin].contents
        if fault := self._faults.pop(origin, None):
            raise fault
        if isinstance(origin, InlineEdges):
            return self._keep(origin, inline_dataset(origin.edges, origin.span), {})
        assert isinstance(origin, DataRequest)
        return self._keep(origin, *self._read(origin))

    def load_ahead(self, origins: Iterable[Origin]) -> None:
        """Reads large tables two at a time, as much of the work on one can use only one core.

        A fault in a file is kept for the next `load` of it to raise.
        """
        self._faults.clear()
        requests = [each for each in dict.fromkeys(origins) if isinstance(each, DataRequest)]
        large = [each for each in requests if _table_size(each) >= LEAST_BYTES_AHEAD and not self._is_current(each)]
        for pair in zip(large[::2], large[1::2], strict=False):
            if sum(map(_table_size, pair)) > min(_MOST_BYTES_AT_ONCE, free_memory() / _MEMORY_PER_BYTE_AT_ONCE):
                continue
            second = _in_background(partial(self._read, pair[1]))
            self._keep_outcome(pair[0], partial(self._read, pair[0]))
            with progress.task(f"Reading {pair[1].shown_path}"):
                self._keep_outcome(pair[1], second.result)

    def load_if_quick(self, origin: Origin) -> Contents | None:
        """Like `load`, but only outlines a large file. Nobody should wait for one if the scenario is wrong."""
        if isinstance(origin, DataRequest) and origin not in self._loaded:
            sizes = [state[0] if state else math.inf for state in _states(origin).values()]
            if not sizes or sum(sizes) > _QUICK_BYTES or dict(origin.options).get("distributed"):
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
        """Lists the stamps of the data that can give a layer's nodes other labels, without its own file changing."""
        loaded = (self._loaded[origin] for origin in origins)
        return [each.contents.stamp for each in loaded if each.dataset.shown_labels or each.dataset.merge_names]

    def _read(self, request: DataRequest) -> _Read:
        before = _states(request)
        if dict(request.options).get("distributed"):
            dataset = distributed.read(request, self._scheduler)
        else:
            dataset = readers.read(request, cache=self._cache)
        # A file that changes while it is read must look changed afterwards.
        return dataset, _states(request, dataset) | before

    def _is_current(self, origin: Origin) -> bool:
        loaded = self._loaded.get(origin)
        if loaded is None:
            return False
        return not isinstance(origin, DataRequest) or loaded.states == _states(origin, loaded.dataset)

    def _keep_outcome(self, request: DataRequest, read: Callable[[], _Read]) -> None:
        try:
            self._keep(request, *read())
        except TacmmError as fault:
            self._faults[request] = fault

    def _keep(self, origin: Origin, dataset: Dataset, states: dict[Path, FileState]) -> Contents:
        examples = {name: text for name, each in dataset.attributes.items() if (text := stray_text(each))}
        contents = Contents(dataset.outline, uuid.uuid4().hex, examples, dataset.diagnostics)
        self._loaded[origin] = _Loaded(dataset, states, contents)
        return contents


def _states(request: DataRequest, dataset: Dataset | None = None) -> dict[Path, FileState]:
    """Returns the state of each file that a statement names now, and of all that went into its dataset."""
    named = [] if is_mail_folder(request) else files_named(request.path)
    states = {path: file_state(path) for path in (*named, *(dataset.files if dataset else ()))}
    return states | {folder: path_state(folder) for folder in (dataset.folders if dataset else ())}


def _table_size(request: DataRequest) -> int:
    """Returns the size of a text table that is read in this process. Anything else has 0."""
    is_table = request.path.suffix.lower() in _TABLE_SUFFIXES and not dict(request.options).get("distributed")
    state = file_state(request.path) if is_table else None
    return state[0] if state else 0


def _in_background(work: Callable[[], _Read]) -> Future[_Read]:
    """Starts some work on a thread that does not keep the process from ending after Ctrl-C."""
    outcome: Future[_Read] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as fault:
            outcome.set_exception(fault)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def file_state(path: Path) -> FileState:
    """Returns what shows that a file has changed. None for a missing file, and for a pipe."""
    state = path_state(path)
    return state if state and path.is_file() else None


def stray_text(attribute: Attribute) -> str | None:
    """Finds a cell that keeps a column of numbers from being one."""
    if attribute.numbers is not None:
        return None
    sample = [attribute.texts[index] for index in range(0, len(attribute.texts), len(attribute.texts) // 100 + 1)]
    if not any(map(_NUMBER.fullmatch, sample)):
        return None
    return next((text for text in attribute.texts if not _NUMBER.fullmatch(text)), None)
