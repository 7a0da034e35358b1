"""Turns each record into its edges: one for each distinct recipient, in however many columns and lists they stand."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, Fix, TacmmError, error, note, warning
from tacmm_lang.network.columns import Codes, Column, united
from tacmm_lang.network.records import first_of_each_record
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.readers.building.address_lists import ListReader, PeopleLists
from tacmm_lang.readers.files.options import FIELD, allows_blank_targets, has_addresses, missing_markers, split_mark
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList, Place, require_filled
from tacmm_lang.readers.tables.cleaning import cleaned
from tacmm_lang.readers.tables.lists import Lists, split_cells
from tacmm_lang.values.addresses import address_of
from tacmm_lang.workers.arrays import picked

_MOST_SHOWN = 80
_SHORT_LIST = 4


def edges_of_records(reading: Reading, records: EdgeList, targets: Mapping[str, Column], add_field: bool) -> Listing:
    """Lists the edges of `records`, which has one row for each record. `targets` has its columns of recipients."""
    missing = missing_markers(reading)
    if "" not in missing:
        must_be_filled = {"source": records.sources}
        if not allows_blank_targets(reading):
            must_be_filled["target"] = records.targets
        require_filled(reading, must_be_filled, records.place)
    namer = _Namer(reading, records.place, missing)
    senders = _senders(namer, records)
    lists = [namer.labels_in(each, split_mark(reading)).rows(each.codes) for each in targets.values()]
    senders, lists = _sharing_texts(senders, lists)
    rows, recipients, fields = _in_record_order(lists)
    del lists
    is_kept, has_sender = _is_first_mention(rows, recipients.codes), ~senders.empty()
    without_sender = recipients.rows(slice(0))
    if not has_sender.all():
        without_sender, is_kept = recipients.rows(~has_sender[rows]), is_kept & has_sender[rows]
    if not is_kept.all():
        rows, recipients, fields = rows[is_kept], recipients.rows(is_kept), fields[is_kept]

    has_edge = np.zeros(len(senders), dtype=np.bool_)
    has_edge[rows] = True
    _note_records_without_edge(reading, records, has_edge)
    edges = replace(records, sources=senders)
    if len(rows) != len(senders) or not has_edge.all():
        edges = edges.rows(rows)
    edges = replace(edges, targets=recipients)
    if add_field:
        edges = replace(
            edges, attributes={**edges.attributes, FIELD: Column(fields.astype(np.int32), Texts.of(targets))}
        )
    lone = {"source": senders.rows(has_sender & ~has_edge), "target": without_sender}
    return Listing(edges, _lone_nodes(reading, lone), has_addresses=has_addresses(reading))


class _Namer:
    """Finds the labels of the nodes that cells name."""

    def __init__(self, reading: Reading, place: Place, missing: Collection[str]) -> None:
        self._reading, self._place, self._missing = reading, place, missing
        self._addresses = ListReader()

    def labels_in(self, cells: Column, mark: str | None) -> Lists:
        """Lists the labels for each distinct cell of a column. Those that mean no one are left out."""
        missing = {"", *self._missing}
        is_nobody = among(cells.texts, missing - {""})
        if has_addresses(self._reading):
            people = self._addresses.people_in_each(cells.texts, mark)
            self._reading.diagnostics += _doubts(cells, people, ~is_nobody, self._place)
            lists, missing = people.names, {*missing, *map(address_of, missing)}
        else:
            lists = split_cells(cells.texts, mark or "")
            lists = replace(lists, items=cleaned(lists.items))
        if len(nobody := np.flatnonzero(is_nobody)):
            lists = lists.replaced(nobody, Lists(np.zeros(len(nobody), dtype=np.int32), Column.of(())))
        return lists.without(among(lists.items.texts, missing))


def _senders(namer: _Namer, records: EdgeList) -> Column:
    """The one source of each record, which is blank where it means no one."""
    cells = records.sources
    lists = namer.labels_in(cells, "")
    if (lists.counts > 1).any() and len(rows := np.flatnonzero(lists.counts[cells.codes] > 1)):
        message = f"`{cells[int(rows[0])]}` holds several addresses, and a record has one sender."
        hint = "Check that `source` names the column of senders, or give each sender a row."
        raise TacmmError(error("several-senders", message, hint, records.place(int(rows[0]))))
    codes = np.full(len(lists.counts), len(lists.items.texts), dtype=np.int32)
    codes[lists.owners()] = lists.items.codes
    return Column(
        picked(codes, cells.codes), Texts.joined([lists.items.texts, Texts.of([] if lists.counts.all() else [""])])
    )


def among(texts: Texts, wanted: Collection[str]) -> Mask:
    """Which texts are one of a few."""
    found = np.zeros(len(texts), dtype=np.bool_)
    for text in wanted:
        found[texts.find_all(text)] = True
    return found


def _doubts(cells: Column, people: PeopleLists, counts: Mask, place: Place) -> Iterator[Diagnostic]:
    """Says what the address parser left out or had to guess, in the texts that `counts` marks."""

    def tally(per_text: Codes | Mask) -> tuple[int, int]:
        """The sum over all rows, and the first row that adds to it."""
        if not per_text.any():
            return 0, 0
        per_row = (per_text * counts)[cells.codes]
        return int(per_row.sum()), int((per_row > 0).argmax())

    count, row = tally(people.may_be_cut)
    if count:
        fixes = Fix.of(split=";"), Fix.of(split=",")
        message = f"`{_shown(cells[row])}` was parted at each comma, though a comma may belong to a name."
        hint = f"Say what parts the recipients: {fixes[0]} or {fixes[1]}."
        yield warning("name-split", message, hint, place(row)).offering(*fixes)
    count, row = tally(people.unread)
    if count:
        message = f"{counted(count, '`@` sign')} could not be read as an address, first in `{_shown(cells[row])}`."
        hint = "Someone may be missing or misspelt there. Write each as `Name <name@host>`, with `;` between them."
        yield warning("address-unread", message, hint, place(row))
    count, row = tally(people.undelivered)
    if count:
        message = f"{counted(count, 'recipient')} with the status `Fail` gave no edge."
        yield note("undelivered", message, None, place(row))


def _shown(cell: str) -> str:
    return cell if len(cell) <= _MOST_SHOWN else f"{cell[:_MOST_SHOWN]}…"


def _sharing_texts(senders: Column, lists: list[Lists]) -> tuple[Column, list[Lists]]:
    """Numbers all ends as the nodes will be, while there is still one sender for each record and not each edge."""
    columns = [senders, *(each.items for each in lists)]
    texts, places = united([each.texts for each in columns])
    senders, *items = (Column(picked(to, each.codes), texts) for to, each in zip(places, columns, strict=True))
    return senders, [Lists(each.counts, own) for each, own in zip(lists, items, strict=True)]


def _in_record_order(lists: list[Lists]) -> tuple[Codes, Column, Integers]:
    """The record, the recipient and the column of each edge. Within a record, the first column comes first."""
    whole = Lists(sum((each.counts for each in lists[1:]), lists[0].counts), lists[0].items)
    rows = whole.owners()
    fields = np.zeros(len(rows), dtype=np.min_scalar_type(len(lists)))
    codes, filled = np.empty(len(rows), dtype=np.int32), whole.starts + lists[0].counts
    for field, each in enumerate(lists[1:], start=1):
        places = each.places_from(filled)
        codes[places], fields[places] = each.items.codes, field
        filled += each.counts
    codes[fields == 0] = lists[0].items.codes
    return rows, Column(codes, lists[0].items.texts), fields


def _is_first_mention(rows: Codes, recipients: Codes) -> Mask:
    """Tells which edges are the first of their record to their recipient. Only long lists are sorted for that."""
    is_first = np.ones(len(rows), dtype=np.bool_)
    for gap in range(1, _SHORT_LIST):
        is_first[gap:] &= (rows[gap:] != rows[:-gap]) | (recipients[gap:] != recipients[:-gap])
    long_records = rows[_SHORT_LIST:][rows[_SHORT_LIST:] == rows[:-_SHORT_LIST]]
    if len(long_records):
        is_long = np.zeros(rows[-1] + 1, dtype=np.bool_)
        is_long[long_records] = True
        edges = np.flatnonzero(is_long[rows])
        is_first[edges] = first_of_each_record(rows[edges], np.zeros(len(edges), dtype=np.int32), recipients[edges])
    return is_first


def _lone_nodes(reading: Reading, ends: Mapping[str, Column]) -> NodeList | None:
    """The ends of the records that gave no edge, which are nodes all the same."""
    prefixes = {"source": reading.options.get("source_prefix", ""), "target": reading.options.get("target_prefix", "")}
    labels = [prefixes[role] + label for role, end in ends.items() for label in end.compact().texts]
    return NodeList(Column.of(labels), lambda _row: reading.whole_file) if labels else None


def _note_records_without_edge(reading: Reading, records: EdgeList, has_edge: Mask) -> None:
    if count := len(has_edge) - int(np.count_nonzero(has_edge)):
        message = f"{counted(count, 'record')} gave no edge, for want of a sender or a recipient."
        hint = "Whoever is named there is still a node."
        reading.diagnostics.append(note("records-without-edge", message, hint, records.place(int(has_edge.argmin()))))
