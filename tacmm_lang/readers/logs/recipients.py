"""Turns each record into its edges: one for each distinct recipient, in however many columns and lists they stand."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Fix, TacmmError, error, note, warning
from tacmm_lang.network.columns import Codes, Column, stacked
from tacmm_lang.network.records import first_of_each_record
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.readers.cleaning import cleaned
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList
from tacmm_lang.readers.logs.address_lists import PeopleLists, people_in_each
from tacmm_lang.readers.logs.lists import Lists, split_cells
from tacmm_lang.readers.logs.options import FIELD, allows_blank_targets, has_addresses, missing_markers, split_mark
from tacmm_lang.readers.normalising import require_filled
from tacmm_lang.readers.places import chosen_place
from tacmm_lang.readers.reading import Reading
from tacmm_lang.values.addresses import address_of

_MOST_SHOWN = 80


def edges_of_records(reading: Reading, records: EdgeList, targets: Mapping[str, Column], add_field: bool) -> Listing:
    """Lists the edges of `records`, which has one row for each record. `targets` has its columns of recipients."""
    missing = missing_markers(reading)
    if "" not in missing:
        must_be_filled = {"source": records.sources}
        if not allows_blank_targets(reading):
            must_be_filled["target"] = records.targets
        require_filled(reading, must_be_filled, records.place)
    senders = _senders(reading, records, missing)
    lists = [
        _labels_in(reading, records, each, split_mark(reading), missing).rows(each.codes) for each in targets.values()
    ]
    rows, recipients, fields = _in_record_order(lists)
    has_sender = ~senders.empty()
    is_kept = has_sender[rows]
    if len(lists) > 1 or lists[0].counts.max(initial=0) > 1:
        is_kept &= first_of_each_record(rows, senders.codes[rows], recipients.codes)
    without_sender = recipients.rows(~has_sender[rows])
    if not is_kept.all():
        rows, recipients, fields = rows[is_kept], recipients.rows(is_kept), fields[is_kept]

    has_edge = np.zeros(len(senders), dtype=np.bool_)
    has_edge[rows] = True
    _report(reading, records, has_edge, len(rows))
    edges = _spread(replace(records, sources=senders), rows, recipients, is_whole=bool(has_edge.all()))
    if add_field:
        edges = replace(edges, attributes={**edges.attributes, FIELD: Column(fields, Texts.of(targets))})
    lone = {"source": senders.rows(has_sender & ~has_edge), "target": without_sender}
    return Listing(edges, _lone_nodes(reading, lone), has_addresses=has_addresses(reading))


def _senders(reading: Reading, records: EdgeList, missing: Collection[str]) -> Column:
    """The one source of each record, which is blank where it means no one."""
    cells = records.sources
    lists = _labels_in(reading, records, cells, "", missing)
    if (lists.counts > 1).any() and len(rows := np.flatnonzero(lists.counts[cells.codes] > 1)):
        message = f"`{cells[int(rows[0])]}` holds several addresses, and a record has one sender."
        hint = "Check that `source` names the column of senders, or give each sender a row."
        raise TacmmError(error("several-senders", message, hint, records.place(int(rows[0]))))
    codes = np.full(len(lists.counts), len(lists.items.texts), dtype=np.int32)
    codes[lists.owners()] = lists.items.codes
    return Column(codes[cells.codes], Texts.joined([lists.items.texts, Texts.of([""])]))


def _labels_in(reading: Reading, records: EdgeList, cells: Column, mark: str | None, missing: Collection[str]) -> Lists:
    """The labels of the nodes that each distinct cell of a column names. Those that mean no one are left out."""
    is_nobody = among(cells.texts, [each for each in missing if each])
    if has_addresses(reading):
        people = people_in_each(cells.texts, mark)
        _voice_doubts(reading, records, cells, people, ~is_nobody)
        lists, missing = people.names, {*missing, *map(address_of, missing)}
    else:
        lists = split_cells(cells.texts, mark or "")
        lists = replace(lists, items=cleaned(lists.items))
    if len(nobody := np.flatnonzero(is_nobody)):
        lists = lists.replaced(nobody, Lists.of([[]]).rows(np.zeros(len(nobody), dtype=np.int32)))
    return lists.without(among(lists.items.texts, {"", *missing}))


def among(texts: Texts, wanted: Collection[str]) -> Mask:
    """Which texts are one of a few."""
    found = np.zeros(len(texts), dtype=np.bool_)
    for text in wanted:
        found[texts.find_all(text)] = True
    return found


def _voice_doubts(reading: Reading, records: EdgeList, cells: Column, people: PeopleLists, counts: Mask) -> None:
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
        reading.diagnostics.append(warning("name-split", message, hint, records.place(row)).offering(*fixes))
    count, row = tally(people.unread)
    if count:
        message = f"{counted(count, '`@` sign')} could not be read as an address, first in `{_shown(cells[row])}`."
        hint = "Someone may be missing or misspelt there. Write each as `Name <name@host>`, with `;` between them."
        reading.diagnostics.append(warning("address-unread", message, hint, records.place(row)))
    count, row = tally(people.undelivered)
    if count:
        message = f"{counted(count, 'recipient')} with the status `Fail` gave no edge."
        reading.diagnostics.append(note("undelivered", message, None, records.place(row)))


def _shown(cell: str) -> str:
    return cell if len(cell) <= _MOST_SHOWN else f"{cell[:_MOST_SHOWN]}…"


def _in_record_order(lists: list[Lists]) -> tuple[Codes, Column, Codes]:
    """The record, the recipient and the column of each edge. Within a record, the first column comes first."""
    rows = np.concatenate([each.owners() for each in lists])
    fields = np.repeat(np.arange(len(lists), dtype=np.int32), [len(each.items) for each in lists])
    recipients = stacked([each.items for each in lists])
    if len(lists) == 1:
        return rows, recipients, fields
    order = np.argsort(rows, kind="stable")
    return rows[order], recipients.rows(order), fields[order]


def _spread(records: EdgeList, rows: Codes, recipients: Column, is_whole: bool) -> EdgeList:
    """Gives each edge the cells of its record. `is_whole` says that every record has an edge."""
    if is_whole and len(rows) == len(records.sources):
        return replace(records, targets=recipients)
    weights = records.weights
    attributes = {name: column.rows(rows) for name, column in records.attributes.items()}
    return replace(
        records,
        sources=records.sources.rows(rows),
        targets=recipients,
        place=chosen_place(records.place, rows),
        weights=weights.rows(rows) if isinstance(weights, Column) else None if weights is None else weights[rows],
        layers=None if records.layers is None else records.layers.rows(rows),
        both_ways=None if records.both_ways is None else records.both_ways[rows],
        attributes=attributes,
        time=None if records.time is None else records.time.rows(rows),
        records=rows,
        record_place=records.place,
        record_count=len(records.sources),
    )


def _lone_nodes(reading: Reading, ends: Mapping[str, Column]) -> NodeList | None:
    """The ends of the records that gave no edge, which are nodes all the same."""
    labels = [
        reading.options.get(f"{role}_prefix", "") + label for role, end in ends.items() for label in end.compact().texts
    ]
    return NodeList(Column.of(labels), lambda _row: reading.whole_file) if labels else None


def _report(reading: Reading, records: EdgeList, has_edge: Mask, edge_count: int) -> None:
    reading.findings["records"] = f"{len(has_edge):,}, which gave {counted(edge_count, 'edge')}"
    if count := len(has_edge) - int(np.count_nonzero(has_edge)):
        message = f"{counted(count, 'record')} gave no edge, for want of a sender or a recipient."
        hint = "Whoever is named there is still a node."
        reading.diagnostics.append(note("records-without-edge", message, hint, records.place(int(has_edge.argmin()))))
