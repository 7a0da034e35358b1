"""Each output statement as HTML. A notebook shows these too."""

from collections.abc import Callable, Iterator, Sequence
from xml.etree.ElementTree import Element

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.output import numbers, phrases
from tacmm_lang.output.report.markup import Child, prose, tag
from tacmm_lang.output.report.tables import plain_table
from tacmm_lang.runtime import results
from tacmm_lang.wording import counted

TableMaker = Callable[[results.Table, Sequence[str]], Element]
"""Takes the table, and the columns that deserve bars."""


def section(output: results.Output, make_table: TableMaker, most_rows: int) -> Element:
    title, *body = _parts(output, make_table, most_rows)
    return tag(f"section.{output.kind}", tag("h2", title) if title else None, *body)


def remarks(diagnostics: Sequence[Diagnostic]) -> Iterator[Element]:
    for each in diagnostics:
        span = each.span
        place = f" ({span.file}{f', line {span.line}' if span.line else ''})" if span else None
        hint = tag("p.aside", *prose(each.hint or ""), place) if each.hint or place else None
        yield tag(f"div.remark.{each.severity}", tag("p", tag("b", f"{each.severity}: "), *prose(each.message)), hint)


def _parts(output: results.Output, make_table: TableMaker, most_rows: int) -> list[Child]:
    match output:
        case results.RankOutput():
            table = output.table(most_rows)
            rest = phrases.left_out(output, len(table["rank"]))
            return [phrases.rank_title(output), make_table(table, list(output.columns)), _aside(rest)]
        case results.ExplainOutput():
            return [phrases.explain_title(output), *_tree(output.explanation)]
        case results.CompareOutput():
            return [phrases.COMPARE_TITLE, make_table(_spaced(output.table()), ()), _aside(phrases.WEIGHTED_TAU)]
        case results.SweepOutput():
            table = _spaced(output.table(most_rows))
            unlisted = output.matching - len(table["rank"])
            more = f"{counted(unlisted, 'more row')}." if unlisted else None
            return [phrases.sweep_title(output), make_table(table, ()), _aside(more)]
        case results.DescribeOutput():
            return [phrases.describe_title(output), *_description(output)]
        case results.ExpectOutput():
            verdict = tag("b.met", "As expected: ") if output.met else tag("b.missed", "Not as expected: ")
            return [None, tag("p", verdict, tag("code", output.expectation))]


def _aside(text: str | None) -> Child:
    return tag("p.aside", *prose(text)) if text else None


def _spaced(table: results.Table) -> results.Table:
    return {name.replace("_", " "): cells for name, cells in table.items()}


def _tree(tree: results.Explanation) -> Iterator[Element]:
    if tree.parts and tree.formula:
        yield tag("p.aside", tag("code", f"= {tree.formula}"))
    if tree.reason:
        yield tag("p.aside", tree.reason)
    parts = [tag("li", tag("b", part.subject), f" = {phrases.standing(part)}", *_tree(part)) for part in tree.parts]
    if parts or tree.shares:
        yield tag("ul.tree", *parts, *map(_share, tree.shares))


def _share(share: results.Share) -> Element:
    size = tag("span.share.bar", numbers.percent(share.share), style=f"--bar: {100 * share.share:.0f}%")
    if share.node is None:
        return tag("li", size, " ", tag("span.aside", phrases.route(share)))
    below = share.explanation
    route = tag("span.aside", f" ({phrases.route(share)})", f"; its {below.subject}:" if below else None)
    return tag("li", size, " ", tag("bdi", share.node), route, *(_tree(below) if below else ()))


def _description(output: results.DescribeOutput) -> Iterator[Child]:
    yield plain_table(_spaced(output.table()))
    if output.overlaps and output.multi_jaccard is not None:
        yield plain_table(_spaced(output.overlap_table()))
        yield _aside(f"MultiJaccard of all the layers: {numbers.coefficient(output.multi_jaccard)}")
    for file, findings in output.files:
        lines = (tag("li", tag("span.aside", f"{topic}: "), finding) for topic, finding in findings)
        yield tag("details", tag("summary", f"How {file} was read"), tag("ul", *lines))
