"""Numbers as people write them: with a decimal point or comma, with grouped thousands, or as amounts of money.

The patterns mean the same to `re` and to RE2, so that a long column can be matched at once.
"""

import math
import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from tacmm_lang.diagnostics import Diagnostic, Fix, Span, error
from tacmm_lang.values.missing import is_missing_word

_SIGN = "[-+−]?"
_OTHER_MARK = {".": ",", ",": "."}
_GAPS = " \xa0\u202f"
_LOOSE_NUMBER = re.compile(rf"{_SIGN}[.,]?\d[\d.,'’{_GAPS}]*([eE][-+]?\d+)?")
_LENGTH_OF_TIME = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)", re.ASCII)
_NAMED_LIKE_LENGTH = re.compile(r"dur|dauer|length|elapsed|talk|spent|wait|hold|airtime", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2}")

_SYMBOLS = {
    "$": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD", "US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD",
    "AU$": "AUD", "NZ$": "NZD", "HK$": "HKD", "S$": "SGD", "MX$": "MXN", "R$": "BRL", "€": "EUR", "£": "GBP",
    "¥": "JPY CNY", "￥": "JPY CNY", "₹": "INR", "Rs": "INR PKR LKR", "Rs.": "INR PKR LKR", "₽": "RUB", "₩": "KRW",
    "₺": "TRY", "₪": "ILS", "₴": "UAH", "₦": "NGN", "₱": "PHP", "₫": "VND", "฿": "THB", "₿": "BTC", "zł": "PLN",
    "Kč": "CZK", "kr": "SEK NOK DKK ISK", "kr.": "SEK NOK DKK ISK", "Fr.": "CHF", "RMB": "CNY",
}  # fmt: skip
"""The currencies that each symbol may stand for."""
_CODES_WITHOUT_SYMBOL = (
    "AED BDT BGN BHD DZD EGP ETB ETH GEL GHS HRK HUF IDR IQD IRR JOD KES KWD KZT LBP MAD MYR OMR PEN QAR RON RSD SAR "
    "TND TZS UGX USDC USDT UYU UZS VES XAF XOF XMR ZAR"
)
_CURRENCIES = {code: {code} for code in " ".join([*_SYMBOLS.values(), _CODES_WITHOUT_SYMBOL]).split()}
_CURRENCIES |= {symbol: set(codes.split()) for symbol, codes in _SYMBOLS.items()}
_WITH_DECIMAL_POINT = {"USD", "GBP", "JPY", "CNY", "INR", "AUD", "NZD", "SGD", "HKD"}
"""Amounts in these are not written with a decimal comma, so `$1,200` is twelve hundred."""


class Amount(NamedTuple):
    number: str
    """With its sign in front, and its marks as they were written."""
    currency: str
    """As it was written. Empty if none was."""


def plain_number(mark: str) -> str:
    """A pattern for numbers with this decimal mark and no grouping."""
    return rf"[-+]?(\d+([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?"


def any_number(mark: str) -> str:
    """A pattern for numbers with this decimal mark, also with grouped thousands or Indian lakhs."""
    thousands = rf"[1-9]\d{{0,2}}([{_OTHER_MARK[mark]}'’{_GAPS}]\d\d\d)+"
    lakhs = r"|[1-9]\d?(,\d\d)+,\d\d\d" if mark == "." else ""
    return rf"−?{plain_number(mark)}|{_SIGN}({thousands}{lakhs})([{mark}]\d*)?"


def ambiguous_number(mark: str) -> str:
    """A pattern for numbers like `1,234`, where the mark may end the units or the thousands."""
    return rf"{_SIGN}[1-9]\d{{0,2}}[{mark}]\d\d\d"


def looks_numeric(cell: str) -> bool:
    """Whether a cell is digits with the marks that numbers have, under whichever decimal mark."""
    return _LOOSE_NUMBER.fullmatch(cell) is not None


def looks_like_quantity(cell: str) -> bool:
    """Whether a cell could be a weight: a number, an amount or a length of time."""
    return looks_numeric(cell) or amount_of(cell) is not None or seconds_of(cell) is not None


def is_word(cell: str) -> bool:
    """Whether this one cell shows that its column is text. `NA`, `inf` and `USD 40` do not."""
    return bool(_WORD.match(cell)) and not (is_missing_word(cell) or cell.lower() == "inf" or amount_of(cell))


def amount_of(cell: str) -> Amount | None:
    """Takes the currency and the brackets off `$1,200.50`, `40 USD` or `(300.00)`. None for any other text."""
    found = _amount_pattern().fullmatch(cell)
    if not found:
        return None
    before, digits, after = found["before"], found["digits"], found["after"]
    marks = "".join(cell[slice(*found.span(name))] for name in ("lead", "inner", "close", "end"))
    marks = "".join(marks.split()).replace("−", "-")
    # A bare `5-` is too often something else, so a minus at the end needs a currency or cents.
    is_stray_minus = "-" in found["close"] and not (before or after or digits[-3:-2] in (".", ","))
    if (before and after) or is_stray_minus or marks not in ("", "+", "-", "()", "(-)"):
        return None
    if not (before or after or marks == "()" or "-" in found["close"]):
        return None
    return Amount(digits if marks in ("", "+") else f"-{digits}", before or after or "")


@cache
def _amount_pattern() -> re.Pattern[str]:
    currency = "|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))
    return re.compile(
        rf"(?P<lead>[-+−(\s]{{0,3}})(?P<before>{currency})?(?P<inner>[-+−(\s]{{0,4}})"
        rf"(?P<digits>[.,]?[0-9](?:[0-9.,'’{_GAPS}]*[0-9])?)"
        rf"(?P<close>[-)\s]{{0,3}})(?P<after>{currency})?(?P<end>\s?\)?)"
    )


def clashing_currencies(currencies: Iterable[str]) -> tuple[str, str] | None:
    """Finds two currencies that cannot be the same one. `$` may be `USD`, but `€` may not."""
    seen: list[str] = []
    for currency in filter(None, dict.fromkeys(currencies)):
        for earlier in seen:
            if _CURRENCIES[earlier].isdisjoint(_CURRENCIES[currency]):
                return earlier, currency
        seen.append(currency)
    return None


def has_decimal_point(currency: str) -> bool:
    """Whether amounts in this currency are written with a decimal point, where their digits leave that open."""
    return not _WITH_DECIMAL_POINT.isdisjoint(_CURRENCIES[currency])


def seconds_of(cell: str) -> float | None:
    """Reads a length of time such as `00:01:40` or `1 day, 1:00:00`. With two parts, it could be hours or minutes."""
    found = _LENGTH_OF_TIME.fullmatch(cell)
    if not found:
        return None
    hours = 24 * float(found[1] or 0) + float(found[2])
    return 3600 * hours + 60 * int(found[3]) + float(found[4].replace(",", "."))


def lengths_in_seconds(column: str, texts: Iterable[str]) -> list[float] | None:
    """The seconds of each text, or NaN for a word such as `NA`. None unless the column holds lengths of time.

    Only its name tells those from times of day, where `Time > 9` must not mean nine seconds.
    """
    if not _NAMED_LIKE_LENGTH.search(column):
        return None
    lengths = []
    for text in texts:
        seconds = seconds_of(text)
        if seconds is None and text and not is_missing_word(text):
            return None
        lengths.append(math.nan if seconds is None else seconds)
    return lengths


def why_not_amounts(column: str, texts: Iterable[str], span: Span | None) -> Diagnostic | None:
    """The error for using a column of amounts as numbers, where it had to stay text. None if it holds other text."""
    amounts = []
    for text in texts:
        if amount := amount_of(text):
            amounts.append((text, amount))
        elif text and not (looks_numeric(text) or is_missing_word(text)):
            return None
    if clash := clashing_currencies(amount.currency for _, amount in amounts):
        message = f"`{column}` holds amounts in two currencies, `{clash[0]}` and `{clash[1]}`, so it is no number."
        hint = "Convert them to one, or put the currency in a column of its own and filter by that."
        return error("two-currencies", message, hint, span)
    if amounts and all(re.fullmatch(rf"-?\d+|{ambiguous_number('.,')}", amount.number) for _, amount in amounts):
        example = next((text for text, amount in amounts if not amount.number.lstrip("-").isdigit()), None)
        hint = f"Say what it is, where the file is read: {Fix.of(decimal=',')} or {Fix.of(decimal='.')}."
        message = f"Nothing in `{column}` settles the decimal mark of `{example}`."
        return error("ambiguous-number", message, hint, span) if example else None
    return None
