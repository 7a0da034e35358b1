"""Gathers the data from which the report's script draws a page for each node that is ranked or named.

Every page has the node's ranks and a summary of its contacts. As many as can be worked out quickly, the most important
first, are full pages. Other nodes, and attributes that the scenario does not use, stay out of the report.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.distributed import is_remote
from tacmm_lang.network import Labels
from tacmm_lang.output.report.case import Case
from tacmm_lang.output.report.data_used import stored_layers
from tacmm_lang.output.report.layer_records import time_zones
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.nodes.contacts import Contacts
from tacmm_lang.output.report.nodes.full_pages import Calendar, FullPages
from tacmm_lang.output.report.nodes.records import RecordPool, Roster
from tacmm_lang.output.report.nodes.scores import explained, shown_scores, standings
from tacmm_lang.output.report.privacy import LEAST_RECORDS
from tacmm_lang.runtime.table_columns import Indices, TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.statements.base import Json
from tacmm_lang.statements.explain.output import Explanation
from tacmm_lang.statements.explain.run import Explainer

MOST_FULL_PAGES = 500
LEAST_FULL_PAGES = 40
MOST_REMOTE_PAGES = 5
"""Each full page costs several passes over the edges of a distributed layer."""
MOST_WORK = 200_000_000
"""How many edges the full pages may pass over in all. Each passes over every edge that its scores rest on."""
MOST_SHARES, MANY_SHARES, FEW_SHARES = 2000, 200, 8
SHARES_IN_ALL = 10_000
"""The page of a finding's node names the most shares of a score. Others name many, until all have this many."""
_WORK_OF_A_NODE = 10
_MOST_EXPLAINED = 4
_MOST_LAYERS = 12
_MOST_LAYERS_OF_CONTACTS = 6
_FEW_LABELS = 5000

_Explanations = dict[str, list[Explanation]]


@dataclass(frozen=True)
class NodePages:
    data: Json
    count: int
    full_count: int
    record_count: int


def node_pages(case: Case, medium: Medium) -> NodePages:
    """The pages of the nodes that were drawn on `medium`, and of all whom those pages name."""
    evaluator, labels = case.evaluator, case.evaluator.labels
    exhibits = [exhibit for exhibit in case.exhibits if exhibit.is_evidence]
    subjects = explained_scores(case)
    used = plan.built_on(*chain.from_iterable(exhibit.statement.plans for exhibit in exhibits))
    main_parts = [each for each in plan.built_on(*subjects[:1], within_layers=False) if isinstance(each, plan.Score)]
    columns = [score for exhibit in exhibits for score in exhibit.output.scores.values()]
    scores = shown_scores(evaluator, [*subjects[:1], *main_parts, *columns, *subjects])
    layers = sorted((each for each in used if isinstance(each, plan.Layer)), key=lambda layer: layer.number)

    leading = _nodes_of(labels, (label for claim in case.claims for label in claim.finding.nodes[:1]))
    shown = _nodes_of(labels, chain(medium.linked, _row_by_row(medium.table_nodes)))
    roster = Roster()
    roster.add([*leading, *shown, *_nodes_of(labels, chain(_row_by_row(medium.further_nodes), _mentioned(case)))])
    explanations = _explanations(case, medium, subjects, roster.nodes().tolist(), leading)

    pool = RecordPool(labels, roster, medium)
    full_pages = _full_pages(case, medium, layers, list(explanations), roster, pool)
    details = {
        roster.place(node): full_pages.to_json(node, parts, is_leading=node in leading)
        for node, parts in explanations.items()
    }
    records = pool.to_json()
    contacts = _contacts(case, medium, stored_layers(layers)) if explanations else []
    roster.add(other for node in explanations for each in contacts for other in each.main_contacts(node))

    nodes = roster.nodes()
    attributes = dict.fromkeys(each.name for each in used if isinstance(each, plan.Attribute))
    words = {"contacts": "Contacts" if case.nouns.are_people else "Links"}
    data = {
        "question": printable(case.question),
        "nouns": vars(case.nouns) | words,
        "nodeCount": len(labels),
        "labels": list(map(printable, labels.take(nodes))),
        "aliases": _aliases(labels, nodes) if medium.room.records else {},
        "hidesAliases": bool(labels.former_ids) and not medium.room.records,
        "attributes": [_attribute(case, name, nodes) for name in attributes],
        "scores": [standings(evaluator, score, nodes) for score in scores],
        "contacts": [each.to_json(roster, set(explanations)) for each in contacts],
        "calendar": full_pages.calendar and full_pages.calendar.to_json(),
        "zones": time_zones(full_pages.dated_layers.values()),
        "details": details,
        "records": records,
        "warnings": _new_warnings(case, medium),
        "printed": [printable(labels[node]) for node in leading[:1] if case.claims[0].finding.nodes],
    }
    return NodePages(data, len(nodes), len(explanations), pool.count)


def explained_scores(case: Case) -> list[plan.Value]:
    """The scores that a full page takes apart."""
    return shown_scores(case.evaluator, [each.subject for each in case.exhibits if each.subject])[:_MOST_EXPLAINED]


def _row_by_row(columns: Sequence[Sequence[str]]) -> Iterator[str]:
    return filter(None, chain.from_iterable(zip_longest(*columns)))


def _mentioned(case: Case) -> Iterator[str]:
    """What the scenario and the notices quote. Some of that may be a node."""
    yield from re.findall(r'"([^"\n]*)"', case.results.source.text)
    yield from (quoted for each in case.diagnostics for quoted in re.findall("`([^`]*)`", each.message))
    for each in plan.built_on(*(each for statement in case.scenario.statements for each in statement.plans)):
        if isinstance(each, plan.OneOf | plan.Seeds):
            yield from re.findall(r"[^\s,{}:]+", each.text.partition("{")[2])


def _new_warnings(case: Case, medium: Medium) -> list[str]:
    """The warnings about scores on the pages that the run itself did not give."""
    given = {each.message for each in case.results.diagnostics}
    new = [each for each in case.later_diagnostics if each.severity != "note" and each.message not in given]
    return list(dict.fromkeys(printable(medium.message(case.discreet(each).message).replace("`", "")) for each in new))


def _nodes_of(labels: Labels, texts: Iterable[str]) -> list[int]:
    """The node of each different text that is a label, in order."""
    wanted = list(dict.fromkeys(texts))
    is_few = len(wanted) < max(_FEW_LABELS, len(labels) // 50)
    find = labels.find if is_few else {label: node for node, label in enumerate(labels)}.get
    return [node for node in map(find, wanted) if node is not None]


def _explanations(
    case: Case, medium: Medium, subjects: Sequence[plan.Value], named: Sequence[int], leading: Sequence[int]
) -> dict[int, _Explanations]:
    """Explains the scores of the first named nodes, and if there is room, of the neighbours behind those scores."""
    evaluator = case.evaluator
    layers = [evaluator.layer(layer) for subject in subjects for layer in plan.used_layers(subject)]
    work = sum(layer.edge_count + _WORK_OF_A_NODE * len(evaluator.labels) for layer in layers)
    room = min(max(MOST_WORK // max(work, 1), LEAST_FULL_PAGES), MOST_FULL_PAGES)
    if any(map(is_remote, layers)):
        room = MOST_REMOTE_PAGES
    explainers = {top: Explainer(evaluator, top) for top in (MOST_SHARES, MANY_SHARES, FEW_SHARES)}
    found: dict[int, _Explanations] = {}
    givers: list[str] = []

    def explain(nodes: Sequence[int]) -> None:
        for records in filter(None, map(case.records_of, plan.used_layers(*subjects))):
            records.index(nodes)
        for node in nodes:
            top = MOST_SHARES if node in leading else MANY_SHARES if len(givers) < SHARES_IN_ALL else FEW_SHARES
            found[node] = explained(explainers[top], subjects, case.discreet_explanation, node)
            for part in chain.from_iterable(found[node].values()):
                givers.extend(share.node for share in part.shares if share.node is not None)
                if len(part.shares) > top:
                    limits = f"{MOST_SHARES:,} for a finding, and {MANY_SHARES} or {FEW_SHARES} on the other pages"
                    medium.omissions[f"A page names the largest shares of a score, and sums up the rest: {limits}."] = (
                        None
                    )

    explain(named[:room])
    explain(
        list(islice((node for node in _nodes_of(evaluator.labels, givers) if node not in found), room - len(found)))
    )
    return found


def _full_pages(
    case: Case, medium: Medium, layers: Sequence[plan.Layer], nodes: Sequence[int], roster: Roster, pool: RecordPool
) -> FullPages:
    wanted = layers if nodes and medium.room.records else []
    if len(wanted) > _MOST_LAYERS:
        medium.omissions[f"A page shows activity in only the last {_MOST_LAYERS} layers."] = None
    found = {layer.name: case.records_of(layer) for layer in wanted[-_MOST_LAYERS:]}
    dated = {name: records for name, records in found.items() if records and records.dates}
    for records in dated.values():
        records.index(nodes)
    dates = [records.dates for records in dated.values() if records.dates]
    return FullPages(case, medium, roster, pool, dated, Calendar(dates) if dates else None)


def _contacts(case: Case, medium: Medium, layers: Sequence[plan.Layer]) -> list[Contacts]:
    if len(layers) > _MOST_LAYERS_OF_CONTACTS:
        medium.omissions[f"A page sums up the contacts in only the first {_MOST_LAYERS_OF_CONTACTS} layers."] = None
    least = 1 if medium.room.records else LEAST_RECORDS
    found = {layer.name: case.records_of(layer) for layer in layers[:_MOST_LAYERS_OF_CONTACTS]}
    return [Contacts(name, records, case.nouns, least) for name, records in found.items() if records]


def _aliases(labels: Labels, nodes: Indices) -> dict[int, list[str]]:
    """For the places of the nodes that were renamed or merged: the addresses or ids that the data have for them."""
    places = np.full(len(labels), -1)
    places[nodes] = np.arange(len(nodes))
    found: dict[int, dict[str, None]] = {}
    for ids, owners in labels.former_ids:
        own = np.flatnonzero(places[owners] >= 0)
        for place, text, label in zip(
            places[owners[own]].tolist(), ids.take(own), labels.take(owners[own]), strict=True
        ):
            if text != label:
                found.setdefault(place, {})[printable(text)] = None
    return {place: list(texts) for place, texts in found.items()}


def _attribute(case: Case, name: str, nodes: Indices) -> Json:
    attribute = case.evaluator.multiplex.attributes[name]
    cells = TextColumn(attribute.codes, attribute.texts).spelt(nodes)
    return {"name": printable(name), "cells": [cell and printable(cell) for cell in cells]}
