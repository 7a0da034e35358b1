"""The part of a UCINET DL file before `DATA:`."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from tacmm_lang.readers.collector import Collector

_SECTION = re.compile(
    r"(?:\b(?P<owner>row|col|column|level|matrix)\s+)?\blabels(?:\s+(?P<embedded>embedded)\b:?|\s*:)|\b(?P<data>data)\s*:",
    re.IGNORECASE,
)
_SETTING = re.compile(r"\b(n[rcm]?|format|diagonal|diag)\b[\s=]+(\w+)", re.IGNORECASE)
_SETTING_LINE = re.compile(r"^[ \t]*(n[rcm]?|format|diagonal)[ \t]*=.*", re.IGNORECASE | re.MULTILINE)
_TOKEN = re.compile(r'"([^"]*)"|([^\s,]+)')
_FORMATS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el1": "edgelist1", "el2": "edgelist2",
            "nl1": "nodelist1", "nl2": "nodelist2"}  # fmt: skip
_OWNERS = {"": ("row", "column"), "row": ("row",), "col": ("column",), "column": ("column",), "level": ("layer",),
           "matrix": ("layer",)}  # fmt: skip


@dataclass
class DlHeader:
    format: str = "fullmatrix"
    has_diagonal: bool = True
    is_two_mode: bool = False
    counts: dict[str, int] = field(default_factory=dict)
    """How many there are of each owner: `row`, `column` and `layer`."""
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)
    data_start: int = 0


def tokens(text: str) -> list[str]:
    """Splits at spaces and commas that are not in quotes."""
    return [quoted or bare for quoted, bare in _TOKEN.findall(text)]


def read_header(collector: Collector, text: str) -> DlHeader:
    """Reads the settings and the lists of labels, which may come in any order."""
    header, marks = DlHeader(), []
    for mark in _SECTION.finditer(text):
        marks.append(mark)
        if mark["data"]:
            break
    else:
        raise collector.fault(1, "This DL file has no `DATA:` line.", "Put `DATA:` between the header and the data.")
    header.data_start = marks[-1].end()
    settings = text[: marks[0].start()]
    lists: dict[str, tuple[str, int]] = {}
    for mark, following in pairwise(marks):
        owners, body = _OWNERS[(mark["owner"] or "").lower()], text[mark.end() : following.start()]
        if mark["embedded"]:
            header.embedded.update(owners)
            settings += "\n" + body
        else:
            settings += "".join("\n" + each[0] for each in _SETTING_LINE.finditer(body))
            lists |= dict.fromkeys(owners, (_SETTING_LINE.sub("", body), text.count("\n", 0, mark.start()) + 1))
    _apply(collector, header, {name.lower(): value.lower() for name, value in _SETTING.findall(settings)})
    header.labels = {
        owner: _labels(collector, body, line, header.counts[owner]) for owner, (body, line) in lists.items()
    }
    return header


def _apply(collector: Collector, header: DlHeader, settings: dict[str, str]) -> None:
    written = settings.get("format", header.format)
    header.format = _FORMATS.get(written, written)
    if header.format not in _FORMATS.values():
        hint = f"Export it as one of {', '.join(_FORMATS.values())}."
        raise collector.fault(1, f"The DL format `{written}` is not supported.", hint)
    header.has_diagonal = settings.get("diagonal", settings.get("diag")) not in ("absent", "no")
    header.is_two_mode = "n" not in settings or header.format.endswith("2")
    sizes = {"row": settings.get("nr", settings.get("n", "")), "column": settings.get("nc", settings.get("n", ""))}
    for owner, size in (sizes | {"layer": settings.get("nm", "1")}).items():
        if not re.fullmatch(r"[0-9]{1,30}", size):
            raise collector.fault(1, f"The header does not say how many {owner}s there are.", "Write `DL N=16 NM=2`.")
        header.counts[owner] = int(size)


def _labels(collector: Collector, body: str, line: int, count: int) -> list[str]:
    """Splits a list into `count` labels. They may hold spaces if each has a line of its own, or a comma after it."""
    spellings = [tokens(body), body.split("\n"), re.split("[,\n]", body)]
    for spelling in spellings:
        if len(labels := [each.strip().strip('"') for each in spelling if each.strip()]) == count:
            return labels
    message = f"There are {len(spellings[0]):,} labels here, and the header announces {count:,}."
    raise collector.fault(line, message, "Mend the count, or put quotes round each label that holds a space.")
