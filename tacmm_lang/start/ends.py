"""Finds the columns of a table that hold the ends of its edges."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from tacmm_lang.start.tables import RawTable, TableColumn

ADDRESS = r".*[^\s@]@[^\s@].*"
NUMBER = r"[-+]?[\d.,]+(e[-+]?\d+)?"

_SENDERS = ("sender", "caller", "author", "payer", "von", "de")
_SOURCES = ("from", "source", "src", "origin", *_SENDERS)
_TARGETS = ("to", "target", "dst", "dest", "destination", "recipient", "recipients", "receiver", "callee", "payee",
            "an")  # fmt: skip
_COPIES = ("cc", "bcc")
_QUALIFIERS = ("address", "addresses", "email", "e", "mail", "id", "ids", "node", "name", "names", "number", "user")
_LEAST_OVERLAP = 0.3
_MOST_COLUMNS_COMPARED = 12


@dataclass(frozen=True)
class Ends:
    source: TableColumn
    targets: tuple[TableColumn, ...]
    evidence: Literal["header", "values", "position"]
    """`values` means that the same names turn up in both columns, and `position` that nothing speaks for them."""

    @property
    def columns(self) -> tuple[TableColumn, ...]:
        return (self.source, *self.targets)

    @property
    def are_addresses(self) -> bool:
        return self.source.mostly(ADDRESS, 0.5) or self.targets[0].mostly(ADDRESS, 0.5)

    @property
    def is_sent(self) -> bool:
        """Whether the rows are messages, which leaves no doubt about their direction."""
        return self.are_addresses or len(self.targets) > 1 or any(word in _SENDERS for word in self.source.words)


def find_ends(table: RawTable) -> Ends | None:
    """Goes by the header, or else by the cells, or else takes the first two columns."""
    columns = [each for each in table.columns if each.filled or each.is_named]
    if len(columns) < 2:
        return None
    return _by_header(columns) or _by_values(columns, table.has_header) or _by_position(columns)


def _by_header(columns: Sequence[TableColumn]) -> Ends | None:
    sources, targets = _called(columns, _SOURCES), _called(columns, _TARGETS)
    if not sources or not targets:
        return None
    # An export may give each end twice, as `From (Name)` and `From (Address)`. Addresses tell people apart best.
    source = max(sources, key=lambda each: each.mostly(ADDRESS, 0.5))
    alike = [each for each in targets if _qualifiers(each) == _qualifiers(source)]
    target = alike[0] if alike else max(targets, key=lambda each: each.mostly(ADDRESS, 0.5))
    numbered = [each for each in targets if each is not target and each.words[-1].isdecimal()]
    copies = [each for each in _called(columns, _COPIES) if _qualifiers(each) in (_qualifiers(target), ())]
    return Ends(source, (target, *numbered, *copies), "header")


def _called(columns: Sequence[TableColumn], roles: Sequence[str]) -> list[TableColumn]:
    """Returns the columns whose header is one of these words, perhaps with another such as `address`."""

    def role(column: TableColumn) -> str:
        return " ".join(word for word in column.words if word not in _QUALIFIERS and not word.isdecimal())

    return [each for each in columns if role(each) in roles]


def _qualifiers(column: TableColumn) -> tuple[str, ...]:
    return tuple(word for word in column.words if word in _QUALIFIERS)


def _by_values(columns: Sequence[TableColumn], has_header: bool) -> Ends | None:
    addresses = [each for each in columns if each.mostly(ADDRESS) and "id" not in each.words]
    if len(addresses) > 1 and not addresses[0].is_unique:
        return Ends(addresses[0], tuple(addresses[1:]), "values")
    candidates = [each for each in columns[:_MOST_COLUMNS_COMPARED] if not each.holds_dates]
    # Under a header, two columns of numbers that overlap are more likely to be measurements, unless named alike.
    pairs = [
        (first, second)
        for first, second in combinations(candidates, 2)
        if not (has_header and len(columns) > 3 and first.mostly(NUMBER) and not {*first.words} & {*second.words})
    ]
    has_weight_last = len(columns) == 3 and columns[2].mostly(NUMBER)
    if not has_header and has_weight_last and pairs and _overlap(*pairs[0]) > 0:
        return Ends(pairs[0][0], (pairs[0][1],), "values")
    shared = [pair for pair in pairs if _overlap(*pair) >= _LEAST_OVERLAP]
    if not shared:
        return None
    source, target = max(shared, key=lambda pair: len(pair[0].values & pair[1].values))
    return Ends(source, (target,), "values")


def _overlap(first: TableColumn, second: TableColumn) -> float:
    """Returns the share of the poorer column's values that the other has too."""
    fewest = min(len(first.values), len(second.values))
    return len(first.values & second.values) / fewest if fewest else 0


def _by_position(columns: Sequence[TableColumn]) -> Ends:
    names = [each for each in columns if not each.holds_dates]
    source, target = (names if len(names) > 1 else columns)[:2]
    return Ends(source, (target,), "position")
