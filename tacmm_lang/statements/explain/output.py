"""An explanation, and how it is shown."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.runtime.table_columns import Columns, columns_from_rows
from tacmm_lang.statements.base import Json, Output, with_nulls
from tacmm_lang.statements.records import Record
from tacmm_lang.views import Branch, Finding, Phrase, Room, Shape, Title, Tree, numbers

_COLUMNS = ("level", "score", "node", "value", "position", "share", "from", "layer", "note", "records")
_TEXT_COLUMNS = ("score", "node", "from", "layer", "note", "records")
_NAMED_IN_A_FINDING = 3
_WORTH_NAMING = 0.05


@dataclass(frozen=True)
class Share:
    """One contribution to a node's score in a ring. The shares of one score sum to 1."""

    share: float
    node: str | None
    """None for what comes from no one neighbour: the jumps, or all the rest."""
    via: str
    """The link, or else what this share is, in words."""
    layer: str | None = None
    explanation: "Explanation | None" = None
    """How that neighbour came by its own score."""
    record_count: int | None = None
    """How many records make up the link, if its layer keeps them."""
    records: tuple[Record, ...] = ()
    """The earliest few of them."""


@dataclass(frozen=True)
class Explanation:
    """A node's value of one score, and what it is made of."""

    subject: str
    node: str
    value: float | str | None
    position: int | None
    formula: str | None = None
    shares: tuple[Share, ...] = ()
    parts: tuple["Explanation", ...] = ()
    """What a combined score is made of."""
    reason: str | None = None
    """In place of shares: why the score is 0 or missing, or what the measure means."""


@dataclass(frozen=True, eq=False)
class ExplainOutput(Output):
    explanation: Explanation
    node_count: int
    as_shown: tuple[int, int] | None
    """Its rank in an earlier table that left out some nodes, and how many that table kept."""

    def table(self) -> Columns:
        """The tree, depth first."""
        return columns_from_rows(_COLUMNS, _explanation_rows(self.explanation, 0), _TEXT_COLUMNS)

    def entry(self) -> Json:
        return dict(with_nulls(asdict(self.explanation)))

    def view(self, room: Room) -> Iterator[Shape]:
        whole = self.explanation
        standing = f", rank {whole.position:,} of {self.node_count:,}" if whole.position else ""
        if whole.position and self.as_shown:
            rank, kept = self.as_shown
            standing = f", rank {rank:,} of the {kept:,} shown, {whole.position:,} of all {self.node_count:,}"
        yield Title(f"Why {whole.node} has {whole.subject} = {_value(whole)}{standing}")
        yield tree_of(whole, room.records)

    def findings(self) -> Iterator[Finding]:
        for part in self.explanation.parts or (self.explanation,):
            if givers := [share for share in part.shares if share.node is not None][:_NAMED_IN_A_FINDING]:
                givers = givers[:1] + [share for share in givers[1:] if share.share >= _WORTH_NAMING]
                names = [f"{share.node} ({numbers.whole_percent(share.share)})" for share in givers]
                claim = f"The score of {part.node} in `{part.subject}` comes through {listed(names)}."
                yield Finding(claim, nodes=[part.node, *(str(share.node) for share in givers)])


def tree_of(whole: Explanation, with_records: bool = False) -> Tree:
    """An explanation as a tree. With `with_records`, a share is followed by a line on the records behind it."""
    remarks = [Phrase(f"= {whole.formula}", "faint")] if whole.parts and whole.formula else []
    if whole.reason:
        remarks.append(Phrase(whole.reason, "remark"))
    parts = [
        Branch([Phrase(part.subject, "strong"), Phrase(f" = {_standing(part)}")], tree_of(part, with_records))
        for part in whole.parts
    ]
    return Tree(remarks, [*parts, *(_share_branch(share, with_records) for share in whole.shares)])


def _share_branch(share: Share, with_records: bool) -> Branch:
    route = f"{share.via} in {share.layer}" if share.layer else share.via
    if share.node is None:
        return Branch([Phrase(route, "faint")], share=share.share)
    deeper = share.explanation
    label = [
        Phrase(share.node, "node"),
        Phrase(f" ({route})" + (f"; its {deeper.subject}:" if deeper else ""), "faint"),
    ]
    below = tree_of(deeper) if deeper else Tree()
    if with_records and share.records:
        below = Tree([Phrase(_records_text(share), "faint"), *below.remarks], below.branches)
    return Branch(label, below, share.share)


def _records_text(share: Share) -> str:
    """Names the records behind a share: `5 records: mail.csv:12, 40, 77 and 2 more`."""
    places, file = [], None
    for record in share.records:
        places.append(record.place if record.file != file or record.line is None else str(record.line))
        file = record.file
    count = counted(share.record_count or 0, "record")
    return f"{count}: {listed(places, total=share.record_count)}" if all(places) else count


def _value(explanation: Explanation) -> str:
    if explanation.value is None:
        return "missing"
    return explanation.value if isinstance(explanation.value, str) else numbers.number(explanation.value)


def _standing(explanation: Explanation) -> str:
    return _value(explanation) + (f", rank {explanation.position:,} overall" if explanation.position else "")


def _explanation_rows(tree: Explanation, level: int) -> list[tuple[Any, ...]]:
    value, note = (None, tree.value) if isinstance(tree.value, str) else (tree.value, tree.reason or tree.formula)
    rows: list[tuple[Any, ...]] = [(level, tree.subject, tree.node, value, tree.position, None, None, None, note, None)]
    for each in tree.shares:
        link = (each.node, each.layer, each.via, _records_text(each) if each.records else None)
        rows.append((level + 1, tree.subject, tree.node, None, None, each.share, *link))
        rows += _explanation_rows(each.explanation, level + 2) if each.explanation else []
    return rows + [row for part in tree.parts for row in _explanation_rows(part, level + 1)]
