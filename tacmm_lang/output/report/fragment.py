"""Results for a notebook, which brings its own styles and runs no script of ours."""

from collections.abc import Sequence

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.output.report.markup import html, tag, verbatim
from tacmm_lang.output.report.sections import remarks, section
from tacmm_lang.output.report.tables import FIRST_ROWS, plain_table
from tacmm_lang.statements.base import Output
from tacmm_lang.views import Room

_MOST_ROWS = 500
_STYLE = """
.tacmm h2 { font-size: 1.1em; margin: .8em 0 .3em }
.tacmm .aside { opacity: .7 }
.tacmm td:not(.number), .tacmm th:not(.number) { text-align: left }
.tacmm .bar { background: linear-gradient(to right, #1d64b340 var(--bar), transparent 0) }
.tacmm .remark { border-left: 4px solid #e3a84c; padding-left: .7em }
"""


def fragment(diagnostics: Sequence[Diagnostic], outputs: Sequence[Output]) -> str:
    shown = (section(each, plain_table, Room(FIRST_ROWS, _MOST_ROWS)) for each in outputs)
    # The last two classes keep a notebook from reading `$...$` in a label as mathematics.
    return html(
        tag("div.tacmm.tex2jax_ignore.mathjax_ignore", verbatim("style", _STYLE), *remarks(diagnostics), *shown)
    )
