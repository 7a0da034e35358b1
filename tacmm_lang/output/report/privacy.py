"""What the report says about the private things that it holds, and how it keeps them out when asked to."""

import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.output.report.case import Case
from tacmm_lang.output.report.markup import tag
from tacmm_lang.output.report.nodes.records import RecordPool
from tacmm_lang.wording import listed


class Discretion:
    """Where records are left out, keeps a diagnostic from quoting a cell of one."""

    def __init__(self, case: Case, *, records: bool) -> None:
        self._case = case
        self._records = records

    def of(self, diagnostic: Diagnostic) -> Diagnostic:
        if self._records:
            return diagnostic
        return replace(diagnostic, message=re.sub("`(.*?)`(?!\\w)", self._quotation, diagnostic.message), hint=None)

    def _quotation(self, quoted: re.Match[str]) -> str:
        is_public = (
            quoted[1] in self._case.results.source.text or self._case.evaluator.labels.find(quoted[1]) is not None
        )
        return quoted[0] if is_public else "[left out]"


def privacy_notice(pool: RecordPool, *, records: bool, has_chains: bool) -> Iterator[Element]:
    if not records:
        yield tag(
            "p",
            "Single records were left out of this copy, with their subjects and addresses. "
            "It still holds names as the data spell them, counts of records, and the scenario.",
        )
    elif pool.count or has_chains:
        columns = f", and the columns {listed(list(pool.columns))}" if len(pool.columns) > 1 else ""
        if len(pool.columns) == 1:
            columns = f", and the column {next(iter(pool.columns))}"
        yield tag(
            "p",
            tag("b", "This file holds single records, with any subjects and addresses in them."),
            f" It has the two ends of each, its date and its place{columns}. Hand it on as you would the data. ",
            tag("span.aside", "A copy made with ", tag("code", "--no-records"), " leaves them out."),
        )
    else:
        yield tag("p", "This file holds names as the data spell them, and no single record.")
