"""Knows the ways in which people and mail programs write dates.

A *pattern* is a text with every digit turned into 0, such as `0/00/0000 0:00 PM`. A column of a million dates has only
a few patterns, so each pattern is worked out once, here, and the digits are then picked out in bulk.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from tacmm_lang.values.missing import NO_DATE
from tacmm_lang.values.zones import ZONE_HOURS, looks_like_zone, zone_names

DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)

_LONGEST = 120
_MONTH_NAMES = (
    "january januar jänner janvier janv enero ene gennaio gen januari janeiro",
    "february februar février févr fév febrero febbraio februari fevereiro fev",
    "march märz mär mrz mars marzo maart mrt março",
    "april avril avr abril abr aprile",
    "may mai mayo maggio mag mei maio",
    "june juni juin junio giugno giu junho",
    "july juli juillet juil julio luglio lug julho",
    "august août agosto ago augustus",
    "september sept septembre septiembre settembre set setembro",
    "october oktober okt octobre octubre ottobre ott outubro out",
    "november novembre noviembre novembro",
    "december dezember dez décembre déc diciembre dic dicembre dezembro",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in (names[:3], *names.split())}

_WEEKDAY = rb"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?(?:, *| +))?"
_MONTH = rb"(?P<month_name>[a-z\x80-\xff]{3,12})\.?"
_FRACTION = rb"(?:[.,](?P<milli>0{1,3})(?P<micro>0{1,3})?(?P<nano>0{1,3})?0*)?"
_CLOCK = (
    rb"(?P<hour>00?)(?:[:.](?P<minute>00)(?:[:.](?P<second>00)" + _FRACTION + rb")?"
    rb"|(?= *[ap]\.? ?m))(?: *(?P<half>[ap])\.? ?m\.?)?"
)
_COMPACT_CLOCK = rb"(?P<hour>00)(?P<minute>00)(?P<second>00)?"
_OFFSET = rb"(?: *(?P<zone>[a-z]{1,4}))?(?: *(?P<sign>[-+])(?P<zone_hour>00?):?(?P<zone_minute>00)?)?"
_ZONE = _OFFSET + rb"(?P<remark> *\(.*\)| *\[.*\]| [a-z]+/[a-z_/-]+|(?<=0) [a-z]{3,4})?"
_DAYS = (
    rb"(?P<year>0000)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<day>00?)",
    rb"(?P<leading>00?)(?P<mark>[-/])(?P<following>00?)(?P=mark)(?P<year>0000|00)",
    rb"(?P<leading>00?)\. ?(?P<following>00?)\. ?(?P<year>0000|00(?=,? +0))",
    rb"(?P<leading>00)\.(?P<following>00)\.(?P<year>00)",  # Any shorter, it could be a version number.
    rb"(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]*" + _MONTH + rb"[-/, ]*(?P<year>0000|00)",
    _MONTH + rb"[-/ ]+(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00)",
    rb"(?P<year>0000)[-/ ]" + _MONTH + rb"[-/ ](?P<day>00?)",
)
_NUMBERED_PARTS = ("year", "month", "day", "leading", "following", "hour", "minute", "second", "milli", "micro",
                   "nano", "zone_hour", "zone_minute")  # fmt: skip
_ISO_START = re.compile(rb"0000([-/.])00(\1(00)([T ]00\b.*)?)?")


class Spelling(NamedTuple):
    """What a pattern says, and where its numbers stand."""

    digits: Mapping[str, tuple[int, int]]
    """The start and end of each number. `leading` and `following` are the day and the month, in an unknown order."""
    named_month: int
    """0 unless the month is a word."""
    half_day: str
    """`a` for AM, `p` for PM, or empty."""
    zone_minutes: int | None
    """The offset that a zone's name gives. It is 0 before an offset in digits, and None for a time with no zone."""
    zone_sign: int
    is_iso: bool
    """Such texts sort as their dates do."""
    region: str = ""
    """The zone that it names in place of an offset, such as `Europe/Paris`."""


@cache
def _forms() -> list[re.Pattern[bytes]]:
    time_of_day = rb"(?:(?:[t_:]|[,;]? +(?:at +|- +)?)" + _CLOCK + _ZONE + rb"| *(?P<day_zone>z|utc))?"
    forms = [_WEEKDAY + day + time_of_day for day in _DAYS]
    forms.append(_WEEKDAY + _MONTH + rb" +(?P<day>00?) +" + _CLOCK + _ZONE + rb" +(?P<year>0000)")
    forms.append(rb"(?P<year>0000)(?P<month>00)(?P<day>00)[t_ -]" + _COMPACT_CLOCK + _ZONE)
    forms.append(rb"(?P<year>0000)(?P<month>00)(?P<day>00) +" + _CLOCK + _ZONE)
    forms.append(rb"(?P<year>0000)-(?P<month>00)")
    forms.append(_WEEKDAY + _MONTH + rb" +(?P<day>00?) +" + _CLOCK + rb" +(?P<year>0000)" + _ZONE)
    # Mail programs once wrote the year 2002 as 102.
    forms.append(_WEEKDAY + rb"(?P<day>00?)[- ]+" + _MONTH + rb"[- ]+(?P<year>000) +" + _CLOCK + _ZONE)
    # As in the names of files. `2024-03-14-05:00` is not one of these: XML writes a day and its offset so.
    dashed_clock = rb"(?P<hour>00)(?:[-_.]|:(?=00:))(?P<minute>00)(?:[-_.:](?P<second>00)" + _FRACTION + rb")?"
    forms.append(rb"(?P<year>0000)[-_.](?P<month>00)[-_.](?P<day>00)[-_ t]" + dashed_clock + _ZONE)
    return [re.compile(form, re.IGNORECASE) for form in forms]


@lru_cache(maxsize=4096)
def spelling_of(pattern: bytes) -> Spelling | None:
    """Works out a pattern. None if no date is written like that."""
    if len(pattern) > _LONGEST or b"0" not in pattern:
        return None
    # The odd spaces that newer software puts before AM and PM become as many plain ones, so that no digit moves.
    plain = pattern.replace("\u202f".encode(), b"   ").replace("\xa0".encode(), b"  ")
    found = next(filter(None, (form.fullmatch(plain) for form in _forms())), None)
    if found is None:
        return None
    words = {name: text.decode(errors="replace").lower() for name, text in found.groupdict().items() if text}
    digits = {name: found.span(name) for name in _NUMBERED_PARTS if name in words}
    region = ""
    if "remark" in words and words.keys().isdisjoint({"zone", "sign"}):
        remark = found["remark"].strip(b" ()[]")
        start = plain.index(remark, found.start("remark"))
        inner = re.compile(_OFFSET, re.IGNORECASE).fullmatch(plain, start, start + len(remark))
        if inner and (inner["sign"] or remark.decode().lower() in ZONE_HOURS):
            words |= {name: text.decode().lower() for name, text in inner.groupdict().items() if text}
            digits |= {name: inner.span(name) for name in ("zone_hour", "zone_minute") if inner[name]}
        else:
            region = zone_names().get(remark.decode(errors="replace").lower(), "") if b"/" in remark else ""
            is_in_brackets = words["remark"].endswith((")", "]"))
            if not region and (looks_like_zone(remark.decode(errors="replace")) or not is_in_brackets):
                return None
    month_name, zone = words.get("month_name"), words.get("zone") or words.get("day_zone")
    if (month_name and month_name not in _MONTHS) or (zone and zone not in ZONE_HOURS and "sign" not in words):
        return None
    return Spelling(
        digits,
        _MONTHS[month_name] if month_name else 0,
        words.get("half", ""),
        0 if "sign" in words or region else 60 * ZONE_HOURS[zone] if zone else None,
        -1 if words.get("sign") == "-" else 1,
        "half" not in words and _ISO_START.fullmatch(plain.replace(b"T", b" ")) is not None,
        region,
    )


def plain_mail_date(date: str) -> str:
    """Tidies a Date header that has the comments and spaces that RFC 5322 allows, or the slips of old programs."""
    plain, count = date, 1
    while count:
        plain, count = re.subn(r"\((?:[^()\\]|\\.)*\)", " ", plain)
    plain = re.sub(r" ?: ?", ":", " ".join(plain.split()))
    found = re.fullmatch(
        r"(?:[^\d,]*, ?|[A-Za-z]{3} )?(?P<day>\d\d?[- ]?[^\W\d]+|[^\W\d]+ \d\d?)[-,. ]+(?P<year>\d{2,4}),? "
        r"(?P<clock>\d\d?(?:[:.]\d\d?){1,2}),?(?P<rest>.*)",
        plain,
    )
    if not found:
        return date
    year, rest = found["year"], found["rest"].replace('"', "")
    if len(year) == 4 and year[0] == "0" and (year, found["day"].lstrip("0")) != ("0001", "1 Jan"):
        year = year[2:] if year[1] == "0" else year[1:]
    if offset := re.match(r"( ?[AaPp][Mm])?(?: ?[A-Za-z]* ?[-+]?([-+])| (?=[01]\d[03]0\b))(\d\d?:?\d\d|\d\d?)\b", rest):
        rest = f"{offset[1] or ''} {offset[2] or '+'}{offset[3]}"
    elif named := re.fullmatch(r" ([CM]E)T DST| (GMT) Standard Time", rest):
        rest = f" {named[2] or named[1] + 'ST'}"
    elif not rest.strip() and (remark := re.search(r"\([^()]*\)$", date)):
        rest = f" {remark[0]}"
    clock = ":".join(part.zfill(2) for part in re.split("[:.]", found["clock"]))
    return f"{found['day']} {year} {clock}{rest}"


def are_dates(cells: Sequence[str]) -> bool:
    """Whether a sample of a column is dates that name a day. A few other cells do not change that: they are faults."""
    filled = [cell for cell in cells if cell.lower() not in NO_DATE]
    spellings = (spelling_of(cell.encode(errors="replace").translate(DIGITS_TO_ZERO)) for cell in filled)
    with_day = sum(each is not None and not {"day", "leading"}.isdisjoint(each.digits) for each in spellings)
    return 2 * with_day > len(filled)
