"""Drafts the statement that reads a table of nodes, and joins it to the nodes of the layers."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from tacmm_lang.common.wording import counted
from tacmm_lang.start.declaration import Answer, Choice, Declaration
from tacmm_lang.start.ends import ADDRESS, NUMBER
from tacmm_lang.start.tables import RawTable, TableColumn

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


def find_join(table: RawTable, labels: Collection[str], ignore_case: bool) -> Join | None:
    """Finds the column that has one row for each of the most nodes. Returns None if no column has enough of them."""
    known = frozenset(labels)
    joins = []
    for column in table.columns:
        is_id_like = column.number == 1 or any(word in _ID_WORDS for word in column.words) or not column.mostly(NUMBER)
        if not is_id_like or len(column.values) < _NEARLY_UNIQUE * column.filled:
            continue
        ids = {each.lower() for each in column.values} | column.values if ignore_case else column.values
        joins.append(Join(column, len(ids & known)))
        prefix = _shared_prefix(column.values)
        if prefix and len(column.values) > 1 and not joins[-1].found:
            joins.append(Join(column, len({each.removeprefix(prefix) for each in column.values} & known), prefix))
    return max((each for each in joins if _is_enough(each, len(known))), key=lambda each: each.found, default=None)


def _is_enough(join: Join, node_count: int) -> bool:
    """A short list of names may be a table of a few nodes. A short list of numbers matches numbered nodes by chance."""
    rows = max(join.column.filled, _FEWEST_NUMBERED_ROWS) if join.column.mostly(NUMBER) else join.column.filled
    return join.found > 0 and join.found >= _LEAST_SHARE * min(node_count, rows)


def node_declaration(path: Path, table: RawTable, join: Join, node_count: int) -> Declaration:
    declaration = Declaration("nodes", path, options={"id": join.column.spelled})
    declaration.remarks.append(
        f"By {join.column.mention}, it has a row for {join.found:,} of {counted(node_count, 'node')}."
    )
    names = next((each for each in table.columns if "".join(each.words) in _NAME_HEADERS and each.filled), None)
    if names is None or names is join.column:
        return declaration
    if names.is_unique:
        declaration.options["label"] = names.spelled
        declaration.remarks.append(f"Nodes are shown by their {names.mention}.")
        return declaration
    merged = Answer("one node with several ids", {"merge": names.spelled})
    apart = Answer("different nodes", {"label": names.spelled})
    question = f"{names.filled:,} rows have only {len(names.values):,} different values of {names.mention}."
    # A person often has several addresses, but seldom several staff numbers.
    answers = [merged, apart] if join.column.mostly(ADDRESS) else [apart, merged]
    declaration.choices.append(Choice(f"{question} What are the rows that share one?", answers))
    return declaration


def _shared_prefix(ids: Collection[str]) -> str:
    """Returns what stands before the number in every id, such as the `N` of `N7` and `N12`, or else nothing."""
    prefixes = {each.rstrip("0123456789") for each in ids}
    return prefixes.pop() if len(prefixes) == 1 else ""
