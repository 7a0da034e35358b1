"""What names mean in a score: scores, the rankings of rings, and the attributes of nodes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from tacmm_lang.common.wording import did_you_mean, in_any_case, listed, nearest
from tacmm_lang.diagnostics import Span, error, warning
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.semantics.context import Context, name_spelling
from tacmm_lang.semantics.dependencies import MOST_DEPTH, Definitions, report_too_deep, unless_circular
from tacmm_lang.semantics.expressions import Expressions
from tacmm_lang.semantics.layer_names import LayerNames
from tacmm_lang.semantics.rings import Rings, ranking_names
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.tokens import quoted


def named_rings(statements: Sequence[ast.Statement]) -> Iterator[tuple[str, ast.RingDeclaration]]:
    """Each ring with its name. Those that were given none are `ring1`, `ring2` and so on."""
    rings = [statement for statement in statements if isinstance(statement, ast.RingDeclaration)]
    taken = {ring.name.name for ring in rings if ring.name}
    spare = (name for number in count(1) if (name := f"ring{number}") not in taken)
    return ((ring.name.name if ring.name else next(spare), ring) for ring in rings)


class NodeNames:
    """The `Names` of nodes. It also resolves the scenario's scores and rings, which those names stand for."""

    tested_layer = None

    def __init__(self, context: Context, program: ast.Program, layers: LayerNames) -> None:
        self._context = context
        self._layers = layers
        layers.node_names = self
        self.expressions = Expressions(context, self)
        self._scores: Definitions[plan.Score] = Definitions(context)
        self._rings: Definitions[plan.Ring] = Definitions(context)
        self._score_places: dict[str, Span] = {}
        self._ring_places: dict[str, Span] = {}
        self._rankings_of: dict[str, list[str]] = {}
        self._rings_with: dict[str, list[str]] = {}
        for statement in program.statements:
            if isinstance(statement, ast.Score) and context.claim(self._score_places, statement.name, "score"):
                self._scores.add(statement.name.name, partial(self._score, statement))
        for name, ring in named_rings(program.statements):
            self._declare_ring(name, ring)

    def rings(self) -> tuple[plan.Ring, ...]:
        """Every ring that could be resolved, in written order."""
        return tuple(filter(None, (self._rings.resolved(*place) for place in self._ring_places.items())))

    def scores(self) -> tuple[plan.Score, ...]:
        """Every score that could be resolved, in written order."""
        return tuple(filter(None, (self._scores.resolved(*place) for place in self._score_places.items())))

    def shortest_name(self, ring: str, ranking: str) -> str:
        """A ranking's bare name if that is enough to find it, and else `ring.ranking`."""
        is_clear = self._rings_with[ranking] == [ring] and ranking not in self._score_places
        return ranking if is_clear else f"{ring}.{ranking}"

    def layer(self, node: ast.Expression) -> plan.Layer:
        return self._layers.layer(node)

    def mix(self, node: ast.Expression) -> plan.LayerMix:
        return self._layers.mix(node)

    def value(self, node: ast.Name | ast.QualifiedName | ast.NodeLabel) -> plan.Value:
        if isinstance(node, ast.NodeLabel):
            return plan.Label("node", node.span, "text", "node")
        found = self._qualified(node) if isinstance(node, ast.QualifiedName) else self._bare(node)
        if found and found.depth > MOST_DEPTH:
            report_too_deep(self._context, node.span)
            found = None
        return found or plan.mistaken(node.written, node.span)

    def attribute(self, name: str, node: ast.Node) -> plan.Value:
        name = in_any_case(name, self._layers.attributes)
        if holders := self._layers.attributes.get(name):
            kinds = {holder.outline.node_attributes[name] for holder in holders}
            kind: plan.Kind = "text" if "text" in kinds else "unknown" if "unknown" in kinds else "number"
            return plan.Attribute(node.written, node.span, kind, name, "".join(holder.stamp for holder in holders))
        if self._layers.all_attributes_known:
            hint = did_you_mean(name, self._layers.attributes, "attributes") or "Read some with `nodes from FILE`."
            self._context.report(error("unknown-attribute", f"The nodes have no attribute `{name}`.", hint, node.span))
        return plan.mistaken(node.written, node.span)

    def seed_score(self, node: ast.Name) -> plan.Value | None:
        is_defined = node.name in self._score_places or len(self._rings_with.get(node.name, [])) == 1
        if is_defined or in_any_case(node.name, self._layers.attributes) in self._layers.attributes:
            return unless_circular(self._context, lambda: self.value(node))
        return None

    def similar_name(self, name: str) -> str | None:
        spellings = self._spellings()
        return spellings.get(name) or spellings.get(nearest(name, spellings) or "")

    def spelling_of(self, text: str) -> str | None:
        name = in_any_case(text, self._layers.attributes)
        return name_spelling(name) if name in self._layers.attributes else "node" if text == "node" else None

    def why_text(self, value: plan.Value) -> str | None:
        if isinstance(value, plan.Attribute):
            for holder in self._layers.attributes[value.name]:
                if example := holder.text_examples.get(value.name):
                    return f"Its column holds `{example}`, which is no number. Mend or empty such cells."
        return None

    def _spellings(self) -> dict[str, str]:
        """Every name, with how it is written in an expression."""
        defined = {each: each for each in [*self._score_places, *self._rings_with]}
        return defined | {each: name_spelling(each) for each in self._layers.attributes}

    def _declare_ring(self, name: str, ring: ast.RingDeclaration) -> None:
        if self._context.claim(self._ring_places, ring.name or ast.Name(ring.span, name, name), "ring"):
            self._rings.add(name, partial(Rings(self._context, self.expressions.matrices).ring, name, ring))
            self._rankings_of[name] = ranking_names(ring)
            for ranking in self._rankings_of[name]:
                self._rings_with.setdefault(ranking, []).append(name)

    def _score(self, statement: ast.Score) -> plan.Score:
        definition = self.expressions.value(statement.value)
        name = statement.name
        return plan.Score(name.name, name.span, definition.kind, name.name, definition)

    def _qualified(self, node: ast.QualifiedName) -> plan.Value | None:
        if node.ring not in self._rankings_of:
            hint = did_you_mean(node.ring, self._rankings_of, "rings") or "Declare one with `ring NAME: ...`."
            unknown = error("unknown-ring", f"There is no ring `{node.ring}`.", hint, node.span)
            self._context.report_unknown(node.ring, unknown)
        elif node.name not in self._rankings_of[node.ring]:
            choices = did_you_mean(node.name, self._rankings_of[node.ring], "rankings")
            message = f"The ring `{node.ring}` has no ranking `{node.name}`."
            self._context.report_unknown(node.name, error("unknown-name", message, choices, node.span))
        else:
            return self._ranking(node.ring, node.name, node)
        return None

    def _bare(self, node: ast.Name) -> plan.Value | None:
        """What a name with no ring before it means: a score, else a ranking, else an attribute."""
        name, rings = node.name, self._rings_with.get(node.name, [])
        self._warn_if_shadowing(node)
        if name in self._score_places:
            score = self._scores.resolved(name, node.span)
            return score and replace(score, span=node.span)
        if len(rings) == 1:
            return self._ranking(rings[0], name, node)
        if rings:
            hint = f"Say which: {listed([f'`{ring}.{name}`' for ring in rings], 'or', most=4)}."
            self._context.report(error("ambiguous-name", f"Several rings have a ranking `{name}`.", hint, node.span))
        elif in_any_case(name, self._layers.attributes) in self._layers.attributes:
            return self.attribute(name, node)
        elif self._layers.all_attributes_known and not self._may_be_in_broken_ring(name):
            message = f"There is no ranking, score or attribute `{name}`."
            self._context.report_unknown(name, error("unknown-name", message, self._hint_for(name), node.span))
        return None

    def _ranking(self, ring_name: str, name: str, node: ast.Node) -> plan.Ranking | None:
        ring = self._rings.resolved(ring_name, node.span)
        return ring.ranking(ring.rankings.index(name), node.written, node.span) if ring else None

    def _may_be_in_broken_ring(self, name: str) -> bool:
        return "ring" in self._context.doubtful_words and bool(re.fullmatch(r"r\d+", name))

    def _warn_if_shadowing(self, node: ast.Name) -> None:
        name = node.name
        meanings = [("score", name)] if name in self._score_places else []
        meanings += [("ranking", f"{ring}.{name}") for ring in self._rings_with.get(name, [])[:1]]
        meanings += [("attribute", f"attr({quoted(name)})")] if name in self._layers.attributes else []
        if len(meanings) > 1:
            (winner, _), (loser, spelling) = meanings[:2]
            message = f"`{name}` means the {winner} here, not the {loser} of the same name."
            hint = f"Rename the {winner}, or write `{spelling}` for the {loser}."
            self._context.report(warning("shadowed-name", message, hint, node.span))

    def _hint_for(self, name: str) -> str:
        if rankings := self._rankings_of.get(name):
            return f"That is a ring. Its rankings are {listed([f'`{each}`' for each in rankings])}."
        if name in self._layers.names:
            return f"That is a layer. Use a measure of it, such as `pagerank({name})`, or the condition `in {name}`."
        if name in self._context.parameters:
            return f"Did you mean the parameter `${name}`?"
        match = self.similar_name(name)
        if name in BUILTINS:
            written = f"It is written `{BUILTINS[name].signature}`."
            return f"Did you mean `{match}`, or the function? {written}" if match else written
        if match:
            return f"Did you mean `{match}`?"
        known = [f"`{each}`" for each in self._spellings().values()]
        names = f"The names are {listed(known)}. " if known else ""
        return f'{names}If it is meant as text, quote it: `"{name}"`.'
