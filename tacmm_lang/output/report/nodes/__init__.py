"""Gathers the data from which the report's script draws a page for each node that the report names.

Every such node has its ranks and its number of links. As many as can be worked out quickly, the most important first,
have a full page. Nodes that the report does not name, and attributes that the scenario does not use, stay out of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.distributed import is_remote
from tacmm_lang.network import Labels, Layer
from tacmm_lang.output.report.case import Case
from tacmm_lang.output.report.ledgers import time_zones
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.nodes.activity import Calendar
from tacmm_lang.output.report.nodes.details import Details
from tacmm_lang.output.report.nodes.records import RecordPool, RowsByNode
from tacmm_lang.output.report.nodes.scores import SHARES_OF_A_SCORE, explained, shown_scores, standings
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
_WORK_OF_A_NODE = 10
_MOST_EXPLAINED = 4
_MOST_LAYERS = 12
_FEW_LABELS = 5000


@dataclass(frozen=True)
class NodePages:
    data: Json
    count: int
    full_count: int
    pool: RecordPool
    layers_left_out: int


def node_pages(case: Case, medium: Medium) -> NodePages:
    """The pages of the nodes that were drawn on `medium`, and of the neighbours that those pages name."""
    evaluator, labels = case.evaluator, case.evaluator.labels
    asked = [exhibit.statement.plans for exhibit in case.exhibits if exhibit.names_nodes]
    subjects = shown_scores(evaluator, [plans[0] for plans in asked if plans])[:_MOST_EXPLAINED]
    used = plan.built_on(*chain.from_iterable(asked))
    main_parts = [each for each in plan.built_on(*subjects[:1], within_layers=False) if isinstance(each, plan.Score)]
    columns = [score for exhibit in case.exhibits if exhibit.names_nodes for score in exhibit.output.scores.values()]
    scores = shown_scores(evaluator, [*subjects[:1], *main_parts, *columns, *subjects])
    layers = [layer for layer in case.scenario.layers if any(layer.key == each.key for each in used)]

    leading = _nodes_of(labels, (label for _, finding in case.findings for label in finding.nodes[:1]))
    row_by_row = chain.from_iterable(zip_longest(*medium.table_nodes, fillvalue=""))
    named = list(dict.fromkeys([*leading, *_nodes_of(labels, chain(medium.linked, row_by_row))]))
    explanations = _explanations(case, subjects, named)
    givers = _nodes_of(labels, chain.from_iterable(map(_givers, explanations.values())))
    nodes = np.array(list(dict.fromkeys([*named, *givers])), dtype=np.intp)

    pool = RecordPool(labels, medium)
    details = _details(case, layers[-_MOST_LAYERS:], list(explanations), pool if medium.room.records else None)
    places = {node: place for place, node in enumerate(nodes.tolist())}
    attributes = dict.fromkeys(each.name for each in used if isinstance(each, plan.Attribute))
    data = {
        "question": printable(case.question),
        "labels": list(map(printable, labels.take(nodes))),
        "attributes": [_attribute(case, name, nodes) for name in attributes],
        "scores": [standings(evaluator, score, nodes) for score in scores],
        "layers": list(_links({each.name: evaluator.layer(each) for each in layers[-_MOST_LAYERS:]}, nodes)),
        "calendar": details.calendar and details.calendar.spelt(),
        "zones": time_zones(rows.ledger for rows in details.layers.values()),
        "details": {
            places[node]: details.of(node, parts, is_leading=node in leading) for node, parts in explanations.items()
        },
        "records": pool.spelt(),
        "warnings": _new_warnings(case),
        "printed": list(map(printable, labels.take(leading[:1]))),
    }
    return NodePages(data, len(nodes), len(explanations), pool, max(len(layers) - _MOST_LAYERS, 0))


def _new_warnings(case: Case) -> list[str]:
    """The warnings about scores on the pages that the run itself did not give."""
    given = {each.message for each in case.results.diagnostics}
    new = [each for each in case.later_diagnostics if each.severity != "note" and each.message not in given]
    return list(dict.fromkeys(printable(case.discreet(each).message.replace("`", "")) for each in new))


def _nodes_of(labels: Labels, texts: Iterable[str]) -> list[int]:
    """The node of each different text that is a label, in order."""
    wanted = list(dict.fromkeys(texts))
    is_few = len(wanted) < max(_FEW_LABELS, len(labels) // 50)
    find = labels.find if is_few else {label: node for node, label in enumerate(labels)}.get
    return [node for node in map(find, wanted) if node is not None]


def _explanations(
    case: Case, subjects: Sequence[plan.Value], named: Sequence[int]
) -> dict[int, dict[str, list[Explanation]]]:
    """Explains the scores of the first named nodes, and if there is room, of the neighbours behind those scores."""
    evaluator = case.evaluator
    layers = [evaluator.layer(layer) for subject in subjects for layer in plan.used_layers(subject)]
    work = sum(layer.edge_count + _WORK_OF_A_NODE * len(evaluator.labels) for layer in layers)
    room = min(max(MOST_WORK // max(work, 1), LEAST_FULL_PAGES), MOST_FULL_PAGES)
    if any(map(is_remote, layers)):
        room = MOST_REMOTE_PAGES
    explainer = Explainer(evaluator, SHARES_OF_A_SCORE)
    found = {node: explained(explainer, subjects, node) for node in named[:room]}
    givers = _nodes_of(evaluator.labels, chain.from_iterable(map(_givers, found.values())))
    further = islice((node for node in givers if node not in found), room - len(found))
    return found | {node: explained(explainer, subjects, node) for node in further}


def _givers(explanations: dict[str, list[Explanation]]) -> Iterator[str]:
    parts = chain.from_iterable(explanations.values())
    return (share.node for part in parts for share in part.shares if share.node is not None)


def _details(case: Case, layers: Sequence[plan.Layer], nodes: Sequence[int], pool: RecordPool | None) -> Details:
    labels = case.evaluator.labels
    ledgers = {layer.name: ledger for layer in layers if nodes and (ledger := case.ledgers.of(layer))}
    rows = {name: RowsByNode(ledger, np.array(nodes), len(labels)) for name, ledger in ledgers.items()}
    dates = [ledger.dates for ledger in ledgers.values() if ledger.dates]
    return Details(labels, rows, case.comments.meanings, Calendar(dates) if dates else None, pool)


def _attribute(case: Case, name: str, nodes: Indices) -> Json:
    attribute = case.evaluator.multiplex.attributes[name]
    cells = TextColumn(attribute.codes, attribute.texts).spelt(nodes)
    return {"name": printable(name), "cells": [cell and printable(cell) for cell in cells]}


def _links(layers: dict[str, Layer], nodes: Indices) -> Iterator[Json]:
    """How many neighbours each node has in each layer, each way."""
    for name, layer in layers.items():
        if not is_remote(layer):
            inward = np.bincount(layer.matrix.indices, minlength=layer.size)[nodes].tolist() if layer.directed else None
            yield {"name": printable(name), "outward": np.diff(layer.matrix.indptr)[nodes].tolist(), "inward": inward}
