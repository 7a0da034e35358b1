"""What the word at a place in a scenario means, and where it is defined."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tacmm_lang.assist.places import wants_layer
from tacmm_lang.assist.topics import Entry, topic
from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Span
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.semantics.node_names import named_rings
from tacmm_lang.semantics.read_aloud import passages
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.parser import as_parsed
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import Token, statements, unquoted


@dataclass(frozen=True)
class _Definition:
    span: Span
    entries: list[Entry]


class Lookup:
    """Answers an editor's questions about the word at `offset`."""

    def __init__(self, source: Source, program: ast.Program, scenario: Scenario, offset: int) -> None:
        self._source, self._program, self._scenario, self._offset = source, program, scenario, offset
        self._tokens: list[Token] = []
        """The statement, up to the word."""
        for statement in statements(source.text):
            for index, token in enumerate(statement):
                if token.start <= offset < token.end or (offset == token.end and token.kind == "NAME"):
                    self._tokens = statement[: index + 1]
                    if token.kind == "NAME":
                        return

    def meaning(self) -> list[Entry]:
        """Explains the word. Inside a ring, its step is read aloud first."""
        if not self._tokens:
            return []
        word, definition = self._tokens[-1], next(self._definitions(), None)
        entries = definition.entries if definition else topic(word.value) if word.kind != "STRING" else []
        reading = [entry for name, ring in self._rings_here() for entry in self._reading(name, self._step_here(ring))]
        return list(dict.fromkeys([*reading, *entries]))

    def definition(self) -> Span | Path | None:
        """Returns where the word is declared, or for a path the data file itself."""
        for origin, _ in self._scenario.data:
            if isinstance(origin, DataRequest) and origin.span and self._is_in(origin.span) and origin.path.is_file():
                return origin.path
        return next((each.span for each in self._definitions()), None) if self._tokens else None

    def _is_in(self, span: Span) -> bool:
        start, end = self._source.offsets(span)
        return start <= self._offset <= end

    def _rings_here(self) -> list[tuple[str, ast.RingDeclaration]]:
        rings = named_rings(self._program.statements)
        return [(name, ring) for name, ring in rings if self._is_in(ring.span) or self._step_here(ring)]

    def _step_here(self, ring: ast.RingDeclaration) -> str | None:
        return next((step.target.name for step in ring.steps if self._is_in(step.span)), None)

    def _reading(self, name: str, ranking: str | None) -> Iterator[Entry]:
        """Reads aloud the step of a ring that defines a ranking, or all its steps if `ranking` is None."""
        for ring in self._scenario.rings:
            if ring.name == name:
                steps = passages(ring)
                first = next((place for place, step in enumerate(steps) if step.target == ranking), 0)
                for place, step in enumerate(steps[first:]):
                    if place and ranking and step.target in ring.rankings:
                        break
                    yield step.written, step.reading
                yield ring.cycle.text, f"the canonical form of {name}, with shift {ring.shift}"

    def _definitions(self) -> Iterator[_Definition]:
        """Yields what the word could refer to, the likeliest first."""
        word = self._tokens[-1]
        name = unquoted(word.value) if word.kind == "STRING" else word.value.removeprefix("$")
        if word.kind == "PARAMETER":
            yield from self._declared(name, (ast.Param,))
        elif word.kind in ("NAME", "STRING") and wants_layer(as_parsed(self._tokens)[:-1]):
            yield from self._layers(name)
        elif word.kind == "NAME":
            is_qualified = len(self._tokens) > 2 and self._tokens[-2].kind == "DOT"
            in_ring = self._tokens[-3].value if is_qualified else None
            here = [ring for ring, _ in self._rings_here()]
            for ring in [in_ring] if in_ring else here:
                yield from self._rankings(name, ring)
            yield from self._declared(name, (ast.Score, ast.Param))
            yield from self._rankings(name, None)
            for ring_name, statement in named_rings(self._program.statements):
                if ring_name == name:
                    yield _Definition((statement.name or statement).span, list(self._reading(name, None)))

    def _declared(self, name: str, kinds: tuple[type, ...]) -> Iterator[_Definition]:
        for each in self._program.declarations:
            if isinstance(each, kinds) and each.name and each.name.name == name:
                yield _Definition(each.name.span, [(each.written[:300], "")])

    def _layers(self, name: str) -> Iterator[_Definition]:
        yield from self._declared(name, (ast.FileData, ast.InlineLayer, ast.DerivedLayer))
        for layer in self._scenario.layers:
            if layer.name == name:
                yield _Definition(layer.span, [((layer.span.excerpt or "").strip(), "")])

    def _rankings(self, name: str, only_ring: str | None) -> Iterator[_Definition]:
        solved = {ring.name: ring.rankings for ring in self._scenario.rings}
        for ring_name, ring in named_rings(self._program.statements):
            places = [step.target.span for step in ring.steps if step.target.name == name]
            if only_ring in (None, ring_name) and (places or name in solved.get(ring_name, ())):
                place = places[0] if places else (ring.name or ring).span
                yield _Definition(place, list(self._reading(ring_name, name)))
