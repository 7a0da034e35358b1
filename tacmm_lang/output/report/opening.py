"""The report's opening: the question, the finding, how sure it is, what it rests on, and how to take it."""

from collections.abc import Iterator, Sequence
from datetime import date
from xml.etree.ElementTree import Element

from tacmm_lang.output.report.case import Case, Exhibit
from tacmm_lang.output.report.ledgers import Dates, day_text
from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.output.report.medium import Medium, in_words
from tacmm_lang.output.report.privacy import Discretion
from tacmm_lang.output.report.sections import remark
from tacmm_lang.semantics import plan
from tacmm_lang.views import Finding
from tacmm_lang.wording import counted, listed

_MOST_SUPPORTING = 4
_MOST_OTHER_FINDINGS = 5
_MOST_LAYERS = 8
_MOST_TERMS = 6
_LEAD_NOT_PROOF = (
    " It says where to look first, given these records and this way of scoring them. It does not show what anyone "
    "meant or did, and it cannot see what the data leave out. Read the records before acting on it."
)

Found = tuple[Exhibit, Finding]


def opening(case: Case, medium: Medium, discretion: Discretion) -> Iterator[Element]:
    today, introduction = date.today(), case.comments.introduction
    yield tag(
        "header",
        tag("p.eyebrow", f"Report of {today.day} {today:%B %Y}"),
        tag("h1", case.question),
        tag("p.introduction", introduction) if introduction else None,
    )
    main = _about_the_first_node(case.findings)
    yield topic("Finding", *_claims(main, medium))
    warnings = [remark(discretion.of(each), medium) for each in case.grounds.warnings]
    if main or warnings:
        yield topic("How sure", *_certainties(main, medium), *warnings)
    yield topic("Rests on", *_data(case, medium), _terms(case))
    yield topic("Caution", tag("p", tag("b", "A rank is a lead, not proof."), _LEAD_NOT_PROOF))
    if others := [each for each in case.findings if each not in main]:
        yield topic("Also found", *_other_findings(others, medium))


def topic(title: str, *content: Child) -> Element:
    return tag("section.topic", tag("h2", title), tag("div", *content))


def _about_the_first_node(findings: Sequence[Found]) -> list[Found]:
    """The first finding, and a few more that are about the same node."""
    subject = list(findings[0][1].nodes[:1]) if findings else []
    supporting = [each for each in findings[1:] if subject and list(each[1].nodes[:1]) == subject]
    return [*findings[:1], *supporting[:_MOST_SUPPORTING]]


def _pointer(exhibit: Exhibit) -> Element:
    return tag("span.pointer.aside", " (", tag("a", exhibit.name, href=f"#{exhibit.anchor}"), ")")


def _claims(main: Sequence[Found], medium: Medium) -> Iterator[Element]:
    if not main:
        yield tag("p", "This report singles no one out. Its tables follow.")
        return
    _, first = main[0]
    yield tag("p.claim", *medium.sentences(first.claim, first.nodes))
    for exhibit, finding in main[1:]:
        yield tag("p", *medium.sentences(finding.claim, finding.nodes), _pointer(exhibit))
    if first.nodes:
        behind = "who and which records make up" if medium.room.records else "who makes up"
        yield tag(
            "p.aside.on-screen", "Click ", medium.node(first.nodes[0]), f", or any name, to see {behind} a score."
        )


def _certainties(main: Sequence[Found], medium: Medium) -> Iterator[Element]:
    said: set[str] = set()
    for exhibit, finding in main:
        if finding.certainty and finding.certainty not in said:
            said.add(finding.certainty)
            yield tag("p", *medium.sentences(finding.certainty, ()), _pointer(exhibit))
    if main and not said:
        yield tag("p", "How firm this is was not tested.")


def _other_findings(others: Sequence[Found], medium: Medium) -> Iterator[Element]:
    for exhibit, finding in others[:_MOST_OTHER_FINDINGS]:
        certainty = tag("span.aside", " ", *medium.sentences(finding.certainty, ())) if finding.certainty else None
        yield tag("p", *medium.sentences(finding.claim, finding.nodes), certainty, _pointer(exhibit))
    if len(others) > _MOST_OTHER_FINDINGS:
        yield tag("p.aside", f"The exhibits have {len(others) - _MOST_OTHER_FINDINGS:,} more.")


def _data(case: Case, medium: Medium) -> Iterator[Element]:
    """A sentence on the data as a whole, and a row for each layer that the findings use."""
    layers = case.grounds.layers
    ledgers = {layer.name: case.ledgers.of(layer) for layer in layers}
    dates = {name: ledger.dates for name, ledger in ledgers.items() if ledger and ledger.dates}
    nodes = counted(len(case.evaluator.labels), "node")
    if not layers:
        yield tag("p", f"The attributes of {nodes}, and no links.")
        return
    stored = {layer.name: dates[layer.name] for layer in layers if _is_stored(layer) and layer.name in dates}
    yield tag("p", f"The links among {nodes}", *_dates_in_words(stored or dates))
    titles = [tag("th", "layer"), tag("th", "what it holds"), tag("th.number", "records")]
    rows = []
    for layer in layers[:_MOST_LAYERS]:
        ledger, span = ledgers[layer.name], dates.get(layer.name)
        count = f"{ledger.record_count:,}" if ledger else counted(case.evaluator.layer(layer).edge_count, "link")
        cells = [tag("td", layer.name), tag("td.long", *_contents(case, layer, medium)), tag("td.number", count)]
        period = tag("td.whole", _period(span.first, span.last) if span else "none") if dates else None
        rows.append(tag("tr", *cells, period))
    head = tag("thead", tag("tr", *titles, tag("th", "dates") if dates else None))
    yield tag("div.scrolls.wide", tag("table", head, tag("tbody", *rows)))
    if len(layers) > _MOST_LAYERS:
        yield tag("p.aside", f"And {listed([layer.name for layer in layers[_MOST_LAYERS:]])}.")


def _is_stored(layer: plan.Layer) -> bool:
    return isinstance(layer, plan.StoredLayer)


def _period(first: int, last: int) -> str:
    return " to ".join(dict.fromkeys([day_text(first), day_text(last)]))


def _dates_in_words(dates: dict[str, Dates]) -> Iterator[str]:
    """Ends the sentence on the data, and tells of records that have no date or an unlikely one."""
    if not dates:
        yield ". No dates were read from the records."
        return
    first, last = min(each.usual_first for each in dates.values()), max(each.usual_last for each in dates.values())
    yield f", in records dated {_period(first, last)}."
    for name, each in dates.items():
        if each.strays:
            extreme = day_text(each.first if each.first < each.usual_first else each.last)
            yield f" Far outside those dates, {name} has {counted(each.strays, 'record')} more, as on {extreme}."
        if each.undated:
            yield f" There is no date on {counted(each.undated, 'record')} of {name}."


def _contents(case: Case, layer: plan.Layer, medium: Medium) -> list[Child]:
    """What a layer holds: in the author's words if it has a comment, and else as the scenario defines it."""
    meaning = case.comments.meanings.get(layer.name)
    if isinstance(layer, plan.FilteredLayer):
        return [meaning] if meaning else [f"{layer.base.text} where ", tag("i", in_words(layer.condition.text))]
    if isinstance(layer, plan.SummedLayer):
        return [meaning or tag("i", layer.mix.text)]
    file = case.files_of_layers.get(layer.name)
    origin = f"from {medium.file(file)}" if file else "given with the scenario"
    return [meaning, tag("span.aside", f" ({origin})")] if meaning else [origin]


def _terms(case: Case) -> Element | None:
    """What the scores behind the findings mean, as far as the scenario or the measure says."""
    terms: dict[str, Child] = {}
    for each in case.grounds.plans:
        if isinstance(each, plan.Score | plan.Ranking | plan.Measure) and (meaning := case.meaning(each)):
            terms.setdefault(each.text, meaning)
    rows = [row for name, text in list(terms.items())[:_MOST_TERMS] for row in (tag("dt", name), tag("dd", text))]
    return tag("dl.terms", *rows) if rows else None
