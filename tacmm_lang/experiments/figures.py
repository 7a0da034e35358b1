"""Charts of a summary: each line is a mean, and the band round it the 95% interval."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tacmm_lang.experiments.study import Chart, Row
from tacmm_lang.experiments.summary import grouped

_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#333333")
_MARKERS = "o^svDx+"
_CAPTIONS = {"nodes": "{} nodes", "shift": "shift {}"}
_MODEL_NAMES = {"er": "Erdős–Rényi", "sbm": "block model"}


def draw(chart: Chart, summary: Sequence[Row]) -> Figure:
    rows = [row for row in summary if all(row[column] == value for column, value in chart.only.items())]
    down, across, lines = (list(grouped(rows, columns)) for columns in (chart.down, [chart.across], [chart.lines]))
    styles = dict(zip(lines, zip(cycle(_COLOURS), cycle(_MARKERS)), strict=False))
    figure = Figure(figsize=(max(7, min(3.3 * len(across), 13)), 1.8 + 2.3 * len(down)), layout="constrained")
    panels = figure.subplots(len(down), len(across), sharex=True, sharey=True, squeeze=False)
    handles = {}
    for place, panel_rows in grouped(rows, (*chart.down, chart.across)).items():
        panel = panels[down.index(place[:-1]), across.index(place[-1:])]
        above = _caption(chart.down, place[:-1])
        panel.set_title(f"{above}\n{_caption([chart.across], place[-1:])}".strip(), fontsize=10)
        _set_axes(panel, chart)
        for line, points in grouped(panel_rows, [chart.lines]).items():
            _plot(panel, chart, points, *styles[line])
            handles[_caption([chart.lines], line)] = panel.lines[-1]
    figure.supxlabel(chart.x_label, fontsize=11)
    figure.supylabel(chart.y_label, fontsize=11)
    columns = len(handles) if len(across) > 2 else 3
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=columns, frameon=False)
    return figure


def _caption(columns: Sequence[str], values: Sequence[str | float]) -> str:
    return ", ".join(
        _CAPTIONS.get(column, "{}").format(_MODEL_NAMES.get(str(value), value))
        for column, value in zip(columns, values, strict=True)
    )


def _set_axes(panel: Axes, chart: Chart) -> None:
    panel.grid(alpha=0.25)
    if chart.log_y:
        panel.set_yscale("log")
    if chart.log_x:
        panel.set_xscale("log", base=2)
    else:
        panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True, min_n_ticks=3))


def _plot(panel: Axes, chart: Chart, points: Sequence[Row], colour: str, marker: str) -> None:
    x, y, low, high = (
        np.array([point.get(column, np.nan) for point in points], dtype=float)
        for column in (chart.x, chart.y, f"{chart.y}_low", f"{chart.y}_high")
    )
    if chart.log_y:
        # An interval may reach below 0, which this axis cannot show.
        low = np.maximum(low, y / 10)
    panel.plot(x, y, color=colour, marker=marker, markersize=3.5, markerfacecolor="none", linewidth=1)
    panel.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)
