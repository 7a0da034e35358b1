"""The report's page: what was found first, and where it came from last."""

import base64
import hashlib
import os
from collections.abc import Iterator
from datetime import date
from importlib.resources import files
from pathlib import Path
from xml.etree.ElementTree import Element

from tacmm_lang import __version__
from tacmm_lang.escapes import printable
from tacmm_lang.output.report.markup import Child, html, tag, verbatim
from tacmm_lang.output.report.neighbourhood import TOP_NODES, neighbourhood
from tacmm_lang.output.report.ring_figure import ring_figure
from tacmm_lang.output.report.sections import remarks, section
from tacmm_lang.output.report.tables import live_table, plain_table
from tacmm_lang.runtime.results import Results
from tacmm_lang.semantics.context import constant_text
from tacmm_lang.statements.rank.output import RankOutput
from tacmm_lang.views import Grid, GridColumn, Room
from tacmm_lang.wording import counted

MOST_ROWS = 250_000


def page(results: Results, records: bool) -> str:
    script, title = _asset("report.js"), _title(results)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        # Even if some text did get through as markup, it could neither run nor fetch anything.
        tag(
            "meta",
            http_equiv="Content-Security-Policy",
            content=f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'",
        ),
        Element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        verbatim("style", _asset("report.css")),
    )
    size = f"{counted(len(results.labels or ()), 'node')} in {counted(len(results.layers), 'layer')}"
    body = tag(
        "body",
        tag("header", tag("h1", title), tag("p.aside", f"{size}. Made by tacmm {__version__} on {date.today()}.")),
        *remarks(results.diagnostics),
        *map(ring_figure, results.rings),
        *_outputs(results, records),
        tag("section", tag("h2", "How this was made"), *_provenance(results)),
        verbatim("script", script),
    )
    return f"<!doctype html>\n{html(tag('html', head, body, lang='en'))}\n"


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _title(results: Results) -> str:
    """A comment on the first line is taken for the question that the scenario answers."""
    first = results.source.text.lstrip().partition("\n")[0]
    return (first.startswith("#") and first.strip("# \t")) or Path(results.source.name).stem.strip("<>")


def _outputs(results: Results, records: bool) -> Iterator[Child]:
    drawn = set()
    for output in results.outputs:
        shown = section(output, live_table, Room(MOST_ROWS, MOST_ROWS, records))
        if isinstance(output, RankOutput) and results.labels:
            top = output.nodes.codes[:TOP_NODES].tolist()
            links = None if frozenset(top) in drawn else neighbourhood(top, results.layers, results.labels)
            if links is not None:
                shown.append(links)
            drawn.add(frozenset(top))
        yield shown


def _provenance(results: Results) -> Iterator[Child]:
    yield verbatim("pre", "\n".join(printable(line.expandtabs(4)) for line in results.source.lines).strip("\n"))
    if results.parameters:
        values = ", ".join(f"{name} = {constant_text(value)}" for name, value in results.parameters.items())
        yield tag("p", "Parameters in this run: ", tag("code", values))
    inputs = [file for file in results.files if file.is_file()]
    if inputs:
        columns = [
            GridColumn("file", [_near(file, results.source.folder) for file in inputs]),
            GridColumn.of_numbers("bytes", [file.stat().st_size for file in inputs]),
            GridColumn("SHA-256", list(map(_checksum, inputs))),
        ]
        yield tag("div.checksums", plain_table(Grid(columns)))


def _near(file: Path, folder: Path) -> str:
    """The page is handed on, so it does not tell where on this machine the scenario is."""
    return os.path.relpath(file, folder) if file.anchor == folder.absolute().anchor else file.name


def _checksum(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
