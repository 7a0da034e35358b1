"""A layer that is made from a distributed one is as it would be in memory, or is refused before any data is read."""

import pytest

from tacmm_lang.distributed import matrix, stand_in  # noqa: F401 (it copies the limit that a test replaces)
from tacmm_lang.distributed.cluster import Sizes
from tacmm_lang.interpreter.analysis import analyse
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source
from tests.distributed.logs import assert_as_in_memory, log, write_csv

DATA = "layer calls from calls.csv with distributed\nlayer once from calls.csv with distributed, unweighted\n"


@pytest.mark.parametrize("most_in_memory", [-1, 10**6])
@pytest.mark.parametrize(
    "definition",
    [
        "calls^T + 2 * (once where cost > 2)^T",
        "once where cost > 1 with undirected, loops = drop",
        'calls^T with weight = "cost", undirected',
        'calls where thread(kind) == "voice" and 1 <= cost < 9 with unweighted',
    ],
)
def test_it_is_as_in_memory(inline, tmp_path, monkeypatch, most_in_memory, definition):
    inline.sizes = Sizes(piece=400, block=400, threads=1)
    monkeypatch.setattr(stand_in, "MOST_ROWS_IN_MEMORY", most_in_memory)
    write_csv(tmp_path / "calls.csv", log())
    text = f"{DATA}layer x = {definition}\nrank outstrength(x), pagerank(x^T), instrength(x where cost < 4)"
    assert assert_as_in_memory(text, tmp_path)["outputs"][0]["rows"][0]["outstrength(x)"] > 0


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("layer x = calls * calls^T", "`*`"),
        ("rank indegree(reach(calls^T, seeds = {p1}))", "`reach`"),
        ("layer x = (calls where true) where recipients() < 3", "`recipients()`"),
        ('layer x = calls where domain(target) == "x"', "`id(target)`"),
        ("rank betweenness(calls^T)", "`betweenness`"),
        ("rank count() by source from calls^T", "`rank"),
    ],
)
def test_it_is_refused_by_name_with_no_data(statement, name):
    (fault,) = analyse(parse(Source("test", DATA + statement)), lambda _origin: None).diagnostics
    assert fault.code == "needs-memory" and fault.message.startswith(name)
