"""Applies the options for logs of calls and payments: `owner`, `direction` and `phones`."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from tacmm_lang.diagnostics import Fix, TacmmError, error, warning
from tacmm_lang.network.columns import Column, distinct_column, united
from tacmm_lang.network.records import first_of_each_record
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList, Listing
from tacmm_lang.readers.schema import Schema
from tacmm_lang.readers.tables.looks import IN, NEITHER, OUT, way_of
from tacmm_lang.readers.tables.rows import MOST_REPORTED
from tacmm_lang.readers.tables.table import InputTable
from tacmm_lang.values.phones import MARKED_NUMBER, one_number_twice, phone_number

_MOST_KINDS_OF_ROW = 50
_MOST_IDS_COMPARED = 20_000


def owner_column(reading: Reading, length: int) -> Column:
    owner = unicodedata.normalize("NFC", str(reading.options["owner"]).strip())
    if not owner:
        hint = 'Give the name or the number of whose log this is: `owner = "Ann"`.'
        raise TacmmError(error("missing-value", "`owner` is empty.", hint))
    reading.detected["owner"] = owner
    return Column.repeated(owner, length)


def with_incoming_turned(edges: EdgeList, name: str) -> EdgeList:
    """Swaps the ends of the edges that the attribute `name` calls incoming."""
    cells = edges.attributes[name].compact()
    ways = np.fromiter(map(way_of, cells.texts), np.int8, len(cells.texts))[cells.codes]
    has_target = ~edges.targets.empty()
    if len(unknown := np.flatnonzero((ways == NEITHER) & has_target)):
        _, firsts = np.unique(cells.codes[unknown], return_index=True)
        hint = "Write `In` or `Out` there, or delete the row."
        faults = []
        for row in np.sort(unknown[firsts])[:MOST_REPORTED].tolist():
            cell = f"`{cells[row][:40]}`" if cells[row] else "An empty cell"
            message = f"{cell} under `{name}` does not say whether the row is incoming or outgoing."
            faults.append(error("bad-direction", message, hint, edges.place(row)))
        raise TacmmError(*faults)
    texts, (of_sources, of_targets) = united([edges.sources.texts, edges.targets.texts])
    sources, targets = of_sources[edges.sources.codes], of_targets[edges.targets.codes]
    is_turned = (ways == IN) & has_target & ~edges.sources.empty()
    return replace(
        edges,
        sources=Column(np.where(is_turned, targets, sources), texts),
        targets=Column(np.where(is_turned, sources, targets), texts),
    )


def says_direction(values: Collection[str]) -> bool:
    """Whether the values of a column say which way a row goes, and not what kind of tie it is."""
    is_gephis = all(each.lower() in ("directed", "undirected", "mutual") for each in values)
    return is_gephis or {IN, OUT} <= set(map(way_of, values))


def offer_direction(reading: Reading, table: InputTable, schema: Schema) -> None:
    """Warns of a column that calls some rows incoming and some outgoing, where the headers of the ends do not tell."""
    if "direction" in reading.options or reading.options.get("undirected") or schema.says_who_sent:
        return
    for index in schema.attributes:
        column, sample = table.columns[index], table.layout.sample_of(index)
        kinds = {cell: way_of(cell) for cell in set(sample) if len(cell) <= 40}
        if len(kinds) > _MOST_KINDS_OF_ROW or 4 * sum(bool(kinds.get(cell)) for cell in sample) <= len(sample):
            continue
        kinds |= {cell: way_of(cell) for cell in column.compact().texts[:_MOST_KINDS_OF_ROW]}
        examples = {way: cell for cell, way in sorted(kinds.items(), reverse=True)}
        if IN in examples and OUT in examples:
            use, decline = Fix.of(direction=table.layout.reference(index)), Fix.of(direction=False)
            message = (
                f"`{table.layout.names[index]}` has both `{examples[IN]}` and `{examples[OUT]}`, "
                "but all rows were read as going one way."
            )
            hint = f"To turn the incoming ones, add {use}. If not, {decline}."
            doubt = warning("direction-unused", message, hint, table.layout.span)
            reading.diagnostics.append(doubt.offering(use, decline))
            return


def with_phone_numbers(reading: Reading, listing: Listing) -> Listing:
    """Gives each telephone number among the ends its one spelling, if `phones` asks for that."""
    edges, nodes, country = listing.edges, listing.nodes, reading.options.get("phones")
    if country is None or edges is None:
        return listing

    def respelt(ends: Texts, prefixes: tuple[str, ...] = ()) -> Column:
        starts = [next((each for each in prefixes if text.startswith(each)), "") for text in ends]
        pairs = zip(starts, ends, strict=True)
        return distinct_column(Texts.of(start + phone_number(text[len(start) :], country) for start, text in pairs))

    texts, (of_sources, of_targets) = united([edges.sources.texts, edges.targets.texts])
    numbers = respelt(texts)
    sources, targets = numbers.rows(of_sources[edges.sources.codes]), numbers.rows(of_targets[edges.targets.codes])
    edges = replace(edges, sources=sources, targets=targets)
    if edges.records is not None and len(sources):
        edges = edges.rows(np.flatnonzero(first_of_each_record(edges.records, sources.codes, targets.codes)))
    if nodes:  # The ends of rows that gave no edge, which have their prefixes already.
        prefixes = reading.options.get("source_prefix", ""), reading.options.get("target_prefix", "")
        nodes = replace(nodes, ids=respelt(nodes.ids.texts, tuple(filter(None, prefixes))).rows(nodes.ids.codes))
    reading.detected["phones"] = f"as dialled from {country}"
    return replace(listing, edges=edges, nodes=nodes)


def offer_phones(reading: Reading, ids: Texts) -> None:
    """Warns where two ids look like one telephone number."""
    if "phones" in reading.options or not ids.block:
        return
    block, lengths = np.frombuffer(ids.block, np.uint8), ids.lengths
    suspects = np.flatnonzero((lengths >= 8) & (lengths <= 40))
    first, last = block[ids.offsets[suspects]], block[ids.offsets[suspects + 1] - 1]
    is_number = np.isin(first, np.frombuffer(b"0123456789+(t\xe2", np.uint8))
    suspects, last = suspects[is_number], last[is_number]
    # Two spellings of a number end alike, so a sample by the last digits keeps them together.
    for back in range(1, 5):
        if len(suspects) > _MOST_IDS_COMPARED:
            last = block[ids.offsets[suspects + 1] - back]
            suspects = suspects[last == last[len(last) // 2]]
    sample = ids.take(suspects[:_MOST_IDS_COMPARED])
    if any(map(re.compile(MARKED_NUMBER).fullmatch, sample)) and (found := one_number_twice(sample)):
        fix = Fix.of(phones=found.country or "GB")
        message = f"`{found.one}` and `{found.other}` look like one telephone number, but are two nodes."
        hint = f"Name the country that they were dialled from{':' if found.country else ', such as'} {fix}."
        doubt = warning("phones-differ", message, hint, reading.whole_file)
        reading.diagnostics.append(doubt.offering(fix) if found.country else doubt)
