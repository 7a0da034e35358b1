"""The names of time zones: short ones such as `EST`, and regions such as `Europe/Paris`."""

import re
from functools import cache

from tacmm_lang.diagnostics import Diagnostic, Span, note

ZONE_HOURS = {
    "z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "met": 1, "mest": 2,
    "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "sast": 2, "hkt": 8, "sgt": 8, "jst": 9, "kst": 9, "awst": 8,
    "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5,
    "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10,
}  # fmt: skip
"""The hours ahead of UTC, by the short name in lower case. `IST` is left out, as three countries use it."""

_REGIONS_WITH_SUMMER_TIME = {"EST": "America/New_York", "MST": "America/Denver"}
_SHORT_NAME = re.compile(r"(?!(MON|TUES?|WED|THU|THURS?|FRI|SAT|SUN)$)[A-Z]{2,5}")
_LONG_NAME = re.compile(r"[A-Z][A-Za-z]+/[A-Z][\w/+-]+|(?!Local )([A-Z][\w.]* )+Time|(?i:utc|gmt)\b.*|[-+]\d.*")
_FIXED_OFFSET = re.compile(r"Etc/GMT([-+])([1-9]\d?)")


@cache
def zone_names() -> dict[str, str]:
    """The name of every time zone, by its spelling in lower case. The machine's own is left out."""
    from zoneinfo import available_timezones  # Most scenarios name no zone, and need not wait for this.

    return {name.lower(): name for name in {"UTC", *available_timezones()} if name != "localtime"}


def looks_like_zone(remark: str) -> bool:
    """Whether the text in brackets after a time is meant as its zone, as `QQT` is, and `Thu` or `approx` is not."""
    return bool(_SHORT_NAME.fullmatch(remark) or _LONG_NAME.fullmatch(remark))


def zone_surprise(zone: str, span: Span | None) -> Diagnostic | None:
    """A note on a `timezone` that does not mean what most people take it to."""
    if region := _REGIONS_WITH_SUMMER_TIME.get(zone):
        message = f"`{zone}` has no summer time: it is {-ZONE_HOURS[zone.lower()]} hours behind UTC all year."
        return note("fixed-timezone", message, f'For a clock that changes in summer, write "{region}".', span)
    if found := _FIXED_OFFSET.fullmatch(zone):
        side, sign = ("east", "+") if found[1] == "-" else ("west", "-")
        message = (
            f"`{zone}` is {side} of Greenwich: it is UTC{sign}{found[2]}, as these names have their sign reversed."
        )
        hint = (
            f'For UTC{found[1]}{found[2]}, write "Etc/GMT{sign}{found[2]}", or name a city such as "America/Chicago".'
        )
        return note("fixed-timezone", message, hint, span)
    return None
