"""Lays chains out as a table with a row for each record, which a terminal of 80 columns can hold."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tacmm_lang.common.wording import counted
from tacmm_lang.semantics.plan import number_text
from tacmm_lang.statements.records import Record, Records
from tacmm_lang.views import Grid, GridColumn, Note, Shape

_TO_THE_MINUTE, _TO_THE_SECOND = len("2024-03-31T14:30"), len("2024-03-31T14:30:00")
_UNITS = (("day", 86_400), ("hour", 3_600), ("minute", 60), ("second", 1))


class Chain(NamedTuple):
    hops: Sequence[Record]
    seconds: float | None
    """From its first record to its last, if both have times."""

    @property
    def nodes(self) -> list[str]:
        return [self.hops[0].source, *(hop.target for hop in self.hops)]


def cell_text(cell: str | float | None) -> str:
    return number_text(cell) if isinstance(cell, float) else cell or ""


def duration_text(seconds: float) -> str:
    """A length of time in its two largest units: `2 days 3 hours`."""
    if seconds < 1:
        return f"{seconds:g} seconds"
    place = next(place for place, (_, length) in enumerate(_UNITS) if seconds >= length)
    parts = []
    for unit, length in _UNITS[place : place + 2]:
        count, seconds = divmod(seconds, length)
        if count:
            parts.append(counted(int(count), unit))
    return " ".join(parts)


def grid_of(chains: Sequence[Chain], records: Sequence[Records]) -> Iterator[Shape]:
    """The table, without the columns that would say nothing, and a note that names the file if there is just one."""
    hops = [hop for chain in chains for hop in chain.hops]
    columns = []
    if len(records) > 1:
        numbers = [number for number in range(1, len(chains) + 1) for _ in records]
        cells = ["" if place % len(records) else f"{number:,}" for place, number in enumerate(numbers)]
        columns.append(GridColumn("#", cells, numbers))
    if any(hop.time for hop in hops):
        columns.append(GridColumn("time", _short_times(chains)))
    keys = len(columns)
    columns.append(GridColumn("from", [hop.source for hop in hops], holds_nodes=True))
    columns.append(GridColumn("to", [hop.target for hop in hops], holds_nodes=True))
    if any(hop.weight != 1 for hop in hops):
        columns.append(GridColumn.of_numbers("weight", [hop.weight for hop in hops]))
    topics = {each.layer: each.topic for each in records if each.topic}
    if topics:
        cells = [cell_text(hop.attributes.get(topics.get(hop.layer, ""))) for hop in hops]
        columns.append(GridColumn(" / ".join(dict.fromkeys(topics.values())), cells))
    files = {hop.file for hop in hops if hop.file}
    if len(files) > 1:
        columns.append(GridColumn("file", [hop.file or "" for hop in hops]))
    if any(hop.line for hop in hops):
        lines = [float("nan") if hop.line is None else hop.line for hop in hops]
        columns.append(GridColumn("line", [str(hop.line or "") for hop in hops], lines))
    yield Grid(columns, keys=keys or 2, entry_rows=len(records))
    if len(files) == 1:
        yield Note(f"The records are in {files.pop()}.")


def _short_times(chains: Sequence[Chain]) -> list[str]:
    """The times on their own clock. Seconds are shown only if a chain needs them, and midnight only beside others."""
    minutes = [[hop.time[:_TO_THE_MINUTE] for hop in chain.hops if hop.time] for chain in chains]
    length = _TO_THE_MINUTE if all(len(set(each)) == len(each) for each in minutes) else _TO_THE_SECOND
    cells = [(hop.time or "")[:length].replace("T", " ") for chain in chains for hop in chain.hops]
    only_dates = all(cell.endswith(" 00:00") for cell in cells if cell)
    return [cell.removesuffix(" 00:00") for cell in cells] if only_dates else cells
