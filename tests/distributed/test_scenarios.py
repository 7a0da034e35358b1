"""What a scenario can do with a distributed layer, and what is refused."""

import pytest

from tacmm_lang.cli import main
from tacmm_lang.distributed import stand_in
from tacmm_lang.distributed.cluster import Sizes
from tacmm_lang.interpreter.analysis import analyse
from tacmm_lang.output.report import nodes as report_nodes
from tacmm_lang.output.report import write_report
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source
from tests.distributed.logs import (
    assert_as_in_memory,
    descriptions_of_work,
    errors,
    in_memory,
    log,
    results_of,
    run,
    write_csv,
)

DATA = """
layer calls from calls.csv with distributed
layer texts from texts.csv with distributed, undirected
layer friends = { p1 -> p2: 2, p2 -> p3, p3 -> p1, p4 -> outsider, p5 -> p1 }
nodes from staff.csv
"""
COUNTING = ("missing-values", "dates-as-text")


@pytest.fixture(autouse=True)
def few_blocks(inline):
    """Three stripes are enough to have blocks of every kind."""
    inline.sizes = Sizes(piece=400, block=240, threads=1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    write_csv(folder / "calls.csv", log())
    write_csv(folder / "texts.csv", log(120, people=35, seed=1))
    staff = {"id": [f"p{each}" for each in range(20)], "grade": [1, 2, 3, 4, ""] * 4, "team": ["x", "y"] * 10}
    staff["hired"] = [f"{day}/{day % 12 + 1}/2024" for day in range(1, 21)]
    write_csv(folder / "staff.csv", staff)
    return folder


@pytest.fixture(params=["on the workers", "in memory"])
def either_side(request, monkeypatch):
    """Both sides of the size at which a filtered layer is brought into memory."""
    if request.param == "on the workers":
        monkeypatch.setattr(stand_in, "MOST_ROWS_IN_MEMORY", -1)


@pytest.mark.parametrize(
    "statements",
    [
        "rank pagerank(calls), hubs(calls), authorities(calls), eigenvector(texts)",
        "rank pagerank(calls + 0.5 * texts + friends, damping = 0.6, seeds = {p1: 2, p7})",
        'ring x <- A(calls)^T D(team == "x") y, y <- (P(texts) + 2 * G(friends)^T) x',
        "ring r with tau = 0.1: x <- A(calls) x",
        "score known = indegree(calls)\nscore heard <- A(calls)^T P(texts) known\nrank heard where in calls",
        "layer both = calls + 2 * texts\nrank indegree(both), outstrength(both), outdegree(texts + friends)",
        'explain pagerank(calls + friends) for p1\nexplain hubs(calls) for "007"',
        "explain instrength(calls + 2 * friends) for p1\nexplain outdegree(texts) for p2",
        "compare pagerank(calls), instrength(calls)\nexpect sum(pagerank(calls)) ~ 1 within 1e-9",
    ],
)
def test_it_gives_the_result_in_memory(folder, statements):
    assert_as_in_memory(DATA + statements, folder)


@pytest.mark.usefixtures("either_side")
@pytest.mark.parametrize(
    "definition",
    [
        'calls where kind == "voice" and cost >= 2',
        'calls where contains(kind, "LONG") or missing(cost) or weight > 1',
        'calls where sent >= "2024-06" and kind != "vioce"',
        'calls where source == "p1" or target in {"p2", "007"}',
        "calls where source < target and in texts and not in friends",
        "calls where source.grade > target.grade or source.team == target.team",
        'texts where source.team == "x" and max(cost, target.grade) > 2',
        "friends where in calls",
        "calls + texts where weight >= 2",
        "calls where cost > 1000",
        'calls where time in {"2024-03", "2024-11"} or weekday(time) == 1 and sent <= "2024-09"',
        'texts where time > source.hired and (target.hired < "2024-06" or month(source.hired) == month(time))',
        'calls + 2 * texts where time >= "2024-07" and kind != "text"',
    ],
)
def test_filters(folder, definition):
    text = f"{DATA}layer part = {definition}\nlayer less = part where weight < 3\n"
    text += "rank outstrength(part), indegree(part), instrength(less)"
    ours = assert_as_in_memory(text, folder)

    def counts(document):
        return [each["message"] for each in document["diagnostics"] if each["code"] in COUNTING]

    assert counts(ours) == counts(in_memory(text, folder))


def test_one_late_word_makes_a_column_text(tmp_path):
    columns = log()
    columns["cost"][-1] = "free"
    write_csv(tmp_path / "calls.csv", columns)
    text = 'layer calls from calls.csv with distributed\nlayer part = calls where cost == "NA"\nrank outstrength(part)'
    assert assert_as_in_memory(text, tmp_path)["outputs"][0]["rows"][0]["outstrength(part)"] > 0


SMALL = f"{DATA}layer part = calls where cost > 2\nrank betweenness(part)"


@pytest.mark.parametrize(
    "statements",
    [
        "layer part = calls where cost > 2\nrank betweenness(part)\nexplain instrength(part) for p1\ndescribe part",
        "layer part = texts where cost > 2\nrank outstrength(part) per quarter top 2\nexplain pagerank(part) for p2",
        'layer both = calls + 2 * texts\nlayer part = both where kind == "text"\nexplain instrength(part) for p1',
        "layer part = calls where cost > 2\nlayer next = part where since(part) < 9 days\nrank indegree(next)",
    ],
)
def test_a_filter_brings_a_small_layer_into_memory_with_its_records(folder, statements):
    assert_as_in_memory(DATA + statements, folder)


@pytest.mark.parametrize("direction", ["directed", "undirected"])
def test_a_part_of_a_plain_list_keeps_its_repeated_rows(tmp_path, direction):
    columns = log()
    write_csv(tmp_path / "calls.csv", {name: columns[name] for name in ("source", "target", "weight")})
    text = f"layer calls from calls.csv with distributed, {direction}\nlayer own = {{ p1 -> p2, p2 -> p3 }}\n"
    text += "layer both = calls + own\nlayer part = both where weight > 1"

    def records(text):
        rows = results_of(text, tmp_path).layers["part"].records
        places = [rows.place(row) for row in range(len(rows.weights))]
        return sorted(zip(places, rows.sources, rows.targets, rows.weights, strict=True))

    assert records(text) == records(text.replace("distributed, ", "")) != []


def test_describe_gives_what_needs_no_search(folder):
    ours, theirs = (each(f"{DATA}describe", folder)["outputs"][0] for each in (run, in_memory))
    unknown = dict.fromkeys(("components", "strong_components", "largest_component"))
    assert ours["layers"] == [theirs["layers"][0] | unknown, theirs["layers"][1] | unknown, theirs["layers"][2]]
    assert ours["overlaps"] == [each | {"jaccard": None} for each in theirs["overlaps"]]
    assert ours["files"][0]["detected"]["time span"] == theirs["files"][0]["detected"]["time span"]


@pytest.mark.parametrize("suffix", ["csv", "graphml"])
def test_exports_are_those_in_memory(folder, monkeypatch, suffix):
    monkeypatch.chdir(folder)
    for name, data in (("ours", DATA), ("theirs", DATA.replace("distributed", "distributed = false"))):
        (folder / "test.tacmm").write_text(f"{data}rank indegree(calls + texts) top 9 to {name}.{suffix}")
        with pytest.raises(SystemExit, match="0"):
            main(["run", "test.tacmm", "--no-cache"])
    assert (folder / f"ours.{suffix}").read_text() == (folder / f"theirs.{suffix}").read_text()


def test_resamples_are_refused_even_for_a_part(folder):
    (fault,) = errors(run(f"{SMALL} with resamples = 20", folder))
    assert fault["code"] == "needs-memory" and "without `distributed`" in fault["hint"]


def test_a_filter_that_keeps_too_much_does_not(folder, monkeypatch):
    monkeypatch.setattr(stand_in, "MOST_ROWS_IN_MEMORY", 10)
    with descriptions_of_work() as seen:
        assert [each["code"] for each in errors(run(f"{SMALL}\nring x <- G(calls) x", folder))] == ["needs-memory"]
    assert "Solving the ring" not in seen


@pytest.mark.parametrize(
    "statements",
    [
        "rank betweenness(calls)",
        "layer both = calls + friends\nscore s = 2 * closeness(both)",
        "rank versatility(friends, calls)",
        "sweep calls, friends against indegree(friends)",
        "layer part = calls where weight > mean(weight)",
        "layer part = calls where since(texts) < 1 day",
        "rank pagerank(calls) per month",
        "rank surprise(indegree(calls), calls)",
        "trace calls for p1",
        "score known = grade > 2\ncompare pagerank(calls, seeds = known) against known",
    ],
)
def test_what_cannot_work_is_refused_before_any_reading(statements):
    scenario = analyse(parse(Source("test.tacmm", DATA + statements)), lambda _origin: None)
    (refusal,) = scenario.diagnostics
    assert refusal.code == "needs-memory" and "where" in refusal.hint and refusal.span.line > 5


@pytest.mark.parametrize("edges", ["a,b\nb,a\nc,d\nd,c\n", "a,b\nb,c\n"], ids=["tie", "no cycle"])
def test_a_ranking_that_cannot_be_proved_is_refused(tmp_path, edges):
    (tmp_path / "calls.csv").write_text("from,to\n" + edges)
    text = "layer calls from calls.csv with distributed\nrank eigenvector(calls)"
    assert [each["code"] for each in errors(run(text, tmp_path))] == ["unproved-ring"]
    assert_as_in_memory(text.replace("eigenvector", "pagerank"), tmp_path)


def test_weights_that_could_overflow_are_refused(tmp_path):
    (tmp_path / "calls.csv").write_text("from,to,weight\na,b,1e300\nb,a,1\n")
    text = "layer calls from calls.csv with distributed\nrank pagerank(calls)"
    assert [each["code"] for each in errors(run(text, tmp_path))] == ["weight-overflow"]


def test_a_ring_that_failed_is_not_solved_again_for_each_statement(tmp_path):
    (tmp_path / "calls.csv").write_text("from,to\na,b\nb,a\nc,d\nd,c\n")
    text = "layer calls from calls.csv with distributed\nring x <- A(calls) x\nrank x\nexplain x for a"
    with descriptions_of_work() as seen:
        assert [each["code"] for each in errors(run(text, tmp_path))] == ["unproved-ring"]
    assert seen.count("Solving the ring") == 1


def test_a_report_explains_only_a_few_nodes_since_each_costs_passes_over_the_edges(folder, tmp_path, monkeypatch):
    asked, explain = [], report_nodes.explained
    monkeypatch.setattr(report_nodes, "explained", lambda *given: asked.append(given[-1]) or explain(*given))
    assert not write_report(results_of(DATA + "rank pagerank(calls)", folder), tmp_path / "report.html")
    assert len(asked) == report_nodes.MOST_REMOTE_PAGES
