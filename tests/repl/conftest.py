import io

import pytest


@pytest.fixture
def repl(call, monkeypatch):
    def repl(text, encoding="utf-8"):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(text.encode(encoding)))))
        return call("repl")

    return repl
