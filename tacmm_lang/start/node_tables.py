"""Drafts the statement that reads a table of nodes, and joins it to the nodes of the layers."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.readers.listing import joined_cells
from tacmm_lang.start.declaration import Answer, Choice, Declaration
from tacmm_lang.start.tables import PlainTable, TableColumn
from tacmm_lang.values.addresses import address_of

_NAME_HEADERS = ("name", "fullname", "displayname", "label", "nodelabel", "nodename", "person", "employeename")
_ID_WORDS = ("id", "node", "number", "no", "key", "code")
_LEAST_SHARE = 0.3
_FEWEST_NUMBERED_ROWS = 50
_NEARLY_UNIQUE = 0.9


@dataclass(frozen=True)
class Join:
    """How a table's rows find their nodes."""

    column: TableColumn
    found: int
    """How many nodes of the layers have a row."""
    prefix: str = ""
    """What the table writes before each id and the layers do not, as in `N7` for `7`."""

    def may_be_chance(self, node_count: int) -> bool:
        """Whether it is a list of numbers that meets few of the nodes, as any such list would."""
        return self.column.kind == "numbers" and self.found < _LEAST_SHARE * node_count


def find_join(table: PlainTable, labels: Collection[str], has_addresses: bool) -> Join | None:
    """Finds the column that has one row for each of the most nodes. Returns None if no column has enough of them."""
    known = frozenset(labels)
    joins = []
    for column in table.columns:
        is_id_like = column.number == 1 or any(word in _ID_WORDS for word in column.words) or column.kind != "numbers"
        if not is_id_like or len(column.values) < _NEARLY_UNIQUE * column.filled:
            continue
        ids = set(map(address_of, column.values)) | column.values if has_addresses else column.values
        joins.append(Join(column, len(ids & known)))
        prefix = _shared_prefix(column.values)
        if prefix and len(column.values) > 1 and not joins[-1].found:
            joins.append(Join(column, len({each.removeprefix(prefix) for each in column.values} & known), prefix))
    return max((each for each in joins if _is_enough(each, len(known))), key=lambda each: each.found, default=None)


def _is_enough(join: Join, node_count: int) -> bool:
    """A short list of names may be a table of a few nodes. A short list of numbers matches numbered nodes by chance."""
    rows = max(join.column.filled, _FEWEST_NUMBERED_ROWS) if join.column.kind == "numbers" else join.column.filled
    return join.found > 0 and join.found >= _LEAST_SHARE * min(node_count, rows)


def node_declaration(path: Path, table: PlainTable, join: Join, node_count: int) -> Declaration:
    declaration = Declaration("nodes", path, options={"id": join.column.reference})
    declaration.remarks.append(
        f"By {join.column.mention}, it has a row for {join.found:,} of {counted(node_count, 'node')}."
    )
    columns = _name_columns(table)
    cells = joined_cells([each.cells for each in columns])
    if cells is None or join.column in columns:
        return declaration
    reference = columns[0].reference if len(columns) == 1 else tuple(each.reference for each in columns)
    mention = listed([each.mention for each in columns])
    filled, different = int((~cells.empty()).sum()), len(set(cells.compact().texts) - {""})
    if filled == different:
        declaration.options["label"] = reference
        declaration.remarks.append(f"Nodes are shown by their {mention}.")
        return declaration
    merged = Answer("one node with several ids", {"merge": reference})
    apart = Answer("different nodes", {"label": reference})
    question = f"{filled:,} rows have only {different:,} different values of {mention}."
    # A person often has several addresses, but seldom several staff numbers.
    answers = [merged, apart] if join.column.kind == "addresses" else [apart, merged]
    declaration.choices.append(Choice(f"{question} What are the rows that share one?", answers))
    return declaration


def _name_columns(table: PlainTable) -> list[TableColumn]:
    """Finds the column of names, or else those of the first and the last name."""

    def called(headers: Collection[str]) -> list[TableColumn]:
        return [each for each in table.columns if "".join(each.words) in headers and each.filled][:1]

    first, last = called(("firstname", "givenname", "forename", "first")), called(("lastname", "surname", "last"))
    return called(_NAME_HEADERS) or (first + last if first and last else [])


def _shared_prefix(ids: Collection[str]) -> str:
    """Returns what stands before the number in every id, such as the `N` of `N7` and `N12`, or else nothing."""
    prefixes = {each.rstrip("0123456789") for each in ids}
    return prefixes.pop() if len(prefixes) == 1 else ""
