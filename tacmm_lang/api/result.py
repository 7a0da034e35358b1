"""What a run gives a program."""

import io
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.extras import require_extra
from tacmm_lang.common.wording import counted, did_you_mean
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error
from tacmm_lang.distributed import is_remote
from tacmm_lang.interpreter.results import Results
from tacmm_lang.network import Layer
from tacmm_lang.output.json_document import results_document
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.table_columns import Columns, TextColumn, lazy_table, row_count
from tacmm_lang.statements.base import Output
from tacmm_lang.statements.records import LayerEdges, free_name
from tacmm_lang.views import Grid, GridColumn, Note, Room, Shape

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class _DataTable(Output):
    """Data as it was read, which no statement gave."""

    columns: Columns
    zone: str | None = None
    """The clock of the column `time`, which holds instants in UTC."""

    def table(self) -> Columns:
        return self.columns

    def view(self, room: Room) -> Iterator[Shape]:
        first = {name: cells[: room.usual] for name, cells in self.columns.items()}
        yield Grid(
            [GridColumn(name, ["" if cell is None else str(cell) for cell in cells]) for name, cells in first.items()]
        )
        yield Note(f"{counted(row_count(self.columns), 'row')} in all.")


class Table(Mapping[str, NDArray[Any]]):
    """A numpy array for each column: what one output statement gave, a layer's records, or the nodes' attributes."""

    def __init__(self, output: Output) -> None:
        self._output = output

    @property
    def kind(self) -> str:
        """The statement that gave it, such as `rank`; or else `records` or `attributes`."""
        return self._output.kind

    @cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        table = self._output.table()
        return {
            name: cells.copy() if isinstance(cells, np.ndarray) else np.array(cells[:], object)
            for name, cells in table.items()
        }

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def to_pandas(self) -> Any:
        frame = _pandas().DataFrame(self._columns)
        if isinstance(self._output, _DataTable) and self._output.zone:
            frame["time"] = frame["time"].dt.tz_localize("UTC").dt.tz_convert(self._output.zone)
        return frame

    def __repr__(self) -> str:
        return f"<{self.kind} table: {', '.join(self)}>"

    def _repr_html_(self) -> str:
        from tacmm_lang.output.report.page import fragment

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
        """Makes a data frame of every ranking and named score, with a row for each node.

        If the scenario has none, as after `rank pagerank(mail) top 2` alone, it is the frame of its last table.
        """
        pandas, tables = _pandas(), [table for table in self.tables if table.kind != "expect"]
        if tables and not self.keys():
            if len(tables) > 1:
                warnings.warn(f"This is the last of {len(tables)} tables. `result.tables` has them all.", stacklevel=2)
            return tables[-1].to_pandas()
        if not self.keys():
            warnings.warn("This frame has no columns. Declare a ring or a `score`, or add a `rank`.", stacklevel=2)
        return pandas.DataFrame({name: self[name] for name in self}, index=pandas.Index(self.nodes, name="node"))

    def matrix(self, layer: str) -> "csr_array":
        """A layer as a scipy matrix of its own, in the order of `nodes`. Entry (i, j) is the weight of i -> j."""
        matrix = self._layer(layer, "matrix").matrix
        return matrix[self._numbers][:, self._numbers] if self._node_order else matrix.copy()

    def records(self, layer: str) -> Table:
        """A row for each edge of a layer's records, an undirected one once. `time` is in UTC until `to_pandas`."""
        found = self._layer(layer, "records")
        assert self._results.labels is not None
        edges = LayerEdges(layer, found.records_as_written(), self._results.labels, found.time_columns)
        rows = np.arange(edges.rows.row_count)
        columns = edges.own_columns(rows)
        if times := edges.times:
            columns["time"] = np.where(times.missing, np.datetime64("NaT", "us"), times.instants.view("datetime64[us]"))
        else:
            del columns["time"]
        columns = {"record": np.unique(edges.record_numbers(rows), return_inverse=True)[1] + 1} | columns
        for name in edges.rows.attributes:
            columns[free_name(name, list(columns))] = edges.attribute(name, rows)
        return Table(_DataTable(lazy_table(columns), times.zone if times else None, kind="records"))

    def attributes(self) -> Table:
        """A row for each node, in the order of `nodes`, with its label under `node` and then its attributes."""
        evaluator, nodes = self._results.evaluator, self._numbers
        columns: dict[str, NDArray[Any] | TextColumn] = {"node": TextColumn(nodes, self._results.labels or [])}
        for name, attribute in evaluator.multiplex.attributes.items() if evaluator else ():
            cells = Cells.of_attribute(attribute)
            column = TextColumn(attribute.codes[nodes], attribute.texts) if cells.reads_as_text else cells.values[nodes]
            columns[free_name(name, list(columns))] = column
        return Table(_DataTable(lazy_table(columns), kind="attributes"))

    def _layer(self, name: str, wanted: str) -> Layer:
        layers = self._results.layers
        if name not in layers:
            hint = did_you_mean(str(name), layers, "layers") or "Declare one with `layer NAME from FILE`."
            raise KeyError(f"There is no layer {name!r}. {hint}")
        if is_remote(layers[name]):
            message = f"`{wanted}` needs all of `{name}` in memory, and that layer is distributed."
            raise TacmmError(
                error("needs-memory", message, "Declare a filter of it that is small enough, and ask for that.")
            )
        return layers[name]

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
        from tacmm_lang.output.report.page import fragment

        return fragment(self.diagnostics, self._results.outputs)


def _pandas() -> Any:
    require_extra("pandas", "frames", "A data frame")
    import pandas

    return pandas
