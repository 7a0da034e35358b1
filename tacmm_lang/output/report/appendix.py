"""The end of the report: what it left out, the other notices, the algebra, the scenario and the checksums."""

import os
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from tacmm_lang import __version__
from tacmm_lang.common.escapes import printable
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.output.report.basis import layer_table
from tacmm_lang.output.report.case import Case
from tacmm_lang.output.report.ledgers import time_zones
from tacmm_lang.output.report.markup import Child, prose, tag, verbatim
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.nodes import NodePages
from tacmm_lang.output.report.nodes.records import LONGEST_CELL
from tacmm_lang.output.report.nodes.scores import SHARES_OF_A_SCORE
from tacmm_lang.output.report.ring_figure import ring_figure
from tacmm_lang.output.report.sections import remark
from tacmm_lang.output.report.tables import table
from tacmm_lang.semantics.context import constant_text
from tacmm_lang.views import Grid, GridColumn

MOST_FILES = 10_000


def left_out(case: Case, pages: NodePages, medium: Medium) -> Iterator[Element]:
    yield tag("ul", *(tag("li", *prose(sentence)) for sentence in _omissions(case, pages, medium)))


def _omissions(case: Case, pages: NodePages, medium: Medium) -> Iterator[str]:
    pool, node_count = pages.pool, len(case.evaluator.labels)
    if pages.count < node_count:
        yield f"Only the nodes that it names have a page: {pages.count:,} of {node_count:,}."
    if pages.full_count < pages.count:
        yield (
            f"The first {pages.full_count:,} of its {pages.count:,} pages are full ones. "
            "The others have only the node's ranks and its number of links."
        )
    if pages.full_count:
        yield f"A page names the {SHARES_OF_A_SCORE} largest shares of a score, and sums up the rest."
    if pages.layers_left_out:
        yield f"The pages show no records or activity for the first {counted(pages.layers_left_out, 'layer')}."
    if remote := [layer.name for layer in case.grounds.layers if not case.ledgers.of(layer)]:
        yield f"The records of {listed(remote)} stayed on the cluster, so none of them is listed or dated."
    if not medium.room.records:
        yield "Every single record is left out, and so is whatever a notice quotes from one."
    elif pool.count:
        yield f"The pages list {counted(pool.count, 'record')}: those behind each share, and each node's latest."
    if pool.lists_cut:
        yield f"In {counted(pool.lists_cut, 'list')} of records only the latest are held. Such a list says so."
    if pool.columns_left_out:
        yield f"A record is shown without {listed(list(pool.columns_left_out))}."
    if pool.has_cut_cells:
        yield f"A record's cell is cut after {LONGEST_CELL} characters, and then ends in […]."
    if len(case.results.digests) > MOST_FILES:
        yield f"Of {len(case.results.digests):,} data files, the first {MOST_FILES:,} have their checksums listed."
    lines = case.results.source.lines
    if any(each.span.excerpt not in lines for each in [*case.scenario.layers, *case.scenario.scores]):
        yield "Some layers or scores were declared by a program or an earlier input, and are not in the scenario below."
    yield "On paper, a table of over 100 rows has only those in view, and only the finding's node has its page."


def method(case: Case, medium: Medium) -> Iterator[Child]:
    results, evidence = case.results, [exhibit for exhibit in case.exhibits if exhibit.is_evidence]
    grounds = [case.grounds, *map(case.grounds_of, evidence)]
    shown = {warning for each in grounds for warning in each.warnings}
    if others := [each for each in case.diagnostics if each not in shown]:
        yield tag("h3", "Other notices")
        yield tag("p.aside", "These are remarks on the run, or warnings about something that no finding rests on.")
        yield from (remark(each, medium) for each in others)
    layers = {layer.name: layer for each in grounds for layer in each.layers}
    if further := [layer for layer in layers.values() if layer not in case.grounds.layers]:
        yield from (tag("h3", "The layers behind the other exhibits"), layer_table(case, further, medium))
    yield from map(ring_figure, results.rings)
    yield tag("h3", "The scenario")
    zones = time_zones(filter(None, map(case.ledgers.of, layers.values())))
    yield tag("p.aside", f"Run by tacmm {__version__}. {zones}")
    yield verbatim("pre", "\n".join(printable(line.expandtabs(4)) for line in results.source.lines).strip("\n"))
    if results.parameters:
        values = ", ".join(f"{name} = {constant_text(value)}" for name, value in results.parameters.items())
        yield tag("p", "Parameters in this run: ", tag("code", values))
    if files := list(results.digests)[:MOST_FILES]:
        columns = [
            GridColumn("file", [_near(file, results.source.folder) for file in files]),
            GridColumn("SHA-256", [results.digests[file] or "none: it was read on a cluster" for file in files]),
        ]
        yield tag("h3", "The data files")
        yield tag("p.aside", "Each checksum is of the bytes that were read. It changes if a single one of them does.")
        yield tag("div.checksums.wide", table(Grid(columns), medium))


def _near(file: Path, folder: Path) -> str:
    """The page is handed on, so it does not tell where on this machine the scenario is."""
    return os.path.relpath(file, folder) if file.anchor == folder.absolute().anchor else file.name
