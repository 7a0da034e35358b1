"""Writes the schema of a table of edges as a statement, with the further options that its cells call for."""

from collections.abc import Sequence
from pathlib import Path

from tacmm_lang.common.wording import listed
from tacmm_lang.data_requests import ColumnNames
from tacmm_lang.diagnostics import Fix
from tacmm_lang.readers.building.calls import says_direction
from tacmm_lang.readers.building.doubts import placeholder_nodes
from tacmm_lang.readers.schema.positions import COMUNE
from tacmm_lang.readers.tables.looks import like_directions, like_timestamps
from tacmm_lang.readers.tables.names import is_called_a_time
from tacmm_lang.start.declaration import Answer, Choice, Declaration
from tacmm_lang.start.tables import PlainTable, TableColumn

_LAYER_WORDS = ("layer", "channel", "relation", "relationship", "type", "medium", "network")
_MOST_LAYERS = 30


def edge_declaration(path: Path, table: PlainTable) -> Declaration:
    declaration, schema = Declaration("layer", path), table.schema
    if schema is None:
        return declaration
    if any(each.fixes[:1] == (COMUNE,) for each in schema.doubts):
        declaration.purpose, declaration.options["format"] = "layers", "comune"
        declaration.remarks.append("Its rows look like `layer from to weight`.")
        return declaration
    others = [table.columns[each] for each in schema.attributes if each not in schema.copies]
    _name_ends(declaration, table, is_sure=table.has_header and not schema.ends_are_guessed)
    if layers := _layer_column(others, table.ends[0]):
        declaration.purpose, declaration.options["layer"] = "layers", layers.reference
        declaration.remarks.append(f"Each value of {layers.mention} makes a layer of its own.")
    _name_time(declaration, others)
    return declaration


def _name_ends(declaration: Declaration, table: PlainTable, is_sure: bool) -> None:
    """Ends that were guessed are not written down, so that every run warns of them until the user confirms them."""
    source, *targets = table.ends
    if is_sure or targets[1:]:
        declaration.options |= {"source": source.reference, "target": _one_or_set(targets)}
    declaration.remarks.append(f"Each row goes from {source.mention} to {listed([each.mention for each in targets])}.")
    if (
        not is_sure
        and not table.ends_share_nodes
        and any(like_directions(each.cells.texts[:_MOST_LAYERS]) for each in table.columns)
    ):
        declaration.remarks.append(f"CHECK: If this is the log of one phone or account, add {Fix.of(owner='NAME')}.")
    if table.has_addresses:
        declaration.options["addresses"] = True
        declaration.remarks.append("`addresses` reads a cell as a list of mail addresses, whatever their case.")
    may_be_blank = [source] if targets[1:] or table.has_addresses else table.ends
    if any(each.filled < table.row_count for each in may_be_blank):
        declaration.options["missing"] = ("",)
        declaration.remarks.append("Some rows have a blank end, and give no edge.")
        # With `missing`, a load no longer asks about such words.
        if words := tuple(placeholder_nodes([each.cells for each in table.ends])):
            question = f"{listed([f'`{word}`' for word in words])} may mean no one."
            answers = [Answer("no one", {"missing": ("", *words)}), Answer("a name", {"missing": ("",)})]
            declaration.choices.append(Choice(question, answers))


def _one_or_set(columns: Sequence[TableColumn]) -> ColumnNames:
    return columns[0].reference if len(columns) == 1 else tuple(each.reference for each in columns)


def _layer_column(others: Sequence[TableColumn], source: TableColumn) -> TableColumn | None:
    """Finds a column with a few values that is called like a layer, or that stands before the ends without a header."""
    for column in others:
        if column.is_named:
            is_layer = any(word in _LAYER_WORDS for word in column.words)
        else:
            is_layer = column.number < source.number and column.kind == "words"
        is_few = is_layer and 1 < len(column.values) <= _MOST_LAYERS
        if is_few and column.filled == len(column.cells) > len(column.values) and not says_direction(column.values):
            return column
    return None


def _name_time(declaration: Declaration, others: Sequence[TableColumn]) -> None:
    def holds_times(column: TableColumn) -> bool:
        if column.kind != "numbers" or not is_called_a_time(column.title):
            return column.kind == "dates"
        cells = [cell for cell in column.cells.texts[:200] if cell]
        return like_timestamps(cells) and min(map(len, cells)) > 8

    dates = sorted(
        filter(holds_times, others), key=lambda each: ("sent" not in each.words, not is_called_a_time(each.title))
    )
    clocks = [each for each in others if each.kind == "clock" and {"duration", "length"}.isdisjoint(each.words)]
    if len(dates) > 1:
        answers = [Answer(each.mention, {"time": each.reference}) for each in dates]
        declaration.choices.append(Choice("Which column says when a row happened?", answers))
    elif dates:
        are_days = dates[0].kind == "dates" and not dates[0].cells.texts.has(b":")
        declaration.options["time"] = _one_or_set([*dates, *clocks[:1]] if are_days else dates)
