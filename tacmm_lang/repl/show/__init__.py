"""`:show NAME`: a close look at a node, a layer, an attribute or a ring."""

from collections.abc import Iterator

from rich.console import Console

from tacmm_lang.common.wording import listed, nearest
from tacmm_lang.diagnostics import Span, TacmmError, error, has_errors
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.interpreter.session import Session
from tacmm_lang.network import Labels
from tacmm_lang.output.ring_drawing import show_ring
from tacmm_lang.output.terminal import show_view
from tacmm_lang.repl.show.attribute import attribute_view
from tacmm_lang.repl.show.layer import layer_view
from tacmm_lang.repl.show.node import node_view
from tacmm_lang.runtime.cells import matches, nearest_text, node_index
from tacmm_lang.semantics import plan
from tacmm_lang.statements.rank import Rank
from tacmm_lang.views import Gap, Note, Shape

_MOST_RECENT_TABLES = 5
_MOST_CANDIDATES = 8


def show(console: Console, session: Session, name: str) -> None:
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


def _scores(scenario: Scenario, session: Session) -> Iterator[tuple[str, plan.Value]]:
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
