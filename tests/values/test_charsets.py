"""Labels of character sets, bytes that Windows-1252 lacks, and stray NULs."""

import base64
import random
from email.header import Header

import pytest

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.readers.files.decoding import decoded
from tacmm_lang.values.charsets import decoded_words


@pytest.mark.parametrize(
    ("label", "codec", "text"),
    [
        ("gb2312", "gbk", "喆安"),
        ("GBK", "gb18030", "😀"),
        ("iso-8859-1", "cp1252", "Cy’s €5"),
        ("us-ascii*en", "cp1252", "é"),
        ("windows-874", "cp874", "ข่าว"),
        ("ks_c_5601-1987", "cp949", "똠방"),
        ("shift_jis", "cp932", "①髙"),
        ("iso-8859-8-i", "iso-8859-8", "שלום"),
        ("utf-7", "utf-7", "Café"),
        ("iso-2022-kr", "iso-2022-kr", "한글"),
        ("utf-16", "utf-16", "Café"),
    ],
)
def test_a_label_means_what_it_does_in_browsers(label, codec, text):
    assert decoded_words(f"Re: =?{label}?B?{base64.b64encode(text.encode(codec)).decode()}?=") == f"Re: {text}"


def test_what_email_encodes_is_decoded_and_faulty_words_stay():
    chance = random.Random(0)
    for charset, letters in [("utf-8", "aé_=?李 😀"), ("iso-8859-2", "ał_= ?"), ("iso-2022-jp", "a日本")] * 30:
        text = "x" + "".join(chance.choices(letters, k=chance.randrange(90))) + "x"
        assert decoded_words(Header(text, charset).encode()) == text
    assert decoded_words("=?utf-8?q?=C3?= =?utf-8?q?=A9?=") == "é"
    for faulty in ("=?nonsense?q?x?=", "=?utf-8?b?a?=", "=?hex?q?41?=", "=?a\0?q?x?="):
        assert decoded_words(faulty) == faulty


def test_odd_bytes_refuse_no_text_but_a_binary_file_is_refused():
    said = []
    assert decoded("x", b"Ren\xe9 \x9d\n", None, said.append).utf8.decode() == "René \x9d\n"
    assert decoded("x", b"a,b\n" * 99 + b"c\0,d\0e", None, said.append).utf8.decode().endswith("c,d\ufffde")
    assert [(each.code, each.span.line) for each in said] == [("encoding-guessed", 1), ("nul-in-text", 100)]
    with pytest.raises(TacmmError, match="not text"):
        decoded("x", b"a\n" + random.Random(0).randbytes(5000), None, said.append)
