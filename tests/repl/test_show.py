from pathlib import Path

import pytest

MAIL = """\
From,To,Sent,Subject
Ann Lee,Bob,2024-03-01 09:00,plan
Bob,Ann Lee,2024-03-04 10:30,re: plan
Ann Lee,Bob,2024-03-02 09:00,"\x1b[31m[red]x"
Cy,Bob,2024-03-03 09:00,lunch
"""
DATA = """\
layer mail from mail.csv
layer desk = {Bob -- Bo: 3, Bo -- Cy}
nodes from people.csv
"""


@pytest.fixture
def shown(repl):
    Path("mail.csv").write_text(MAIL)
    Path("people.csv").write_text("id,grade,team\nAnn Lee,3,red\nBob,1,\nCy,1,red\n")

    def shown(name, before=""):
        start = repl(DATA + before)[1]
        _, out, err = repl(f"{DATA}{before}\n:show {name}")
        return [" ".join(line.split()) for line in (out.removeprefix(start) + err).splitlines()]

    return shown


def test_a_node_has_its_attributes_ranks_and_neighbours(shown):
    lines = shown("Bob", "ring x <- G(mail)^T x\nscore low = -grade\ninstrength(mail), grade top 1")
    assert lines[:3] == ["Node Bob", "grade: 1", "It has no value for team."]
    assert {"low -1 1 of 3, tied with 1 other", "instrength(mail) 3 1 of 4"} <= set(lines)
    assert any(line.startswith("x 0.4") and line.endswith("1 of 4") for line in lines)
    assert {"mail, to: Ann Lee (1)", "mail, from: Ann Lee (2) and Cy (1)", "desk, with: Bo (3)"} <= set(lines)


def test_a_layer_has_its_size_and_its_heaviest_edges_once(shown):
    lines = shown("desk")
    assert "size: 3 nodes, 2 undirected edges" in lines and "most weight: Bo (4), Bob (3), Cy (1)" in lines
    assert lines[-3:] == ["Bo Bob 3", "Bo Cy 1", ""]


def test_an_attribute_has_its_values(shown):
    lines = shown("grade")
    assert lines[1:3] == ["3 of 4 nodes, with 2 different values.", "From 1 to 3; the median is 1."]
    assert lines[-3:] == ["1 2", "3 1", ""]


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("Ann Lee", "Node Ann Lee"),
        ('"Ann Lee"', "It has no edge in desk or none."),
        ("lee", "No node is called `lee`. This is the only one like it. Node Ann Lee"),
        ("Bo", "Node Bo It has"),
        ("b", "Did you mean `Bo` or `Bob`?"),
        ("mial", "Did you mean `mail`?"),
        ("s", "Type `s` for its table"),
        ("x", "a node is high in x"),
        ("none", "size: 0 nodes"),
        ("", "`:show` needs a node"),
    ],
)
def test_what_a_name_finds(shown, name, answer):
    declared = "score s = 1; ring x <- G(mail) x; layer none = mail where weight > 9"
    assert answer in " ".join(shown(name, declared))


def test_a_name_that_is_both_a_layer_and_a_node_shows_both(repl):
    out = repl("layer a = {a -> b}\n:show a")[1]
    assert "Layer a\n" in out and "Node a\n" in out


def test_show_follows_undo(repl):
    out = repl("layer a = {p -> q}\nlayer a = {p -> r}\n:undo\n:show p")[1]
    assert "a, to: q (1)" in out


def test_the_latest_records_come_first_each_once_and_stay_text(shown):
    lines = shown("Ann Lee", 'layer plans = mail where contains(subject, "plan")')
    records = [line for line in lines if "mail.csv:" in line]
    assert [line.split()[-1] for line in records] == ["mail.csv:3", "mail.csv:4", "mail.csv:2"]
    assert records[0] == "2024-03-04 10:30 Bob Ann Lee re: plan mail.csv:3"
    assert "[red]x" in records[1] and "\x1b" not in records[1]
    assert "time: 2024-03-01 09:00 to 2024-03-04 10:30" in shown("mail")
