"""Drafts the statement that reads a table as edges."""

from collections.abc import Sequence
from pathlib import Path

from tacmm_lang.common.wording import listed
from tacmm_lang.start.declaration import Answer, Choice, Declaration
from tacmm_lang.start.ends import NUMBER, Ends
from tacmm_lang.start.tables import RawTable, TableColumn
from tacmm_lang.syntax.tokens import quoted

_CLOCK = r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?"
_EPOCH = r"\d{9,13}(\.\d+)?"
_TIME_WORDS = ("sent", "timestamp", "datetime", "time", "date", "ts", "when", "start", "created", "at")
_LAYER_WORDS = ("layer", "channel", "relation", "relationship", "type", "medium", "network")
_DIRECTIONS = "directed|undirected|mutual"
_MOST_LAYERS = 30
_LIST_MARKS = (";", "|", ",")


def edge_declaration(path: Path, table: RawTable, ends: Ends) -> Declaration:
    declaration = Declaration("layer", path)
    others = [each for each in table.columns if each not in ends.columns]
    layers = _layer_column(others, ends)
    if layers and _is_comune(table, ends):
        declaration.purpose, declaration.options["format"] = "layers", "comune"
        declaration.remarks.append("Its rows look like `layer from to weight`.")
        return declaration
    _name_ends(declaration, table, ends)
    if layers:
        declaration.purpose, declaration.options["layer"] = "layers", layers.spelled
        declaration.remarks.append(f"Each value of {layers.mention} makes a layer of its own.")
    _name_time(declaration, others)
    return declaration


def _is_comune(table: RawTable, ends: Ends) -> bool:
    is_numeric = all(each.mostly(NUMBER) for each in table.columns)
    return len(table.columns) == 4 and not table.has_header and is_numeric and ends.source.number == 2


def _name_ends(declaration: Declaration, table: RawTable, ends: Ends) -> None:
    source, targets = ends.source, ends.targets
    declaration.options["source"] = source.spelled
    declaration.options["target"] = _one_or_set(targets)
    route = f"from {source.mention} to {listed([each.mention for each in targets])}"
    if ends.evidence == "header" or not table.has_header or len(table.columns) == 2:
        declaration.remarks.append(f"Each row goes {route}.")
    else:
        declaration.remarks.append(f"CHECK: The header does not say which columns are the ends. They are read {route}.")

    if ends.are_addresses:
        declaration.options["addresses"] = ""
        declaration.remarks.append("`addresses` reads a cell as a list of mail addresses, whatever their case.")
    elif mark := _list_mark(ends):
        declaration.options["split"] = quoted(mark)
        declaration.remarks.append(f"A cell may list several recipients, parted by `{mark}`.")
    may_be_blank = [source] if len(targets) > 1 or ends.are_addresses else ends.columns
    if any(each.filled < table.row_count for each in may_be_blank):
        declaration.options["missing"] = '{""}'
        declaration.remarks.append("Some rows have a blank end, and give no edge.")


def _one_or_set(columns: Sequence[TableColumn]) -> str:
    return columns[0].spelled if len(columns) == 1 else "{" + ", ".join(each.spelled for each in columns) + "}"


def _list_mark(ends: Ends) -> str | None:
    """Finds the character that parts several recipients. A comma in `Lee, Ann` parts no known names, so it is none."""
    cells = frozenset().union(*(each.values for each in ends.targets))
    for mark in _LIST_MARKS:
        parts = {part.strip() for cell in cells if mark in cell for part in cell.split(mark)}
        is_in_names = any(mark in each for each in ends.source.values)
        if parts and not is_in_names and (mark != "," or parts & (ends.source.values | cells)):
            return mark
    return None


def _layer_column(others: Sequence[TableColumn], ends: Ends) -> TableColumn | None:
    """Finds a column with a few values that is called like a layer, or that stands before the ends without a header."""
    for column in others:
        is_few = 1 < len(column.values) <= _MOST_LAYERS and column.filled == len(column.cells) > len(column.values)
        if column.is_named:
            is_layer = any(word in _LAYER_WORDS for word in column.words) and not column.mostly(_DIRECTIONS)
        else:
            is_layer = column.number < ends.source.number and not column.holds_dates
        if is_few and is_layer:
            return column
    return None


def _name_time(declaration: Declaration, others: Sequence[TableColumn]) -> None:
    def is_called_a_time(column: TableColumn) -> bool:
        return any(word in _TIME_WORDS for word in column.words)

    dates = [each for each in others if each.holds_dates or (each.mostly(_EPOCH) and is_called_a_time(each))]
    dates.sort(key=lambda each: ("sent" not in each.words, not is_called_a_time(each)))
    clocks = [each for each in others if each.mostly(_CLOCK) and "duration" not in each.words]
    if len(dates) > 1:
        answers = [Answer(each.mention, {"time": each.spelled}) for each in dates]
        declaration.choices.append(Choice("Which column says when a row happened?", answers))
    elif dates:
        columns = [*dates, *clocks[:1]] if not dates[0].mostly(r".*\d:\d\d.*|\d+") else dates
        declaration.options["time"] = _one_or_set(columns)
