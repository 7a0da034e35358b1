"""Results as tables in a terminal."""

import math
from collections.abc import Container, Iterator

import numpy as np
from rich.console import Console
from rich.text import Text

from tacmm_lang.output import numbers, phrases
from tacmm_lang.output.console import plain, print_indented
from tacmm_lang.output.grid import GridColumn, show_grid
from tacmm_lang.output.trees import show_explanation
from tacmm_lang.runtime import results
from tacmm_lang.runtime.results import Results
from tacmm_lang.wording import counted

DEFAULT_ROWS = 20
_UNWRITTEN = ("cannot-write", "cannot-export", "overwrites-input")


def show_results(console: Console, run: Results, known_rings: Container[str] = ()) -> None:
    """A ring's heading stands before its first table, unless the reader knows it already."""
    unheaded = {solved.ring.name: solved for solved in run.rings if solved.ring.name not in known_rings}
    for previous, output in zip([None, *run.outputs], run.outputs, strict=False):
        if previous and not (previous.kind == output.kind == "expect"):
            console.print()
        for name in output.rings if isinstance(output, results.RankOutput) else ():
            if name in unheaded:
                _show_ring(console, unheaded.pop(name))
        _show_output(console, output)
        if output.to and not any(each.code in _UNWRITTEN for each in run.diagnostics):
            _footnote(console, f"Written to {output.to.shown_path}.")


def _show_output(console: Console, output: results.Output) -> None:
    match output:
        case results.RankOutput():
            _show_rank(console, output)
        case results.ExplainOutput():
            show_explanation(console, output)
        case results.CompareOutput():
            _show_compare(console, output)
        case results.SweepOutput():
            _show_sweep(console, output)
        case results.DescribeOutput():
            _show_describe(console, output)
        case results.ExpectOutput():
            verdict = ("As expected: ", "green") if output.met else ("Not as expected: ", "bold red")
            print_indented(console, Text.assemble(verdict, plain(output.expectation)), hanging=2)


def _title(console: Console, title: str) -> None:
    print_indented(console, plain(title, "bold"), hanging=2)


def _footnote(console: Console, note: str | None) -> None:
    if note:
        print_indented(console, plain(note, "dim"))


def _show_ring(console: Console, solved: results.SolvedRing) -> None:
    ring, solution = solved.ring, solved.solution
    print_indented(console, plain(f"Ring {ring.name}: ", "bold") + plain(ring.cycle.text, "not bold cyan"), hanging=2)
    _footnote(console, f"canonical form, shift {ring.shift}; {phrases.accuracy(solved)}")
    if solution.trace:
        taus = GridColumn("tau", [f"{rung.tau:.3g}" for rung in solution.trace], numeric=True)
        iterations = GridColumn("iterations", [f"{rung.iterations:,}" for rung in solution.trace], numeric=True)
        changes = GridColumn("change", [f"{rung.change:.1e}" for rung in solution.trace], numeric=True)
        show_grid(console, [taus, iterations, changes])
    console.print()


def _show_rank(console: Console, output: results.RankOutput) -> None:
    table = output.table(output.top or DEFAULT_ROWS)
    _title(console, phrases.rank_title(output))
    first = np.asarray(table[next(iter(output.columns))], dtype=float)
    largest = np.fmax.reduce(first, initial=0)
    bars = (first / largest).tolist() if largest > 0 and not (first < 0).any() else []
    if len(first):
        show_grid(console, list(_rank_columns(table)), keys=2, bars=bars)
    _footnote(console, phrases.left_out(output, len(first)))


def _rank_columns(table: results.Table) -> Iterator[GridColumn]:
    ranks = np.asarray(table["rank"]).tolist()
    for index, (title, cells) in enumerate(table.items()):
        if not isinstance(cells, np.ndarray):
            yield GridColumn(title, [numbers.MISSING if cell is None else cell for cell in cells])
        elif index == 2:
            digits = numbers.telling_digits(cells.tolist(), ranks)
            yield GridColumn(title, numbers.column(cells.tolist(), digits), numeric=True)
        else:
            yield GridColumn(title, numbers.column(cells.tolist()), numeric=True)


def _show_compare(console: Console, output: results.CompareOutput) -> None:
    _title(console, phrases.COMPARE_TITLE)
    pairs = output.pairs
    overlaps = [numbers.MISSING if math.isnan(each.top10_overlap) else f"{each.top10_overlap:.0%}" for each in pairs]
    columns = [
        GridColumn("first", [pair.first for pair in pairs]),
        GridColumn("second", [pair.second for pair in pairs]),
        GridColumn("weighted tau", [numbers.coefficient(pair.weighted_tau) for pair in pairs], numeric=True),
        GridColumn("top 10 shared", overlaps, numeric=True),
    ]
    show_grid(console, columns, keys=2)
    _footnote(console, phrases.WEIGHTED_TAU)


def _show_sweep(console: Console, output: results.SweepOutput) -> None:
    rows = output.rows[: output.top or DEFAULT_ROWS]
    _title(console, phrases.sweep_title(output))
    columns = [
        GridColumn("rank", [str(row.rank) for row in rows], numeric=True),
        GridColumn("ring", [row.ring for row in rows]),
        GridColumn("weighted tau", [numbers.coefficient(row.weighted_tau) for row in rows], numeric=True),
        GridColumn("shift", [str(row.shift) for row in rows], numeric=True),
        GridColumn("regime", [row.regime for row in rows]),
    ]
    show_grid(console, columns, keys=2)
    if output.matching > len(rows):
        _footnote(console, f"{counted(output.matching - len(rows), 'more row')}. Add `top N` or `to FILE` for them.")


def _show_describe(console: Console, output: results.DescribeOutput) -> None:
    _title(console, phrases.describe_title(output))
    if output.layers:
        show_grid(console, _layer_columns(output.layers))
        _footnote(console, "Parts: groups that no link joins, and the nodes in the largest.")
    if output.overlaps and output.multi_jaccard is not None:
        console.print()
        pairs = output.overlaps
        columns = [
            GridColumn("layer", [pair.first for pair in pairs]),
            GridColumn("and", [pair.second for pair in pairs]),
            GridColumn("shared nodes", [f"{pair.shared_nodes:,}" for pair in pairs], numeric=True),
            GridColumn("Jaccard of edges", [numbers.coefficient(pair.jaccard) for pair in pairs], numeric=True),
        ]
        show_grid(console, columns, keys=2)
        _footnote(console, f"MultiJaccard of all the layers: {numbers.coefficient(output.multi_jaccard)}")
    if output.attributes:
        console.print()
        attributes = ", ".join(f"{name} ({kind})" for name, kind in output.attributes.items())
        print_indented(console, plain("Node attributes: ", "bold") + plain(attributes, "not bold"), hanging=2)
    for file, findings in output.files:
        console.print()
        _title(console, f"How {file} was read")
        for topic, finding in findings:
            print_indented(console, plain(f"{topic}: ", "dim") + plain(finding, "not dim"), indent=2, hanging=2)


def _layer_columns(layers: tuple[results.LayerFacts, ...]) -> list[GridColumn]:
    def weights(layer: results.LayerFacts) -> str:
        ends = dict.fromkeys(f"{weight:.6g}" for weight in (layer.least_weight, layer.largest_weight))
        return " to ".join(ends) if layer.edges else numbers.MISSING

    return [
        GridColumn("layer", [layer.layer for layer in layers]),
        GridColumn("nodes", [f"{layer.nodes:,}" for layer in layers], numeric=True),
        GridColumn("edges", [f"{layer.edges:,}" for layer in layers], numeric=True),
        GridColumn("direction", [layer.direction for layer in layers]),
        GridColumn("weights", list(map(weights, layers))),
        GridColumn("parts", [f"{layer.components:,}" for layer in layers], numeric=True),
        GridColumn("largest", [f"{layer.largest_component:,}" for layer in layers], numeric=True),
    ]
