"""Says which private things a report holds, and takes out what a copy without records may not show."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from tacmm_lang import views
from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.output.report.markup import tag
from tacmm_lang.statements.base import Statement
from tacmm_lang.statements.describe import Describe
from tacmm_lang.statements.rank import Rank

LEAST_RECORDS = 3
"""A copy without records says nothing of a pair that has fewer."""
_QUOTATION = re.compile(r"`(.*?)`(?!\w)")
_TIME = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_USUAL_COLUMNS = (
    "#",
    "time",
    "date",
    "from",
    "to",
    "of",
    "recipients",
    "source",
    "target",
    "file",
    "line",
    "weight",
    "rank",
)


def without_cells(diagnostic: Diagnostic, scenario: str) -> Diagnostic:
    """Takes out what a diagnostic quotes and the days that it names, unless the scenario has them too."""
    message = _QUOTATION.sub(lambda found: found[0] if found[1] in scenario else "[left out]", diagnostic.message)
    message = _TIME.sub(lambda found: found[0] if found[0] in scenario else "[left out]", message)
    message = re.sub(r"\[left out\](, \[left out\])+", "[left out]", message)
    return replace(diagnostic, message=message, hint=None)


def tells_of_single_records(statement: Statement) -> bool:
    """Whether all of a statement's result must go. `describe` quotes cells, and a day may hold just one record."""
    return isinstance(statement, Describe) or (isinstance(statement, Rank) and statement.period in ("hour", "day"))


def discreet_shapes(shapes: Iterable[views.Shape], nouns: views.Nouns, *, drops_all: bool) -> Iterator[views.Shape]:
    """The shapes that tell of no single record. If a table goes, so do the notes under it."""
    has_dropped = drops_all
    for shape in shapes:
        if isinstance(shape, views.Title):
            yield shape
        elif drops_all or isinstance(shape, views.Chains) or (has_dropped and isinstance(shape, views.Note)):
            continue
        elif isinstance(shape, views.Grid) and _lists_records_or_pairs(shape):
            has_dropped = True
        else:
            yield shape
    if has_dropped:
        yield views.Note(f"A table is left out of this copy, since it could give away single {nouns.records}.")


def _lists_records_or_pairs(grid: views.Grid) -> bool:
    return grid.lists_records or sum(bool(each.holds_nodes or each.node_lists) for each in grid.columns) > 1


def discreet_findings(findings: Iterable[views.Finding]) -> Iterator[views.Finding]:
    for finding in findings:
        if not finding.quotes_records:
            named = [label for label in finding.nodes if re.search(rf"(?<!\w){re.escape(label)}(?!\w)", finding.claim)]
            yield replace(finding, example="", nodes=named)


def privacy_notice(columns: Sequence[str] | None, nouns: views.Nouns, *, allows_records: bool) -> list[Element]:
    """Says which private things the report holds. `columns` are those of its records, and None if it has none."""
    if not allows_records:
        gone = (
            f" So were their subjects, times and lines, anyone's activity over time, and who is linked to whom by "
            f"fewer than {LEAST_RECORDS} {nouns.records}."
        )
        kept = (
            f"What stays: names as the scenario labels them, which may be addresses; the columns about {nouns.nodes} "
            f"that it uses; ranks and scores, also by week or longer; how many {nouns.records} each {nouns.node} and "
            f"each layer has, and each pair with at least {LEAST_RECORDS}; the months that they span; and the "
            "scenario, with whatever it quotes."
        )
        return [tag("p", tag("b", f"Single {nouns.records} were left out of this copy."), gone), tag("p", kept)]
    if columns is None:
        return [
            tag(
                "p",
                f"This file holds names and who is linked to whom. It lists no {nouns.records}.",
            )
        ]
    own = [name for title in columns for name in title.split(" / ") if name not in _USUAL_COLUMNS]
    named = f" Their columns here: {listed(list(dict.fromkeys(own)), most=20)}." if own else ""
    holds = tag("b", f"This file holds single {nouns.records}, with any subjects and addresses in them.")
    advice = tag("span.aside", "A copy made with ", tag("code.whole", "--no-records"), " leaves them out.")
    return [
        tag(
            "p",
            holds,
            f" It also sums up who is in touch with whom. Hand it on only as you would the data.{named} ",
            advice,
        )
    ]
