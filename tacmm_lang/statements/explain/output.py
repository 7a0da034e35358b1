"""An explanation, and how it is shown."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from tacmm_lang.common.wording import listed
from tacmm_lang.measures import signature
from tacmm_lang.runtime.table_columns import Columns, columns_from_rows
from tacmm_lang.statements.base import Json, Output, with_nulls
from tacmm_lang.statements.records import SpeltEdge
from tacmm_lang.views import Branch, Finding, Nouns, Phrase, Room, Shape, Title, Tree, numbers

_COLUMNS = ("level", "score", "node", "value", "position", "share", "from", "layer", "note", "records")
_TEXT_COLUMNS = ("score", "node", "from", "layer", "note", "records")
_NAMED_IN_A_FINDING = 3
_MUCH = 0.1
_WORTH_NAMING = 0.05
_LINKS_OF_PEOPLE = {"points to it": "links to them", "it points to": "they link to"}


@dataclass(frozen=True)
class Share(signature.Share):
    """One contribution to a node's score, with what lies behind it. The shares of one score sum to 1."""

    explanation: "Explanation | None" = None
    """How that neighbour came by its own score."""
    record_count: int | None = None
    """How many records make up the link, if its layer keeps them."""
    records: tuple[SpeltEdge, ...] = ()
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
    layer_shares: Mapping[str, float] = field(default_factory=dict)
    """Where a step has several layers, how much of the score comes along the links of each, over all neighbours."""
    edge_count: int | None = None
    """For a strength, how many edges it adds up, if their layer keeps its records."""
    record_count: int | None = None
    """How many records those edges are. One with several recipients gives several edges."""


@dataclass(frozen=True, eq=False)
class ExplainOutput(Output):
    explanation: Explanation
    node_count: int
    as_shown: tuple[int, int] | None
    """Its rank in an earlier table that left out some nodes, and how many that table kept."""
    nouns: Nouns = field(default_factory=Nouns)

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
        yield _tree(whole, self.nouns, room.records)

    def findings(self) -> Iterator[Finding]:
        for part in self.explanation.parts or (self.explanation,):
            if givers := [share for share in part.shares if share.node is not None][:_NAMED_IN_A_FINDING]:
                givers = givers[:1] + [share for share in givers[1:] if share.share >= _WORTH_NAMING]
                names = [f"{share.node} ({numbers.whole_percent(share.share)})" for share in givers]
                claim = f"The score of {part.node} in `{part.subject}` comes through {listed(names)}."
                if givers[0].share < _MUCH:
                    claim = f"No one gives {part.node} much of `{part.subject}`. The most is from {names[0]}."
                    givers = givers[:1]
                claim = " ".join([claim, *_totals(part, self.nouns)])
                yield Finding(claim, nodes=[part.node, *(str(share.node) for share in givers)])


def _tree(whole: Explanation, nouns: Nouns, with_records: bool = False) -> Tree:
    """An explanation as a tree. With `with_records`, a share is followed by a line on the records behind it."""
    remarks = [Phrase(f"= {whole.formula}", "faint")] if whole.parts and whole.formula else []
    remarks += [Phrase(text, "remark") for text in (whole.reason, *_totals(whole, nouns)) if text]
    parts = [
        Branch([Phrase(part.subject, "strong"), Phrase(f" = {_standing(part)}")], _tree(part, nouns, with_records))
        for part in whole.parts
    ]
    return Tree(remarks, [*parts, *(_share_branch(share, nouns, with_records) for share in whole.shares)])


def _totals(whole: Explanation, nouns: Nouns) -> Iterator[str]:
    """Sentences on all the shares together: how they divide among the layers, and how many records they are."""
    if whole.layer_shares:
        shares = [f"{name} {numbers.percent(share)}" for name, share in whole.layer_shares.items()]
        yield f"In all, by layer: {listed(shares, most=len(shares))}."
    if whole.record_count and whole.edge_count and whole.record_count < whole.edge_count:
        records = nouns.count_records(whole.record_count)
        yield f"That is {records}, or {whole.edge_count:,} counted once for each recipient."


def _share_branch(share: Share, nouns: Nouns, with_records: bool) -> Branch:
    via = _LINKS_OF_PEOPLE.get(share.via, share.via) if nouns.are_people else share.via
    route = f"{via} in {share.layer}" if share.layer else via
    if share.node is None:
        return Branch([Phrase(route, "faint")], share=share.share)
    deeper = share.explanation
    onward = f"; {'their' if nouns.are_people else 'its'} {deeper.subject}:" if deeper else ""
    below = _tree(deeper, nouns) if deeper else Tree()
    if with_records and share.records:
        below = Tree([Phrase(_records_text(share, nouns), "faint"), *below.remarks], below.branches)
    return Branch([Phrase(share.node, "node"), Phrase(f" ({route}){onward}", "faint")], below, share.share)


def _records_text(share: Share, nouns: Nouns) -> str:
    """Names the records behind a share: `5 records: mail.csv:12, 40, 77 and 2 more`."""
    places, file = [], None
    for record in share.records:
        places.append(record.place if record.file != file or record.line is None else str(record.line))
        file = record.file
    count = nouns.count_records(share.record_count or 0)
    return f"{count}: {listed(places, total=share.record_count)}" if all(places) else count


def _value(explanation: Explanation) -> str:
    if explanation.value is None:
        return "missing"
    return explanation.value if isinstance(explanation.value, str) else numbers.number(explanation.value)


def _standing(explanation: Explanation) -> str:
    return _value(explanation) + (f", rank {explanation.position:,} overall" if explanation.position else "")


def _explanation_rows(tree: Explanation, level: int) -> list[tuple[Any, ...]]:
    value, note = (None, tree.value) if isinstance(tree.value, str) else (tree.value, tree.reason or tree.formula)
    note = " ".join(filter(None, [note, *_totals(tree, Nouns())])) or None
    rows: list[tuple[Any, ...]] = [(level, tree.subject, tree.node, value, tree.position, None, None, None, note, None)]
    for each in tree.shares:
        link = (each.node, each.layer, each.via, _records_text(each, Nouns()) if each.records else None)
        rows.append((level + 1, tree.subject, tree.node, None, None, each.share, *link))
        rows += _explanation_rows(each.explanation, level + 2) if each.explanation else []
    return rows + [row for part in tree.parts for row in _explanation_rows(part, level + 1)]
