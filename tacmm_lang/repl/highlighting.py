"""Colours the line being typed, with the parser's own tokens."""

from collections.abc import Callable

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.lexers import Lexer

from tacmm_lang.assist.keywords import keyword_starts
from tacmm_lang.repl.input_ends import is_command
from tacmm_lang.syntax.tokens import scan

_KEYWORD = "ansimagenta bold"
_STYLES = {
    "COMMENT": "ansibrightblack italic",
    "STRING": "ansigreen",
    "PATH": "ansigreen",
    "NUMBER": "ansiyellow",
    "PARAMETER": "ansiyellow",
    "FUNCTION": "ansicyan",
    "TRANSPOSE": "ansicyan bold",
    "ARROW": "bold",
    "LINK": "bold",
}


class Highlighter(Lexer):
    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lines = list(split_lines(_fragments(document.text)))
        return lambda number: lines[number] if number < len(lines) else []


def _fragments(text: str) -> StyleAndTextTuples:
    if is_command(text):
        command, space, rest = text.partition(" ")
        return [(_KEYWORD, command), ("", space + rest)]
    fragments: StyleAndTextTuples = []
    keywords = keyword_starts(text)
    done = 0
    for token in scan(text):
        style = _KEYWORD if token.start in keywords else _STYLES.get(token.kind, "")
        fragments += [("", text[done : token.start]), (style, text[token.start : token.end])]
        done = token.end
    return [*fragments, ("", text[done:])]
