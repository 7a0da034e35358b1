"""The shapes in which a statement shows its result. The terminal and the report each draw all of them.

Every text is plain, and may hold a user's labels. Only a Note and a Finding mark code, with backticks.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from tacmm_lang.common.wording import counted
from tacmm_lang.views import numbers

if TYPE_CHECKING:
    from tacmm_lang.network import Labels

_IDS_SAMPLED = 20
_ADDRESS_OR_PHONE = re.compile(r"[^@\s]+@[^@\s]+\.\w+|\+\d[\d ]{6,}")

Tone = Literal["plain", "strong", "faint", "remark", "code", "good", "bad", "node"]


@dataclass(frozen=True)
class Room:
    """How many rows of a table a medium can show."""

    usual: int
    """Where the statement does not say."""
    most: int
    records: bool = True
    """Whether it may show single records, whose subjects and addresses are private."""

    def rows(self, top: int | None) -> int:
        return min(top or self.usual, self.most)


@dataclass(frozen=True)
class Nouns:
    """What a reader calls the nodes and the records: people and messages, in a log of addresses or phone numbers."""

    node: str = "node"
    nodes: str = "nodes"
    record: str = "record"
    records: str = "records"

    @staticmethod
    def of(labels: "Labels") -> "Nouns":
        ids = labels.former_ids[0][0] if labels.former_ids else labels.texts
        sample = [ids[place] for place in range(0, len(ids), len(ids) // _IDS_SAMPLED + 1)]
        are_people = labels.are_people or 2 * sum(bool(_ADDRESS_OR_PHONE.fullmatch(each)) for each in sample) > len(
            sample
        )
        return Nouns("person", "people", "message", "messages") if are_people else Nouns()

    @property
    def are_people(self) -> bool:
        return self.node == "person"

    def count_nodes(self, count: int) -> str:
        return counted(count, self.node, self.nodes)

    def count_records(self, count: int) -> str:
        return counted(count, self.record, self.records)


@dataclass(frozen=True)
class Phrase:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Title:
    text: str


@dataclass(frozen=True)
class Line:
    phrases: Sequence[Phrase]


@dataclass(frozen=True)
class Note:
    """Small print under a table."""

    text: str
    tells_of_cut: bool = False
    """It counts the rows that `top` left out. A report that can open those says so instead."""


@dataclass(frozen=True)
class Gap:
    """Sets two parts of one view apart."""


@dataclass(frozen=True)
class Facts:
    """Details that few readers need, each a topic and a text."""

    title: str
    entries: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class GridColumn:
    title: str
    cells: Sequence[str]
    values: Sequence[float] | None = None
    """For a column of numbers, what the cells spell. NaN is a missing one."""
    has_bars: bool = False
    holds_nodes: bool = False
    """Each cell is a node's label, which the report links to that node's page."""
    holds_formulas: bool = False
    """Each cell is a ring or a score, which a narrow terminal wraps and never shortens."""
    node_lists: Sequence[Sequence[str]] | None = None
    """For cells that sum up several nodes, as `Ann and 4 more` does: all their labels. The report shows those."""

    @staticmethod
    def of_numbers(title: str, values: Sequence[float]) -> "GridColumn":
        return GridColumn(title, numbers.column(values), values)

    @staticmethod
    def of_coefficients(title: str, values: Sequence[float]) -> "GridColumn":
        return GridColumn(title, list(map(numbers.coefficient, values)), values)

    @staticmethod
    def of_shares(title: str, values: Sequence[float]) -> "GridColumn":
        return GridColumn(title, list(map(numbers.whole_percent, values)), values)

    def bars(self) -> list[float]:
        """Each value as a share of the largest. Empty where bars would mislead, as with negative values."""
        values = [value if value == value else 0.0 for value in self.values or ()] if self.has_bars else []
        largest = max(values, default=0)
        return [value / largest for value in values] if largest > 0 and min(values) >= 0 else []


@dataclass(frozen=True)
class Ranking:
    """Says that a grid ranks nodes. Its last two key columns are the rank and the node, after any period or group."""

    score: str
    among: int
    """How many rows were ranked, shown or not."""
    range_column: int | None = None
    """The place of the column that spells each rank's range under resampling."""
    unlisted: Sequence[str] = ()
    """The first few thousand who were ranked but are not shown, if the grid has no `uncut`. Each gets a page."""


@dataclass(frozen=True)
class Grid:
    columns: Sequence[GridColumn]
    keys: int = 1
    """How many columns, from the left, say which row this is. A table too wide for its page repeats them."""
    ranking: Ranking | None = None
    entry_rows: int = 1
    """How many rows make one entry, as a chain's records do. Sorting, searching and paging keep them together."""
    lists_records: bool = False
    """Each row is a single record. A report that may show none leaves the table out."""
    evidence: "Callable[[int, int], Evidence | None] | None" = None
    """Takes a row and a number n, and gives at most n entries of the records behind that row. Only the report asks."""
    uncut: "Callable[[int], Grid] | None" = None
    """Where `top` cut the table: takes a number n, and gives its first n entries. The report opens those on request."""


@dataclass(frozen=True)
class Evidence:
    """The records behind one row of a table."""

    title: str
    """What they are and how many, listed or not: `11 messages to Lex, each after the secret that it follows`."""
    grid: Grid
    count: int
    """How many entries there are, listed or not."""


@dataclass(frozen=True)
class Tree:
    remarks: Sequence[Phrase] = ()
    branches: Sequence["Branch"] = ()


@dataclass(frozen=True)
class Branch:
    label: Sequence[Phrase]
    below: Tree = Tree()
    share: float | None = None
    """How much of its parent it makes up."""


@dataclass(frozen=True)
class Timeline:
    """Some nodes' scores and ranks in each period. Both are indexed by node and then by period; NaN is missing."""

    subject: str
    periods: Sequence[str]
    nodes: Sequence[str]
    scores: Sequence[Sequence[float]]
    ranks: Sequence[Sequence[float]]
    sharing: Sequence[Sequence[float]] | None = None
    """How many nodes hold each of those ranks. None means one each."""
    left_out: int = 0
    """How many more nodes the table beside it lists."""


class Picture:
    """A shape that only draws what a grid beside it says, so a terminal leaves it out."""


@dataclass(frozen=True)
class Ranges(Picture):
    """A row for each node over one axis: a dot at its value, on a band from `lows` to `highs`. NaN is not drawn."""

    title: str
    caption: str
    axis: Literal["rank", "number"]
    nodes: Sequence[str]
    values: Sequence[float]
    lows: Sequence[float]
    highs: Sequence[float]
    readings: Sequence[str]
    """Each row in a few words, such as `rank 2 (1 to 5)`. A screen reader has only these."""
    legend: Sequence[str]
    """What the dot, the band and any notch stand for, in that order."""
    notches: Sequence[float] | None = None
    """A second value in each row, such as what chance gives."""
    threshold: tuple[float, str] | None = None
    """A line through all rows, and what it stands for."""


@dataclass(frozen=True)
class KnownRanks(Picture):
    """Where each score ranks the known nodes, among `places` possible ranks."""

    ranks: Mapping[str, Sequence[float]]
    places: int


@dataclass(frozen=True)
class Chains(Picture):
    """Chains of records. Each has one node more than there are layers, and an ISO time or None for each layer."""

    layers: Sequence[str]
    nodes: Sequence[Sequence[str]]
    times: Sequence[Sequence[str | None]]
    count: int
    """How many there are in all, listed or not."""


@dataclass(frozen=True)
class Finding:
    """What a result says, for the opening of a report. Both parts are whole sentences."""

    claim: str
    certainty: str = ""
    nodes: Sequence[str] = ()
    """Whom it is about, the main one first."""
    question: str = ""
    """What it answers. It is the report's title where the scenario has no opening comment."""
    about: str = ""
    """Findings that share this make one claim. The report states it once, with all of their certainties."""
    untested: str = ""
    """What to say in place of a certainty, if no finding that makes this claim has one."""
    tests_everyone: bool = False
    """It says whether anyone stands out at all. The opening has it, whoever the first finding is about."""
    example: str = ""
    """A sentence that follows the claim and tells of single records. A report that may show none leaves it out."""
    quotes_records: bool = False
    """The claim itself tells of a single record, so such a report leaves out the whole finding."""


Shape = Title | Line | Note | Gap | Facts | Grid | Tree | Timeline | Picture
