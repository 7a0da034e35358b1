"""Turns each record into its edges: one for each distinct recipient, in however many columns and lists they stand."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import TacmmError, error, note, warning
from tacmm_lang.network.columns import Codes, Column, stacked
from tacmm_lang.network.rows import first_of_each_record
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.readers.cleaning import cleaned
from tacmm_lang.readers.guesses import with_clause
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList
from tacmm_lang.readers.logs.addresses import address_lists, addresses_in
from tacmm_lang.readers.logs.lists import Lists, split_cells
from tacmm_lang.readers.logs.options import FIELD, allows_blank_targets, has_addresses, missing_markers, split_mark
from tacmm_lang.readers.normalising import require_filled
from tacmm_lang.readers.places import chosen_place
from tacmm_lang.readers.reading import Reading


def edges_of_records(reading: Reading, records: EdgeList, targets: Mapping[str, Column], add_field: bool) -> Listing:
    """Lists the edges of `records`, which has one row for each record. `targets` has its columns of recipients."""
    missing = missing_markers(reading)
    if "" not in missing:
        must_be_filled = {"source": records.sources}
        if not allows_blank_targets(reading):
            must_be_filled["target"] = records.targets
        require_filled(reading, must_be_filled, records.place)
    senders = _senders(reading, records, missing)
    lists = [_recipients(reading, records, column, missing).rows(column.codes) for column in targets.values()]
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
    lists = _named(reading, Lists.single(cells.texts), missing)
    if (lists.counts > 1).any() and len(rows := np.flatnonzero(lists.counts[cells.codes] > 1)):
        message = f"`{cells[int(rows[0])]}` holds several addresses, and a record has one sender."
        hint = "Check that `source` names the column of senders, or give each sender a row."
        raise TacmmError(error("several-senders", message, hint, records.place(int(rows[0]))))
    codes = np.full(len(lists.counts), len(lists.items.texts), dtype=np.int32)
    codes[lists.owners()] = lists.items.codes
    return Column(codes[cells.codes], Texts.joined([lists.items.texts, Texts.of([""])]))


def _recipients(reading: Reading, records: EdgeList, cells: Column, missing: Collection[str]) -> Lists:
    """The recipients in each distinct cell of one column."""
    mark = split_mark(reading)
    is_nobody = among(cells.texts, missing)
    texts = cells.texts.rewritten(is_nobody, lambda _cell: "")
    if not has_addresses(reading):
        return _named(reading, split_cells(texts, mark or ""), missing)
    lists = address_lists(texts, mark)
    if mark is None:
        _doubt_split_names(reading, records, cells, lists)
    return _named(reading, lists, missing)


def _named(reading: Reading, lists: Lists, missing: Collection[str]) -> Lists:
    """Makes each item the label of a node, or drops it if it means no one."""
    lists = replace(lists, items=cleaned(lists.items))
    lists = lists.without(among(lists.items.texts, {"", *missing}))
    if has_addresses(reading):
        lists = lists.expanded(addresses_in(lists.items.texts))
        lists = lists.without(
            among(lists.items.texts, {"", *missing, *(each.lower() for each in missing if "@" in each)})
        )
    return lists


def among(texts: Texts, wanted: Collection[str]) -> Mask:
    """Which texts are one of a few."""
    found = np.zeros(len(texts), dtype=np.bool_)
    for text in wanted:
        found[texts.find_all(text)] = True
    return found


def _doubt_split_names(reading: Reading, records: EdgeList, cells: Column, lists: Lists) -> None:
    """Warns where a comma parted a name that has no address, as it does in `Lee, Ann`."""
    items = lists.items
    is_bare_name = ~items.texts.holding(b'@":') & items.texts.matching(r".*\S.*")
    if not is_bare_name.any():
        return
    is_doubtful = np.zeros(len(cells.texts), dtype=np.bool_)
    is_doubtful[lists.owners()[is_bare_name[items.codes]]] = True
    is_doubtful &= (lists.counts > 1) & ~cells.texts.holding(b";")
    if len(rows := np.flatnonzero(is_doubtful[cells.codes])):
        row = int(rows[0])
        message = f"`{cells[row]}` was parted at each comma, though a comma may belong to a name."
        hint = f"Say what parts the recipients: {with_clause(split=';')} or {with_clause(split=',')}."
        reading.diagnostics.append(warning("name-split", message, hint, records.place(row)))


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
