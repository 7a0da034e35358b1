"""What an expression needs to know about the names in it."""

from typing import Protocol

from tacmm_lang.semantics import plan
from tacmm_lang.syntax import ast


class Names(Protocol):
    """The names of one place in a scenario: `NodeNames` in a score, and `EdgeNames` in a layer's `where`.

    Each method reports its own mistakes, and then returns a stand-in.
    """

    @property
    def tested_layer(self) -> plan.Layer | None:
        """The layer whose edges the expression is about. None if it is about nodes."""

    def value(self, node: ast.Name | ast.QualifiedName | ast.NodeLabel) -> plan.Value:
        """What a name stands for."""

    def attribute(self, name: str, node: ast.Node) -> plan.Value:
        """What `attr("name")` stands for."""

    def layer(self, node: ast.Expression) -> plan.Layer:
        """The layer that an argument names or writes in place."""

    def mix(self, node: ast.Expression) -> plan.LayerMix:
        """The same, with the terms of a sum kept apart."""

    def seed_score(self, node: ast.Name) -> plan.Value | None:
        """The score that `seeds = NAME` can mean, if there is one. Having none is no mistake: it may be a node."""

    def similar_name(self, name: str) -> str | None:
        """A known name that `name` may be a slip for."""

    def spelling_of(self, text: str) -> str | None:
        """How to write the column that a text in quotes seems to name, if it names one."""

    def why_text(self, value: plan.Value) -> str | None:
        """A hint that names the cell which keeps a column from being numbers, if there is such a cell."""
