"""What the report says about the private things that it holds, and how it keeps them out when asked to."""

import re
from collections.abc import Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.interpreter.results import Results
from tacmm_lang.output.report.markup import tag

_QUOTATION = re.compile(r"`(.*?)`(?!\w)")


def without_cells(diagnostic: Diagnostic, results: Results) -> Diagnostic:
    """Takes out what a diagnostic quotes, unless the scenario says it too or it is a node. The hint goes as well."""

    def censored(quoted: re.Match[str]) -> str:
        is_node = results.labels is not None and results.labels.find(quoted[1]) is not None
        return quoted[0] if is_node or quoted[1] in results.source.text else "[left out]"

    return replace(diagnostic, message=_QUOTATION.sub(censored, diagnostic.message), hint=None)


def privacy_notice(columns: Sequence[str], *, allows_records: bool, has_records: bool) -> Element:
    """Says which private things the report holds. `columns` are those of its records."""
    if not allows_records:
        return tag(
            "p",
            tag("b", "Single records were left out of this copy, with their subjects and addresses."),
            " It still holds names as the data spell them, counts of records, and the scenario.",
        )
    if not has_records:
        return tag("p", "This file holds names as the data spell them, and no single record.")
    named = f" Their columns here: {listed(columns)}." if columns else ""
    return tag(
        "p",
        tag("b", "This file holds single records, with any subjects and addresses in them."),
        f" Hand it on only as you would the data.{named} ",
        tag("span.aside", "A copy made with ", tag("code.whole", "--no-records"), " leaves them out."),
    )
