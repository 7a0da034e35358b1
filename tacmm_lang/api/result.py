"""What a run gives a program."""

import io
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.extras import require_extra
from tacmm_lang.common.wording import did_you_mean
from tacmm_lang.diagnostics import Diagnostic, TacmmError
from tacmm_lang.interpreter.results import Results
from tacmm_lang.output.json_document import results_document
from tacmm_lang.statements.base import Output


class Table(Mapping[str, NDArray[Any]]):
    """What one output statement gave: a numpy array for each column, with the rows in ranked order."""

    def __init__(self, output: Output) -> None:
        self._output = output

    @property
    def kind(self) -> str:
        """The statement that gave it, such as `rank`."""
        return self._output.kind

    @cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        table = self._output.table()
        return {
            name: np.array(cells, None if isinstance(cells, np.ndarray) else object) for name, cells in table.items()
        }

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def to_pandas(self) -> Any:
        return _pandas().DataFrame(self._columns)

    def __repr__(self) -> str:
        return f"<{self.kind} table: {', '.join(self)}>"

    def _repr_html_(self) -> str:
        from tacmm_lang.output.report.fragment import fragment

        return fragment((), (self._output,))


class Result:
    """The outcome of a run.

    `result["collects"]` is a ranking or a score as a numpy array, in the order of `result.nodes`.
    """

    def __init__(self, results: Results, node_order: Sequence[str]) -> None:
        self._results = results
        self._node_order = node_order

    @cached_property
    def _numbers(self) -> NDArray[np.intp]:
        """The numbers of the nodes in the program's own order, followed by those of any others."""
        labels = self._results.labels or ()
        if not self._node_order:
            return np.arange(len(labels))
        numbers = {label: number for number, label in enumerate(labels)}
        first = [numbers.pop(label) for label in self._node_order if label in numbers]
        return np.array([*first, *numbers.values()], dtype=np.intp)

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """Every label: in the order of the first matrix or graph that was given, or else sorted."""
        return tuple(self._results.labels.take(self._numbers)) if self._results.labels else ()

    @cached_property
    def tables(self) -> tuple[Table, ...]:
        """A table for each output statement."""
        return tuple(map(Table, self._results.outputs))

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings and notes."""
        return self._results.diagnostics

    def keys(self) -> list[str]:
        """Lists the rankings and the scores. A ranking can also be asked for as `ring.ranking`."""
        scores = self._results.scores
        return [name for name in scores if scores.get(name.partition(".")[2]) is not scores[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __contains__(self, name: object) -> bool:
        return name in self._results.scores

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        if name not in self:
            hint = did_you_mean(str(name), self.keys(), "names") or "Declare one with `score NAME = ...`."
            raise KeyError(f"There is no ranking or score {name!r}. {hint}")
        return self._results.scores[name][self._numbers]

    def to_pandas(self) -> Any:
        """Makes a data frame of every ranking and score, with a row for each node."""
        pandas = _pandas()
        return pandas.DataFrame({name: self[name] for name in self}, index=pandas.Index(self.nodes, name="node"))

    def to_dict(self) -> dict[str, Any]:
        """Returns what `--format json` prints."""
        return results_document(self._results)

    def save_report(self, path: str | os.PathLike[str], *, records: bool = True) -> None:
        """Writes the page that `--report` does. With `records=False` it holds no single record, such as a subject."""
        from tacmm_lang.output.report import write_report

        if mistakes := write_report(self._results, Path(path), records=records):
            raise TacmmError(*mistakes)

    def __repr__(self) -> str:
        from tacmm_lang.output.console import make_console
        from tacmm_lang.output.terminal import show_results

        screen = io.StringIO()
        show_results(make_console(file=screen, width=100), self._results)
        return screen.getvalue().rstrip() or "<no tables>"

    def _repr_html_(self) -> str:
        from tacmm_lang.output.report.fragment import fragment

        return fragment(self.diagnostics, self._results.outputs)


def _pandas() -> Any:
    require_extra("pandas", "frames", "A data frame")
    import pandas

    return pandas
