"""`rank ... from`, against plain loops over the same log."""

import csv
import random
from collections import defaultdict
from datetime import datetime, timedelta
from statistics import mean

import numpy as np
import pytest

from tacmm_lang import views
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.statements.rank import edges, groups, ordering
from tacmm_lang.statements.rank.groups import RowNames
from tests.scenarios import diagnostics, only, rows
from tests.statements.test_trace import output_of

PEOPLE = ["Lee", "Lee, Ann", "Lee B", "a", "a b", "a+"]
DECLARED = 'layer m from m.csv with split = ";"; nodes from n.csv\n'
PAGE = views.Room(5000, 5000)


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    folder, chance = tmp_path_factory.mktemp("log"), random.Random(1)
    found = []
    with (folder / "m.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["From", "To", "Sent", "Size", "Desk"])
        for line in range(2, 122):
            sender, readers = chance.choice(PEOPLE), chance.sample(PEOPLE, chance.randint(1, 3))
            time = datetime(2024, 1, 1) + timedelta(hours=chance.randrange(2000))
            size, desk = chance.choice([None, *range(1, 9)]), chance.choice([None, "east", "west", "east, far"])
            writer.writerow([sender, ";".join(readers), time, size, desk])
            record = {"source": sender, "time": time, "Size": size, "Desk": desk, "line": line}
            found += [record | {"target": reader} for reader in readers]
    (folder / "n.csv").write_text("id,grade\n" + "".join(f'"{name}",{len(name)}\n' for name in PEOPLE))
    return folder, found


def grouped(found, keys):
    by_name = defaultdict(list)
    for edge in found:
        if all(edge[key] is not None for key in keys):
            by_name[", ".join(str(edge[key]) for key in keys)].append(edge)
    return by_name


def records(group):
    return list({edge["line"]: edge for edge in group}.values())


@pytest.fixture(params=["sorted", "picked"])
def route(request, monkeypatch):
    if request.param == "picked":
        monkeypatch.setattr(ordering, "LEAST_ROWS_TO_SELECT", 1)
        monkeypatch.setattr(groups, "GROUPS_AT_ONCE", 2)
        monkeypatch.setattr(edges, "ROWS_RANKED_AT_FIRST", 2)


@pytest.mark.parametrize("top", [None, 3])
@pytest.mark.parametrize("keys", [["Desk"], ["target"], ["source", "target"], ["Size", "Desk", "source"]])
def test_groups_take_each_record_once(log, route, keys, top):
    folder, found = log
    wanted = []
    for name, group in grouped(found, keys).items():
        sizes = [each["Size"] for each in records(group) if each["Size"]]
        wanted.append(
            {
                "node": name,
                "count()": len(records(group)),
                "sum(Size)": sum(sizes) or None,
                "mean(Size)": pytest.approx(mean(sizes)) if sizes else None,
                "sum(weight)": len(group),
                "sum(source.grade)": sum(len(each["source"]) for each in records(group)),
                "sum(target.grade)": sum(len(each["target"]) for each in group),
                "min(time)": f"{min(each['time'] for each in group).isoformat()}+00:00",
            }
        )
    wanted.sort(key=lambda row: (-row["count()"], row["node"]))
    wanted = [{"rank": 1 + sum(each["count()"] > row["count()"] for each in wanted)} | row for row in wanted]
    text = f"rank {', '.join(list(wanted[0])[2:])} by {', '.join(keys)} from m" + f" top {top}" * bool(top)
    assert rows(DECLARED + text, folder) == wanted[:top]


@pytest.mark.parametrize("top", [None, 7])
def test_without_by_a_row_is_an_edge_with_its_place(log, route, top):
    folder, found = log
    wanted = sorted((-(each["Size"] or 0), f"{each['source']}, {each['target']}", each["line"]) for each in found)
    table = rows(DECLARED + "rank Size, Desk from m" + f" top {top}" * bool(top), folder)
    assert [(-(row["Size"] or 0), row["node"], row["line"]) for row in table] == wanted[:top]
    assert list(table[0]) == ["rank", "node", "Size", "Desk", "file", "line"] and table[0]["file"].endswith("m.csv")


@pytest.mark.parametrize("seed", range(30))
def test_names_sort_as_their_whole_text_does(seed):
    chance = random.Random(seed)
    words = [
        ["".join(chance.choices("ab, +é", k=chance.randint(1, 3))) for _ in range(40)] for _ in range(seed % 3 + 1)
    ]
    wanted = sorted(range(40), key=lambda row: ", ".join(key[row] for key in words))
    names = RowNames(list(map(TextColumn.of, words)))
    for most in (1, 5, 40):
        assert names.first_by_name(np.arange(40), most).tolist() == wanted[:most]


def test_dates_order_a_table_and_their_difference_is_a_duration(log):
    folder, found = log
    times = {name: [each["time"] for each in group] for name, group in grouped(found, ["source"]).items()}
    table = rows(DECLARED + "rank max(time), max(time) - min(time) by source from m", folder)
    assert [row["node"] for row in table] == sorted(times, key=lambda name: max(times[name]), reverse=True)
    assert [row["max(time) - min(time)"] for row in table] == [
        (max(times[row["node"]]) - min(times[row["node"]])).total_seconds() for row in table
    ]
    assert rows(DECLARED + "rank time from m top 1", folder)[0]["time"] == table[0]["max(time)"]


def test_summaries_alone_make_one_row_and_a_key_may_be_a_column(log):
    folder, found = log
    assert rows(DECLARED + "rank count(), sum(weight) from m", folder) == [
        {"rank": 1, "node": "all", "count()": 120, "sum(weight)": len(found)}
    ]
    table = rows(DECLARED + "rank -month(time), count() by month(time) from m", folder)
    assert [(row["node"], row["count()"]) for row in table] == [
        (str(month), sum(each["time"].month == month for each in records(found))) for month in (1, 2, 3)
    ]


@pytest.mark.parametrize(("per", "column"), [("month", "period"), ("Desk", "group")])
def test_per_ranks_within_each_section_and_rows_lead_to_their_records(log, per, column):
    folder, found = log
    found = [each | {"month": f"{each['time']:%Y-%m}"} for each in found]
    text = f"{DECLARED}rank count() by target from m top 2 per {per}"
    wanted = []
    for section, own in sorted(grouped(found, [per]).items()):
        lines = {name: {each["line"] for each in group} for name, group in grouped(own, ["target"]).items()}
        wanted += [
            (section, name, lines[name]) for name in sorted(lines, key=lambda name: (-len(lines[name]), name))[:2]
        ]
    assert [(row[column], row["node"], row["count()"]) for row in rows(text, folder)] == [
        (section, name, len(lines)) for section, name, lines in wanted
    ]
    grid = next(shape for shape in output_of(text, folder).view(PAGE) if isinstance(shape, views.Grid))
    for row, (_, _, lines) in enumerate(wanted):
        evidence = grid.evidence(row, 1000)
        assert set(evidence.grid.columns[-1].values) == lines and evidence.count == len(lines)
        assert len(grid.evidence(row, 2).grid.columns[0].cells) == 2


def test_a_cut_table_opens_whole_with_its_records(log):
    folder, found = log
    shapes = output_of(f"{DECLARED}rank count() by Desk from m top 1", folder).view(PAGE)
    grid = next(shape for shape in shapes if isinstance(shape, views.Grid)).uncut(100)
    counts = {name: len(records(group)) for name, group in grouped(found, ["Desk"]).items()}
    assert {name: grid.evidence(row, 5).count for row, name in enumerate(grid.columns[1].cells)} == counts


def test_a_wait_that_never_ended_is_missing(tmp_path):
    (tmp_path / "m.csv").write_text("from,to,sent\nb,c,2024-01-01\na,b,2024-01-02\nb,c,2024-01-04\n")
    declared = "layer m from m.csv; rank "
    assert [row["since(m)"] for row in rows(declared + "since(m) from m", tmp_path)] == [172_800, None, None]
    assert [row["mean(since(m))"] for row in rows(declared + "mean(since(m)) by source from m", tmp_path)] == [
        172_800,
        None,
    ]


@pytest.mark.parametrize("per", ["", "per month"])
def test_edges_with_no_key_are_counted(log, per):
    folder, found = log
    count = sum(each["Desk"] is None for each in found)
    assert f"{count} edges" in only("missing-values", f"{DECLARED}rank count() by Desk from m {per}", folder)["message"]


def test_weight_is_the_edges_own_in_a_column_and_the_pairs_in_where(tmp_path):
    (tmp_path / "w.csv").write_text("source,target,weight\nb,a,2\nb,a,3\na,c,4\n")
    table = rows("layer w from w.csv with undirected; rank weight from w where weight >= 5", tmp_path)
    assert [(row["node"], row["weight"], row["line"]) for row in table] == [("b, a", 3, 3), ("b, a", 2, 2)]


def test_a_product_and_its_filter_are_made_anew_in_each_period(tmp_path):
    lines = ["a,x,2024-01-01", "b,x,2024-01-02", "a,y,2024-02-01", "c,y,2024-02-02", "c,x,2024-03-01"]
    (tmp_path / "s.csv").write_text("\n".join(["source,target,time", *lines]))
    table = rows("layer s from s.csv; rank weight from s * s^T per month where source < target", tmp_path)
    assert [(row["period"], row["node"], row["line"]) for row in table] == [
        ("2024-01", "a, b", None),
        ("2024-02", "a, c", None),
    ]


@pytest.mark.parametrize("clauses", ["from e", "by Desk from e", "by Desk from e per month", "from e per Desk"])
def test_an_empty_layer_gives_no_rows(log, clauses):
    assert rows(f"{DECLARED}layer e = m where Size > 99; rank count(), max(time) {clauses}", log[0]) == []


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("rank Size by Desk from m", "wrong-type"),
        ("rank Desk from m", "wrong-type"),
        ("rank source from m", "wrong-type"),
        ("rank count() by count() from m", "wrong-type"),
        ("rank count() by month from m", "unknown-name"),
        ("rank count() by Desk from m with resamples = 50", "unknown-option"),
        ("rank Size from m to x.graphml", "unknown-export-format"),
        ("rank count() by grade, node", "wrong-arguments"),
    ],
)
def test_mistakes(log, statement, code):
    assert [each["code"] for each in diagnostics(DECLARED + statement, log[0]) if each["severity"] == "error"] == [code]


def test_a_distributed_layer_is_refused_before_it_is_read(tmp_path):
    (found,) = diagnostics("layer m from none.csv with distributed; rank count() by source from m", tmp_path)[-1:]
    assert found["code"] == "needs-memory" and "`m`" in found["message"]
