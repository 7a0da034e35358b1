"""Says which records a finding uses and when they are from, and what each layer holds."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.network.texts import Integers
from tacmm_lang.output.report.case import Case, Exhibit
from tacmm_lang.output.report.layer_records import DateSpan, LayerRecords, count_records, dates_of, day_text, moment
from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.output.report.medium import Medium, in_words
from tacmm_lang.output.report.privacy import LEAST_RECORDS
from tacmm_lang.output.report.tables import table
from tacmm_lang.semantics import plan
from tacmm_lang.views import Grid, GridColumn, numbers


@dataclass(frozen=True)
class _Used:
    """The records of a layer that a finding uses. None if the layer has none here."""

    layer: plan.Layer
    records: LayerRecords | None
    picked_by: str | None = None
    """The word of the statement, if it uses only some of the layer's records."""


def rests_on(case: Case, medium: Medium) -> Iterator[Element]:
    """Says which records the first finding uses, and then how many all the findings in the opening do."""
    exhibits = list(dict.fromkeys(claim.exhibit for claim in (*case.main, *case.other_tests)))
    everything = [used for each in exhibits or case.exhibits for used in _records_used(case, each)]
    first = _records_used(case, exhibits[0]) if exhibits else everything
    attributes = f"The attributes of {case.nouns.count_nodes(len(case.evaluator.labels))}, and no links between them."
    said = _in_words(case, first, medium) if first else [attributes]
    yield tag("p", *medium.sentences(" ".join(said), ()))
    if _sizes(everything) != _sizes(first):
        amounts, *dates = _in_words(case, everything, medium)
        more = [f"With the other findings above: {amounts}", *(each for each in dates if each not in said)]
        yield tag("p.aside", *medium.sentences(" ".join(more), ()))


def _records_used(case: Case, exhibit: Exhibit) -> list[_Used]:
    """An output that uses only some rows of its statement's layers has those as `rows_used`, for each layer in turn."""
    plans = exhibit.statement.plans
    rows_used: Sequence[Integers] = getattr(exhibit.output, "rows_used", ())
    layers = [(each, case.records_of(each)) for each in plans if isinstance(each, plan.Layer)]
    picked = [
        _Used(layer, LayerRecords(whole.layer.with_rows(whole.rows.chosen(rows))), exhibit.statement.word)
        for (layer, whole), rows in zip(layers, rows_used, strict=False)
        if whole and whole.rows.places and len(rows)
    ]
    if picked and len(picked) == len(layers):
        return picked
    return [_Used(layer, case.records_of(layer)) for layer in _layers_used(plans)]


def _by_log(used: Sequence[_Used]) -> list[list[_Used]]:
    logs: dict[object, list[_Used]] = {}
    for each in used:
        logs.setdefault(each.records.log if each.records else each.layer.key, []).append(each)
    return list(logs.values())


def _records(used: Sequence[_Used]) -> list[LayerRecords]:
    return [each.records for each in used if each.records]


def _sizes(used: Sequence[_Used]) -> list[int]:
    return [count_records(_records(log)) if log[0].records else 0 for log in _by_log(used)]


def _in_words(case: Case, used: Sequence[_Used], medium: Medium) -> list[str]:
    """A sentence on how many records are used, in which files, and then a few on when they are from."""
    logs = _by_log(used)
    amounts = listed([_amount(case, log, medium) for log in logs], most=12)
    present = np.zeros(len(case.evaluator.labels), dtype=np.bool_)
    for each in used:
        if each.records:
            present[each.records.rows.sources] = present[each.records.rows.targets] = True
        else:
            present |= case.evaluator.layer(each.layer).present
    among = case.nouns.count_nodes(int(np.count_nonzero(present)))
    dates = {tuple({each.layer.name: None for each in log}): dates_of(_records(log)) for log in logs}
    return [f"{amounts}, among {among}.", *_dates_in_words(case, dates)]


def _layers_used(asked: Sequence[plan.Plan]) -> list[plan.Layer]:
    """The layers that some plans read, and those that their filters look up. What a filter drops is not used."""
    read = plan.used_layers(*asked)
    behind = (each for each in plan.built_on(*read) if isinstance(each, plan.Layer))
    conditions = [part for layer in behind for part in layer.parts if not isinstance(part, plan.Layer | plan.LayerMix)]

    def with_records(layer: plan.Layer) -> list[plan.Layer]:
        # A sum's records are those of its terms, which would otherwise count twice.
        is_own = layer.keeps_records and len(layer.inputs) < 2
        return [layer] if is_own else [found for each in layer.inputs for found in with_records(each)]

    found = {each.key: each for layer in [*read, *plan.used_layers(*conditions)] for each in with_records(layer)}
    return sorted(found.values(), key=lambda layer: layer.number)


def stored_layers(layers: Iterable[plan.Layer]) -> list[plan.Layer]:
    """The layers that were read, of which these are made."""
    return list({each.key: each for layer in layers for each in plan.stored_layers(layer)}.values())


def _amount(case: Case, log: Sequence[_Used], medium: Medium) -> str:
    """How many records of one log are used: `29 of the 3,543 messages in mail.csv (those in passed)`."""
    if not log[0].records:
        return f"{counted(case.evaluator.layer(log[0].layer).edge_count, 'link')} in `{log[0].layer.name}`"
    used, stored = count_records(_records(log)), stored_layers(each.layer for each in log)
    files = {case.files_of_layers.get(layer.name): layer.name for layer in stored}
    place = listed([medium.file(file) if file else f"the layer `{name}`" for file, name in files.items()])
    in_files = {name for name, file in case.files_of_layers.items() if file in files}
    whole = [*stored, *(layer for layer in case.scenario.layers if layer.name in in_files)]
    logs: dict[object, list[LayerRecords]] = {}
    for records in filter(None, map(case.records_of, whole)):
        logs.setdefault(records.log, []).append(records)
    total = sum(map(count_records, logs.values()))
    if used >= total:
        return f"{case.nouns.count_records(used)} in {place}"
    names = listed(list({f"`{_name(each.layer)}`": None for each in log if not each.picked_by}))
    pickers = listed(list({f"the {each.picked_by}": None for each in log if each.picked_by}), "or")
    which = [f"in {names}"] * bool(names) + [f"that {pickers} uses"] * bool(pickers)
    return f"{used:,} of the {case.nouns.count_records(total)} in {place} (those {', and those '.join(which)})"


def _name(layer: plan.Layer) -> str:
    """A filter that is written in place goes without its brackets."""
    return layer.description if layer.picks_edges and not layer.is_declared else layer.name


def _dates_in_words(case: Case, dates: dict[tuple[str, ...], DateSpan | None]) -> Iterator[str]:
    """Says when the records are from, and tells of those that have no date or an unlikely one."""
    known = {listed(names): each for names, each in dates.items() if each}
    if not known:
        yield "No dates were read from them."
        return
    if not case.room.records and not any(each.count >= LEAST_RECORDS for each in known.values()):
        return
    first, last = min(each.usual_first for each in known.values()), max(each.usual_last for each in known.values())
    yield f"They are dated {_period(case, first, last)}."
    for names, each in known.items():
        among = f" in {names}" if len(dates) > 1 else ""
        if each.strays:
            extreme = day_text(each.first if each.first < each.usual_first else each.last)
            strays = f"{case.nouns.count_records(each.strays)}{among} {'is' if each.strays == 1 else 'are'}"
            yield f"{strays} dated far outside that{f', as on {extreme}' if case.room.records else ''}."
        if each.undated:
            yield f"There is no date on {case.nouns.count_records(each.undated)}{among}."
    if undated := [name for names, each in dates.items() if not each for name in names]:
        yield f"No dates were read from {listed(undated)}."


def _period(case: Case, first: int, last: int) -> str:
    """A copy without records names only months, since the first and the last day are those of single records."""
    texts = [day_text(each) if case.room.records else f"{moment(each):%b %Y}" for each in (first, last)]
    return " to ".join(dict.fromkeys(texts))


def layer_table(case: Case, layers: Sequence[plan.Layer], medium: Medium) -> Element:
    """What each layer holds, how many records, and from when."""
    found = list(map(case.records_of, layers))
    counts = [each.count if each else np.nan for each in found]
    edges = [
        each.edge_count if each else case.evaluator.layer(layer).edge_count
        for layer, each in zip(layers, found, strict=True)
    ]
    columns = [
        GridColumn("layer", [layer.name for layer in layers]),
        GridColumn("what it holds", [_contents(case, layer, medium) for layer in layers]),
        _counts(case.nouns.records, counts),
    ]
    remark: Child = None
    if counts != edges:
        columns.append(_counts("links", edges))
        remark = tag("p.aside", f"A {case.nouns.record} makes one link for each of its recipients.")
    if any(each and each.dates for each in found):
        columns.append(GridColumn("dates", [_dates_of_layer(case, each) for each in found]))
    return tag("div.wide.layers", table(Grid(columns), medium, "layers")[0], remark)


def _counts(title: str, counts: Sequence[float]) -> GridColumn:
    return GridColumn(title, [numbers.MISSING if np.isnan(count) else f"{count:,}" for count in counts], counts)


def _dates_of_layer(case: Case, records: LayerRecords | None) -> str:
    if not records or not (dates := records.dates):
        return "none"
    if not case.room.records and dates.count < LEAST_RECORDS:
        return "left out"
    strays = f", and {dates.strays:,} far outside" if dates.strays else ""
    return _period(case, dates.usual_first, dates.usual_last) + strays


def _contents(case: Case, layer: plan.Layer, medium: Medium) -> str:
    """What a layer holds: in the author's words if it has a comment, and else as the scenario defines it."""
    meaning = case.comments.meanings.get(layer.name)
    if layer.inputs:
        return meaning or in_words(medium.message(layer.description))
    file = case.files_of_layers.get(layer.name)
    origin = f"from {medium.file(file)}" if file else "given with the scenario"
    return f"{meaning} ({origin})" if meaning else origin
