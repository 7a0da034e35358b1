"""Decodes text by the label of its character set, as browsers do, and the encoded words of mail headers."""

import binascii
import codecs
import re
from functools import lru_cache
from itertools import groupby

ENCODED_WORD = r"=\?[^?\s]+\?[bBqQ]\?[^?]*\?="
ENCODED_WORDS = rf"{ENCODED_WORD}(?:\s*{ENCODED_WORD})*"
"""A pattern for a run of words like `=?utf-8?q?Jos=C3=A9?=`."""

_WORDS = re.compile(ENCODED_WORDS)
_WORD_PARTS = re.compile(r"=\?([^?\s*]*)[^?\s]*\?([bBqQ])\?([^?]*)\?=")
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_WIDER_CODECS = {"gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}
"""Browsers read these with the extensions that Windows added."""


def from_windows_1252(content: bytes) -> str:
    """Decodes any bytes. Each of the five that Windows-1252 lacks becomes the control character of its number."""
    return codecs.charmap_decode(content, "strict", _WINDOWS_1252)[0]


def decoded_words(text: str) -> str:
    """Decodes the words that are written like `=?utf-8?q?Jos=C3=A9?=`. Faulty ones stay as they are."""
    return " ".join(_WORDS.sub(_decoded_run, text).splitlines()).strip() if "=?" in text else text


def _decoded_run(run: re.Match[str]) -> str:
    parts = []
    try:
        # A letter's bytes may lie in two words, so those of one character set are decoded together.
        for codec, words in groupby(_WORD_PARTS.findall(run[0]), lambda word: _codec_of(word[0])):
            content = b"".join(_bytes_of(kind, letters) for _, kind, letters in words)
            parts.append(from_windows_1252(content) if codec == "cp1252" else content.decode(codec, "replace"))
    except (LookupError, ValueError):
        return run[0]
    return "".join(parts).encode(errors="replace").decode()


def _bytes_of(kind: str, letters: str) -> bytes:
    if kind in "qQ":
        return binascii.a2b_qp(letters.encode(), header=True)
    return binascii.a2b_base64(letters + "==")


@lru_cache(maxsize=256)
def _codec_of(label: str) -> str:
    """Python's codec for a label. One that browsers refuse, such as `utf-7`, means what it does to Python."""
    import webencodings

    encoding = webencodings.lookup(label)
    if encoding is None or encoding.name in ("replacement", "x-user-defined") or label.lower() == "utf-16":
        return label
    name: str = encoding.codec_info.name
    return _WIDER_CODECS.get(name, name)
