"""Tables that fit the terminal without ever cutting a digit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.table import Table

from tacmm_lang.common.escapes import printable
from tacmm_lang.output.console import plain
from tacmm_lang.views import Grid

_GAP = 2
_LEAST_TEXT_WIDTH = 14
_LEAST_TITLE_WIDTH = 11
_BAR_WIDTH = 12
_EIGHTHS = " ▏▎▍▌▋▊▉"


@dataclass(frozen=True)
class _Column:
    title: str
    cells: Sequence[str]
    numeric: bool = False
    style: str = ""

    @cached_property
    def widest_cell(self) -> int:
        return max((cell_len(printable(cell)) for cell in self.cells), default=0)

    @property
    def width(self) -> int:
        return max(self.widest_cell, cell_len(printable(self.title)))

    @property
    def least_width(self) -> int:
        """Text and titles may fold onto more lines; numbers may not."""
        cells = self.widest_cell if self.numeric else min(self.widest_cell, _LEAST_TEXT_WIDTH)
        return max(cells, min(self.width, _LEAST_TITLE_WIDTH))


def show_grid(console: Console, grid: Grid) -> None:
    """Prints a table. Columns that do not fit go on in further tables, each with the key columns again.

    Only the first column with bars gets them, and only where there is room.
    """
    keys = grid.keys
    columns = [_Column(each.title, each.cells, numeric=each.values is not None) for each in grid.columns]
    barred = next((place for place, each in enumerate(grid.columns) if each.has_bars), 0)
    bars = grid.columns[barred].bars()
    bar = _Column("", [_bar(share, console.options.ascii_only) for share in bars], style="cyan")
    if any(bar.cells) and _room([*columns, bar], folded=False) <= console.width:
        columns = [*columns[: barred + 1], bar, *columns[barred + 1 :]]
    for number, part in enumerate(_parts(columns[:keys], columns[keys:], console.width)):
        if number:
            console.print()
        _print_table(console, part)


def _room(columns: Sequence[_Column], *, folded: bool) -> int:
    return sum(column.least_width if folded else column.width for column in columns) + _GAP * (len(columns) - 1)


def _parts(keys: Sequence[_Column], others: Sequence[_Column], width: int) -> Iterator[list[_Column]]:
    part = list(keys)
    for column in others:
        if len(part) > len(keys) and _room([*part, column], folded=True) > width:
            yield part
            part = list(keys)
        part.append(column)
    yield part


def _widths(columns: Sequence[_Column], room: int) -> list[int]:
    """Narrows the widest columns until all fit. Titles fold before any cell does."""
    least = [column.least_width for column in columns]
    whole_cells = [max(column.widest_cell, column.least_width) for column in columns]
    room -= _GAP * (len(columns) - 1)
    widths = [max(min(column.width, room), floor) for column, floor in zip(columns, least, strict=True)]
    for floors in (whole_cells, least):
        while sum(widths) > room and (spare := [index for index, width in enumerate(widths) if width > floors[index]]):
            widths[max(spare, key=widths.__getitem__)] -= 1
    return widths


def _print_table(console: Console, columns: Sequence[_Column]) -> None:
    widths = _widths(columns, console.width)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), safe_box=False)
    if console.options.ascii_only:
        table.box = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
    for column, width in zip(columns, widths, strict=True):
        table.add_column(
            plain(column.title), justify="right" if column.numeric else "left", width=width, overflow="fold"
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*(plain(cell, column.style) for cell, column in zip(row, columns, strict=True)))
    options = console.options.update(width=sum(widths) + _GAP * len(widths))
    for line in console.render_lines(table, options, pad=False):
        filled = cell_len("".join(segment.text for segment in line).rstrip())
        console.print(Segments([*Segment.adjust_line_length(line, filled), Segment.line()]), crop=False)


def _bar(share: float, ascii_only: bool) -> str:
    eighths = round(8 * _BAR_WIDTH * share) if share > 0 else 0
    if ascii_only:
        return "#" * round(eighths / 8)
    return ("█" * (eighths // 8) + _EIGHTHS[eighths % 8]).rstrip()
