"""KONECT's `out.*` files: a line such as `% sym unweighted`, and then rows of `from to [weight [time]]`."""

from dataclasses import replace

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import PREFIX_OPTIONS, prefixed
from tacmm_lang.readers.tables.delimited import body_table
from tacmm_lang.readers.tables.dialect import sampled
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.rows import BLANKS, COMMENT_MARKS, usual_width
from tacmm_lang.readers.tables.table import InputTable

TITLE = "KONECT"

_KINDS = {"sym": "undirected", "asym": "directed", "bip": "undirected, between two kinds of node"}
_COLUMNS = ("source", "target", "weight", "time")


def table(reading: Reading) -> InputTable:
    """Reads the rows as a table, and adds the options that the first line implies."""
    options = reading.options
    options.setdefault("separator", BLANKS)
    sample = sampled(reading)
    first_words = " ".join(sample.rows[0].cells).lstrip("%").lower().split() if sample.rows else []
    kind = next(iter(first_words), "")
    if kind not in _KINDS:
        hint = "It must start with `% sym`, `% asym` or `% bip`. Otherwise write `with format = csv`."
        raise TacmmError(error("bad-format", "This is not a KONECT file.", hint, reading.document.span(1)))
    reading.detected["kind"] = f"{kind}: {_KINDS[kind]}"
    rows = [row for row in sample.rows if not row.cells[0].startswith(COMMENT_MARKS)]
    names = tuple(f"column{number}" for number in range(1, usual_width(rows) + 1))
    for number, option in enumerate(_COLUMNS[: len(names)], start=1):
        if number not in (options.get(each) for each in (*_COLUMNS, "layer")):
            options.setdefault(option, number)  # type: ignore[misc]
    options["header"] = False
    if kind != "asym" and "directed" not in options:
        options.setdefault("undirected", True)
    layout = Layout(names, None, rows, sample.span(rows[0].line if rows else 1))
    cells = body_table(reading, layout, sample.separator or BLANKS)
    if kind == "bip" and len(names) > 1 and options.keys().isdisjoint(PREFIX_OPTIONS):
        first, second, *rest = cells.columns
        cells = replace(cells, columns=[prefixed(first, "row "), prefixed(second, "column "), *rest])
    return cells
