"""Draws tables in a terminal: a line for each row, with long texts shortened and no digit ever cut."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

from rich.cells import cell_len, chop_cells, set_cell_size
from rich.console import Console
from rich.text import Text

from tacmm_lang.common.escapes import printable
from tacmm_lang.views import Grid

_GAP = 2
_LEAST_TEXT_WIDTH = 10
_LEAST_NAME_WIDTH = 12
_LEAST_FORMULA_WIDTH = 24
_LEAST_TITLE_WIDTH = 13
_COMFORTABLE_TEXT_WIDTH = 20
_LONGEST_CELL = 1000
_BAR_WIDTH = 12
_EIGHTHS = " ▏▎▍▌▋▊▉"
_DOMAIN = re.compile(r"(?<=[^\s@])@[\w-]+(?:\.[\w-]+)+")
_PIECES = re.compile(r"\S*?\((?!\))|\S+\s*")
_NEARLY_ALL = 0.7
_MOMENT_OR_RANGE = re.compile(r"[-\d:.,+ T–]*|[\d.,]+ to [\d.,]+")


@dataclass(frozen=True)
class _Column:
    title: str
    cells: Sequence[str]
    numeric: bool = False
    holds_nodes: bool = False
    wraps: bool = False
    """Its cells are formulas that say which row this is, so they go on in further lines and lose nothing."""
    style: str = ""

    @cached_property
    def widest_cell(self) -> int:
        return max(map(cell_len, self.cells), default=0)

    @property
    def width(self) -> int:
        return max(self.widest_cell, cell_len(self.title))

    @property
    def widest_title_word(self) -> int:
        return max((cell_len(word.rstrip()) for word in _PIECES.findall(self.title)), default=1)

    @cached_property
    def least_width(self) -> int:
        """How narrow it may get. Numbers and dates stay whole, and a title goes on in further lines."""
        if self.numeric or all(map(_MOMENT_OR_RANGE.fullmatch, self.cells)):
            least = self.widest_cell
        else:
            least = _LEAST_NAME_WIDTH if self.holds_nodes else _LEAST_FORMULA_WIDTH if self.wraps else _LEAST_TEXT_WIDTH
        return max(min(self.widest_cell, least), min(self.widest_title_word, _LEAST_TITLE_WIDTH))


def show_grid(console: Console, grid: Grid) -> list[str]:
    """Prints a table, and returns a sentence for each thing that it left out to fit.

    Columns that still do not fit go on in further tables, each with the key columns again.
    """
    columns = [
        _Column(
            printable(each.title),
            [printable(cell[:_LONGEST_CELL]) for cell in each.cells],
            numeric=each.values is not None,
            holds_nodes=each.holds_nodes or each.node_lists is not None,
            wraps=each.holds_formulas,
        )
        for each in grid.columns
    ]
    remarks = []
    if _room([each.width for each in columns]) > console.width and (domain := _shared_domain(columns)):
        columns, remark = _without_domain(columns, domain)
        remarks.append(remark)
    columns = _with_bars(console, grid, columns)
    was_shortened = False
    for number, part in enumerate(_parts(columns[: grid.keys], columns[grid.keys :], console.width)):
        if number:
            console.print()
        widths = _widths(part, console.width)
        _print_table(console, part, widths)
        was_shortened |= any(
            each.widest_cell > width and not each.wraps for each, width in zip(part, widths, strict=True)
        )
    if was_shortened:
        remarks.append(f"{_ellipsis(console)} marks a shortened cell. `to FILE.csv` saves the table whole.")
    return remarks


def _shared_domain(columns: Sequence[_Column]) -> str | None:
    """The `@domain` of nearly all the addresses in the table, if there is one."""
    found = Counter(domain for each in columns for cell in each.cells for domain in _DOMAIN.findall(cell))
    domain, count = found.most_common(1)[0] if found else (None, 0)
    return domain if count > 1 and count >= _NEARLY_ALL * found.total() else None


def _without_domain(columns: Sequence[_Column], domain: str) -> tuple[list[_Column], str]:
    # Beside a node that is plain `ann`, the address of another Ann must keep its `@`.
    names = (cell for each in columns if each.holds_nodes for cell in each.cells)
    mark = "@" if any(name and "@" not in name for name in names) else ""

    def shortened(cell: str) -> str:
        return _DOMAIN.sub(lambda found: mark if found[0] == domain else found[0], cell)

    shorter = [replace(each, cells=list(map(shortened, each.cells))) for each in columns]
    return shorter, f"Addresses are shown without {domain.removeprefix(mark)}."


def _with_bars(console: Console, grid: Grid, columns: list[_Column]) -> list[_Column]:
    """Adds bars after the first column that has them, where there is room."""
    barred = next((place for place, each in enumerate(grid.columns) if each.has_bars), 0)
    bar = _Column("", [_bar(share, console.options.ascii_only) for share in grid.columns[barred].bars()], style="cyan")
    if any(bar.cells) and _room([each.width for each in (*columns, bar)]) <= console.width:
        return [*columns[: barred + 1], bar, *columns[barred + 1 :]]
    return columns


def _room(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _parts(keys: Sequence[_Column], others: Sequence[_Column], width: int) -> Iterator[list[_Column]]:
    part = list(keys)
    for column in others:
        if len(part) > len(keys) and _room([each.least_width for each in (*part, column)]) > width:
            yield part
            part = list(keys)
        part.append(column)
    yield part


def _widths(columns: Sequence[_Column], room: int) -> list[int]:
    """Narrows the widest columns until all fit: first their titles, then long texts, and last the usual names."""

    def floors_of(column: _Column) -> list[int]:
        whole = max(column.widest_cell, column.least_width)
        comfortable = max(min(whole, _COMFORTABLE_TEXT_WIDTH), column.least_width)
        sizes = sorted(map(cell_len, column.cells)) or [0]
        usual = max(sizes[len(sizes) * 3 // 4], column.least_width)
        texts = [whole, usual, usual] if column.holds_nodes else [comfortable, comfortable, column.least_width]
        return [max(whole, column.widest_title_word), whole, *texts, column.least_width]

    widths = [max(min(each.width, room), each.least_width) for each in columns]
    for floors in zip(*map(floors_of, columns), strict=True):
        while _room(widths) > room and (
            spare := [index for index, width in enumerate(widths) if width > floors[index]]
        ):
            widths[max(spare, key=widths.__getitem__)] -= 1
    return widths


def _print_table(console: Console, columns: Sequence[_Column], widths: Sequence[int]) -> None:
    def print_line(cells: Sequence[str], style: str = "") -> None:
        line = Text(" " * _GAP).join(
            Text(_aligned(cell, width, each.numeric), style or each.style)
            for cell, each, width in zip(cells, columns, widths, strict=True)
        )
        line.rstrip()
        console.print(line, soft_wrap=True)

    titles = [_wrapped(each.title, width)[::-1] for each, width in zip(columns, widths, strict=True)]
    for cells in reversed(list(zip_longest(*titles, fillvalue=""))):
        print_line(cells, "bold")
    console.print(("-" if console.options.ascii_only else "─") * _room(widths), soft_wrap=True)
    for row in zip(*(_fitted(console, each, width) for each, width in zip(columns, widths, strict=True)), strict=True):
        for cells in zip_longest(*row, fillvalue=""):
            print_line(cells)


def _aligned(cell: str, width: int, right: bool) -> str:
    padding = " " * (width - cell_len(cell))
    return padding + cell if right else cell + padding


def _wrapped(text: str, width: int) -> list[str]:
    """Breaks a title or a formula at its spaces, and where those are too few, after an opening bracket."""
    if cell_len(text) <= width:
        return [text]
    lines = [""]
    for word in re.findall(r"\S+\s*", text):
        for piece in [word] if cell_len(word.rstrip()) <= width else _PIECES.findall(word):
            if lines[-1] and cell_len(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return [part for line in lines for part in chop_cells(line.rstrip(), width)]


def _fitted(console: Console, column: _Column, width: int) -> list[list[str]]:
    """The lines of each cell. Names that would look alike when cut keep their ends, and lose their middles."""
    if column.wraps:
        return [_wrapped(cell, width) for cell in column.cells]
    mark = _ellipsis(console)
    short = {cell: _shortened(cell, width, mark, kept_end=0) for cell in column.cells}
    uses = Counter(short.values())
    for cell in short:
        if column.holds_nodes and uses[short[cell]] > 1:
            short[cell] = _shortened(cell, width, mark, kept_end=width // 2)
    return [[short[cell]] for cell in column.cells]


def _shortened(cell: str, width: int, mark: str, kept_end: int) -> str:
    if cell_len(cell) <= width:
        return cell
    if "/" in cell and " " not in cell:  # The end of a path tells most.
        return mark + set_cell_size(cell[::-1], width - len(mark)).rstrip()[::-1]
    # A file's line, or the count of further recipients, is worth more than the text before it.
    ending = re.search(r"(:\d+| \+[\d,]+)$", cell)
    end = ending[0] if ending else set_cell_size(cell[::-1], kept_end).rstrip()[::-1]
    return set_cell_size(cell, max(width - len(mark) - cell_len(end), 0)).rstrip() + mark + end


def _ellipsis(console: Console) -> str:
    return "..." if console.options.ascii_only else "…"


def _bar(share: float, ascii_only: bool) -> str:
    eighths = round(8 * _BAR_WIDTH * share) if share > 0 else 0
    if ascii_only:
        return "#" * round(eighths / 8)
    return ("█" * (eighths // 8) + _EIGHTHS[eighths % 8]).rstrip()
