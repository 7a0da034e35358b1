import json

import pytest

from tests.promises.record import CORPUS, NAMES, public_names, recorded, result_of


def breaks(promised, found, path=""):
    """Keys and diagnostics may be added."""
    if isinstance(promised, dict) and isinstance(found, dict):
        for key, value in promised.items():
            if key not in found:
                yield f"{path}.{key} is gone"
            elif key == "diagnostics":
                errors = [[each for each in side if each["severity"] == "error"] for side in (value, found[key])]
                yield from breaks(*errors, f"{path}.errors")
                yield from (f"{path}: no {each['code']}" for each in value if each not in found[key])
            else:
                yield from breaks(value, found[key], f"{path}.{key}")
    elif isinstance(promised, list) and isinstance(found, list) and len(promised) == len(found):
        for place, pair in enumerate(zip(promised, found, strict=True)):
            yield from breaks(*pair, f"{path}[{place}]")
    elif found != (pytest.approx(promised, rel=1e-8, abs=2e-9) if isinstance(promised, float) else promised):
        yield f"{path} was {promised!r}, and is {found!r}"


@pytest.mark.parametrize("file", CORPUS, ids=lambda file: file.name)
def test_what_was_released_gives_the_same_result(file):
    assert list(breaks(json.loads(recorded(file).read_text("utf-8")), result_of(file))) == []


def test_no_public_name_is_gone_and_each_new_one_is_recorded():
    promised = set(NAMES.read_text("utf-8").splitlines())
    assert promised - public_names() == set(), "this breaks a promise"
    assert public_names() - promised == set(), "if these are meant to be public: python -m tests.promises.record"


def test_a_break_is_noticed():
    assert len(list(breaks({"a": [1.0], "b": "x", "c": 1}, {"a": [1.001], "b": "y", "new": 0}))) == 3
