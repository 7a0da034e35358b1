"""Parses a scenario. Each statement is parsed alone, so one mistake does not hide the next."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import lark
from lark.parsers.lalr_analysis import Shift
from lark.parsers.lalr_interactive_parser import InteractiveParser

from tacmm_lang.diagnostics import Diagnostic, TacmmError, error
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.builder import Builder
from tacmm_lang.syntax.grammar import contextual_words, lalr, output_terminals, spellings
from tacmm_lang.syntax.mistakes import Stumble, diagnose
from tacmm_lang.syntax.source import Source, refuse_oversized
from tacmm_lang.syntax.tokens import STATEMENT_WORDS, Token, scan, starts_with_statement_word, statements, unquoted

MOST_MISTAKES = 30


class _StumbledError(Exception):
    def __init__(self, stumble: Stumble) -> None:
        self.stumble = stumble


def parse(source: Source, *, bare_expressions: bool = False) -> ast.Program:
    """Parses a text, and returns any mistakes with it. With `bare_expressions`, `a * b` alone means `rank a * b`."""
    try:
        refuse_oversized(source.name, len(source.text))
    except TacmmError as problem:
        return ast.Program((), problem.diagnostics)
    draft = _Draft()
    for tokens in statements(source.text):
        if bare_expressions and _is_bare_expression(tokens):
            tokens = [Token("RANK", "rank", tokens[0].start, tokens[0].start), *tokens]
        tokens = _with_statement_word(tokens)
        try:
            draft.add(Builder(source, tokens[0].value).build(_tree(tokens)))
        except _StumbledError as stumbled:
            draft.add_broken(tokens, diagnose(stumbled.stumble, source))
            draft.unfinished = stumbled.stumble.found is None and _runs_off_the_end(source.text)
        except TacmmError as problem:
            draft.add_broken(tokens, *problem.diagnostics)
        if len(draft.diagnostics) >= MOST_MISTAKES:
            return ast.Program((), tuple(draft.diagnostics))
    return ast.Program(tuple(draft.statements), tuple(draft.diagnostics), frozenset(draft.doubtful), draft.unfinished)


def expected_after(tokens: Sequence[Token]) -> frozenset[str]:
    """The terminals that may follow the start of a statement; none if it is already wrong."""
    try:
        return frozenset(_fed(tokens).accepts())
    except _StumbledError:
        return frozenset()


def as_parsed(tokens: Sequence[Token]) -> list[Token]:
    """The tokens of a statement, with those that have two readings settled. After a mistake they stay as they are."""
    settled: list[Token] = []
    try:
        _fed(tokens, settled.append)
    except _StumbledError as stumbled:
        return [*settled, *tokens[stumbled.stumble.index + 1 :]]
    return settled


def _fed(tokens: Sequence[Token], keep: Callable[[Token], None] = lambda _token: None) -> InteractiveParser:
    parser = lalr().parse_interactive("")
    for index, token in enumerate(_with_statement_word(tokens)):
        for piece in _reread(token, parser):
            keep(piece)
            try:
                parser.feed_token(lark.Token(piece.kind, piece.value, piece.start, 0, 0, 0, 0, piece.end))
            except lark.UnexpectedToken:
                raise _StumbledError(Stumble(tokens, index, expected_after(tokens[:index]))) from None
    return parser


def _tree(tokens: Sequence[Token]) -> lark.Tree[lark.Token]:
    parser = _fed(tokens)
    try:
        tree: lark.Tree[lark.Token] = parser.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        raise _StumbledError(Stumble(tokens, len(tokens), expected_after(tokens))) from None
    return tree


def _with_statement_word(tokens: Sequence[Token]) -> list[Token]:
    """The tokens, with the first made a keyword if it starts a statement. A word alone can do nothing else."""
    word = tokens[0].value.lower() if tokens else ""
    if word in STATEMENT_WORDS and (len(tokens) == 1 or starts_with_statement_word(tokens)):
        return [replace(tokens[0], kind=spellings()[word], value=word), *tokens[1:]]
    return list(tokens)


def _reread(token: Token, parser: InteractiveParser) -> list[Token]:
    """Gives a token its second reading where its first does not fit.

    After a score, `per` is a keyword and no name, `^t` is a power and no transpose, and `<-1` is a comparison.
    """
    word = token.value.lower()
    if token.kind in ("NAME", "FUNCTION") and word in contextual_words():
        pieces = [replace(token, kind=spellings()[word], value=word)]
    elif token.kind == "TRANSPOSE":
        caret = Token("CARET", "^", token.start, token.start + (token.value != "ᵀ"))
        pieces = [caret, Token("NAME", token.value[-1].replace("ᵀ", "T"), token.end - 1, token.end)]
    elif token.kind == "ARROW" and token.end - token.start == 2:
        less = Token("COMPARISON", "<", token.start, token.start + 1)
        pieces = [less, Token("MINUS", "-", token.end - 1, token.end)]
    else:
        return [token]
    return pieces if not _fits(token.kind, parser) and _fits(pieces[0].kind, parser) else [token]


def _fits(kind: str, parser: InteractiveParser) -> bool:
    """Whether a token of this kind can come next. `parser.choices` also lists what could only follow elsewhere."""
    table, stack = parser.parser_state.parse_conf.states, list(parser.parser_state.state_stack)
    while kind in table[stack[-1]]:
        action, rule = table[stack[-1]][kind]
        if action is Shift:
            return True
        del stack[len(stack) - len(rule.expansion) :]
        stack.append(table[stack[-1]][rule.origin.name][1])
    return False


def _is_bare_expression(tokens: Sequence[Token]) -> bool:
    if starts_with_statement_word(tokens):
        return False
    # Two words in a row are a misspelt statement, which has a better message than a bad expression.
    return not (tokens[0].kind == "NAME" and tokens[1:] and tokens[1].kind in ("NAME", "ARROW", "FROM", "EQUAL"))


def _runs_off_the_end(text: str) -> bool:
    *_, last = scan(text + "\n")
    return last.kind == "BREAK"


class _Draft:
    def __init__(self) -> None:
        self.statements: list[ast.Statement] = []
        self.diagnostics: list[Diagnostic] = []
        self.doubtful: set[str] = set()
        self.unfinished = False
        self._ring_index: int | None = None
        self._below_broken_ring = False

    def add(self, statement: ast.Statement | ast.MoreSteps) -> None:
        if isinstance(statement, ast.MoreSteps):
            self._join(statement)
            return
        if isinstance(statement, ast.RingDeclaration):
            self._ring_index = len(self.statements) if statement.word is None else None
            self._below_broken_ring = False
        self.statements.append(statement)

    def add_broken(self, tokens: Sequence[Token], *diagnostics: Diagnostic) -> None:
        self.diagnostics += diagnostics
        is_step = any(token.kind == "ARROW" for token in tokens[:3])
        if tokens[0].kind in output_terminals() and not is_step:
            return
        self.doubtful.update(unquoted(each.value) if each.kind == "STRING" else each.value for each in tokens)
        if tokens[0].kind == "RING" or (is_step and tokens[1:2] and tokens[1].kind == "NAME"):
            self._ring_index, self._below_broken_ring = None, True
        elif self._ring_index is not None and (is_step or not tokens[0].is_keyword):
            self.statements[self._ring_index] = replace(self._ring(self._ring_index), damaged=True)

    def _ring(self, index: int) -> ast.RingDeclaration:
        ring = self.statements[index]
        assert isinstance(ring, ast.RingDeclaration)
        return ring

    def _join(self, more: ast.MoreSteps) -> None:
        if self._ring_index is None:
            if not self._below_broken_ring and not self.doubtful:
                hint = f"Start one with `ring {more.written}`."
                self.diagnostics.append(error("step-outside-ring", "This step has no ring above it.", hint, more.span))
            self.add(ast.RingDeclaration(more.span, more.written, None, more.options, more.steps, damaged=True))
            return
        ring = self._ring(self._ring_index)
        self.statements[self._ring_index] = replace(
            ring,
            written=f"{ring.written}\n  {more.written}",
            steps=ring.steps + more.steps,
            options=ring.options + more.options,
        )
