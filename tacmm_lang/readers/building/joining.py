"""Puts the listings of several files end to end, as if they were one table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.data_requests import as_tuple
from tacmm_lang.diagnostics import Diagnostic, Fix, Span, TacmmError, error, note, warning
from tacmm_lang.network.columns import Column, stacked, stacked_with_gaps
from tacmm_lang.readers.building.layers import both_ways_of
from tacmm_lang.readers.building.times import with_time_column
from tacmm_lang.readers.building.weights import checked_weights
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList
from tacmm_lang.readers.tables.names import NoSuchColumnError, key
from tacmm_lang.readers.tables.numbers import without_currencies
from tacmm_lang.readers.tables.places import every_place, joined_place, remembering
from tacmm_lang.values.numbers import clashing_currencies


def joined_listing(reading: Reading, parts: Sequence[Reading], listing_of: Callable[[Reading], Listing]) -> Listing:
    """Reads each part by itself, with its own header, encoding and decimal mark, and joins the results."""
    settled = [_read_part(part, listing_of) for part in parts]
    listings = [listing for listing, _ in settled]
    require_one_currency([currencies for _, currencies in settled])
    _report_absent_targets(reading, parts)
    _gather_remarks(reading, parts)
    reading.format, reading.is_empty = parts[0].format, all(part.is_empty for part in parts)
    for part in parts:
        reading.left_out += part.left_out
    edge_lists = [each.edges for each in listings if each.edges]
    node_lists = [each.nodes for each in listings if each.nodes]
    for part in parts if not reading.is_empty else ():
        if part.is_empty:
            reading.diagnostics.append(note("empty-layer", "This file is empty.", None, part.whole_file))
    _warn_of_unlike_files(
        reading, [(part, each.edges) for part, each in zip(parts, listings, strict=True) if each.edges]
    )
    return Listing(
        _joined_edges(edge_lists) if edge_lists else None,
        _joined_nodes(node_lists) if node_lists else None,
        listings[0].usual_decimal,
        any(each.has_addresses for each in listings),
    )


def _read_part(part: Reading, listing_of: Callable[[Reading], Listing]) -> tuple[Listing, dict[str, Span]]:
    """Reads one part, and applies the rules that depend on its own file. Also returns the currencies of its weights."""
    try:
        listing = _with_own_targets(part, listing_of)
        edges = listing.edges
        if edges is None or not len(edges.sources):
            return replace(listing, edges=None if part.request.purpose == "nodes" else edges), {}
        currencies = currencies_of(part, edges)
        weights = (
            None if edges.weights is None else checked_weights(part, edges.weights, edges.place, listing.usual_decimal)
        )
        edges = replace(with_time_column(part, edges), weights=weights, both_ways=both_ways_of(part, edges))
    except TacmmError as problem:
        raise TacmmError(*(_placed(each, part) for each in problem.diagnostics)) from None
    if edges.layers is None and part.request.purpose == "layers":
        edges = replace(edges, layers=Column.repeated(PurePath(part.file_name).stem, len(edges.sources)))
    return replace(listing, edges=edges), currencies


def currencies_of(reading: Reading, edges: EdgeList) -> dict[str, Span]:
    """Finds each currency in which weights are written, with a row that has it."""
    if not isinstance(edges.weights, Column) or reading.options.get("unweighted"):
        return {}
    cells = edges.weights.compact()
    found = without_currencies(cells.texts).currencies
    return {currency: edges.place(int((cells.codes == code).argmax())) for currency, code in found.items()}


def require_one_currency(parts: Sequence[Mapping[str, Span]]) -> None:
    """Refuses to add up files, or pieces of one, whose weights are in different currencies."""
    places = {currency: span for part in reversed(parts) for currency, span in part.items()}
    if clash := clashing_currencies(currency for part in parts for currency in part):
        message = f"These weights are in `{clash[1]}`, and earlier ones in `{clash[0]}`, which cannot be added."
        fix = Fix.of(unweighted=True)
        hint = f"Convert them to one currency, or count the payments: {fix}."
        raise TacmmError(error("two-currencies", message, hint, places[clash[1]]).offering(fix))


def _with_own_targets(part: Reading, listing_of: Callable[[Reading], Listing]) -> Listing:
    """Reads a part. Of several columns of targets it may lack some, as an export with no Bcc does."""
    while True:
        try:
            return listing_of(part)
        except NoSuchColumnError as problem:
            targets = as_tuple(part.options.get("target"))
            if problem.option != "target" or len(targets) < 2:
                raise
            part.options["target"] = tuple(each for each in targets if each != problem.written)


def _report_absent_targets(reading: Reading, parts: Sequence[Reading]) -> None:
    """Warns of each column of targets that some files lack. One that all lack is misspelt."""
    for column in as_tuple(reading.options.get("target")):
        lacking = [part for part in parts if column not in as_tuple(part.options.get("target", column))]
        if len(lacking) == len(parts):
            hint = "Check its spelling against the header, or leave it out."
            raise TacmmError(error("no-such-column", f"No file has a column `{column}` for `target`.", hint))
        if lacking:
            message = f"The column `{column}` is absent from {listed([f'`{part.name}`' for part in lacking], most=3)}."
            hint = "The other recipients there were read. If it has another name there, add that to `target`."
            reading.diagnostics.append(warning("files-differ", message, hint, lacking[0].whole_file))


def _placed(diagnostic: Diagnostic, part: Reading) -> Diagnostic:
    return diagnostic if diagnostic.span else replace(diagnostic, span=part.whole_file)


def _gather_remarks(reading: Reading, parts: Sequence[Reading]) -> None:
    """Says each kind of thing once, with the number of other files that it holds for."""
    by_kind: dict[tuple[str, object], list[Diagnostic]] = {}
    for part in parts:
        for diagnostic in dict.fromkeys(part.diagnostics):
            by_kind.setdefault((diagnostic.code, diagnostic.fixes or diagnostic.hint), []).append(
                _placed(diagnostic, part)
            )
    for first, *others in by_kind.values():
        files = list(dict.fromkeys(f"`{each.span.file}`" for each in others if each.span))
        more = f" The like holds for {listed(files, most=3)}." if files else ""
        reading.diagnostics.append(replace(first, message=first.message + more))
    reading.detected["files"] = f"{len(parts):,}: {listed([part.name for part in parts], most=3)}"
    for topic in dict.fromkeys(topic for part in parts for topic in part.detected if topic != "records"):
        found = list(dict.fromkeys(part.detected[topic] for part in parts if topic in part.detected))
        reading.detected[topic] = "; ".join(found[:3]) + ("; and others" if found[3:] else "")


def _warn_of_unlike_files(reading: Reading, parts: Sequence[tuple[Reading, EdgeList]]) -> None:
    """Warns where only some of the files have weights, or times."""
    filled = [(part, edges) for part, edges in parts if len(edges.sources)]
    for what, outcome in (("weights", "Its rows count 1 each"), ("time", "Its rows have no time")):
        lacking = [part for part, edges in filled if getattr(edges, what) is None]
        if 0 < len(lacking) < len(filled) and not (what == "weights" and reading.options.get("unweighted")):
            having = counted(len(filled) - len(lacking), "other file")
            message = f"No column of {what.removesuffix('s')}s was found in this file, unlike in {having}. {outcome}."
            hint = "Give the files the same header, or read them as separate layers and add those."
            reading.diagnostics.append(warning("files-differ", message, hint, lacking[0].whole_file))


def _joined_edges(lists: Sequence[EdgeList]) -> EdgeList:
    count = sum(each.count_records() for each in lists)
    lists = [each for each in lists if len(each.sources)] or lists[:1]
    lengths = [len(each.sources) for each in lists]
    weights = None
    if any(each.weights is not None for each in lists):
        weights = np.concatenate(
            [each.weights if isinstance(each.weights, np.ndarray) else np.ones(len(each.sources)) for each in lists]
        )
    attributes = _joined_attributes([each.attributes for each in lists], lengths)
    time_keys = {tuple(map(key, each.time_columns)) for each in lists if each.time is not None}
    by_key = {key(name): name for name in attributes}
    time_columns = tuple(by_key[each] for each in time_keys.pop()) if len(time_keys) == 1 else ()
    joined = EdgeList(
        stacked([each.sources for each in lists]),
        stacked([each.targets for each in lists]),
        joined_place([each.place for each in lists], lengths),
        weights,
        _stacked_or_none([each.layers for each in lists], lengths),
        [name for each in lists for name in each.layer_names],
        np.concatenate(
            [np.zeros(len(each.sources), np.bool_) if each.both_ways is None else each.both_ways for each in lists]
        ),
        attributes,
        lists[0].duplicates,
        attributes[time_columns[0]]
        if len(time_columns) == 1
        else _stacked_or_none([each.time for each in lists], lengths),
        time_columns,
        weights_are_checked=True,
        record_ids=_stacked_or_none([each.record_ids for each in lists], lengths),
    )
    if count == len(joined.sources) and all(each.records is None for each in lists):
        return joined
    return replace(_with_records(joined, lists), record_count=count)


def _with_records(joined: EdgeList, lists: Sequence[EdgeList]) -> EdgeList:
    """Numbers the records of all the files in one run."""
    places = [remembering(each.record_place or each.place) for each in lists]
    counts = [found.count if (found := every_place(place)) else 0 for place in places]
    firsts = np.cumsum([0, *counts], dtype=np.int32)
    records = [
        first + (np.arange(len(each.sources), dtype=np.int32) if each.records is None else each.records)
        for first, each in zip(firsts, lists, strict=False)
    ]
    return replace(joined, records=np.concatenate(records), record_place=joined_place(places, counts))


def _joined_nodes(lists: Sequence[NodeList]) -> NodeList:
    lengths = [len(each.ids) for each in lists]
    return NodeList(
        stacked([each.ids for each in lists]),
        joined_place([each.place for each in lists], lengths),
        _stacked_or_none([each.labels for each in lists], lengths),
        _joined_attributes([each.attributes for each in lists], lengths),
        _stacked_or_none([each.merge_names for each in lists], lengths),
    )


def _joined_attributes(parts: Sequence[Mapping[str, Column]], lengths: Sequence[int]) -> dict[str, Column]:
    """Matches the columns by name, in any letter case. A file that lacks one has blanks there."""
    names: dict[str, str] = {}
    for part in parts:
        names |= {name: name for name in part if name in names or key(name) not in map(key, names)}
    joined = {}
    for name in names:
        own = [part.get(name, next((part[each] for each in part if key(each) == key(name)), None)) for part in parts]
        joined[name] = stacked_with_gaps(own, lengths)
    return joined


def _stacked_or_none(columns: Sequence[Column | None], lengths: Sequence[int]) -> Column | None:
    return None if all(each is None for each in columns) else stacked_with_gaps(columns, lengths)
