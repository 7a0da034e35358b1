"""Says where a table may be meant otherwise than it was read: with lists, with a word for no one, or undirected."""

import re
from collections.abc import Sequence

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import note, warning
from tacmm_lang.network import Layer
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.guesses import with_clause
from tacmm_lang.readers.listing import EdgeList
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.names import key
from tacmm_lang.readers.tables.records import looks_numeric

_MARKS = ";|,"
_NOBODY = ("NA", "N/A", "n/a", "NULL", "null", "NaN", "nan", "-")
_MOST_EXAMINED = 2000
_LEAST_PAIRS = 10
_MOST_PAIRS_TRIED = 20_000


def doubt_lists(reading: Reading, edges: EdgeList) -> None:
    """Warns if some targets look like lists, and no option says how to read them."""
    if {"split", "addresses"} & reading.options.keys():
        return
    if not any(mark.encode() in end.texts.block for mark in _MARKS for end in (edges.sources, edges.targets)):
        return
    sources, targets = edges.sources.compact(), edges.targets.compact()
    for role, own, other in (("target", targets, sources), ("source", sources, targets)):
        suspects = np.flatnonzero(own.texts.holding(_MARKS.encode()))
        if not len(suspects):
            continue
        examined = suspects[:: len(suspects) // _MOST_EXAMINED + 1]
        known = {*other.texts[:: len(other.texts) // 100_000 + 1]}
        labels = known | {*own.texts[:: len(own.texts) // 100_000 + 1]}
        marks_in_names = {mark for mark in _MARKS if role == "source" or mark.encode() in other.texts.block}
        for code, cell in zip(examined.tolist(), own.texts.take(examined), strict=True):
            if mark := _list_mark(cell, labels, set(_MARKS) if cell in known else marks_in_names):
                _warn_of_list(reading, edges, role, own, code, mark)
                return


def _list_mark(cell: str, labels: set[str], marks_in_names: set[str]) -> str | None:
    """Finds what seems to part a list in this cell. None if it seems to be one name, as `Lee, Ann` may be."""
    for mark in _MARKS:
        parts = [part.strip() for part in cell.split(mark) if part.strip()]
        if mark not in cell or not parts:
            continue
        has_known_parts = sum("@" in part for part in parts) > 1 or any(part in labels for part in parts)
        if has_known_parts or mark not in marks_in_names:
            return mark
    return None


def _warn_of_list(reading: Reading, edges: EdgeList, role: str, ends: Column, code: int, mark: str) -> None:
    rows = np.flatnonzero(ends.codes == code)
    if not len(rows):
        return
    cell = ends.texts[code]
    count = int(np.count_nonzero(ends.texts.holding(mark.encode())[ends.codes]))
    message = f"`{cell[:80]}` looks like a list, but became one node. `{mark}` stands in {counted(count, role)}."
    option = with_clause(addresses=True) if "@" in cell else with_clause(split=mark)
    hint = f"To give each item its own edge, add {option}. If it is one name, {with_clause(split='')}."
    if role == "source":
        hint = f"Only targets can be lists: swap `source` and `target`, and add {option}. "
        hint += f"If it is one name, add {with_clause(split='')}."
    reading.diagnostics.append(warning("list-as-node", message, hint, edges.place(int(rows[0]))))


def doubt_nobody(reading: Reading, edges: EdgeList) -> None:
    """Warns if a word such as `NA` is a common end, or stands among numeric ids."""
    if "missing" in reading.options:
        return
    ends = edges.sources, edges.targets
    found = {word: rows for word in _NOBODY if len(rows := np.concatenate([_rows_with(word, end) for end in ends]))}
    among_numbers = bool(found) and any(_is_numeric(end.compact().texts) for end in ends)
    doubtful = {word: rows for word, rows in found.items() if len(rows) > 1 or among_numbers}
    if doubtful:
        word, rows = max(doubtful.items(), key=lambda each: len(each[1]))
        message = f"`{word}` became a node, with {counted(len(rows), 'edge')}, though it may mean no one."
        hint = f"If it does, add {with_clause(missing=tuple(doubtful))}. If it is a name, {with_clause(missing=('',))}."
        reading.diagnostics.append(warning("nobody-as-node", message, hint, edges.place(int(rows.min()))))


def _rows_with(word: str, end: Column) -> np.typing.NDArray[np.intp]:
    code = end.texts.find(word)
    return np.zeros(0, dtype=np.intp) if code is None else np.flatnonzero(end.codes == code)


def _is_numeric(ids: Texts) -> bool:
    others = [text for text in ids[:: len(ids) // 200 + 1] if text not in _NOBODY]
    return bool(others) and all(map(looks_numeric, others))


def doubt_direction(reading: Reading, layers: Sequence[Layer]) -> None:
    """Notes a table of pairs in which none goes both ways, as undirected networks are often published."""
    ends = key(reading.findings.get("columns", "").partition(",")[0])
    if "header" not in reading.findings or re.search("from|sender|caller|origin", ends) or not layers:
        return
    if all(not layer.times and _could_be_undirected(layer) for layer in layers):
        message = "The edges were read as going one way, but no pair was found both ways. The file may be undirected."
        hint = f"Say which it is: {with_clause(undirected=True)} or {with_clause(directed=True)}."
        reading.diagnostics.append(note("may-be-undirected", message, hint, reading.whole_file))


def _could_be_undirected(layer: Layer) -> bool:
    """Whether a sample of the pairs has no way back, though its targets are of one kind with its sources."""
    matrix = layer.matrix
    if matrix.nnz < _LEAST_PAIRS:
        return False
    entries = np.arange(0, matrix.nnz, matrix.nnz // _MOST_PAIRS_TRIED + 1)
    sources, targets = np.searchsorted(matrix.indptr, entries, side="right") - 1, matrix.indices[entries]
    targets_send = matrix.indptr[targets + 1] > matrix.indptr[targets]
    return bool(targets_send.any()) and not np.asarray(matrix[targets, sources])[sources != targets].any()
