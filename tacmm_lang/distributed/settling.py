"""Combines what the pieces report into the rules of one layer: its columns, its times and its direction.

The cells that the pieces report make a tiny table for each file, and the ordinary readers decide on those tables.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from tacmm_lang.data_requests import DataRequest, Options
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError
from tacmm_lang.distributed.files import File
from tacmm_lang.distributed.piece_reading import PieceSummary
from tacmm_lang.distributed.rows import TIME
from tacmm_lang.distributed.rules import FileRules, Rules, TimeRules
from tacmm_lang.distributed.witnesses import time_witnesses, witnesses
from tacmm_lang.network.columns import Column
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.texts import Texts
from tacmm_lang.network.times import Times, time_span
from tacmm_lang.readers.building.doubts import undirected_rows
from tacmm_lang.readers.building.joining import joined_listing
from tacmm_lang.readers.building.times import times_of, with_time_column
from tacmm_lang.readers.files.options import asked_direction
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList, Listing
from tacmm_lang.readers.tables.names import key

Summaries = Mapping[File, Sequence[PieceSummary]]

_DETECTED_IN_ONE_PIECE = ("negative weights", "records")


@dataclass(frozen=True)
class Settled:
    rules: Rules
    files: Mapping[File, FileRules]


def corrections(file: File, summaries: Sequence[PieceSummary]) -> tuple[list[Options], list[Diagnostic]]:
    """For each piece of a file, the options to read it again with, if the other pieces show that it was misread."""
    reading = Reading(file.request)
    # A piece whose weights are all like `1.234` cannot know that the others have decimal commas.
    has_commas = any(summary.has_decimal_commas for summary in summaries)
    # A column of directions counts only if every cell of it is one.
    has_stray = asked_direction(reading) is None and undirected_rows(reading, _columns(summaries)) is None
    found: list[Options] = [{} for _ in summaries]
    for options, summary in zip(found, summaries, strict=True):
        if has_commas and not summary.has_decimal_commas:
            options["decimal"] = ","
        if has_stray and summary.undirected_count:
            options["directed"] = True
    return found, reading.diagnostics if any("directed" in options for options in found) else []


def settled(reading: Reading, summaries: Summaries) -> Settled:
    """Makes the rules of a layer. What the user should know about its files goes into `reading`."""
    parts = [_reading_of(file, own) for file, own in summaries.items()]
    samples = {part.request: _sample(part, own) for part, own in zip(parts, summaries.values(), strict=True)}
    if len(parts) == 1:
        (whole,) = samples.values()
        reading.detected |= parts[0].detected
        reading.diagnostics += parts[0].diagnostics
    else:
        joined = joined_listing(reading, parts, lambda part: Listing(samples[part.request])).edges
        assert joined
        whole = with_time_column(reading, joined)

    every = [summary for own in summaries.values() for summary in own]
    listed_count, undirected_count = (
        sum(each.listed_count for each in every),
        sum(each.undirected_count for each in every),
    )
    reading.detected["rows"] = f"{listed_count:,}"
    places = _places(summaries)
    rules = Rules(
        request=reading.request,
        directed=not 0 < undirected_count == listed_count,
        has_undirected_rows=undirected_count > 0,
        duplicates=reading.options.get("duplicates", "once" if reading.options.get("unweighted") else "sum"),
        drops_loops=reading.options.get("loops") == "drop",
        witnesses={name: each.texts.take(witnesses(each.texts)) for name, each in whole.attributes.items()},
        usual_decimal=every[0].usual_decimal,
        time=_time_rules(reading, whole, _time_spans(summaries, samples)),
        places=places,
        is_direction_open=all(each.is_direction_open for each in every),
    )
    firsts = zip(summaries, places.run_starts.tolist(), strict=True)
    return Settled(rules, {file: FileRules(first, _own_names(rules, samples[file.request])) for file, first in firsts})


def _reading_of(file: File, summaries: Sequence[PieceSummary]) -> Reading:
    detected = {topic: text for topic, text in summaries[0].detected.items() if topic not in _DETECTED_IN_ONE_PIECE}
    return Reading(file.request, detected, list(_said_once(summaries)))


def _said_once(summaries: Sequence[PieceSummary]) -> Iterator[Diagnostic]:
    """Gives each kind of remark for the first piece that has it. A thousand pieces must not say it a thousand times."""
    by_code: dict[str, list[list[Diagnostic]]] = defaultdict(list)
    for summary in summaries:
        for code in dict.fromkeys(each.code for each in summary.diagnostics):
            by_code[code].append([each for each in dict.fromkeys(summary.diagnostics) if each.code == code])
    for first, *later in by_code.values():
        more = f" The like was found in {len(later):,} more of the {len(summaries):,} parts that this file was read in."
        is_repeated = any(each.span not in [own.span for own in first] for others in later for each in others)
        yield from (replace(each, message=each.message + more) if is_repeated else each for each in first)


def _columns(summaries: Sequence[PieceSummary]) -> dict[str, Column]:
    """The cells that a file's pieces have reported, filled up with blanks to one length."""
    cells: dict[str, dict[str, None]] = defaultdict(dict)
    for summary in summaries:
        for name, texts in summary.cells.items():
            cells[name] |= dict.fromkeys(texts)
    length = max(map(len, cells.values()), default=0)
    return {name: Column.of([*texts, *[""] * (length - len(texts))]) for name, texts in cells.items()}


def _sample(part: Reading, summaries: Sequence[PieceSummary]) -> EdgeList:
    """A tiny list of edges with no ends, which is read as the whole file would be."""
    columns, has_rows = _columns(summaries), any(each.listed_count for each in summaries)
    nobody = Column.repeated("", max(map(len, columns.values()), default=int(has_rows)))
    time = columns.pop(TIME, None)
    sample = EdgeList(
        nobody,
        nobody,
        lambda _row: part.whole_file,
        np.ones(len(nobody)) if any(each.has_weights for each in summaries) else None,
        attributes=columns,
        time=time,
        time_columns=max(each.time_columns for each in summaries),
    )
    return with_time_column(part, sample) if columns else sample


def _time_spans(summaries: Summaries, samples: Mapping[DataRequest, EdgeList]) -> dict[str, Span]:
    """Where each reported time first stands."""
    spans: dict[str, Span] = {}
    for file, own in summaries.items():
        column = _time_column(samples[file.request])
        for summary in own:
            for text, line in summary.cells.get(column, {}).items():
                spans.setdefault(text, Span(file.request.shown_path, line))
    return spans


def _time_column(sample: EdgeList) -> str:
    """The column of `Rows` that holds the times, if there are any."""
    return sample.time_columns[0] if len(sample.time_columns) == 1 else TIME


def _time_rules(reading: Reading, whole: EdgeList, spans: Mapping[str, Span]) -> TimeRules | None:
    """Reads the reported times. If the `time` option names them, two pieces that disagree raise TacmmError."""
    cells = whole.time
    if cells is None:
        return None
    trial = Reading(reading.request)
    times = times_of(trial, replace(whole, place=lambda row: spans.get(cells[row], reading.whole_file)))
    assert times
    reading.detected |= {topic: trial.detected[topic] for topic in ("time", "time fault") if topic in trial.detected}
    if not times.fault and not times.missing.all():
        reading.detected["time span"] = time_span(times, ~times.missing)
    reading.diagnostics += [each for each in trial.diagnostics if each.severity == "warning"]
    telling = cells.texts.take(time_witnesses(cells.texts, reading))
    return TimeRules(_time_column(whole), whole.time_columns, telling, times.fault, _are_counts(reading, whole, times))


def _are_counts(reading: Reading, whole: EdgeList, times: Times) -> bool:
    """Whether the times were guessed to count from 1970. Most of one block's could look like years all the same."""
    if "time" not in reading.options or "dates" in reading.options:
        return False
    trial = Reading(reading.request)
    trial.options["dates"] = "unix"
    with suppress(TacmmError):
        counted = times_of(trial, whole)
        return counted is not None and np.array_equal(counted.unchecked, times.unchecked)
    return False


def _places(summaries: Summaries) -> RecordPlaces:
    counts = [max(each.last_line for each in own) for own in summaries.values()]
    *firsts, count = accumulate(counts, initial=0)
    names, numbers = Texts.of(file.request.shown_path for file in summaries), np.arange(len(counts), dtype=np.int64)
    return RecordPlaces(count, names, np.array(firsts, dtype=np.int64), numbers, np.ones_like(numbers))


def _own_names(rules: Rules, sample: EdgeList) -> dict[str, str]:
    """Finds each of the layer's columns in one file, in any letter case."""
    by_key = {key(name): name for name in reversed(list(sample.attributes))}
    names = {name: name if name in sample.attributes else by_key.get(key(name)) for name in rules.witnesses}
    if rules.time and rules.time.cells == TIME and sample.time is not None:
        names[TIME] = _time_column(sample)
    return {name: own for name, own in names.items() if own is not None}
