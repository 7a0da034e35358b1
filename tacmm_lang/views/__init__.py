"""The shapes in which a result is shown. The terminal and the report draw these, and know no statement.

Every text is plain, and may hold a user's labels. Only a Note marks code, with backticks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from tacmm_lang.views import numbers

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


@dataclass(frozen=True)
class Grid:
    columns: Sequence[GridColumn]
    keys: int = 1
    """How many columns, from the left, say which row this is. A table too wide for its page repeats them."""
    ranking: Ranking | None = None
    entry_rows: int = 1
    """How many rows make one entry, as a chain's records do. Sorting, searching and paging keep them together."""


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


@dataclass(frozen=True)
class RankIntervals:
    """Each node's rank, and the range that holds it in nine resamples of ten."""

    nodes: Sequence[str]
    ranks: Sequence[int]
    lows: Sequence[int]
    highs: Sequence[int]


@dataclass(frozen=True)
class AgainstChance:
    """Each node's observed score, beside the mean and the standard deviation of its score on shuffled data."""

    subject: str
    nodes: Sequence[str]
    observed: Sequence[float]
    means: Sequence[float]
    deviations: Sequence[float]


@dataclass(frozen=True)
class KnownRanks:
    """Where each score ranks the known nodes, among `places` possible ranks."""

    ranks: Mapping[str, Sequence[float]]
    places: int


@dataclass(frozen=True)
class Chains:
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


Picture = RankIntervals | AgainstChance | KnownRanks | Chains
"""These only draw what a grid beside them says, so a terminal leaves them out."""
Shape = Title | Line | Note | Gap | Facts | Grid | Tree | Timeline | Picture
