import math

import pytest

from tacmm_lang.workers import compiling


@pytest.fixture(params=["plain", "compiled"])
def either_way(request, monkeypatch):
    """Runs a test on each side of the size at which loops are compiled."""
    monkeypatch.setattr(compiling, "MOST_PLAIN_STEPS", math.inf if request.param == "plain" else -1)
