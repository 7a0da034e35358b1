import json
import os
import re
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import xlsxwriter

from tests.readers.loading import edges as weights
from tests.readers.loading import edges_of, load

MAIL = """\
Sent,From,To,Cc,Subject
3/14/2024 9:00,ann@x.org,"Bob@X.org; cy@x.org",,plan
3/15/2024 9:00,bob@x.org,ann.lee@x.org,"Lee, Cy <cy@x.org>",re
4/2/2024 9:00,ann.lee@x.org,,bob@x.org,lunch
"""
STAFF = "Name,Grade,Email\nAnn Lee,3,ann@x.org\nAnn Lee,3,Ann.Lee@x.org\nBob,1,bob@x.org\nCy,2,cy@x.org\n"
RING = "".join(f"{number},{number % 12 + 1}\n" for number in range(1, 13))


def write(**files):
    """Each `__` in a name is a dot."""
    for name, text in files.items():
        Path(name.replace("__", ".")).write_text(text, "utf-8")
    return [name.replace("__", ".") for name in files]


@pytest.fixture
def started(call):
    """Starts from these files, and gives the scenario and what running it gives."""

    def started(*paths):
        status, _, err = call("start", *paths, "-o", "s.tacmm")
        assert status == 0, err
        text = Path("s.tacmm").read_text("utf-8")
        status, out, _ = call("s.tacmm", "--format", "json")
        assert status == 0 and call("fmt", "--check", "s.tacmm")[0] == 0
        return text, json.loads(out)

    return started


def code(text):
    return " ".join(" ".join(line for line in text.splitlines() if not line.startswith("#")).split())


def edges(result):
    return {layer["layer"]: layer["edges"] for layer in result["outputs"][0]["layers"]}


def test_a_mail_export_and_a_staff_list_give_a_ranking_of_people(started, call):
    text, result = started(*write(staff__csv=STAFF, mail__csv=MAIL))
    assert 'target = {"To", "Cc"}, addresses, time = "Sent"' in code(text)
    assert 'nodes from staff.csv with id = "Email", merge = "Name"' in code(text)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        [("Ann Lee", "Bob", 2), ("Ann Lee", "Cy", 1), ("Bob", "Ann Lee", 1), ("Bob", "Cy", 1)]
    )
    scores = {row["node"]: row["central"] for row in result["outputs"][1]["rows"]}
    assert scores == pytest.approx(nx.pagerank(graph, tol=1e-12))
    steps = text.partition("take the # off a line:")[2]
    Path("more.tacmm").write_text(text + steps.replace("\n# ", "\n").replace("200", "3"))
    assert "per month" in steps and call("more.tacmm")[0] == 0


ADDRESS_TWICE = "From: (Name),From: (Address),To: (Name),To: (Address),CC: (Name),CC: (Address)\nA,a@x,B,b@x,C,c@x\n"


def loaded(text):
    return edges_of(load(text.partition("\ndescribe")[0], Path.cwd()))


@pytest.mark.parametrize(
    ("table", "options", "layers"),
    [
        ("from,to\na,b;c\nb,a\n", 'split = ";"', {"t": "a-b, a>c"}),
        ('from,to\n"Lee, A","Ng, B"\n', 'target = "to" describe', {"t": {("Lee, A", "Ng, B"): 1}}),
        ("from,to\na,b\nb,\n", 'missing = {""}', {"t": "a>b"}),
        ("from,to\na,b\nb,\nb,NA\nc,NA\n", 'missing = {"", "NA"}', {"t": "a>b"}),
        ("from,to,weight\na,b,2\nb,c,-1\n", "negative = drop", {"t": "a>b=2"}),
        ("from,to,count,value\na,b,2,3\n", 'weight = "count"', {"t": "a>b=2"}),
        ("Date,Time,Caller,Callee\n2024-01-02,9:00,a,b\n", 'time = {"Date", "Time"}', {"t": "a>b"}),
        (ADDRESS_TWICE, 'target = {"To: (Address)", "CC: (Address)"}', {"t": "a@x>b@x, a@x>c@x"}),
        ("From,To 1,To 2\na,b,c\nb,c,\n", 'target = {"To 1", "To 2"}', {"t": "a>b, a>c, b>c"}),
        ("from,to,type\na,b,x\nb,c,x\na,c,y\n", 'layer = "type"', {"x": "a>b, b>c", "y": "a>c"}),
        ("x a b\nx b c\ny c a\ny a b\n", "with layer = 1", {"x": "a>b, b>c", "y": "c>a, a>b"}),
        ("1 5 6 1\n1 6 7 1\n2 7 5 3\n2 5 6 1\n", "format = comune", {"1": "5>6, 6>7", "2": "7>5=3, 5>6"}),
        ("from,to,date\na,b,2024-01-02\nb,a,2024-13-45\n", 'target = "to" describe', {"t": "a-b"}),
        ("caller,callee,start,duration\na,b,1712000000,5\nb,a,1712000100,7\n", 'time = "start"', {"t": "a-b"}),
        ("sender,recipient\na,a\na,b\n", "loops = drop", {"t": "a>b"}),
        ("source,target\na,a\na,b\n", 'target = "target" describe', {"t": "a>a, a>b"}),
        (",a,b\na,0,1\nb,2,0\n", "layer t from t.csv describe", {"t": "a>b, b>a=2"}),
    ],
)
def test_the_options_that_a_table_needs(started, table, options, layers):
    text, _ = started(*write(t__csv=table))
    assert options in code(text)
    assert loaded(text) == {name: weights(each) if isinstance(each, str) else each for name, each in layers.items()}


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        ("Amount,Payer,Payee\n10,a,b\n20,c,b\n", None),
        ("call,who,whom,min\n1,a,b,5\n2,b,c,7\n3,a,c,9\n", "columns-guessed"),
        ("tail,label,head\na,boss,b\nc,aide,b\n", "columns-guessed"),
        ("ROW_ID,ACCOUNT,OTHER\n1,71,72\n2,73,72\n", "columns-guessed"),
        ("a pp b\nb pp a\na pp c\n", "columns-guessed"),
        ("1 2 1700000000\n2 3 1700000050\n", "weights-look-like-times"),
        ("Subscriber,Other,Type\na,b,In\na,c,Out\nb,c,Out\n", "direction-unused"),
        ("MessageId,From,To\nm1,a,b\nm1,a,b\n", "record-repeated"),
        ("From,To\n+44 7700 900123,07700900456\n07700900123,x\n", "phones-differ"),
    ],
)
def test_start_guesses_as_a_load_does_and_silences_no_doubt(started, table, doubt):
    text, result = started(*write(t__csv=table))
    plain = load("layer t from t.csv", Path.cwd())
    assert loaded(text) == edges_of(plain)
    warnings = {each.code for each in plain.diagnostics if each.severity == "warning"}
    assert warnings <= {each["code"] for each in result["diagnostics"]}
    assert (doubt in warnings and "CHECK" in text) if doubt else not warnings


def test_a_doubt_that_a_written_option_would_silence_is_asked(started):
    text, _ = started(*write(t__csv="up,on\nfrom,to\nin,at\n"))
    assert "CHECK: Line 2 was taken for the header" in text and "`header = false`" in text


def test_loops_that_only_merging_makes_are_dropped_too(started):
    text, result = started(*write(staff__csv=STAFF, mail__csv=MAIL + "4/3/2024 9:00,ann@x.org,ann.lee@x.org,,note\n"))
    assert "loops = drop" in code(text) and result["outputs"][0]["layers"][0]["loops"] == 0


def test_stray_dates_are_asked_about_with_a_line_that_leaves_them_out(started):
    rows = "".join(f"a{day},b,2001-03-{day:02} 09:00\n" for day in range(1, 29))
    text, _ = started(*write(t__csv=f"from,to,sent\nold,b,1979-12-31 16:00\n{rows}"))
    assert "CHECK: 1 edge is dated 1979-12-31" in text
    line = re.search("`(layer t_dated .*)`", text)[1]
    assert loaded(f"{text.partition('describe')[0]}\n{line}")["t_dated"] == {
        (f"a{day}", "b"): 1 for day in range(1, 29)
    }


def test_several_layers_get_a_ring_with_its_reading(started):
    ties = {"advice": [(1, 2), (2, 3), (3, 1), (4, 1)], "work": [(1, 3), (2, 3), (3, 4), (4, 2), (1, 2)]}
    rows = "".join(f"p{u},p{v},{layer}\n" for layer, pairs in ties.items() for u, v in pairs)
    text, result = started(*write(t__csv=f"from,to,layer\n{rows}"))
    assert "by_work <- G(work)^T by_advice" in code(text) and "a node is high in by_work when" in text
    advice, work = (nx.google_matrix(nx.DiGraph(pairs), nodelist=[1, 2, 3, 4]).T for pairs in ties.values())
    scores = np.linalg.matrix_power(work @ advice, 200).mean(axis=1)
    found = {row["node"]: row["by_work"] for row in result["outputs"][2]["rows"]}
    assert found == pytest.approx({f"p{node + 1}": score for node, score in enumerate(scores)})


def test_a_first_and_a_last_name_make_the_label(started):
    _, result = started(*write(t__csv="from,to\na,b\n", n__csv="id,First name,Last name\na,Ann,Lee\nb,Bob,\n"))
    assert [row["node"] for row in result["outputs"][1]["rows"]] == ["Bob", "Ann Lee"]


def test_dates_that_fit_both_orders_are_left_open_with_both_choices(started, call):
    text, _ = started(*write(log__csv="from,to,date\na,b,3/4/2024\nb,c,5/6/2024\n"))
    assert "dates" not in code(text) and '"day-first"' in text and '"month-first"' in text


def test_ids_with_a_prefix_are_joined(started):
    text, result = started(*write(calls__csv="from,to\n" + RING, roles__csv="Node,Role\nN1,boss\nN2,\nN12,aide\n"))
    assert 'source_prefix = "N"' in code(text) and result["outputs"][0]["nodes"] == 12


def test_a_workbook_gives_its_edges_and_its_nodes(started):
    sheets = {"People": [["id", "name"], [1, "Ann"], [2, "Bob"]], "Ties": [["from", "to"], [1, 2], [2, 1]]}
    with xlsxwriter.Workbook("book.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    assert [row["node"] for row in started("book.xlsx")[1]["outputs"][1]["rows"]] == ["Ann", "Bob"]


def test_a_mailbox_is_one_layer(started):
    Path("Old mail/inbox").mkdir(parents=True)
    Path("Old mail/inbox/1.eml").write_text("From: a@x.org\nTo: b@x.org, c@x.org\nDate: 1 Mar 2024 09:00 +0000\n\nhi")
    assert edges(started("Old mail")[1]) == {"old_mail": 2}


def test_an_archive_with_no_recipients_is_read_by_its_replies(started):
    start = "From x Fri Mar  1 09:00:00 2024\nDate: 1 Mar 2024 09:00 +0000\n"
    archive = f"{start}From: a@x.org\nMessage-ID: <1@x>\n\nHi\n\n{start}From: b@x.org\nIn-Reply-To: <1@x>\n\nHo\n"
    text, _ = started(*write(t__mbox=archive))
    assert loaded(text) == {"t": weights("b@x.org>a@x.org")}


def test_numbers_that_match_few_nodes_are_left_out(started):
    ties = "".join(f"{number},{number + 1}\n" for number in range(500))
    rooms = "".join(f"{number},east\n" for number in range(60))
    text, _ = started(*write(t__csv=f"from,to\n{ties}", rooms__csv=f"id,wing\n{rooms}"))
    assert "nodes from" not in code(text) and "only 60 of 501 nodes" in text


def test_a_folder_gives_one_network_and_says_what_it_left_out(started):
    write(
        x_multiplex__edges="".join(f"1 {line.replace(',', ' ')} 1\n" for line in RING.split()),
        x_layers__txt="layerID layerLabel\n1 advice\n",
        copy__csv="from,to\n" + RING,
        other__net='*Vertices 2\n1 "p"\n2 "q"\n*Arcs\n1 2\n',
        broken__csv='a,b\n"1,2\n',
        README__md="Some words.",
    )
    text, result = started(".")
    assert list(edges(result).values()) == [12]
    assert sorted(re.findall(r"Left out: (\S+)\. ", text)) == ["broken.csv", "copy.csv", "other.net"]
    assert "# layer other from other.net" in text


def test_a_network_file_may_lie_in_another_folder(call):
    Path("out").mkdir()
    write(x__net='*Vertices 2\n1 "p"\n2 "q"\n*Arcs\n1 2\n')
    assert "2 nodes in 1 layer" in call("start", "x.net", "-o", "out/s")[1]


def test_nothing_is_overwritten(call):
    write(a__csv="from,to\na,b\n", start__tacmm="# mine")
    assert "Wrote start-2.tacmm" in call("start", "a.csv")[1]
    for taken in ("start.tacmm", "a.csv"):
        status, _, err = call("start", "a.csv", "-o", taken)
        assert status == 1 and "would-overwrite" in err
    assert "no folder `no`" in call("start", "a.csv", "-o", "no/x.tacmm")[2]
    assert Path("start.tacmm").read_text() == "# mine" and Path("a.csv").read_text() == "from,to\na,b\n"
    assert call("start", "a.csv", "-o", "-")[1] == Path("start-2.tacmm").read_text()


def test_paths_lead_from_the_scenario_and_a_header_stays_text(call):
    Path("out").mkdir()
    Path("rank #1.csv").write_text('from,to,"n\nrank 1 \x1b[0m"\na,b,2\n')
    assert call("start", "rank #1.csv", "-o", "out/s")[0] == 0
    text = Path("out/s.tacmm").read_text()
    assert 'from "../rank #1.csv"' in text and "\x1b" not in text
    assert len(json.loads(call("out/s.tacmm", "--format", "json")[1])["outputs"]) == 2


@pytest.mark.parametrize("text", ["", "just\none\ncolumn\n", 'a,b\n"1,2\n'])
def test_without_edges_nothing_is_written(call, text):
    status, _, err = call("start", *write(a__csv=text))
    assert status == 1 and "a.csv" in err and not list(Path().glob("*.tacmm"))


def test_a_terminal_is_asked_once_for_all_files(tmp_path):
    pexpect = pytest.importorskip("pexpect")
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("from,to,date\na,b,3/4/2024\nb,c,5/6/2024\n")
    arguments = ["-m", "tacmm_lang", "start", "a.csv", "b.csv"]
    with pexpect.spawn(sys.executable, arguments, cwd=tmp_path, env=os.environ, encoding="utf-8") as terminal:
        for question, answer in [("a.csv and b.csv: Which comes first", "7"), ("Type 1 or 2", "2"), ("one way", "")]:
            terminal.expect_exact(question)
            terminal.expect_exact("do not know")
            terminal.sendline(answer)
        terminal.expect_exact("Wrote start.tacmm")
    text = (tmp_path / "start.tacmm").read_text()
    assert code(text).count('dates = "month-first"') == 2 and "day-first" not in text
    assert "add the option `undirected`" in text
