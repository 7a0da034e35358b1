"""`trace`: the chains of records that lead through some layers in turn."""

from dataclasses import dataclass, replace
from typing import Self

from tacmm_lang.common.wording import did_you_mean, nearest
from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.edge_names import no_time
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.tokens import quoted, spelled


@dataclass(frozen=True)
class Trace(Statement):
    word = "trace"
    summary = (
        "Lists the records behind a suspicion: chains that take one edge from each layer in turn, each later than "
        "the one before. `within` limits the wait between two of them, and `for` keeps the chains that touch a node."
    )
    examples = ('trace mail for "a"', 'trace mail, mail within 2 days for "a" top 10 to chains.xlsx')
    takes_layers = True

    layers: tuple[plan.Layer, ...]
    within: plan.Duration | None
    node: plan.Constant | None
    top: int | None

    @property
    def plans(self) -> list[plan.Plan]:
        return list(self.layers)

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        layers = tuple(_layer(each, written, checker) for each in written.arguments)
        within = _within(written.clauses["within"], checker) if "within" in written.clauses else None
        if within and all(layer.timed is False for layer in layers):
            checker.report(no_time(layers[0], "within", within.span))
        return cls(written.span, layers, within, checker.label(written), checker.top(written))

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.trace.run import trace

        return trace(self, run)


def _layer(node: ast.Expression, written: ast.OutputStatement, checker: Checker) -> plan.Layer:
    """Resolves one argument. A lone name that is like no layer's name is likely a node."""
    names = checker.layers.names
    is_alone = len(written.arguments) == 1 and "for" not in written.clauses and checker.layers.all_layers_known
    if not (is_alone and names and isinstance(node, ast.Name)) or nearest(node.name, names):
        return checker.layers.layer(node)
    for_node = f"trace {spelled(names[0])} for {quoted(node.name)}"
    hint = f"{did_you_mean(node.name, map(spelled, names), 'layers')} If that is a node, write `{for_node}`."
    checker.report(error("unknown-layer", f"There is no layer `{node.name}`.", hint, node.span))
    return checker.layers.layer(replace(node, name=names[0]))


def _within(node: ast.Expression, checker: Checker) -> plan.Duration | None:
    if not isinstance(node, ast.Duration):
        amount = node.written.lstrip("-")
        hint = f"Give it a unit: `within {amount} days`, `{amount} hours` or `{amount} minutes`."
        checker.report(
            error("wrong-type", f"`within` takes a duration, and `{node.written}` is none.", hint, node.span)
        )
        return None
    seconds = checker.context.seconds(node)
    if seconds is None:
        return None
    if seconds <= 0:
        hint = "Each record of a chain is later than the one before. Try `within 1 hour`."
        checker.report(error("out-of-range", "`within` must be longer than 0.", hint, node.span))
    return plan.Duration(node.written, node.span, "duration", seconds)
