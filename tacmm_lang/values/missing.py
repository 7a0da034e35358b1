"""The words that stand for "no value". Among numbers or dates such a word is missing, and among text it stays."""

import re

MISSING_WORDS = frozenset({"na", "n/a", "#n/a", "none", "null", "nan", "unknown", "?", "-"})
"""In lower case."""
MISSING_WORD = "(?i:" + "|".join(map(re.escape, sorted(MISSING_WORDS))) + ")"
"""A pattern for those words in any case. It means the same to `re` and to RE2."""
NO_DATE = MISSING_WORDS | {"", "nat"}
"""What stands in a column of dates where there is none. pandas writes `NaT`, which anywhere else is a name."""


def is_missing_word(cell: str) -> bool:
    return cell.lower() in MISSING_WORDS
