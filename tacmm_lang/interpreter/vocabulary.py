"""Looks up the labels and attribute values in a scenario's data, for completion and for `:show`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.distributed import is_remote
from tacmm_lang.interpreter.analysis import analyse
from tacmm_lang.interpreter.checking import outline_catalog
from tacmm_lang.interpreter.loading import Loader, file_state
from tacmm_lang.interpreter.session import Interpreter, State
from tacmm_lang.network import Attribute, Labels, Layer
from tacmm_lang.network.texts import Texts
from tacmm_lang.resources.file_memo import FileState
from tacmm_lang.runtime.cells import Cells, matches
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.layer_names import Contents, Origin
from tacmm_lang.syntax import ast


@dataclass(frozen=True)
class _Data:
    labels: Labels = field(default_factory=lambda: Labels(Texts.of(())))
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    layers: Mapping[str, Layer] = field(default_factory=dict)


class _Vocabulary(ABC):
    """The labels and values that completion offers.

    Each method gives at most `most` texts, the best matches for `prefix`.
    """

    @abstractmethod
    def _data(self) -> _Data: ...

    def labels(self, prefix: str, most: int) -> list[str]:
        """The labels of nodes."""
        labels = self._data().labels
        return labels.take(matches(labels.texts, prefix)[:most])

    def node_values(self, attribute: str, prefix: str, most: int) -> list[str | float]:
        """The values of an attribute of nodes."""
        found = self._data().attributes.get(attribute)
        return _values(found, prefix, most) if found else []

    def edge_values(self, layers: Sequence[str], attribute: str, prefix: str, most: int) -> list[str | float]:
        """The values of a column in any of these layers."""
        known = {name: layer for name, layer in self._data().layers.items() if not is_remote(layer)}
        columns = [known[name].edges.attributes.get(attribute) for name in layers if name in known]
        values = [value for column in columns if column for value in _values(column, prefix, most)]
        return list(dict.fromkeys(values))[:most]


class SessionVocabulary(_Vocabulary):
    """Follows a session, with the data that it has in memory."""

    def __init__(self, session: Interpreter) -> None:
        self._session = session
        self._latest: tuple[State, _Data] | None = None

    def _data(self) -> _Data:
        state = self._session.state
        if self._latest is None or self._latest[0] is not state:
            results = self._session.inspect()
            multiplex = results.evaluator.multiplex if results.evaluator else None
            data = _Data(multiplex.labels, multiplex.attributes, results.layers) if multiplex else _Data()
            self._latest = state, data
        return self._latest[1]


class FileVocabulary(_Vocabulary):
    """Follows a scenario that is being edited. It reads the data files that are quick to read, and solves nothing.

    Set `program` before each use. A file is read again only when it has changed.
    """

    def __init__(self) -> None:
        self.program = ast.Program(())
        self._loader = Loader(cache=False)
        self._faulty: dict[Origin, FileState] = {}

    def _data(self) -> _Data:
        loaded: set[Origin] = set()

        def catalog(origin: Origin) -> Contents | None:
            contents = self._contents(origin)
            if contents and contents.stamp:
                loaded.add(origin)
            return contents

        scenario = analyse(self.program, catalog)
        try:
            multiplex = self._loader.multiplex([each for each in scenario.data if each[0] in loaded])
        except TacmmError:
            return _Data()
        # A filter is not run here, so its layer offers the values of the layer that it picks from.
        stored = {layer.name: origin.name for layer in scenario.layers for origin in plan.stored_layers(layer)[:1]}
        layers = {name: multiplex.layers[origin] for name, origin in stored.items() if origin in multiplex.layers}
        return _Data(multiplex.labels, multiplex.attributes, layers)

    def _contents(self, origin: Origin) -> Contents | None:
        """Loads some data, unless it is a file that was faulty and has not changed since."""
        state = None
        if isinstance(origin, DataRequest):
            outline_catalog(origin)  # Raises a remembered fault, also that of a side file.
            state = file_state(origin.path)
            if state is None or self._faulty.get(origin) == state:
                return None
        try:
            return self._loader.load_if_quick(origin)
        except TacmmError:
            self._faulty[origin] = state
            raise


def _values(attribute: Attribute, prefix: str, most: int) -> list[str | float]:
    """Returns the values that match and that some row has: texts with the commonest first, or numbers rising."""
    counts = np.bincount(attribute.codes[attribute.codes >= 0], minlength=len(attribute.texts))
    found = matches(attribute.texts, prefix)
    found = found[counts[found] > 0]
    if attribute.values is None or Cells.of_attribute(attribute).reads_as_text:
        return [*attribute.texts.take(found[np.argsort(-counts[found], kind="stable")][:most])]
    return list(np.unique(attribute.values[found])[:most].tolist())
