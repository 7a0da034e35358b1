"""Finds the few cells that decide how a whole column is read.

One cell can decide that a column is text, that its commas are decimal marks, or that its days come before its months.
So each piece names the cells that could decide such things, and every block reads its own cells together with those.
"""

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.date_columns import looks_like_dates
from tacmm_lang.network.date_digits import read_dates
from tacmm_lang.network.date_numbers import on_calendar
from tacmm_lang.network.texts import Texts
from tacmm_lang.network.times import NO_TIME
from tacmm_lang.readers.building.recipients import among
from tacmm_lang.readers.files.options import missing_markers
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables.numbers import Amounts, numbers_of, two_readings, without_currencies
from tacmm_lang.values.numbers import amount_of

Places = NDArray[np.intp]

_MOST_OF_A_KIND = 40
"""More than there are spellings of a missing value, so that a real word is among them if there is one."""


def witnesses(texts: Texts) -> Places:
    """The places of a few texts which, as an attribute, are read in the same way as all of them."""
    return np.unique(np.concatenate(_of_numbers(texts) + (_of_dates(texts) if looks_like_dates(texts) else [])))


def time_witnesses(texts: Texts, reading: Reading) -> Places:
    """The same for a layer's times, which may also be numbers. The first and the last time are among them."""
    numbers = numbers_of(texts, reading.options.get("decimal", "."))
    known = np.flatnonzero(np.isfinite(numbers) & ~among(texts, missing_markers(reading)))
    kinds = [*_of_dates(texts), np.flatnonzero(~np.isfinite(numbers))[:_MOST_OF_A_KIND]]
    if len(known):
        extremes = known[[numbers[known].argmin(), numbers[known].argmax()]]
        kinds += [extremes, _off_the_calendar(numbers, known, extremes)]
    return np.unique(np.concatenate(kinds))


def _of_numbers(texts: Texts) -> list[Places]:
    amounts = without_currencies(texts) if any(map(amount_of, texts[: 2 * _MOST_OF_A_KIND])) else Amounts(texts, {})
    texts, kinds = amounts.numbers, [np.array(list(amounts.currencies.values()), dtype=np.intp)]
    start = texts.between(0, 2 * _MOST_OF_A_KIND)
    if np.count_nonzero(np.isnan(numbers_of(start, ".")) & np.isnan(numbers_of(start, ","))) >= _MOST_OF_A_KIND:
        return [np.arange(len(start))]
    for mark in ".," if b"," in texts.block or b"." in texts.block else ".":
        is_number = np.isfinite(numbers_of(texts, mark))
        kinds += [np.flatnonzero(is_number)[:1], np.flatnonzero(~is_number)[:_MOST_OF_A_KIND]]
    for mark in ".," if amounts.currencies else ",":
        if texts.has(mark.encode()):
            kinds.append(np.flatnonzero(two_readings(texts, mark))[:1])
    return kinds


def _of_dates(texts: Texts) -> list[Places]:
    if not len(texts):
        return []
    read = read_dates(texts)
    fits_month, fits_day = read.month_first != NO_TIME, read.day_first != NO_TIME
    telling = fits_month & ~fits_day, fits_day & ~fits_month, read.month_first != read.day_first
    kinds = [np.flatnonzero(~fits_month & ~fits_day)[:_MOST_OF_A_KIND], *(np.flatnonzero(each)[:1] for each in telling)]
    for times, fits in ((read.month_first, fits_month), (read.day_first, fits_day)):
        if fits.any():
            kinds.append(np.flatnonzero(fits)[[times[fits].argmin(), times[fits].argmax()]])
    return kinds if read.example is None else [*kinds, np.array([read.example])]


def _off_the_calendar(numbers: NDArray[np.float64], suspects: Places, extremes: Places) -> Places:
    """Finds, by halving, one number that keeps the rest from being days such as 20240314, if there is one."""
    while len(suspects) > 1:
        first, second = np.array_split(suspects, 2)
        suspects = second if on_calendar(numbers[np.concatenate([first, extremes])]) else first
    return suspects
