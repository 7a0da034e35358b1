"""Remembers the comments around each statement of a session, so that `:save` can write them again."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tacmm_lang.interpreter.redefinition import replacements
from tacmm_lang.interpreter.session import State
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import Token, scan, statements


@dataclass(frozen=True)
class Commented:
    """A statement's text, and the comments that belong to it."""

    code: str
    """The statement, with the comments between its lines."""
    heading: str = ""
    """Comment lines that a blank line sets apart from the statement. They are about more than this statement."""
    above: str = ""
    beside: str = ""
    below: str = ""
    """The comment lines at the end of a file, if this is its last statement."""

    @property
    def text(self) -> str:
        lines = [f"\n{self.heading}\n" if self.heading else "", self.above, f"{self.code}  {self.beside}".rstrip()]
        return "\n".join(filter(None, [*lines, f"\n{self.below}\n" if self.below else ""]))

    def succeeding(self, old: "Commented") -> "Commented":
        """Takes over the comments of the statement that this one replaces, where it has none of its own."""
        kept = self if self.above or self.beside else replace(self, above=old.above, beside=old.beside)
        return replace(kept, heading=self.heading or old.heading, below=self.below or old.below)


class Comments:
    def __init__(self) -> None:
        # Statements are told apart by identity. Holding each one keeps its id from being given to another.
        self._by_id: dict[int, tuple[ast.Statement, Commented]] = {}
        self.waiting = ""
        """Comments that were typed alone. They go above the next statement."""

    def of(self, statement: ast.Statement) -> Commented:
        known = self._by_id.get(id(statement))
        return known[1] if known else Commented(statement.written)

    def keep_for_next(self, text: str) -> None:
        """Takes an input that holds nothing but comments, or nothing at all."""
        lines = [token.value for token in scan(text) if token.kind == "COMMENT"]
        if lines or self.waiting:
            self.waiting += "\n".join(lines) + "\n"

    def record(self, source: Source, before: State, after: State) -> None:
        """Finds the comments of the statements that an input has added to the session."""
        old = {id(each) for each in (*before.declarations, *before.outputs)}
        declarations = [each for each in after.declarations if id(each) not in old]
        outputs = [each for each in after.outputs if id(each) not in old]
        if not declarations and not outputs:
            return
        predecessors: dict[int, ast.Statement] = {
            id(new): earlier for earlier, new in replacements(before.declarations, declarations)
        }
        predecessors |= {id(new): earlier for new in outputs for earlier in before.outputs if earlier == new}
        for statement, commented in _with_comments(source, [*declarations, *outputs], self.waiting):
            predecessor = predecessors.get(id(statement))
            kept = commented.succeeding(self.of(predecessor)) if predecessor else commented
            self._by_id[id(statement)] = statement, kept
        self.waiting = ""


def _with_comments(
    source: Source, added: Sequence[ast.Statement], waiting: str
) -> Iterator[tuple[ast.Statement, Commented]]:
    token_lists = list(statements(source.text))
    pieces = list(_pieces(source.text, token_lists, waiting))
    starts = [tokens[0].start for tokens in token_lists]
    for statement in added:
        # The steps of a ring may stand on lines of their own, each of which is a piece.
        parts = [statement, *(statement.steps if isinstance(statement, ast.RingDeclaration) else ())]
        places = sorted({bisect_right(starts, source.offsets(part.span)[0]) - 1 for part in parts})
        whole, *steps = (pieces[place] for place in places)
        for step in steps:
            lines = [f"{whole.code}  {whole.beside}", step.heading, step.above, step.code]
            whole = replace(whole, code="\n".join(filter(None, lines)), beside=step.beside, below=step.below)
        yield statement, whole


def _pieces(text: str, token_lists: Sequence[Sequence[Token]], waiting: str) -> Iterator[Commented]:
    """Cuts a text into its statements, each with the comments before it and on its last line."""
    lines_before = waiting + text[: token_lists[0][0].start]
    for tokens, following in zip(token_lists, [*token_lists[1:], None], strict=True):
        gap = text[tokens[-1].end : following[0].start if following else len(text)]
        same_line, _, lines_after = gap.partition("\n")
        heading, _, above = f"\n\n{_comment_lines(lines_before)}".rpartition("\n\n")
        yield Commented(
            text[tokens[0].start : tokens[-1].end],
            heading.strip(),
            above.strip(),
            _comment_lines(same_line),
            "" if following else _comment_lines(lines_after).strip(),
        )
        lines_before = lines_after


def _comment_lines(gap: str) -> str:
    """Strips each line between two statements of all but its comment."""
    return "\n".join(line.lstrip("; \t\u200b\ufeff").strip() for line in gap.split("\n"))
