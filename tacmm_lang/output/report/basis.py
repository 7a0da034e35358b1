"""Says what findings rest on: the records and their dates, and what the scores mean."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.output.report.case import Case
from tacmm_lang.output.report.ledgers import Dates, day_text
from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.output.report.medium import Medium, in_words
from tacmm_lang.semantics import plan

_MOST_LAYERS = 12


def data_behind(case: Case, medium: Medium) -> Element:
    """A few sentences on the records that the main findings come from: how many, in which files, and from when."""
    nodes = counted(len(case.evaluator.labels), "node")
    stored = [layer for layer in case.grounds.layers if isinstance(layer, plan.StoredLayer)]
    if not stored:
        return tag("p", f"The attributes of {nodes}, and no links between them.")
    sizes: Counter[tuple[str, str]] = Counter()
    dates = {}
    for layer in stored:
        ledger, file = case.ledgers.of(layer), case.files_of_layers.get(layer.name)
        place = medium.file(file) if file else f"the layer {layer.name}"
        if ledger:
            sizes[place, "record"] += ledger.record_count
        else:
            sizes[place, "link"] += case.evaluator.layer(layer).edge_count
        if ledger and ledger.dates:
            dates[layer.name] = ledger.dates
    amounts = listed([f"{counted(size, noun)} in {place}" for (place, noun), size in sizes.items()])
    undated = [layer.name for layer in stored if layer.name not in dates]
    return tag("p", f"{amounts}, among {nodes}. ", " ".join(_dates_in_words(dates, undated)))


def layer_table(case: Case, layers: Sequence[plan.Layer], medium: Medium) -> Element:
    """What each layer holds, how many records, and from when."""
    layers, further = layers[:_MOST_LAYERS], [layer.name for layer in layers[_MOST_LAYERS:]]
    ledgers = list(map(case.ledgers.of, layers))
    dates = any(ledger and ledger.dates for ledger in ledgers)
    titles = [tag("th", "layer"), tag("th", "what it holds"), tag("th.number", "records")]
    rows = []
    for layer, ledger in zip(layers, ledgers, strict=True):
        span = ledger and ledger.dates
        count = f"{ledger.record_count:,}" if ledger else counted(case.evaluator.layer(layer).edge_count, "link")
        cells = [tag("td", layer.name), tag("td.long", *_contents(case, layer, medium)), tag("td.number", count)]
        period = _period(span.usual_first, span.usual_last) if span else "none"
        strays = tag("div.aside", f"and {span.strays:,} far outside") if span and span.strays else None
        rows.append(tag("tr", *cells, tag("td.whole", period, strays) if dates else None))
    head = tag("thead", tag("tr", *titles, tag("th", "dates") if dates else None))
    rest = tag("p.aside", f"And {listed(further)}.") if further else None
    return tag("div.scrolls.wide", tag("table", head, tag("tbody", *rows)), rest)


def _period(first: int, last: int) -> str:
    return " to ".join(dict.fromkeys([day_text(first), day_text(last)]))


def _dates_in_words(dates: Mapping[str, Dates], undated_layers: Sequence[str]) -> Iterator[str]:
    """Says when the records are from, and tells of those that have no date or an unlikely one."""
    if not dates:
        yield "No dates were read from them."
        return
    first, last = min(each.usual_first for each in dates.values()), max(each.usual_last for each in dates.values())
    yield f"They are dated {_period(first, last)}."
    for name, each in dates.items():
        if each.strays:
            extreme = day_text(each.first if each.first < each.usual_first else each.last)
            strays = counted(each.strays, "record is", "records are")
            yield f"In {name}, {strays} dated far outside that, as on {extreme}."
        if each.undated:
            yield f"There is no date on {counted(each.undated, 'record')} of {name}."
    if undated_layers:
        yield f"No dates were read from {listed(undated_layers)}."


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


def terms(meanings: Mapping[str, str]) -> Element | None:
    rows = [row for name, meaning in meanings.items() for row in (tag("dt", name), tag("dd", meaning))]
    return tag("dl.terms", *rows) if rows else None
