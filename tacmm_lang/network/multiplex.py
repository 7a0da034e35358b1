"""Joins the datasets of a scenario over one set of nodes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, Span, warning
from tacmm_lang.network.attributes import Attribute
from tacmm_lang.network.columns import Codes, sorted_column, united
from tacmm_lang.network.dataset import Dataset
from tacmm_lang.network.labels import Labels
from tacmm_lang.network.layer import Layer
from tacmm_lang.network.texts import Texts
from tacmm_lang.wording import counted, listed


@dataclass(frozen=True, eq=False)
class Multiplex:
    labels: Labels
    layers: Mapping[str, Layer]
    attributes: Mapping[str, Attribute]
    diagnostics: tuple[Diagnostic, ...]


def assemble(parts: Sequence[tuple[Dataset, Sequence[str]]]) -> Multiplex:
    """Each dataset comes with the names that its layers are to have."""
    datasets = [dataset for dataset, _ in parts]
    if datasets and all(dataset.labels == datasets[0].labels for dataset in datasets):
        texts = datasets[0].labels.texts
        places = [np.arange(len(texts), dtype=np.int32)] * len(datasets)
    else:
        texts, places = united([dataset.labels.texts for dataset in datasets])
    said = list(_unmatched_node_files(datasets, places, texts))
    for index, dataset in enumerate(datasets):
        if dataset.shown_labels:
            names = dataset.shown_labels.spread(places[index], len(texts))
            texts, moved, doubts = relabelled(texts, names, dataset.place)
            places = [moved[each] for each in places]
            said += doubts

    labels = Labels(texts)
    layers: dict[str, Layer] = {}
    attributes: dict[str, Attribute] = {}
    for (dataset, layer_names), nodes in zip(parts, places, strict=True):
        for name, layer in zip(layer_names, dataset.layers.values(), strict=True):
            layers[name] = layer.renumbered(nodes, len(labels))
        for name, attribute in dataset.attributes.items():
            attribute = attribute.spread(nodes, len(labels))
            if name in attributes:
                attribute, differs = attributes[name].overlaid(attribute)
                said += _overridden(name, np.flatnonzero(differs).tolist(), labels, dataset.place)
            attributes[name] = attribute
    return Multiplex(labels, layers, attributes, (*said, *_case_twins(datasets, places, labels)))


def relabelled(ids: Texts, names: Attribute, span: Span | None) -> tuple[Texts, Codes, list[Diagnostic]]:
    """The new labels, and where each node went. Namesakes stay apart, as `name (id)`."""
    chosen = np.where(names.codes >= 0, len(ids) + names.codes, np.arange(len(ids)))
    result = sorted_column(Texts.joined([ids, names.texts]).subset(chosen))
    said: list[Diagnostic] = []
    while len(result.texts) < len(ids):
        namesakes = np.flatnonzero(np.bincount(result.codes)[result.codes] > 1)
        pairs = zip(result.texts.take(result.codes[namesakes]), ids.take(namesakes), strict=True)
        longer = Texts.of(f"{name} ({own_id})" for name, own_id in pairs)
        message = f"{len(namesakes):,} nodes share their label with another, such as `{result[int(namesakes[0])]}`."
        hint = f"They stay apart, each with its id added: `{longer[0]}`. Give them labels of their own to avoid that."
        said = said or [warning("shared-label", message, hint, span)]
        chosen = result.codes.copy()
        chosen[namesakes] = len(result.texts) + np.arange(len(namesakes))
        result = sorted_column(Texts.joined([result.texts, longer]).subset(chosen))
    return result.texts, result.codes, said


def _unmatched_node_files(datasets: Sequence[Dataset], places: Sequence[Codes], ids: Texts) -> Iterator[Diagnostic]:
    if all(dataset.layers for dataset in datasets):
        return
    in_layers = np.zeros(len(ids), dtype=np.bool_)
    for dataset, nodes in zip(datasets, places, strict=True):
        in_layers[nodes] |= bool(dataset.layers)
    for dataset, nodes in zip(datasets, places, strict=True):
        if len(nodes) and in_layers.any() and not in_layers[nodes].any():
            message = (
                f"No id of this node file is in a layer: it has `{ids[int(nodes[0])]}`, where the layers have "
                f"`{ids[int(in_layers.argmax())]}`. Its rows became nodes of their own, with no edges."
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


def _case_twins(datasets: Sequence[Dataset], places: Sequence[Codes], labels: Labels) -> Iterator[Diagnostic]:
    if twins := labels.case_twins():
        pairs = [f"`{labels[first]}` / `{labels[second]}`" for first, second in twins[:3]]
        holders = [each.place for each, nodes in zip(datasets, places, strict=True) if np.isin(twins[0], nodes).any()]
        message = (
            f"Some labels differ only in letter case, and count as different nodes: {listed(pairs, total=len(twins))}."
        )
        yield warning("labels-differ-in-case", message, "If they are the same node, spell them alike.", holders[-1])
