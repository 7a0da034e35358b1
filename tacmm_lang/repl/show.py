"""`:show NAME`: a close look at a node, a layer, an attribute or a ring."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray
from rich.console import Console
from scipy.sparse import csr_array

from tacmm_lang.common.wording import counted, listed, nearest
from tacmm_lang.diagnostics import Span, TacmmError, error, has_errors
from tacmm_lang.distributed import edges_near, is_remote
from tacmm_lang.interpreter.results import Results
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.network import Attribute, Labels, Layer
from tacmm_lang.network.merging import sources_of
from tacmm_lang.network.times import stray_times, time_span, to_the_minute
from tacmm_lang.output.ring_drawing import show_ring
from tacmm_lang.output.terminal import show_view
from tacmm_lang.runtime.cells import matches, nearest_text, node_index
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics import plan
from tacmm_lang.statements.rank import Rank
from tacmm_lang.statements.records import LayerEdges, SpeltEdge
from tacmm_lang.syntax import ast
from tacmm_lang.views import Facts, Gap, Grid, GridColumn, Line, Note, Phrase, Shape, Title, numbers

_MOST_RECENT_TABLES = 5
_MOST_CANDIDATES = 8
_MOST_NEIGHBOURS = 5
_MOST_ROWS = 5
_LONGEST_DEFINITION = 300
_MOST_VALUES = 15
_MOST_RECORDS = 8


def show(console: Console, session: Interpreter, name: str) -> None:
    """Prints everything that has this name. Failing that, a part of one node's label is enough."""
    if not name:
        hint = "For example: `:show Elliot`, or `:show mail`. Tab lists the names."
        raise TacmmError(error("nothing-named", "`:show` needs a node, a layer, an attribute or a ring.", hint))
    results = session.inspect()
    if results.evaluator is None:
        raise TacmmError(*(each for each in results.diagnostics if each.severity == "error"))
    scenario, multiplex = session.check(()), results.evaluator.multiplex

    views: list[list[Shape]] = []
    if name in results.layers:
        views.append(list(layer_view(name, session, results)))
    if name in multiplex.attributes:
        views.append(list(attribute_view(name, multiplex.attributes[name])))
    rings = [ring for ring in scenario.rings if name == ring.name or name in ring.rankings]
    node = _node_called(name, multiplex.labels)
    if node is None and not views and not rings:
        node = _only_node_like(name, multiplex.labels, scenario)
        show_view(console, [Note(f"No node is called `{name}`. This is the only one like it.")])
    if node is not None:
        scores = dict(_scores(scenario, session))
        views.append(list(node_view(node, scores, results.layers, results.evaluator)))

    for view in views:
        show_view(console, [*view, Gap()])
    for ring in rings:
        show_ring(console, ring)
        console.print()


def _node_called(name: str, labels: Labels) -> int | None:
    try:
        return node_index(labels, name, Span("<input>"))
    except TacmmError:
        return None


def _only_node_like(name: str, labels: Labels, scenario: Scenario) -> int:
    """Finds the one node whose label has a word that starts with `name`. Raises TacmmError if there is not just one."""
    if name in (score.text for score in scenario.scores):
        hint = f"Type `{name}` for its table, or `explain {name}` for what it rests on."
        raise TacmmError(error("nothing-named", f"`{name}` is a score, which `:show` does not take.", hint))
    alike = matches(labels.texts, name)
    if len(alike) == 1:
        return int(alike[0])
    declared = [*(layer.name for layer in scenario.layers), *scenario.attributes]
    if len(alike):
        candidates = [f"`{label}`" for label in labels.take(alike[:_MOST_CANDIDATES])]
        hint = f"Did you mean {listed(candidates, 'or', total=len(alike))}?"
    elif meant := nearest(name, declared) or nearest_text(labels, name):
        hint = f"Did you mean `{meant}`?"
    else:
        hint = "Tab lists the names." if declared else "Declare some data first, such as `layer mail from mail.csv`."
    raise TacmmError(error("nothing-named", f"There is no node, layer, attribute or ring `{name}`.", hint))


def _scores(scenario: Scenario, session: Interpreter) -> Iterator[tuple[str, plan.Value]]:
    """Yields the declared rankings and scores, and then what the latest tables were ranked by."""
    for table in scenario.statements if scenario.rings else ():
        if isinstance(table, Rank):
            yield from table.columns.items()
    yield from ((score.text, score) for score in scenario.scores if score.kind != "text")
    tables = [each for each in session.state.outputs if each.word == "rank" and "by" not in each.clauses]
    for written in tables[-_MOST_RECENT_TABLES:]:
        checked = session.check([written])
        table = checked.statements[0]
        if isinstance(table, Rank) and not has_errors(checked.diagnostics):
            for text, value in table.columns.items():
                if value.kind == "number" and not isinstance(value, plan.Attribute):
                    yield text, value


def node_view(
    node: int, scores: Mapping[str, plan.Value], layers: Mapping[str, Layer], evaluator: Evaluator
) -> Iterator[Shape]:
    """Shows a node's attributes, its ranks, its neighbours in each layer and its latest records."""
    labels, attributes = evaluator.labels, evaluator.multiplex.attributes
    values = [(name, each.texts[int(each.codes[node])]) for name, each in attributes.items() if each.codes[node] >= 0]
    yield Facts(f"Node {labels[node]}", values)
    if missing := [name for name, each in attributes.items() if each.codes[node] < 0]:
        yield Note(f"It has no value for {listed(missing)}.")
    if scores:
        yield from (Gap(), _ranks(node, scores, evaluator))
    present = {name: layer for name, layer in layers.items() if layer.present[node]}
    if present:
        entries = [entry for name, layer in present.items() for entry in _neighbours(node, name, layer, labels)]
        yield from (Gap(), Facts("Neighbours, by weight", entries))
    if absent := [name for name in layers if name not in present]:
        yield Note(f"It has no edge in {listed(absent, 'or')}.")
    yield from latest_records(present, labels, node)


def _ranks(node: int, scores: Mapping[str, plan.Value], evaluator: Evaluator) -> Grid:
    values, texts, ranks = [], [], []
    for score in scores.values():
        cells = evaluator.nodes.numbers(score)
        value, positions = float(cells.values[node]), cells.positions()
        values.append(value)
        texts.append(numbers.number(value))
        if np.isnan(value):
            ranks.append(numbers.MISSING)
            continue
        rank = f"{positions[node]:,.0f} of {np.count_nonzero(~np.isnan(positions)):,}"
        tied = int(np.count_nonzero(positions == positions[node])) - 1
        ranks.append(f"{rank}, tied with {counted(tied, 'other')}" if tied else rank)
    return Grid([GridColumn("score", list(scores)), GridColumn("value", texts, values), GridColumn("rank", ranks)])


def _neighbours(node: int, name: str, layer: Layer, labels: Labels) -> Iterator[tuple[str, str]]:
    """Lists the heaviest edges of a node in one layer, for each direction."""
    matrix = edges_near(layer, [node])
    ways = {"with": matrix[[node], :]}
    if layer.directed:
        ways = {"to": matrix[[node], :], "from": csr_array(matrix[:, [node]].T)}
    for way, edges in ways.items():
        heaviest = np.lexsort((edges.indices, -edges.data))[:_MOST_NEIGHBOURS]
        pairs = zip(labels.take(edges.indices[heaviest]), edges.data[heaviest], strict=True)
        if edges.nnz:
            yield f"{name}, {way}", listed([f"{label} ({weight:,.6g})" for label, weight in pairs], total=edges.nnz)


def layer_view(name: str, session: Interpreter, results: Results) -> Iterator[Shape]:
    """Shows a layer's size and definition, its busiest nodes, its heaviest edges and its latest records."""
    layer, labels = results.layers[name], results.labels
    assert labels is not None
    yield Facts(f"Layer {name}", list(_facts(name, layer, labels, session)))
    if layer.edge_count and not is_remote(layer):
        yield from (Gap(), Title("Heaviest edges"), _heaviest_edges(layer, labels))
        yield from latest_records({name: layer}, labels)


def _facts(name: str, layer: Layer, labels: Labels, session: Interpreter) -> Iterator[tuple[str, str]]:
    for each in session.state.declarations:
        if isinstance(each, ast.FileData | ast.DerivedLayer) and each.name and each.name.name == name:
            yield "declared", " ".join(each.written.split())[:_LONGEST_DEFINITION]
    edges = counted(layer.edge_count, "directed edge" if layer.directed else "undirected edge")
    yield "size", f"{counted(int(layer.present.sum()), 'node')}, {edges}"
    if layer.attribute_names:
        yield "columns", listed(layer.attribute_names, most=20)
    if not layer.edge_count or is_remote(layer):
        return
    if (times := layer.times) and not times.missing.all():
        yield "time", times.fault.message if times.fault else time_span(times, ~times.missing & ~stray_times(times))
    ways = {"most weight out": 1, "most weight in": 0} if layer.directed else {"most weight": 1}
    for topic, axis in ways.items():
        totals = np.asarray(layer.matrix.sum(axis=axis))
        busiest = _largest(totals)
        pairs = zip(labels.take(busiest), totals[busiest], strict=True)
        yield topic, ", ".join(f"{label} ({total:,.6g})" for label, total in pairs if total)


def _heaviest_edges(layer: Layer, labels: Labels) -> Grid:
    sources, targets, weights = sources_of(layer.matrix), layer.matrix.indices, layer.matrix.data
    # An undirected edge is stored both ways, and listed once.
    listed_once = np.arange(len(weights)) if layer.directed else np.flatnonzero(sources <= targets)
    rows = listed_once[_largest(weights[listed_once])]
    first, second = ("from", "to") if layer.directed else ("between", "and")
    ends = [GridColumn(first, labels.take(sources[rows])), GridColumn(second, labels.take(targets[rows]))]
    return Grid([*ends, GridColumn.of_numbers("weight", weights[rows].tolist())], keys=2)


def _largest(values: NDArray[np.float64]) -> NDArray[np.intp]:
    """Returns the indices of the few largest values, the earlier first among equals, without sorting them all."""
    count = min(_MOST_ROWS, len(values))
    candidates = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return candidates[np.argsort(-values[candidates], kind="stable")[:count]]


def attribute_view(name: str, attribute: Attribute) -> Iterator[Shape]:
    """Shows how many nodes have the attribute, and its commonest values."""
    given = attribute.codes[attribute.codes >= 0]
    counts = np.bincount(given, minlength=len(attribute.texts))
    distinct = int(np.count_nonzero(counts))
    yield Title(f"Attribute {name}")
    extent = f"{len(given):,} of {counted(len(attribute.codes), 'node')}, with {counted(distinct, 'different value')}."
    yield Line([Phrase(extent)])
    if not distinct:
        return
    if attribute.values is not None:
        low, middle, high = np.quantile(attribute.values[given], [0, 0.5, 1])
        yield Line([Phrase(f"From {low:.10g} to {high:.10g}; the median is {middle:.10g}.")])
    commonest = np.argsort(-counts, kind="stable")[: min(distinct, _MOST_VALUES)]
    values = GridColumn("value", attribute.texts.take(commonest))
    yield Grid([values, GridColumn.of_numbers("nodes", counts[commonest].tolist())])
    if distinct > _MOST_VALUES:
        yield Note(f"{counted(distinct - _MOST_VALUES, 'more value')}.")


def latest_records(layers: Mapping[str, Layer], labels: Labels, node: int | None = None) -> Iterator[Shape]:
    """Shows the latest edges of the layers that have times, or those that touch one node.

    An edge that stands in several layers, as it does in a log and in a filter of that log, is shown once.
    """
    found: dict[tuple[object, ...], tuple[int, SpeltEdge, str]] = {}
    for name, layer in layers.items():
        for instant, record, topic in _latest(name, layer, labels, node):
            found.setdefault((record.place or name, record.source, record.target, instant), (instant, record, topic))
    latest = sorted(found.values(), key=lambda each: -each[0])[:_MOST_RECORDS]
    if not latest:
        return
    records, topics = [record for _, record, _ in latest], [topic for *_, topic in latest]
    columns = [
        GridColumn("time", [to_the_minute(record.time or "") for record in records]),
        GridColumn("from", [record.source for record in records], holds_nodes=True),
        GridColumn("to", [record.target for record in records], holds_nodes=True),
        *([GridColumn("about", topics)] if any(topics) else []),
        GridColumn("line", [PurePath(record.place).name for record in records]),
    ]
    yield from (Gap(), Title("Latest records"), Grid(columns, keys=3))


def _latest(name: str, layer: Layer, labels: Labels, node: int | None) -> Iterator[tuple[int, SpeltEdge, str]]:
    """Yields the latest few edges of one layer, each with its instant and with what it is about."""
    if is_remote(layer) or layer.times is None or layer.times.fault:
        return
    rows, instants = layer.records, layer.times.instants
    is_wanted = ~layer.times.missing & (layer.directed | (rows.sources <= rows.targets))
    if node is not None:
        is_wanted &= (rows.sources == node) | (rows.targets == node)
    wanted = np.flatnonzero(is_wanted)
    if len(wanted) > _MOST_RECORDS:
        wanted = np.sort(wanted[np.argpartition(instants[wanted], -_MOST_RECORDS)[-_MOST_RECORDS:]])
    records = LayerEdges(name, rows, labels, layer.time_columns)
    topic = rows.attributes[records.topic] if records.topic else None
    for row, record in zip(wanted.tolist(), records.at(wanted), strict=True):
        yield int(instants[row]), record, (topic.text(row) if topic else None) or ""
