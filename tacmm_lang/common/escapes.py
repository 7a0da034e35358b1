"""Users' text must not be able to steer a terminal, a page or a spreadsheet."""

import re

# Controls, line separators, direction overrides and lone surrogates could all rewrite or break the screen.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# A text that already has apostrophes gets one more, so that taking one off always gives the text back.
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?\Z)'*\s*[-=+@＝＋－＠]")


def printable(text: str) -> str:
    """Spells out each control character, as `\\x1b`."""
    return _UNSAFE.sub(lambda match: match.group().encode("unicode_escape").decode(), text)


def looks_like_formula(text: str) -> bool:
    """To a spreadsheet. Such a cell is written with an apostrophe in front."""
    return bool(_FORMULA.match(text))


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and looks_like_formula(cell[1:]) else cell
