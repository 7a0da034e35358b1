"""`trace`, from the files to what is shown and exported."""

import csv
from datetime import datetime, timedelta

import pytest

import tacmm_lang
from tacmm_lang import views
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.statements.record_grid import duration_text
from tacmm_lang.statements.trace import output as trace_output
from tacmm_lang.syntax.source import Source
from tests.scenarios import only, outputs, rows
from tests.statements.logs import DECLARED, GRADES, messages, write

FILTERS = DECLARED + 'layer senior = mail where source.grade >= 3; layer deal = mail where subject == "merger"\n'
KEEPS = {
    "mail": lambda edge: True,
    "senior": lambda edge: GRADES[edge["source"]] >= 3,
    "deal": lambda edge: edge["subject"] == "merger",
}


def enumerated(log, layers, hours, node):
    """Each chain as its seconds, first time, nodes and lines, in listing order."""
    edges = [
        {"source": sender, "target": reader, "time": time, "subject": subject, "line": line}
        for line, (sender, readers, time, subject) in enumerate(log, start=2)
        for reader in readers
    ]
    chains = [[edge] for edge in filter(KEEPS[layers[0]], edges)]
    for layer in layers[1:]:
        chains = [
            [*chain, edge]
            for chain in chains
            for edge in filter(KEEPS[layer], edges)
            if edge["source"] == chain[-1]["target"]
            and edge["target"] != chain[-1]["source"]
            and timedelta(0) < edge["time"] - chain[-1]["time"] <= timedelta(hours=hours)
        ]
    found = [
        (
            (chain[-1]["time"] - chain[0]["time"]).total_seconds(),
            chain[0]["time"],
            [chain[0]["source"], *(edge["target"] for edge in chain)],
            [edge["line"] for edge in chain],
        )
        for chain in chains
    ]
    return [chain for chain in found if node is None or node in chain[2]]


def output_of(text, folder):
    results = Interpreter(cache=False).run(Source("test", text, folder))
    assert not results.failed, results.diagnostics
    return results.outputs[-1]


@pytest.mark.parametrize("node", [None, "p11"])
@pytest.mark.parametrize("layers", ["deal", "senior, deal", "mail, mail", "senior, mail, deal"])
def test_the_chains_are_those_of_a_plain_loop_over_the_file(layers, node, tmp_path):
    log = messages(seed=len(layers), count=120)
    text = f"{FILTERS}trace {layers} within 300 hours" + (f" for {node}" if node else "")
    (found,) = outputs(text, write(tmp_path, log))
    chains = [
        (
            row["seconds"],
            datetime.fromisoformat(row["hops"][0]["time"]).replace(tzinfo=None),
            row["nodes"],
            [hop["line"] for hop in row["hops"]],
        )
        for row in found["rows"]
    ]
    assert sorted(chains) == sorted(enumerated(log, layers.split(", "), 300, node))
    assert [chain[:3] for chain in chains] == sorted(chain[:3] for chain in chains)
    assert found["count"] == len(chains) > 0


@pytest.fixture
def small(tmp_path):
    (tmp_path / "m.csv").write_text(
        "from,to,sent,Subject,line\n"
        "a,b,2024-03-01 09:00,=1+1,red\n"
        "b,c,2024-03-01 10:30,Fwd,\n"
        "b,d,,Undated,\n"
        "b,b,2024-03-01 11:00,Note to self,\n"
    )
    return tmp_path


def test_undated_edges_are_left_out_only_where_times_are_compared(small):
    declared = 'layer m from m.csv with time = "sent"; layer knows = {d -> e, c -> e}\n'
    assert [row["nodes"] for row in rows(declared + "trace m, m", small)] == [["a", "b", "c"]]
    assert "1 edge" in only("missing-values", declared + "trace m, m", small)["message"]
    assert [row["hops"][0]["line"] for row in rows(declared + "trace m", small)] == [2, 3, 4]
    found = rows(declared + "trace m, knows", small)
    assert [(row["nodes"], row["seconds"]) for row in found] == [(["b", "c", "e"], None), (["b", "d", "e"], None)]


def test_an_undirected_edge_goes_both_ways_in_a_chain_and_is_listed_once_alone():
    declared = "layer u = {a -- b, b -- c}\n"
    assert [row["nodes"] for row in rows(declared + "trace u, u")] == [["a", "b", "c"], ["c", "b", "a"]]
    assert [row["nodes"] for row in rows(declared + "trace u for b")] == [["a", "b"], ["b", "c"]]


def test_an_export_and_a_program_get_each_record_with_its_file_line_and_subject(small, monkeypatch):
    monkeypatch.chdir(small)
    with pytest.warns(UserWarning, match="time is missing|as a formula"):
        result = tacmm_lang.run_source('layer m from m.csv with time = "sent"; trace m, m to out.csv')
    with (small / "out.csv").open(encoding="utf-8-sig") as file:
        written = list(csv.DictReader(file))
    wanted = ["chain", "hop", "source", "file", "line", "line (attribute)"]
    assert [[row[name] for name in wanted] for row in written] == [
        ["1", "1", "a", "m.csv", "2", "red"],
        ["1", "2", "b", "m.csv", "3", ""],
    ]
    (table,) = result.tables
    assert (list(table["Subject"]), list(table["seconds"])) == (["=1+1", "Fwd"], [5400, 5400])


def test_past_the_limit_chains_are_counted_and_shown_but_not_listed(tmp_path, monkeypatch):
    write(tmp_path, messages())
    count = outputs(DECLARED + "trace mail, mail top 1", tmp_path)[0]["count"]
    monkeypatch.setattr(trace_output, "MOST_LISTED", count)
    assert len(rows(DECLARED + "trace mail, mail", tmp_path)) == count
    monkeypatch.setattr(trace_output, "MOST_LISTED", count - 1)
    assert f"{count:,} chains" in only("too-many-chains", DECLARED + "trace mail, mail to x.csv", tmp_path)["message"]
    found = output_of(DECLARED + "trace mail, mail", tmp_path)
    (grid,) = (shape for shape in found.view(views.Room(20, 1000)) if isinstance(shape, views.Grid))
    assert len(grid.columns[0].cells) == 2 * 20
    with pytest.raises(tacmm_lang.TacmmError, match=f"{count:,} chains"):
        found.table()


@pytest.mark.parametrize("statement", ["trace m, m", "explain instrength(m) for b"])
def test_without_room_for_records_none_is_shown(statement, small):
    found = output_of(f"layer m from m.csv; {statement}", small)
    assert "m.csv" in repr(list(found.view(views.Room(20, 100))))
    hidden = repr(list(found.view(views.Room(20, 100, records=False))))
    assert "m.csv" not in hidden and "Fwd" not in hidden


def test_explain_gives_the_records_behind_each_share(tmp_path):
    log = messages()
    (found,) = outputs(DECLARED + "explain instrength(mail) for p03 top 2", write(tmp_path, log))
    for share in found["shares"][:2]:
        sent = sorted(
            (time, line) for line, (by, to, time, _) in enumerate(log, 2) if by == share["node"] and "p03" in to
        )
        assert share["record_count"] == len(sent)
        assert [record["line"] for record in share["records"]] == [line for _, line in sent[:3]]


@pytest.mark.parametrize("fraction", ["", ".5"])
def test_records_of_one_time_stay_in_the_order_of_the_file(fraction, tmp_path):
    seconds = [number * 7 % 5 for number in range(40)]
    lines = "".join(f"a,b,2024-03-01T09:00:0{each}{fraction}\n" for each in seconds)
    (tmp_path / "m.csv").write_text("from,to,sent\n" + lines)
    found = [row["hops"][0]["line"] - 2 for row in rows("layer m from m.csv; trace m", tmp_path)]
    assert found == sorted(range(40), key=seconds.__getitem__)


def test_durations_in_words():
    wanted = {0.5: "0.5 seconds", 60: "1 minute", 349: "5 minutes 49 seconds", 93_700: "1 day 2 hours"}
    assert {seconds: duration_text(seconds) for seconds in wanted} == wanted
