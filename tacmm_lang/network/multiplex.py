"""Joins the datasets of a scenario over one set of nodes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Diagnostic, Span, warning
from tacmm_lang.network.attributes import Attribute
from tacmm_lang.network.columns import Codes, united
from tacmm_lang.network.dataset import Dataset, Ledger
from tacmm_lang.network.labels import Labels, by_name, place_of, relabelled
from tacmm_lang.network.layer import Layer
from tacmm_lang.network.lookalikes import (
    Pairs,
    differing_in_case,
    differing_in_leading_zeros,
    differing_in_point_zero,
    differing_in_spaces,
    with_unseen_shown,
)
from tacmm_lang.network.texts import Texts
from tacmm_lang.values.addresses import MAY_BE_ADDRESS


@dataclass(frozen=True, eq=False)
class Multiplex:
    labels: Labels
    layers: Mapping[str, Layer]
    attributes: Mapping[str, Attribute]
    diagnostics: tuple[Diagnostic, ...]
    first_ids: Attribute | None = None
    """Each node's first id in a node file with `label` or `merge`. A node that has none is labelled by its id."""
    ledgers: tuple[tuple[str, Ledger], ...] = ()
    """Each file of edges, with what became of its records."""


def assemble(parts: Sequence[tuple[Dataset, Sequence[str]]]) -> Multiplex:
    """Joins datasets, each of which comes with the names that its layers are to have."""
    datasets = [dataset for dataset, _ in parts]
    labels, places, said = _all_nodes(datasets)
    is_renamed = any(each.shown_labels or each.merge_names for each in datasets)
    layers: dict[str, Layer] = {}
    attributes: dict[str, Attribute] = {}
    for (dataset, layer_names), nodes in zip(parts, places, strict=True):
        for name, layer in zip(layer_names, dataset.layers.values(), strict=True):
            layers[name] = layer.renumbered(nodes, len(labels), dataset.labels.texts if is_renamed else None)
        own = {name: dataset.spread(each, nodes, len(labels)) for name, each in dataset.attributes.items()}
        said += _merged_values_differ(dataset, own, nodes, labels)
        for name, attribute in own.items():
            if name in attributes:
                attribute, differs = attributes[name].overlaid(attribute)
                said += _overridden(name, np.flatnonzero(differs).tolist(), labels, dataset.place)
            attributes[name] = attribute
    said += _lookalikes(datasets, places, labels)
    ledgers = tuple((each.place.file, each.ledger) for each in datasets if each.ledger and each.place)
    return Multiplex(labels, layers, attributes, tuple(said), _first_ids(datasets, places, labels), ledgers)


def _first_ids(datasets: Sequence[Dataset], places: Sequence[Codes], labels: Labels) -> Attribute | None:
    found = None
    for dataset, nodes in zip(datasets, places, strict=True):
        if dataset.shown_labels or dataset.merge_names:
            ids = Attribute(np.arange(len(nodes), dtype=np.int32), dataset.labels.texts, None)
            own = dataset.spread(ids, nodes, len(labels))
            found = own if found is None else own.overlaid(found)[0]
    return found


def _all_nodes(datasets: Sequence[Dataset]) -> tuple[Labels, list[Codes], list[Diagnostic]]:
    """Unites the ids, and applies `merge` and `label`. Also returns where the nodes of each dataset went."""
    countries = tuple(dict.fromkeys(country for each in datasets for country in each.labels.phone_countries))
    kinds = Labels(Texts.of(()), (), any(each.labels.has_addresses for each in datasets), countries)
    ids = [_as_in_layers(each, datasets, kinds) if kinds.are_people else each.labels.texts for each in datasets]
    if ids and all(each == ids[0] for each in ids) and not kinds.are_people:
        texts, places = ids[0], [np.arange(len(ids[0]), dtype=np.int32)] * len(ids)
    else:
        texts, places = united(ids)
    said = [*_unmatched_node_files(datasets, places, texts), *_lost_zeros(datasets, places, texts)]
    former = [
        (old, nodes[own]) for each, nodes in zip(datasets, places, strict=True) for old, own in each.labels.former_ids
    ]
    for index, dataset in enumerate(datasets):
        for names, merges in ((dataset.merge_names, True), (dataset.shown_labels, False)):
            if names is None:
                continue
            before, names = texts, dataset.spread(names, places[index], len(texts))
            if merges:
                merged = by_name(texts, names)
                texts, moved = merged.texts, merged.codes
            else:
                texts, moved, doubts = relabelled(texts, names, dataset.place)
                said += doubts
            places = [moved[each] for each in places]
            former = [*((old, moved[nodes]) for old, nodes in former), (before, moved)]
    return replace(kinds, texts=texts, former_ids=tuple(former)), places, said


def _as_in_layers(dataset: Dataset, datasets: Sequence[Dataset], kinds: Labels) -> Texts:
    """Returns a dataset's ids. A node file's addresses and numbers are respelt, unless a layer has them as written."""
    ids = dataset.labels.texts
    if dataset.layers:
        return ids
    as_written = [each.labels.texts for each in datasets if each.layers and not each.labels.are_people]
    respelt = [each.labels.texts for each in datasets if each.labels.are_people]

    def is_in(text: str, lists: Sequence[Texts]) -> bool:
        return any(place_of(text, each) is not None for each in lists)

    def spelling(written: str) -> str:
        others = kinds.spellings(written)
        if known := [each for each in others if is_in(each, respelt)]:
            return known[0]
        return others[0] if others and not is_in(written, as_written) else written

    may_change = np.zeros(len(ids), dtype=np.bool_)
    if kinds.has_addresses:
        is_tidy = ids.matching(r"[a-z0-9]+([._+-][a-z0-9]+)*@[a-z0-9]+([.-][a-z0-9]+)*")
        may_change = ids.matching(MAY_BE_ADDRESS) & ~is_tidy
    return ids.rewritten(may_change | ids.holding(b"0123456789") if kinds.phone_countries else may_change, spelling)


def _lost_zeros(datasets: Sequence[Dataset], places: Sequence[Codes], ids: Texts) -> Iterator[Diagnostic]:
    """Warns of `007` in one file and `7` in another. A spreadsheet drops such zeros."""
    pairs = np.array(differing_in_leading_zeros(ids) if len(datasets) > 1 else [], dtype=np.intp).reshape(-1, 2)
    for nodes in places if len(pairs) else ():
        pairs = pairs[~np.isin(pairs, nodes).all(axis=1)]  # A file that has both means two nodes.
    if len(pairs):
        shown = listed([" / ".join(f"`{each}`" for each in ids.take(pair)) for pair in pairs[:3]], total=len(pairs))
        message = f"Some ids have leading zeros in only one file, and count as different nodes: {shown}."
        holder = next(each for each, nodes in zip(datasets, places, strict=True) if pairs[0, 1] in nodes)
        yield warning(
            "labels-differ-in-zeros", message, "If they are the same node, save the ids as text.", holder.place
        )


def _unmatched_node_files(datasets: Sequence[Dataset], places: Sequence[Codes], ids: Texts) -> Iterator[Diagnostic]:
    if all(dataset.layers for dataset in datasets):
        return
    in_layers = np.zeros(len(ids), dtype=np.bool_)
    for dataset, nodes in zip(datasets, places, strict=True):
        in_layers[nodes] |= bool(dataset.layers)
    for dataset, nodes in zip(datasets, places, strict=True):
        if len(nodes) and in_layers.any() and not in_layers[nodes].any():
            message = (
                f"No id of this node file is in a layer: it has `{ids[int(nodes[0])]}`, and the layers "
                f"`{ids[int(in_layers.argmax())]}`. Its nodes have no edges."
            )
            hint = 'Name the column that holds the ids of the edge files: `with id = "COLUMN"`.'
            yield warning("nodes-match-no-layer", message, hint, dataset.place)


def _overridden(name: str, nodes: list[int], labels: Labels, span: Span | None) -> Iterator[Diagnostic]:
    if nodes:
        message = (
            f"An earlier file gives {counted(len(nodes), 'node')} another `{name}`, such as `{labels[nodes[0]]}`. "
            "The values in this file are used."
        )
        yield warning("attribute-overridden", message, "Rename one of the two columns to keep both.", span)


def _merged_values_differ(
    dataset: Dataset, merged: Mapping[str, Attribute], nodes: Codes, labels: Labels
) -> Iterator[Diagnostic]:
    """Warns where the ids of one node have different values. `merged` has the value that each node took."""
    if not merged or np.bincount(nodes, minlength=1).max() < 2:
        return
    for name, attribute in dataset.attributes.items():
        if len(losers := np.flatnonzero(attribute.differs_from(merged[name].rows(nodes)))):
            loser, node = int(losers[0]), int(nodes[losers[0]])
            message = (
                f"The ids of {counted(len(np.unique(nodes[losers])), 'node')} differ in `{name}`, and the first value "
                f"counts. `{labels[node]}` has `{merged[name].text(node)}`, "
                f"though `{dataset.labels[loser]}` has `{attribute.text(loser)}`."
            )
            hint = "If they are not the same person, give them different names to merge by."
            yield warning("merged-values-differ", message, hint, dataset.place)


def _lookalikes(datasets: Sequence[Dataset], places: Sequence[Codes], labels: Labels) -> Iterator[Diagnostic]:
    def examples(pairs: Pairs) -> str:
        shown = [" / ".join(f"`{with_unseen_shown(labels[node])}`" for node in pair) for pair in pairs[:3]]
        return listed(shown, total=len(pairs))

    def last_holder(pairs: Pairs) -> Span | None:
        return [each.place for each, nodes in zip(datasets, places, strict=True) if np.isin(pairs[0], nodes).any()][-1]

    hint = "If they are the same node, spell them alike."
    if pairs := differing_in_case(labels.texts):
        message = f"Some labels differ only in letter case, and count as different nodes: {examples(pairs)}."
        for_mail = " For mail, read the layer `with addresses`." if "@" in labels[pairs[0][0]] else ""
        yield warning("labels-differ-in-case", message, hint + for_mail, last_holder(pairs))
    if pairs := differing_in_spaces(labels.texts):
        message = "Labels that differ only in spaces or unseen characters are different nodes: "
        message += f"{examples(pairs)}."
        yield warning("labels-differ-in-spaces", message, hint, last_holder(pairs))
    if pairs := differing_in_point_zero(labels.texts):
        message = f"Some ids are written both with and without `.0`, and count as different nodes: {examples(pairs)}."
        as_integers = " Save the ids as whole numbers or as text."
        yield warning("labels-differ-in-decimals", message, hint + as_integers, last_holder(pairs))
