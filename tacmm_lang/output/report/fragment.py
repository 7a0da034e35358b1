"""Draws results for a notebook, which brings its own styles and runs no script of ours."""

from collections.abc import Sequence

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.output.report.markup import asset, html, tag, verbatim
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.sections import drawn_view, remark
from tacmm_lang.output.report.tables import FIRST_ROWS
from tacmm_lang.statements.base import Output
from tacmm_lang.views import Room

_MOST_ROWS = 500


def fragment(diagnostics: Sequence[Diagnostic], outputs: Sequence[Output]) -> str:
    medium = Medium(Room(FIRST_ROWS, _MOST_ROWS), is_report=False)
    sections = [tag("section", *drawn_view(list(output.view(medium.room)), medium)) for output in outputs]
    remarks = [remark(each, medium) for each in diagnostics]
    has_pictures = any(section.find(".//figure") is not None for section in sections)
    style = verbatim("style", asset("notebook.css", "pictures.css") if has_pictures else asset("notebook.css"))
    # The last two classes keep a notebook from reading `$...$` in a label as mathematics.
    return html(tag("div.tacmm.tex2jax_ignore.mathjax_ignore", style, *remarks, *sections))
