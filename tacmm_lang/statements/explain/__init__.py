"""`explain`: why a node has its score."""

from dataclasses import dataclass
from typing import Self

from tacmm_lang.common.wording import nearest
from tacmm_lang.diagnostics import error, has_errors
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.tokens import quoted, spelled

DEFAULT_SHARES = 5


@dataclass(frozen=True)
class Explain(Statement):
    word = "explain"
    summary = "Shows the neighbours and layers that make up a node's score."
    examples = ('explain listens for "a" top 5',)

    subject: plan.Value
    node: plan.Constant | None
    """None means whoever ranks first."""
    top: int

    @property
    def plans(self) -> list[plan.Plan]:
        return [self.subject]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        (subject,) = written.arguments
        if "for" not in written.clauses and (label := _label_in_place_of_score(subject, checker)):
            _report_label(label, subject, checker)
            score = plan.mistaken(label, subject.span)
        else:
            score = checker.score(subject)
        return cls(written.span, score, checker.label(written), checker.top(written) or DEFAULT_SHARES)

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.explain.run import explain

        return explain(self, run)


def _label_in_place_of_score(subject: ast.Expression, checker: Checker) -> str | None:
    """The word after `explain`, if it is like no name in the scenario and so is likely a node's label."""
    word = subject.name if isinstance(subject, ast.Name) else subject.value if isinstance(subject, ast.Text) else None
    if word is None or not checker.layers.all_attributes_known or checker.context.doubtful_words:
        return None
    rings = [ring.name for ring in checker.names.rings()]
    names = [*checker.value_names(), *rings, *checker.layers.names, *checker.context.parameters, *BUILTINS]
    return None if nearest(word, names) or has_errors(checker.context.diagnostics) else word


def _report_label(label: str, subject: ast.Expression, checker: Checker) -> None:
    scores = [score.text for score in checker.names.scores()]
    rankings = [name for ring in checker.names.rings() for name in ring.rankings if name]
    example = (scores[-1:] or rankings[:1] or [f"pagerank({spelled((checker.layers.names or ['LAYER'])[0])})"])[0]
    message = f"There is no ranking, score or attribute `{label}`."
    hint = f"If that is a node, name the score first and the node after `for`: `explain {example} for {quoted(label)}`."
    if isinstance(subject, ast.Text):
        checker.report(error("unknown-attribute", message, hint, subject.span))
    else:
        checker.report(error("unknown-name", message, hint, subject.span))
