"""The names that a scenario declares and those that are built in, as suggestions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.syntax.tokens import is_name, quoted, spelled

Kind = Literal["keyword", "layer", "score", "attribute", "function", "option", "parameter", "label", "value", "path"]


@dataclass(frozen=True)
class Suggestion:
    text: str
    kind: Kind
    summary: str = ""
    start: int = 0
    """Where the text that it replaces begins."""


class Names:
    def __init__(self, scenario: Scenario | None) -> None:
        self._scenario = scenario or Scenario((), (), (), {}, (), (), (), ())

    def layers(self) -> list[Suggestion]:
        return [*(Suggestion(spelled(layer.name), "layer") for layer in self._scenario.layers), *builtins("layer")]

    def columns(self) -> list[Suggestion]:
        """Returns the columns of all layers, as a setting names them."""
        return [
            Suggestion(spelled(name), "attribute") for layer in self._scenario.layers for name in layer.columns or ()
        ]

    def swept_parameters(self) -> list[Suggestion]:
        return [Suggestion(name, "parameter") for name in self._scenario.parameters]

    def parameters(self) -> list[Suggestion]:
        return [Suggestion(f"${name}", "parameter") for name in self._scenario.parameters]

    def quoted_attributes(self) -> list[Suggestion]:
        return [Suggestion(quoted(name), "attribute") for name in self._scenario.attributes]

    def rankings_of(self, ring_name: str) -> list[Suggestion]:
        rings = [ring for ring in self._scenario.rings if ring.name == ring_name]
        return [Suggestion(name, "score") for ring in rings for name in ring.rankings if name]

    def of_nodes(self) -> Iterator[Suggestion]:
        """Yields the scores, rankings and attributes. A ranking that two rings have is given with its ring."""
        yield from (Suggestion(score.text, "score") for score in self._scenario.scores)
        rankings = [(ring.name, name) for ring in self._scenario.rings for name in ring.rankings if name]
        for ring, name in rankings:
            is_unique = sum(name == other for _, other in rankings) == 1
            yield Suggestion(name if is_unique else f"{ring}.{name}", "score", f"a ranking of {ring}")
        yield from _attributes(self._scenario.attributes)

    def in_node_expression(self) -> Iterator[Suggestion]:
        yield from self.of_nodes()
        yield from (Suggestion(f"{ring.name}.", "score", "a ring") for ring in self._scenario.rings)
        yield from builtins("measure", "function", about="nodes")

    def in_edge_condition(self, layer_names: Sequence[str]) -> Iterator[Suggestion]:
        """Yields what the `where` of a layer made of these layers can use."""
        layers = [layer for layer in self._scenario.layers if layer.name in layer_names]
        yield from _attributes(["source", "target", "weight", *["time"] * any(layer.timed for layer in layers)])
        yield from _attributes(name for layer in layers for name in layer.columns or ())
        yield from builtins("function", about="edges")


def builtins(*roles: str, about: Literal["nodes", "edges"] = "nodes") -> list[Suggestion]:
    fitting = (each for each in BUILTINS.values() if each.role in roles and each.only_for in (None, about))
    return [Suggestion(f"{each.name}(", "function", each.summary) for each in fitting]


def _attributes(names: Iterable[str]) -> list[Suggestion]:
    return [Suggestion(name if is_name(name) else f"attr({quoted(name)})", "attribute") for name in names]
