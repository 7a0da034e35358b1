"""Amounts of money and lengths of time, as weights and in conditions."""

import random
from decimal import Decimal

import numpy as np
import pytest

from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import MANY
from tacmm_lang.readers.tables.numbers import attribute_of
from tacmm_lang.values.numbers import is_word, lengths_in_seconds, why_not_amounts
from tests.readers.loading import edges_of, read_file, said


def numbers(cells):
    found = attribute_of(Column.of(cells), None, ".").numbers
    return found if found is None else [None if np.isnan(each) else each for each in found]


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (["$1,200.50", "USD 40", "(300.00)", "-$5", "$-5", "($5)", "$(5)", "5.00-"], [1200.5, 40, -300, *[-5] * 5]),
        (["1.200,50 €", "EUR 3", "-0,5\xa0€", "1 000 €"], [1200.5, 3, -0.5, 1000]),
        (["$1,200", "N/A", "", "Unknown"], [1200, None, None, None]),
        (["CHF 1'200.50"], [1200.5]),
        (["₹1,20,000.50"], [120000.5]),
        (["9", "unknown", "None", "?"], [9, None, None, None]),
        (["$5", "€5"], None),
        (["$5", "USD 5", "CAD 5"], None),
        (["1.200 €"], None),
        (["ABC 123"], None),
        (["(5"], None),
        (["5-"], None),
        (["$5", "soon"], None),
        (["00:01:40"], None),
        (["unknown"], None),
    ],
)
def test_a_column_is_numbers_only_if_all_of_it_is_sure(cells, wanted):
    assert numbers(cells) == wanted


@pytest.mark.parametrize(
    ("count", "form", "marks"),
    [(300, "${}", ",."), (300, "{} €", ".,"), (MANY + 1, "{} €", ".,"), (300, "SEK {}", " ,")],
)
def test_amounts_come_back_as_they_were_written(count, form, marks):
    chance = random.Random(count)
    amounts = [Decimal(chance.randint(-(10**9), 10**9)) / 100 for _ in range(count)]
    sizes = (form.format(f"{abs(each):,.2f}".translate(str.maketrans(",.", marks))) for each in amounts)
    cells = [
        size if each >= 0 else chance.choice(["({})", "-{}"]).format(size)
        for each, size in zip(amounts, sizes, strict=True)
    ]
    assert numbers(cells) == list(map(float, amounts))


def test_why_a_column_of_amounts_stayed_text():
    assert "`USD` and `EUR`" in why_not_amounts("Amount", ["USD 1", "NA", "EUR 2"], None).message
    assert why_not_amounts("Amount", ["1.200 €", "5 €"], None).code == "ambiguous-number"
    assert why_not_amounts("Amount", ["USD 1", "soon", "EUR 2"], None) is None
    assert [is_word(each) for each in ("USD 40", "Unknown", "inf", "Ann")] == [False, False, False, True]


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (["00:01:40", "25:00:05.5"], 90_105.5),
        (["1 day, 1:00:00", "0 days 00:00:01"], 90_001),
        (["$1,200.50", "40 USD"], 1240.5),
        (["01:40", "0:00:05"], [("bad-weight", 2)]),
        (["USD 1", "EUR 1"], [("two-currencies", 3)]),
        (["1.200 €", "5 €"], [("ambiguous-number", 2)]),
        (["$1", "($1)"], [("negative-weight", 3)]),
    ],
)
def test_weights_are_amounts_or_seconds(tmp_path, cells, wanted):
    results = read_file(tmp_path, "x.csv", "from,to,w\n" + "".join(f'a,b,"{each}"\n' for each in cells), 'weight = "w"')
    assert (said(results) if results.failed else edges_of(results)["x"]["a", "b"]) == wanted


def test_only_a_column_that_is_named_like_a_length_has_seconds():
    assert np.array_equal(lengths_in_seconds("Duration", ["00:01:40", "NA"]), [100, np.nan], equal_nan=True)
    assert lengths_in_seconds("Time", ["09:30:00"]) is None
    assert lengths_in_seconds("Duration", ["00:01:40", "long"]) is None


def test_words_beside_unknown_keep_their_text():
    attribute = attribute_of(Column.of(["1", "?", "unknown", ""]), None, ".")
    assert [attribute.text(row) for row in range(4)] == ["1", "?", "unknown", None]
