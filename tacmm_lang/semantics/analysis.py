"""Program to Scenario, with every mistake found in one pass."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from tacmm_lang.semantics import plan
from tacmm_lang.semantics.commands import Commands
from tacmm_lang.semantics.context import Constant, Context
from tacmm_lang.semantics.layers import Catalog, Layers
from tacmm_lang.semantics.node_names import NodeNames, named_rings
from tacmm_lang.semantics.scenario import Rank, Scenario
from tacmm_lang.syntax import ast


def analyse(
    program: ast.Program,
    catalog: Catalog,
    overrides: Mapping[str, Constant] | None = None,
    shown_before: Collection[ast.Declaration] = (),
) -> Scenario:
    """With no output statement the rings are shown, or failing those the scores, except any `shown_before`."""
    context = Context(program, overrides or {})
    layers = Layers(context, program, catalog)
    all_layers = layers.all()
    names = NodeNames(context, program, layers)
    scores, rings = names.scores(), names.rings()
    commands = tuple(map(Commands(context, layers, names).command, program.outputs))
    if not commands:
        old = {id(declaration) for declaration in shown_before}
        new_rings = {name for name, ring in named_rings(program.statements) if id(ring) not in old}
        new_scores = {
            each.name.name for each in program.statements if isinstance(each, ast.Score) and id(each) not in old
        }
        commands = tuple(_ring_table(ring, names) for ring in rings if ring.name in new_rings)
        commands = commands or tuple(_score_tables([score for score in scores if score.text in new_scores]))
    return Scenario(
        tuple(layers.data),
        all_layers,
        tuple(layers.attributes),
        context.parameters,
        rings,
        scores,
        commands,
        context.diagnostics,
    )


def _ring_table(ring: plan.Ring, names: NodeNames) -> Rank:
    places = {names.shortest_name(ring.name, name): place for place, name in enumerate(ring.rankings) if name}
    return Rank(ring.span, {text: ring.ranking(place, text, ring.span) for text, place in places.items()})


def _score_tables(scores: Sequence[plan.Score]) -> Iterator[Rank]:
    return (Rank(score.span, {score.text: score}) for score in scores if score.kind != "text")
