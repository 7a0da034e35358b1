"""Resolves a ring statement: its steps, its options and its canonical form."""

from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import canonical, plan
from tacmm_lang.semantics.builtins import RING_OPTIONS
from tacmm_lang.semantics.closure import closure_mistakes, in_cycle_order
from tacmm_lang.semantics.context import Context
from tacmm_lang.semantics.matrices import Matrices, factor_count
from tacmm_lang.semantics.settings import settings
from tacmm_lang.syntax import ast


def ranking_names(ring: ast.RingDeclaration) -> list[str]:
    """The names of a ring's rankings, in written order."""
    if ring.word:
        return [f"r{place}" for place in range(factor_count(ring.word))]
    return list(dict.fromkeys(step.target.name for step in ring.steps))


class Rings:
    """Turns ring statements into plans."""

    def __init__(self, context: Context, matrices: Matrices) -> None:
        self._context = context
        self._matrices = matrices

    def ring(self, name: str, statement: ast.RingDeclaration) -> plan.Ring | None:
        """The plan of a ring. None if it is too long, or is not one closed cycle."""
        span = statement.name.span if statement.name else statement.span
        given = [(option.name, option.value) for option in statement.options]
        options = settings(self._context, given, RING_OPTIONS, "A ring")
        matrices = [statement.word] if statement.word else [step.matrix for step in statement.steps]
        if not self._matrices.are_few_enough(matrices, "ring", span):
            return None
        words = {id(matrix): self._matrices.word(matrix) for matrix in matrices}
        if statement.word:
            word = words[id(statement.word)]
            rankings: list[str | None] = [*ranking_names(statement)]
        elif self._is_closed(statement):
            word, rankings = [], []
            for step in in_cycle_order(statement.steps):
                word += words[id(step.matrix)]
                rankings += [step.target.name, *[None] * (len(word) - len(rankings) - 1)]
        else:
            return None
        tau, tolerance = options["tau"], options["tolerance"]
        assert isinstance(tau, float | None) and isinstance(tolerance, float)
        ladder = options["method"] == "ladder"
        return canonical.ring(name, span, word, rankings, tau, tolerance, "ladder" if ladder else "auto")

    def _is_closed(self, statement: ast.RingDeclaration) -> bool:
        """Whether the steps form one cycle. If not, that is reported, unless a syntax mistake already was."""
        if statement.damaged:
            return False
        if not statement.steps:
            hint = "Write them below it, such as `a <- A(wayne)^T a`."
            self._context.report(error("ring-without-steps", "This ring has no steps.", hint, statement.span))
            return False
        mistakes = list(closure_mistakes(statement.steps))
        for mistake in mistakes:
            self._context.report(mistake)
        return not mistakes
