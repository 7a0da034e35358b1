"""Program to Scenario, with every mistake found in one pass."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from tacmm_lang.interpreter.refusals import refusals
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Constant
from tacmm_lang.semantics.layer_names import Catalog
from tacmm_lang.semantics.node_names import NodeNames, named_rings
from tacmm_lang.statements import STATEMENTS
from tacmm_lang.statements.base import Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.statements.rank import Rank
from tacmm_lang.syntax import ast


def analyse(
    program: ast.Program,
    catalog: Catalog,
    overrides: Mapping[str, Constant] | None = None,
    shown_before: Collection[ast.Declaration] = (),
) -> Scenario:
    """Resolves every name in a program, and collects its mistakes.

    A program with no output statement shows its rings, or failing those its scores, except any `shown_before`.
    """
    checker = Checker(program, catalog, overrides or {})
    context, layers, names = checker.context, checker.layers, checker.names
    all_layers = layers.all()
    scores, rings = names.scores(), names.rings()
    statements = tuple(_checked(written, checker) for written in program.outputs)
    if not statements:
        old = {id(declaration) for declaration in shown_before}
        new_rings = {name for name, ring in named_rings(program.statements) if id(ring) not in old}
        new_scores = {
            each.name.name for each in program.statements if isinstance(each, ast.Score) and id(each) not in old
        }
        statements = tuple(_ring_table(ring, names) for ring in rings if ring.name in new_rings)
        statements = statements or tuple(_score_tables([score for score in scores if score.text in new_scores]))
    scenario = Scenario(
        tuple(layers.data),
        all_layers,
        tuple(layers.attributes),
        context.parameters,
        rings,
        scores,
        statements,
        context.diagnostics,
    )
    return replace(scenario, diagnostics=(*scenario.diagnostics, *refusals(scenario)))


def _checked(written: ast.OutputStatement, checker: Checker) -> Statement:
    statement = STATEMENTS[written.word].check(written, checker)
    return replace(statement, to=checker.destination(written.to, statement.suffixes))


def _ring_table(ring: plan.Ring, names: NodeNames) -> Rank:
    places = {names.shortest_name(ring.name, name): place for place, name in enumerate(ring.rankings) if name}
    return Rank(ring.span, {text: ring.ranking(place, text, ring.span) for text, place in places.items()})


def _score_tables(scores: Sequence[plan.Score]) -> Iterator[Rank]:
    return (Rank(score.span, {score.text: score}) for score in scores if score.kind != "text")
