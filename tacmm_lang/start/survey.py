"""Looks at each file, and drafts the statement that reads it: as layers, as nodes, or not at all."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from tacmm_lang.common.wording import listed
from tacmm_lang.data_requests import FormatName, Purpose
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error
from tacmm_lang.start.attempts import Attempts, with_line
from tacmm_lang.start.declaration import Answer, Choice, Declaration, layer_name
from tacmm_lang.start.edge_tables import edge_declaration
from tacmm_lang.start.networks import Network, grouped
from tacmm_lang.start.node_tables import Join, find_join, node_declaration
from tacmm_lang.start.tables import PlainTable, plain_table

_FORMATS_WITHOUT_DIRECTION = ("comune", "muxviz")


@dataclass
class LeftOut:
    path: Path
    reason: str
    declaration: Declaration | None = None
    """How it could be read all the same."""


@dataclass
class Survey:
    networks: list[Network] = field(default_factory=list)
    node_files: list[Declaration] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)


@dataclass(frozen=True)
class _TableFile:
    path: Path
    table: PlainTable


class Surveyor:
    def __init__(self, attempts: Attempts) -> None:
        self._attempts = attempts
        self._survey = Survey()
        self._faults: dict[Path, tuple[Diagnostic, ...]] = {}
        self._formats: dict[Path, FormatName] = {}
        self._names: set[str] = set()

    def survey(self, paths: Sequence[Path]) -> Survey:
        """Reads the files that plainly hold edges first, since their nodes tell what the other tables are.

        Raises TacmmError, with the faults of the files, if none gives a layer.
        """
        tables: list[_TableFile] = []
        found: list[Network] = []
        for path in paths:
            table = self._table(path)
            if table:
                tables.append(_TableFile(path, table))
            elif path not in self._faults:
                found += self._network(Declaration("layers", path), None)
        side_files = {file for each in found for file in each.side_files}
        found = [each for each in found if each.declaration.path.resolve() not in side_files]
        tables = [each for each in tables if each.path.resolve() not in side_files]

        edge_tables = [each for each in tables if _plainly_holds_edges(each)]
        if not edge_tables and not found:
            edge_tables = sorted((each for each in tables if each.table.ends), key=_likeness_to_edges)[-1:]
        found += [network for each in edge_tables for network in self._edge_table(each)]
        if not found:
            raise TacmmError(*([fault for faults in self._faults.values() for fault in faults] or [_no_edges(paths)]))
        labels = frozenset().union(*(each.labels for each in found))
        for each in tables:
            if each not in edge_tables and _holds_edges_too(each, edge_tables, labels):
                edge_tables.append(each)
                found += self._edge_table(each)

        self._survey.networks, apart = grouped(found)
        self._survey.left_out += [LeftOut(each.declaration.path, why, each.declaration) for each, why in apart]
        for each in tables:
            if each in edge_tables:
                self._add_sheet_of_nodes(each)
            else:
                self._add_other_table(each)
        for path, faults in self._faults.items():
            if path.resolve() not in side_files:
                self._survey.left_out.append(LeftOut(path, f"It cannot be read. {with_line(faults[0])}"))
        return self._survey

    def _table(self, path: Path) -> PlainTable | None:
        """Reads a file as a table. The rows of a table of nodes may part into cells in another way than edges do."""
        purposes: tuple[Purpose, ...] = ("layer", "nodes")
        faults = []
        for purpose in purposes:
            try:
                table, self._formats[path] = plain_table(path, purpose)
                return table
            except TacmmError as problem:
                faults.append(problem.diagnostics)
        self._faults[path] = faults[0]
        return None

    def _edge_table(self, file: _TableFile) -> list[Network]:
        return self._network(edge_declaration(file.path, file.table), file)

    def _network(self, declaration: Declaration, file: _TableFile | None) -> list[Network]:
        """Settles a declaration of edges. Returns its network, or nothing if the file cannot be read."""
        declaration.name = self._free_name(declaration.path)
        try:
            results = self._attempts.settle(declaration, file.table.doubts if file else ())
        except TacmmError as problem:
            self._faults[declaration.path] = problem.diagnostics
            return []
        format_name = "comune" if declaration.options.get("format") == "comune" else self._formats[declaration.path]
        is_sent = file.table.is_sent if file else format_name == "mail"
        labels = frozenset(results.labels or ())
        network = Network(declaration, labels, results.layers, results.files, format_name, file is not None, is_sent)
        if file is None and len(network.layers) == 1:
            declaration.purpose = "layer"
        is_in_doubt = not is_sent if file else format_name in _FORMATS_WITHOUT_DIRECTION
        if is_in_doubt and network.depends_on_direction:
            answers = [Answer("one way"), Answer("both ways", {"undirected": True})]
            declaration.choices.append(Choice("Does an edge go one way, or both? The file does not say.", answers))
        return [network]

    def _free_name(self, path: Path) -> str:
        name = stem = layer_name(Path(path.name.removesuffix(".gz")).stem)
        while name in self._names:
            name = f"{stem}_{len(self._names) + 1}" if name == stem else f"{name}_"
        self._names.add(name)
        return name

    def _add_other_table(self, file: _TableFile) -> None:
        if self._add_layer_names(file):
            return
        with suppress(TacmmError):
            if self._add_nodes(file.path, plain_table(file.path, "nodes")[0] or file.table):
                return
        reason = "Its header names no ends of edges, and no column of it lists the nodes of the layers."
        guess = edge_declaration(file.path, file.table) if file.table.ends else None
        if guess:
            guess.name = self._free_name(file.path)
        self._survey.left_out.append(LeftOut(file.path, reason, guess))

    def _add_layer_names(self, file: _TableFile) -> bool:
        """If a table only says what numbered layers stand for, says that in a comment. Returns whether it does."""
        if len(file.table.columns) != 2:
            return False
        numbers, names = (each.cells for each in file.table.columns)
        for network in self._survey.networks:
            if len(numbers) - 1 <= len(network.layers) and network.layers.keys() <= file.table.columns[0].values:
                known = [
                    f"{numbers[row]} is {names[row]}" for row in range(len(numbers)) if numbers[row] in network.layers
                ]
                network.declaration.remarks.append(f"By {file.path.name}, layer {listed(known, most=20)}.")
                return True
        return False

    def _add_sheet_of_nodes(self, file: _TableFile) -> None:
        """Adds the nodes of a workbook that has them on another sheet than its edges."""
        with suppress(TacmmError):
            table = plain_table(file.path, "nodes")[0] if file.table.sheet else None
            if table and table.sheet != file.table.sheet:
                self._add_nodes(file.path, table)

    def _add_nodes(self, path: Path, table: PlainTable) -> bool:
        """Joins a table to the nodes of the layers. Returns False if none of its columns lists them."""
        networks = self._survey.networks
        labels = frozenset().union(*(each.labels for each in networks))
        join = find_join(table, labels, has_addresses=any(each.has_addresses for each in networks))
        if join is None or (join.prefix and not all(each.is_table for each in networks)):
            return False
        declaration = node_declaration(path, table, join, len(labels))
        if join.may_be_chance(len(labels)):
            reason = f"Its numbers match only {join.found:,} of {len(labels):,} nodes, which may be chance."
            self._survey.left_out.append(LeftOut(path, reason, declaration))
            return True
        try:
            self._attempts.settle(declaration, table.doubts)
        except TacmmError as problem:
            self._faults[path] = problem.diagnostics
            return True
        self._survey.node_files.append(declaration)
        for network in networks if join.prefix else ():
            _add_prefix(network.declaration, join, path)
        return True


def _plainly_holds_edges(file: _TableFile) -> bool:
    table = file.table
    if table.has_header or not table.ends:
        return table.names_its_ends
    return table.ends_share_nodes or not table.ends[0].is_unique


def _holds_edges_too(file: _TableFile, edge_tables: Sequence[_TableFile], labels: frozenset[str]) -> bool:
    """Whether a table has the header of a table of edges, or has names in two columns and is no list of the nodes."""
    if not file.table.ends:
        return False
    if file.table.has_header and file.table.titles in (each.table.titles for each in edge_tables):
        return True
    return file.table.ends_share_nodes and find_join(file.table, labels, has_addresses=True) is None


def _no_edges(paths: Sequence[Path]) -> Diagnostic:
    message = f"No edges were found in {listed([f'`{path.name}`' for path in paths], 'or')}."
    return error("no-data-found", message, "A table of edges has two columns at least, such as `from` and `to`.")


def _likeness_to_edges(file: _TableFile) -> tuple[bool, int]:
    return not any(each.is_unique for each in file.table.columns[:1]), file.table.row_count


def _add_prefix(declaration: Declaration, join: Join, node_file: Path) -> None:
    example = min(join.column.values)
    question = f"Is `{example}` in {node_file.name} the node `{example.removeprefix(join.prefix)}` of this file?"
    prefixes = dict.fromkeys(("source_prefix", "target_prefix"), join.prefix)
    declaration.choices.append(Choice(question, [Answer("yes", prefixes), Answer("no")]))
