"""`trace`: the chains of records that lead through some layers in turn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from tacmm_lang.common.wording import did_you_mean, in_any_case, listed, nearest
from tacmm_lang.diagnostics import error, warning
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import SAME, Setting
from tacmm_lang.semantics.context import name_spelling
from tacmm_lang.semantics.edge_names import no_time
from tacmm_lang.semantics.settings import settings
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.tokens import quoted, spelled

_ALWAYS_SHOWN = ("time", "source", "target", "from", "to", "weight", "file", "line")


@dataclass(frozen=True)
class Trace(Statement):
    word = "trace"
    summary = (
        "Lists the records behind a suspicion: chains that take one edge from each layer in turn, each later than "
        "the one before. `within` limits the wait between two of them, and `for` keeps the chains that touch a node. "
        "`same` keeps those that are about one thing, and `columns` chooses what is shown of each record."
    )
    examples = ('trace mail for "a"', 'trace mail, mail within 2 days for "a" top 10 to chains.xlsx')
    takes_layers = True
    options = (SAME, Setting("columns", None, 'the columns of the records to show, as in `{"Size", "Subject"}`'))

    layers: tuple[plan.Layer, ...]
    within: plan.Duration | None
    node: plan.Constant | None
    top: int | None
    same: str | None = None
    columns: tuple[str, ...] | None = None

    @property
    def plans(self) -> list[plan.Plan]:
        return list(self.layers)

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        layers = tuple(_layer(each, written, checker) for each in written.arguments)
        within = checker.within(written)
        if within and all(layer.timed is False for layer in layers):
            checker.report(no_time(layers[0], "within", within.span))
        lists = [each for each in written.options if each.name.name.lower() == "columns" and each.value]
        # A list is no plain setting, so the check of names and repeats is shown a number in its place.
        given = [
            (each.name, ast.Number(each.span, "", 0.0) if each in lists else each.value) for each in written.options
        ]
        same = checker.same(written, settings(checker.context, given, cls.options, "`trace`")["same"], layers)
        if same and len(layers) == 1:
            hint = f'To follow one thread, write `trace {layers[0].text} where contains({name_spelling(same)}, "...")`.'
            message = "`same` changes nothing here: it compares the records of two layers in a row."
            checker.report(warning("needless-same", message, hint, written.options[0].span))
        columns = _columns(lists[0].value, layers, checker) if lists and lists[0].value else None
        return cls(written.span, layers, within, checker.label(written), checker.top(written), same, columns)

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


def _columns(node: ast.Expression, layers: Sequence[plan.Layer], checker: Checker) -> tuple[str, ...]:
    """The columns that `columns =` names. It is enough that one of the layers has each."""
    known = list(dict.fromkeys(name for layer in layers for name in layer.columns or ()))
    members = node.members if isinstance(node, ast.Set) else [ast.Member(node.span, node.written, node, None)]
    names = []
    for member in members:
        checker.context.refuse_weight(member)
        if (written := checker.context.text(member.label)) is None:
            continue
        if (name := in_any_case(written, known)) in known:
            names.append(name)
        elif name.lower() not in _ALWAYS_SHOWN and all(layer.columns is not None for layer in layers):
            message = f"The edges of {listed([f'`{each.name}`' for each in layers])} have no column `{name}`."
            hint = did_you_mean(name, known, "columns") or "They have no columns. Leave out `columns`."
            checker.report(error("unknown-attribute", message, hint, member.span))
    return tuple(dict.fromkeys(names))
