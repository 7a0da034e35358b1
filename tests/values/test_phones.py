"""Telephone numbers, however they were dialled."""

import re

import phonenumbers
import pytest

from tacmm_lang.values.phones import MARKED_NUMBER, country_code, one_number_twice, phone_number

SPELLINGS = ["+44 7700 900123", "07700900123", "00447700900123", "447700900123", "447700900123@s.whatsapp.net",
             "+44 (0)7700 900-123", "tel:+447700900123", "(07700) 900123", "\u202a+44 7700 900123\u202c"]  # fmt: skip


def test_every_spelling_is_one_number_and_other_text_stays():
    assert {phone_number(each, "GB") for each in SPELLINGS} == {"+447700900123"}
    others = ["Voicemail", "999", "12345", "", "+44", "1-800-FLOWERS", "020 7946 0018 ext 4", "1203630@g.us", "0" * 11]
    assert [phone_number(each, "GB") for each in others] == others
    assert [country_code(each) for each in ("gb", "UK", "XX")] == ["GB", "GB", None]


@pytest.mark.parametrize("country", ["US", "GB", "DE", "FR", "IT", "IN", "BR", "AU", "RU", "CN"])
def test_a_number_from_home_or_abroad_has_its_international_spelling(country):
    for home in (country, "GB"):
        number = phonenumbers.example_number_for_type(country, phonenumbers.PhoneNumberType.MOBILE)
        wanted = f"+{number.country_code}{number.national_number}"
        dialled = phonenumbers.format_out_of_country_calling_number(number, home)
        assert {phone_number(each, home) for each in (dialled, wanted, wanted[1:], f"{wanted[1:]}@c.us")} == {wanted}


def test_two_spellings_of_one_number_are_noticed_and_plain_ids_are_not():
    for other in SPELLINGS[1:]:
        assert one_number_twice([SPELLINGS[0], "+44 7700 900456", other]) == (SPELLINGS[0], other, "GB")
    assert one_number_twice(["(415) 555-0123", "415-555-0123"]).country == "US"
    assert one_number_twice(["007", "7", "44007", "12345678", "112345678", "012345678", "+447700900123"]) is None
    assert not re.fullmatch(MARKED_NUMBER, "447700900123")
