"""The end of the report: what it left out, the other notices, the algebra, the scenario and the checksums."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from tacmm_lang import __version__
from tacmm_lang.common.escapes import printable
from tacmm_lang.common.wording import listed
from tacmm_lang.distributed import is_remote
from tacmm_lang.interpreter.results import SolvedRing
from tacmm_lang.output.report.case import Case
from tacmm_lang.output.report.data_used import layer_table
from tacmm_lang.output.report.layer_records import time_zones
from tacmm_lang.output.report.markup import Child, prose, tag, verbatim
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.nodes import NodePages
from tacmm_lang.output.report.shapes import remark, ring_figure
from tacmm_lang.output.report.tables import table
from tacmm_lang.semantics.context import constant_text
from tacmm_lang.views import Grid, GridColumn

MOST_FILES = 10_000


def left_out(case: Case, pages: NodePages, medium: Medium) -> Iterator[Element]:
    yield tag("ul", *(tag("li", *prose(sentence)) for sentence in _omissions(case, pages, medium)))


def _omissions(case: Case, pages: NodePages, medium: Medium) -> Iterator[str]:
    node_count, nouns = len(case.evaluator.labels), case.nouns
    if pages.count < node_count:
        yield f"Only the {nouns.nodes} that it ranks or names have a page: {pages.count:,} of {node_count:,}."
    if pages.full_count < pages.count:
        yield (
            f"Of its {pages.count:,} pages, {pages.full_count:,} are full ones. "
            "The others have only ranks and a summary of contacts."
        )
    if remote := [layer.name for layer in case.grounds.layers if is_remote(case.evaluator.layer(layer))]:
        yield f"The {nouns.records} of {listed(remote)} stayed on the cluster, so none of them is listed or dated."
    if not medium.room.records:
        yield f"Every single {nouns.record} is left out, and so is whatever a notice quotes from one."
    elif pages.record_count:
        yield f"The pages list only {nouns.count_records(pages.record_count)}: those behind each score, and the latest."
    yield from medium.omissions
    if len(case.results.digests) > MOST_FILES:
        yield f"Of {len(case.results.digests):,} data files, the first {MOST_FILES:,} have their checksums listed."
    lines = case.results.source.lines
    if any(each.span.excerpt not in lines for each in [*case.scenario.layers, *case.scenario.scores]):
        yield "Some layers or scores were declared by a program or an earlier input, and are not in the scenario below."
    yield (
        f"On paper, only the {nouns.node} of the first finding has a page, with up to 200 {nouns.records} behind each "
        "score. A table has up to 100 entries. Whatever is cut says so."
    )


def method(case: Case, other_rings: Iterable[SolvedRing], medium: Medium) -> Iterator[Child]:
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
    yield from (ring_figure(solved, case.comments.meanings, medium) for solved in other_rings)
    yield tag("h3", "The scenario")
    zones = time_zones(filter(None, map(case.records_of, layers.values())))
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
        if any(file.is_dir() for file in files):
            yield tag(
                "p.aside", *prose("That of a folder is the SHA-256 of what `sha256sum` prints for its mail, by name.")
            )
        yield tag("div.checksums.wide", table(Grid(columns), medium, "checksums")[0])


def _near(file: Path, folder: Path) -> str:
    """The page is handed on, so it does not tell where on this machine the scenario is."""
    return os.path.relpath(file, folder) if file.anchor == folder.absolute().anchor else file.name
