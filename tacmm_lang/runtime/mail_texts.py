"""The thread of a subject and the domain of an address. Each is worked out once for each distinct text."""

import re
import weakref
from collections.abc import Callable, Sequence

import numpy as np

from tacmm_lang.common.wording import in_any_case
from tacmm_lang.network import Records
from tacmm_lang.network.columns import Codes, Column, distinct_column
from tacmm_lang.network.texts import MANY, Integers, Texts

Rewriting = Callable[[Texts], Texts]

_SPACE = "[\t-\r \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]"
_PREFIXES = r"^ ?(?:(?:re|fwd?|aw|wg|tr|rv) ?: ?|\[[^\]]*\] ?)*| $"

_known: dict[tuple[int, Rewriting], Column] = {}
"""The results for each list of texts that is still alive. Trials and filtered layers all share their lists."""


def threads(subjects: Texts) -> Texts:
    """In lower case, with single spaces, and without any leading `Re:`, `Fw:` or `[tags]`."""
    return _replaced(_replaced(subjects.lowered(), f"{_SPACE}{{2,}}|{_SPACE.replace(' ', '')}", " "), _PREFIXES, "")


def domains(addresses: Texts) -> Texts:
    """What follows the last `@`, in lower case and without the `>` that may close an address. Else nothing."""
    return _replaced(_replaced(addresses.lowered(), "^(?:.*@|[^@]*$)", ""), r" *>.*| +$", "")


def rewritten(codes: Integers, texts: Texts, rewrite: Rewriting) -> tuple[Codes, Texts]:
    """A column with each text rewritten. Equal results share a code, and an empty one is missing."""
    key = id(texts), rewrite
    if key not in _known:
        found = distinct_column(rewrite(texts))
        is_filled = found.texts.lengths > 0
        places = np.where(is_filled, np.cumsum(is_filled) - 1, -1).astype(np.int32)
        _known[key] = Column(
            np.append(places[found.codes], np.int32(-1)), found.texts.subset(np.flatnonzero(is_filled))
        )
        weakref.finalize(texts, _known.pop, key, None)
    return _known[key].codes[codes], _known[key].texts


def thread_codes(column: str, tables: Sequence[Records]) -> tuple[list[Codes], int]:
    """For each row of each table, a number for the thread in that column, or -1. Also how many numbers there are.

    Two rows have the same number just if `same = column` matches them. Validation has checked the column.
    """
    columns = [table.attributes[in_any_case(column, table.attributes)] for table in tables]
    found = [rewritten(each.codes, each.texts, threads) for each in columns]
    lists = list({id(texts): texts for _, texts in found}.values())
    if len(lists) == 1:
        return [codes for codes, _ in found], len(lists[0])
    united = distinct_column(Texts.joined(lists))
    parts = np.split(united.codes, np.cumsum(list(map(len, lists)))[:-1])
    places = {id(texts): np.append(part, np.int32(-1)) for texts, part in zip(lists, parts, strict=True)}
    return [places[id(texts)][codes] for codes, texts in found], len(united.texts)


def _replaced(texts: Texts, pattern: str, replacement: str) -> Texts:
    """Replaces every match of a pattern that means the same to `re` and to RE2."""
    if len(texts) < MANY:
        compiled = re.compile(pattern, re.DOTALL)
        return Texts.of(compiled.sub(replacement, text) for text in texts)
    import pyarrow.compute as pc

    return Texts.of_arrow(pc.replace_substring_regex(texts.to_arrow(), f"(?s){pattern}", replacement))
