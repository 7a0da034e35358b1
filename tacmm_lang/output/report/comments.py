"""Finds what a scenario's comments say: the question that it asks, and what its names mean."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count, takewhile

from tacmm_lang.syntax.tokens import Token, scan, unquoted

_DECLARING = ("layer", "score")


@dataclass(frozen=True)
class Comments:
    question: str
    """The first line of the opening comment."""
    introduction: str
    """The rest of the opening comment."""
    meanings: Mapping[str, str]
    """For the name of a layer, a score or a ranking: the comment beside it, or else the one right above."""


def comments_of(text: str) -> Comments:
    lines: list[list[Token]] = [[]]
    for token in scan(text.lstrip()):
        if token.value == "\n":
            lines.append([])
        else:
            lines[-1].append(token)
    whole_lines = {number: _words(line[0]) for number, line in enumerate(lines) if line and line[0].kind == "COMMENT"}
    opening = [whole_lines.pop(number) for number in takewhile(whole_lines.__contains__, count())]
    question, *introduction = list(filter(None, opening)) or [""]

    meanings = {}
    for number, line in enumerate(lines):
        if name := _declared(line):
            above = [whole_lines[each] for each in takewhile(whole_lines.__contains__, count(number - 1, -1))]
            meanings[name] = _words(line[-1]) if line[-1].kind == "COMMENT" else " ".join(reversed(above)).strip()
    return Comments(question, " ".join(introduction), {name: words for name, words in meanings.items() if words})


def _words(comment: Token) -> str:
    """A comment without its `#`. A rule such as `# -----` has no words."""
    words = comment.value.strip("# \t")
    return words if words.strip("-=*_~") else ""


def _declared(line: list[Token]) -> str | None:
    """The name that a line gives a meaning to: `layer NAME`, `score NAME` or `NAME <-`."""
    if len(line) < 3:
        return None
    name = line[1] if line[0].value in _DECLARING else line[0] if line[1].value == "<-" else None
    if name is None:
        return None
    return unquoted(name.value) if name.kind == "STRING" else name.value
