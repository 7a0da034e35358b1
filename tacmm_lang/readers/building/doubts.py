"""Warns where only all the rows show that a table may be meant otherwise: with lists, with no one, or undirected."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Fix, note, warning
from tacmm_lang.network import Layer
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList
from tacmm_lang.readers.schema import Schema
from tacmm_lang.readers.tables import looks, names
from tacmm_lang.readers.tables.conventions import stands_in
from tacmm_lang.readers.tables.header import NO_HEADER, WITH_HEADER, either_way
from tacmm_lang.readers.tables.layout import DIRECTED, UNDIRECTED
from tacmm_lang.readers.tables.numbers import numbers_of
from tacmm_lang.readers.tables.table import InputTable
from tacmm_lang.values.missing import MISSING_WORDS
from tacmm_lang.values.numbers import looks_numeric

_MARKS = ";|,"
_NAME = r"[^\W\d_][^\s\d,;|@]*"
_LAST_FIRST = re.compile(
    rf"({_NAME}, {_NAME}( {_NAME}){{0,2}}|{_NAME}( {_NAME}){{1,2}}, {_NAME}( \w\.?)*)(, (Jr|Sr|I+|IV|Esq|MD|PhD)\.?)?"
)
"""`Lee, Ann Mary` and `van der Berg, Jo K.` are names, and `Ann Lee, Bob Roy` is not."""
_NOBODY = sorted({"NaN", *(spell(word) for word in MISSING_WORDS - {"#n/a"} for spell in (str, str.upper, str.title))})
"""`#N/A` has a warning of its own, as a failed formula."""
_BOTH_WAYS = "undirected|mutual"
_DIRECTIONS = f"(?i:directed|{_BOTH_WAYS})"
_MOST_EXAMINED = 2000
_LEAST_PAIRS = 10
_MOST_PAIRS_TRIED = 20_000


def warn_of_lists(reading: Reading, edges: EdgeList) -> None:
    """Warns if some targets look like lists, and no option says how to read them."""
    if {"split", "addresses"} & reading.options.keys():
        return
    if not any(end.texts.has(mark.encode()) for mark in _MARKS for end in (edges.sources, edges.targets)):
        return
    sources, targets = edges.sources.compact(), edges.targets.compact()
    for role, own, other in (("target", targets, sources), ("source", sources, targets)):
        suspects = np.flatnonzero(own.texts.holding(_MARKS.encode()))
        if not len(suspects):
            continue
        first_rows = np.empty(len(own.texts), dtype=np.intp)
        first_rows[own.codes[::-1]] = np.arange(len(own))[::-1]
        suspects = suspects[np.argsort(first_rows[suspects])]  # The order of the texts depends on the file's size.
        examined = suspects[:: len(suspects) // _MOST_EXAMINED + 1]
        known = {*other.texts[:: len(other.texts) // 100_000 + 1]}
        labels = known | {*own.texts[:: len(own.texts) // 100_000 + 1]}
        marks_in_names = {mark for mark in _MARKS if role == "source" or other.texts.has(mark.encode())}
        is_usual = len(suspects) > 1 or len(own.texts) == 1 or "," in marks_in_names
        for code, cell in zip(examined.tolist(), own.texts.take(examined), strict=True):
            is_name = is_usual and _LAST_FIRST.fullmatch(cell) and not cell.islower()
            if is_name and (cell in known or labels.isdisjoint(cell.split(", "))):
                continue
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
    part, keep = Fix.of(addresses=True) if "@" in cell else Fix.of(split=mark), Fix.of(split="")
    hint, fixes = f"To give each item its own edge, add {part}. If it is one name, {keep}.", [part, keep]
    if role == "source":
        hint = f"Only targets can be lists: swap `source` and `target`, and add {part}. If it is one name, add {keep}."
        fixes = [keep]
    reading.diagnostics.append(warning("list-as-node", message, hint, edges.place(int(rows[0]))).offering(*fixes))


def warn_of_placeholder_nodes(reading: Reading, edges: EdgeList) -> None:
    """Warns if a word such as `NA` is a common end, or stands among numeric ids."""
    if "missing" in reading.options:
        return
    if doubtful := placeholder_nodes([edges.sources, edges.targets]):
        word, rows = max(doubtful.items(), key=lambda each: len(each[1]))
        message = f"`{word}` became a node, with {counted(len(rows), 'edge')}, though it may mean no one."
        no_one, real = Fix.of(missing=tuple(doubtful)), Fix.of(missing=("",))
        hint = f"If it does, add {no_one}. If it is a name, {real}."
        doubt = warning("nobody-as-node", message, hint, edges.place(int(rows.min())))
        reading.diagnostics.append(doubt.offering(no_one, real))


def placeholder_nodes(ends: Sequence[Column]) -> dict[str, Integers]:
    """Finds the words for no value that are unlikely to be names, each with its rows."""
    found = {word: rows for word in _NOBODY if len(rows := np.concatenate([_rows_with(word, end) for end in ends]))}
    among_numbers = bool(found) and any(_is_numeric(end.compact().texts) for end in ends)
    counts = Counter(word.lower() for word, rows in found.items() for _ in rows[:2])
    return {word: rows for word, rows in found.items() if counts[word.lower()] > 1 or among_numbers}


def _rows_with(word: str, end: Column) -> Integers:
    code = end.texts.find(word)
    return np.zeros(0, dtype=np.intp) if code is None else np.flatnonzero(end.codes == code)


def _is_numeric(ids: Texts) -> bool:
    others = [text for text in ids[:: len(ids) // 200 + 1] if text not in _NOBODY]
    return bool(others) and all(map(looks_numeric, others))


def note_lack_of_ways_back(reading: Reading, layers: Sequence[Layer]) -> None:
    """Notes a table of pairs in which none goes both ways, as undirected networks are often published."""
    if layers and all(not layer.times and _could_be_undirected(layer) for layer in layers):
        message = "No pair is listed both ways, so this file may be undirected."
        remark = note("may-be-undirected", message, f"Say which it is: {UNDIRECTED} or {DIRECTED}.", reading.whole_file)
        reading.diagnostics.append(remark.offering(UNDIRECTED, DIRECTED))


def _could_be_undirected(layer: Layer) -> bool:
    """Whether a sample of the pairs has no way back, though its targets are of one kind with its sources."""
    matrix = layer.matrix
    if matrix.nnz < _LEAST_PAIRS:
        return False
    entries = np.arange(0, matrix.nnz, matrix.nnz // _MOST_PAIRS_TRIED + 1)
    sources, targets = np.searchsorted(matrix.indptr, entries, side="right") - 1, matrix.indices[entries]
    targets_send = matrix.indptr[targets + 1] > matrix.indptr[targets]
    return bool(targets_send.any()) and not np.asarray(matrix[targets, sources])[sources != targets].any()


def undirected_rows(reading: Reading, attributes: Mapping[str, Column]) -> Mask | None:
    """Tells which rows a column called `Type` or `Direction` makes undirected. None if there is no such column."""
    for name, column in attributes.items():
        key = names.key(name)
        if key in ("type", "direction", "edgetype") and column.texts.matching(_DIRECTIONS).any():
            is_known = column.texts.matching(f"{_DIRECTIONS}|")
            if is_known.all():
                reading.detected["direction"] = f"from the column {name}"
                return column.matching(f"(?i:{_BOTH_WAYS})")
            stray = column.texts[int(is_known.argmin())]
            _warn_of_direction(reading, f"The column `{name}` gives directions, but also holds `{stray}`.")
        elif key == "direction" and column.texts.matching("(?i:both|bidirectional|reciprocal|two.way|<-*>)").any():
            _warn_of_direction(reading, f"The column `{name}` seems to say that some rows go both ways.")
        elif key in ("directed", "isdirected") and column.texts.matching("(?i:false|no|0)").any():
            _warn_of_direction(reading, f"The column `{name}` says that some rows are not directed.")
    return None


def _warn_of_direction(reading: Reading, reason: str) -> None:
    if not {"directed", "undirected"} & reading.options.keys():
        hint = (
            "Put `Directed` or `Undirected` in every row of a column called `Direction`, "
            f"or give one direction to all: {DIRECTED} or {UNDIRECTED}."
        )
        message = f"{reason} Every row was read as going one way."
        reading.diagnostics.append(
            warning("doubtful-direction", message, hint, reading.whole_file).offering(DIRECTED, UNDIRECTED)
        )


def warn_of_first_row(reading: Reading, table: InputTable, schema: Schema) -> None:
    """Warns where the first edge could be a header."""
    ends = [table.columns[column] for column in schema.ends[:2]]
    if not len(ends[0]):
        return
    layout = table.layout
    if layout.header is not None and not layout.commented_header:
        return
    first = [column[0] for column in table.columns]
    recurring = [stands_in(column[0], ends, slice(1, None)) for column in ends]
    message = f"The first row could be a header. It was kept as an edge, from `{ends[0][0]}` to `{ends[1][0]}`."
    if layout.header is None and "header" not in reading.options:
        # A data frame with no column names is saved with the header 0,1,2.
        is_count = first == list(map(str, range(len(first)))) and looks.like_words(layout.sample_of(schema.ends[0])[1:])
        is_wordy = looks.like_words(first) and not any(looks.like_dates([cell]) for cell in first)
        if (is_wordy and not all(recurring)) or (is_count and not any(recurring)):
            reading.diagnostics.append(either_way(message, table.place(0)))
        elif _states_the_size(first, ends):
            message = "The first row was kept as an edge, though it could be the numbers of nodes and of edges."
            hint = f"If it only counts them, start it with `# `. If it is an edge, add {NO_HEADER}."
            reading.diagnostics.append(warning("doubtful-header", message, hint, table.place(0)).offering(NO_HEADER))
    elif layout.commented_header and not names.end_names(layout.names) and looks.like_words(first):
        is_named = "header" in reading.options or isinstance(reading.options.get("source"), str)
        if not any(recurring) and not is_named:
            hint = f"If it is the header, delete the comment above it. If not, add {WITH_HEADER}."
            reading.diagnostics.append(warning("doubtful-header", message, hint, table.place(0)).offering(WITH_HEADER))


def _states_the_size(first: Sequence[str], ends: Sequence[Column]) -> bool:
    """Whether the first row is `nodes edges` or `rows columns entries`, with which many collections start a file."""
    if len(first) > 3 or not all(map(str.isdecimal, first)) or first[-1] != str(len(ends[0]) - 1) or len(ends[0]) < 4:
        return False
    ids = [numbers_of(column.rows(slice(1, None)).compact().texts, ".") for column in ends]
    return all((each <= float(size)).all() for each, size in zip(ids, (first[0], first[-2]), strict=True))
