"""Makes one record of the rows that share an id and a source, as the `record` option asks."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Fix, note, warning
from tacmm_lang.network.columns import Codes, Column, distinct_column, stacked, without_repeats
from tacmm_lang.network.texts import Integers, RowTexts, Texts
from tacmm_lang.readers.building.recipients import among, edges_of_records
from tacmm_lang.readers.files import options
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList, require_filled
from tacmm_lang.readers.tables import names
from tacmm_lang.values.missing import is_missing_word

_SOMEONE = "\x01"


def edges_of_joinable_rows(reading: Reading, rows: EdgeList, targets: Mapping[str, Column], ids: Column) -> Listing:
    """Lists the edges of one file's rows, for `joined_records`.

    A row with no recipient may be the first of a record whose others are in a later file, and gives it its time. So it
    is kept, as an edge with a blank target.
    """
    rows = replace(rows, record_ids=ids)
    if not options.names_recipients(reading):
        require_filled(reading, {"source": rows.sources, "target": rows.targets}, rows.place)
        return Listing(rows)
    # A further column, with someone in every row, makes each row that has a sender give an edge.
    padded = {**targets, "": Column.repeated(_SOMEONE, len(ids))}
    listing = edges_of_records(reading, replace(rows, attributes={}, record_ids=None), padded, add_field=True)
    found = listing.edges
    assert found
    fields = found.attributes[options.FIELD]
    edges = rows.rows(np.arange(len(ids)) if found.records is None else found.records)
    recipients = Column(
        np.where(fields.empty(), np.int32(len(found.targets.texts)), found.targets.codes),
        Texts.joined([found.targets.texts, Texts.of([""])]),
    )
    more = {options.FIELD: fields} if options.adds_field(reading, rows.attributes) else {}
    edges = replace(edges, sources=found.sources, targets=recipients, attributes={**edges.attributes, **more})
    nodes = listing.nodes
    if nodes:  # The recipients of rows with no sender.
        nodes = replace(nodes, ids=nodes.ids.rows(~nodes.ids.matching(f".*{_SOMEONE}")))
    return replace(listing, edges=edges, nodes=nodes)


def joined_records(reading: Reading, listing: Listing) -> Listing:
    """Gives each edge the number and the cells of its record's first row, and keeps each recipient of a record once."""
    edges = listing.edges
    if edges is None or edges.record_ids is None:
        return listing
    ids, every = edges.record_ids, np.arange(len(edges.sources))
    rows = every if edges.records is None else edges.records
    senders = _codes(edges.sources)[_first_alike(rows)]
    joins = ~among(ids.texts, {"", *options.missing_markers(reading)})[ids.codes]
    firsts = _first_alike(np.where(joins, _codes(ids) + 1, 0), np.where(joins, senders, rows))
    has_target = ~edges.targets.empty()
    layers = [] if edges.layers is None else [_codes(edges.layers)]
    is_new = _first_alike(firsts, _codes(edges.sources), _codes(edges.targets), *layers) == every
    kept = np.flatnonzero(is_new & has_target)
    kept = kept[np.argsort(firsts[kept], kind="stable")]
    own, joined = edges.rows(kept), edges.rows(firsts[kept])
    field = {options.FIELD} & own.attributes.keys() if options.has_several_targets(reading) else set()
    copies = len(np.unique(rows)) - len(np.unique(firsts))
    reading.left_out["copies"] += copies
    joined = replace(
        joined,
        sources=own.sources,
        targets=own.targets,
        layers=own.layers,
        attributes={**joined.attributes, **{name: own.attributes[name] for name in field}},
        record_count=edges.count_records() - copies,
        record_ids=None,
    )
    lone = np.setdiff1d(firsts, firsts[kept])
    if not len(lone):
        return replace(listing, edges=joined)
    message = f"{counted(len(lone), 'record')} gave no edge, for want of a recipient."
    reading.diagnostics.append(note("records-without-edge", message, None, edges.place(int(lone[0]))))
    ends = stacked([edges.sources.rows(lone), *([listing.nodes.ids] if listing.nodes else [])])
    return replace(listing, edges=joined, nodes=NodeList(ends, lambda _row: reading.whole_file))


def offer_record(reading: Reading, edges: EdgeList) -> None:
    """Warns where a column that is named like a message's id repeats with one source and one target."""
    if "record" in reading.options:
        return
    for name, column in edges.attributes.items():
        if not names.MESSAGE_ID.fullmatch(names.key(name)):
            continue
        ids = without_repeats(column.codes, column.texts)[0]
        rows = np.arange(len(ids)) if edges.records is None else edges.records
        has_many_rows = np.bincount(ids[np.diff(rows, prepend=-1) != 0], minlength=len(ids) and ids.max() + 1) > 1
        suspects = np.flatnonzero(has_many_rows[ids] & ~column.empty())
        parts = [ids, edges.sources.codes, edges.targets.codes, *([edges.layers.codes] if edges.layers else [])]
        repeats = suspects[_first_alike(*(each[suspects] for each in parts)) != np.arange(len(suspects))]
        codes = np.unique(column.codes[repeats])[:100].tolist()
        repeats = repeats[~np.isin(column.codes[repeats], [at for at in codes if is_missing_word(column.texts[at])])]
        if len(repeats):
            use, decline = Fix.of(record=name), Fix.of(record=False)
            rows_repeat = counted(len(repeats), "row repeats", "rows repeat")
            message = f"{rows_repeat} an earlier `{name}`, source and target, and counted again."
            hint = f"To count each once, add {use}. If not, {decline}."
            doubt = warning("record-repeated", message, hint, edges.place(int(repeats[0])))
            reading.diagnostics.append(doubt.offering(use, decline))
            return


def _codes(column: Column) -> Codes:
    """Numbers the cells so that equal ones have the same number, which `RowTexts` do not promise."""
    return distinct_column(column.texts).codes[column.codes] if isinstance(column.texts, RowTexts) else column.codes


def _first_alike(*keys: Integers) -> Integers:
    """For each row, the first row that has all the same keys. No key may be negative."""
    packed, size = np.zeros(len(keys[0]), dtype=np.int64), 1
    for key in keys:
        count = int(key.max(initial=0)) + 1
        if size * count >= 2**63:
            packed, size = np.unique(packed, return_inverse=True)[1], len(packed)
        packed, size = packed * count + key, size * count
    _, firsts, groups = np.unique(packed, return_index=True, return_inverse=True)
    return firsts[groups]
