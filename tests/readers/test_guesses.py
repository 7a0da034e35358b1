"""Whatever is guessed about a table is certain or said, and every hint works when it is followed as printed."""

import random
from collections import Counter

import pytest

from tests.readers.loading import added, doubts, edges, edges_of, load, offered, read_file, said

STRING = "#node1\tnode2\tfusion\tcombined_score\nA\tB\t0.1\t0.9\nB\tC\t0.2\t0.5\n"
CONTACTS = "20 11 12\n40 11 12\n40 12 13\n60 13 11\n"
RISING = "1 2 0\n1 2 500\n2 3 900\n2 3 4000\n"
TWO_PAIRS = "From Name,To Name,From Address,To Address\nA,B,a,b\n"


@pytest.mark.parametrize(
    ("content", "options", "wanted"),
    [
        (STRING, 'weight = "combined_score"', "A>B=0.9, B>C=0.5"),
        (STRING, "header = true, source = 1, target = 2, weight = 4", "A>B=0.9, B>C=0.5"),
        (STRING, "header = false, weight = 3", "A>B=0.1, B>C=0.2"),
        (STRING + STRING, 'weight = "fusion"', "A>B=0.2, B>C=0.4"),
        ("% made by hand\n% target source weight\n1 2 3\n", "", "2>1=3"),
        ("# source, target\n0,1\n# source, target\n1,2\n", "", "0>1, 1>2"),
        ("# source, target, weight\n0,1,2\n1,2,3\n", 'weight = "weight"', "0>1=2, 1>2=3"),
        ("#geneA\tgeneB\nA\tB\nC\tD\n", "header = true", "A>B, C>D"),
        ("# u v w\n1 2 5\n", 'source = "v", target = "u", weight = "w"', "2>1=5"),
        ("# t i j\n20 1 2\n40 1 2\n", "source = 2, target = 3", "1>2=2"),
        ("# my network\n1 2\n", "", "1>2"),
        ("# mail, March\nfrom,to\na,b\n", "", "a>b"),
        ("#\tsource\ttarget\n1\ta\tb\n", "", "a>b"),
        ("People,,Figures,\nfrom,to,count,year\na,b,2,1999\nb,c,3,1999\n", "", "a>b=2, b>c=3"),
        ("Source,,Target,\nid,name,id,name\n1,a,2,b\n2,b,3,c\n", "source = 1, target = 3", "1>2, 2>3"),
        ("Exported by:,Ann\nsource,target\na,b\n", "", "a>b"),
        ("Status,SenderAddress,RecipientAddress\nok,a,b\n", "", "a>b"),
        ("To Number,From Number,Seconds\n1,2,60\n", "", "2>1"),
        ("id_to;id_from\n1;2\n", "", "2>1"),
        ("to_city,from_city\nRome,Oslo\n", "", "Oslo>Rome"),
        ("Date From,Date To,Sender,Recipients\n1,2,a,b\n", "", "a>b"),
        ("from,to,sender,receiver\n2020-01-01,2020-02-01,a,b\n", "", "a>b"),
        ("source,target,source_name,target_name\n1,2,a,b\n", "", "1>2"),
        ("from@x,to@x\nto@x,from@x\n", "", "from@x-to@x"),
        (",geneA,geneB\n0,A,B\n1,C,B\n", "", "A>B, C>B"),
        ("Unnamed: 0,who,whom\n0,A,B\n1,C,B\n", "", "A>B, C>B"),
        ("From,To,Direction\na,b,Mutual\nb,c,directed\n", "", "a-b, b>c"),
        ("From,To,Direction\na,b,incoming\n", "", "a>b"),
        ("Vertex 1,Vertex 2,Visibility\na,b,\nb,c,Skip\n", "", "a>b"),
        ('Source Target span\na b "[1, 2]"\nb c "[3, 4]"\n', "", "a>b, b>c"),
        ('a b "x;y"\nb a "x;z"\n', "source = 1, target = 2", "a-b"),
        ("source,target,value\na,b,high\n", "", "a>b"),
        ("source,target,count,count\na,b,2,3\n", "unweighted", "a>b"),
        ("1 2\n2 3\n", 'source = "1", target = "2"', "1>2, 2>3"),
        ("1 2 1\n2 3 1\n3 1 1\n", "", "1>2, 2>3, 3>1"),
        ("20 1 2 A B\n40 1 2 A B\n", "source = 2, target = 3, time = 1", "1>2=2"),
        ("0 2 3\n0 0 5\n0 0 0\n", "format = matrix", "1>2=2, 1>3=3, 2>3=5"),
        ("1 0\n1 0\n0 1\n", "format = matrix, header = false", "row 1>column 1, row 2>column 1, row 3>column 2"),
        ("a,0,2\nb,3,0\n", "format = matrix, header = false", "a>b=2, b>a=3"),
        ("a,b,c\n0,1,0\n0,0,2\n0,0,0\n", "format = matrix", "a>b, b>c=2"),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n', "", "a>b, b>c"),
        ("#a,b,score\n1,2,3\n", "header = false, weight = 3", "1>2=3"),
        ("1 2\n1 0 3\n2 4 0\n", "", "1>2=3, 2>1=4"),
        ("a b\na 0 1\nb 2 0\n", "", "a>b, b>a=2"),
        ("| from | to |\n|:---|---|\n| a | b |\n", "", "a>b"),
        ("# 3 3 3\n1 2 5\n2 3 1\n3 1 1\n", "", "1>2=5, 2>3, 3>1"),
        ("gene,a,b\na,0,1\nb,2,0\n", "", "a>b, b>a=2"),
        ("Amount,Payer,Payee\n10,a,b\n", "", "a>b"),
        ("Site,DestIP,Port,SourceIP\nHQ,b,25,a\n", "", "a>b"),
        ("day,id1,id2\nMon,1,2\n", "", "1>2"),
        ("source,target,name1,name2\n1,2,a,b\n", "", "1>2"),
        (":TYPE,:END_ID(Film),who:START_ID(Actor)\nACTED,b,a\n", "", "a>b"),
        ("Called Number,Calling Number\n1,2\n", "", "2>1"),
        ("ID1\tID2\nINT\tINT\n1\t2\n", "", "1>2"),
        ("source,target\nobject,string\nstring,char\n", "", "object>string, string>char"),
    ],
)
def test_what_is_certain_needs_no_warning(tmp_path, content, options, wanted):
    results = read_file(tmp_path, "x.txt", content, options)
    assert edges_of(results) == {"x": edges(wanted)}
    assert not doubts(results)


HINTS = [
    # The file, the options, the code, what is read (None for an error), and what each offer in the hint then gives.
    (STRING, "", "no-weight-column", "A>B, B>C", ["A>B=0.9, B>C=0.5"]),
    ('from,to,"5"" disks"\na,b,3\n', "", "no-weight-column", "a>b", ["a>b=3"]),
    ("from,to,n,n\na,b,3,4\n", "", "no-weight-column", "a>b", ["a>b=3"]),
    ("from,to,cc\na,b,c\n", "", "copies-left-out", "a>b", ["a>b, a>c"]),
    ("from,to,layer\na,b,p\nb,c,q\n", "", "layers-merged", "a>b, b>c", ["a>b"]),
    ("from,to,count,value\na,b,2,3\n", "", "ambiguous-column", None, ["a>b=2", "a>b=3"]),
    ("who,whom\na,b\n", "", "doubtful-header", "who>whom, a>b", ["a>b", "who>whom, a>b"]),
    ("0,1\na,b\n", "", "doubtful-header", "0>1, a>b", ["a>b", "0>1, a>b"]),
    ("# my edge list\n1 2 5\n", "source = 1, target = 2", "doubtful-header", "1>2=5", ["1>2", "1>2=5"]),
    ("#tag,b\nc,d\nd,c\n", "", "doubtful-header", "c-d", ["c-d", "#tag>b, c-d"]),
    ("# my network\na b\nc d\n", "header = true", "doubtful-header", "c>d", ["a>b, c>d"]),
    ("# one, two\na,b\nc,d\n", "", "doubtful-header", "a>b, c>d", ["a>b, c>d"]),
    ("# pairs, sorted, by hand\n1,2\n2,3\n", "header = true", "doubtful-header", "2>3", ["1>2, 2>3"]),
    ("0 1 2\n1 0 5\n2 6 0\n", "format = matrix", "doubtful-header", "1>2, 1>3=2, 2>1, 2>3=5, 3>1=2, 3>2=6",
     ["1>2=5, 2>1=6", "1>2, 1>3=2, 2>1, 2>3=5, 3>1=2, 3>2=6"]),
    ("up,on\nfrom,to\nin,at\n", "", "line-skipped", "in>at", ["in>at", "up>on, from>to, in>at"]),
    (TWO_PAIRS, "", "columns-guessed", "a>b", ["a>b", "A>B"]),
    ("date,lender,borrower\n2024-01-01,a,b\n", "", "columns-guessed", "a>b", ["a>b"]),
    ("n,gene1,gene2\n7,a,b\n", "", "columns-guessed", "a>b", ["a>b"]),
    ("who,firm,from,to\na,b,1990,1995\n", "", "columns-guessed", "a>b", ["a>b"]),
    (",u,v\n0,5,6\n1,6,7\n", "", "columns-guessed", "5>6, 6>7", ["0>u=5, 0>v=6, 1>u=6, 1>v=7", "5>6, 6>7"]),
    (CONTACTS, "", "columns-guessed", "11>12=2, 12>13, 13>11",
     ["11>12=2, 12>13, 13>11", "20>11=12, 40>11=12, 40>12=13, 60>13=11"]),
    ("1 7 8\n2 9 7\n3 8 9\n4 8 7\n5 7 9\n", "", "columns-guessed", "1>7=8, 2>9=7, 3>8=9, 4>8=7, 5>7=9",
     ["7-8, 7-9, 8>9", "1>7=8, 2>9=7, 3>8=9, 4>8=7, 5>7=9"]),
    ("a pp b\nb pp a\na pp c\n", "header = false", "columns-guessed", "a-b, a>c", ["a-b, a>c", "a>pp=2, b>pp"]),
    ("a p x\nb q y\n", "header = false", "columns-guessed", "a>p, b>q", ["a>p, b>q", "a>x, b>y", "p>x, q>y"]),
    ("head,kind,tail\na,x,b\n", "", "columns-guessed", "a>b", ["a>b", "b>a"]),
    ("tail,head\na,b\n", "", "columns-guessed", "a>b", ["a>b", "b>a"]),
    ("call,who,whom,min\n1,a,b,5\n2,b,c,7\n", "", "columns-guessed", "a>b, b>c", ["a>b, b>c"]),
    ("ROW_ID,ACCOUNT,OTHER\n1,71,72\n2,73,72\n", "", "columns-guessed", "71>72, 73>72", ["71>72, 73>72"]),
    ("Amount,Shop,Client\n5,a,x\n5,b,y\n", "", "columns-guessed", "a>x, b>y", ["a>x, b>y"]),
    ("1 2 3 4\n1 3 2 5\n", "", "columns-guessed", "1>2=3, 1>3=2", ["1>2=3, 1>3=2", "2>3=4, 3>2=5"]),
    ("1 2 3\n", "source = 3, unweighted", "columns-guessed", "3>1", ["3>1"]),
    ("1 2 0\n0 3 4\n5 0 0\n", "", "columns-guessed", "0>3=4", ["1>1, 1>2=2, 2>2=3, 2>3=4, 3>1=5", "0>3=4"]),
    ("5 1 2\n3 1 2\n", "source = 2, target = 3", "weight-guessed", "1>2=2", ["1>2=8", "1>2=2"]),
    ("1 2 5\n1 2 3\n", "source = 1, target = 2", "weight-guessed", "1>2=8", ["1>2=8", "1>2=2"]),
    (RISING, "", "weights-look-like-times", "1>2=500, 2>3=4900", ["1>2=2, 2>3=2", "1>2=500, 2>3=4900"]),
    ("1 2 90000\n2 3 70000\n", "", "weights-look-like-times", "1>2=9e4, 2>3=7e4", ["1>2, 2>3", "1>2=9e4, 2>3=7e4"]),
    ("1,2,2024-03-14\n", "", "weights-look-like-times", "1>2", ["1>2"]),
    ("0 1 1\n0 0 1\n1 0 0\n", "", "read-as-matrix", "1-3, 1>2, 2>3", ["1-3, 1>2, 2>3", "0>1, 0>0"]),
    (",a,b\nx,1,2\nx,2,1\n", "", "bad-matrix", None, ["1-2"]),
    ("a,1,1\nb,0,1\n", "format = matrix", "bad-matrix", None, ["a>a, a>b, b>b"]),
    ("a,b,c\n0,1,1\n0,0,1\n1,0,0\n", "", "read-as-matrix", "a-c, a>b, b>c", ["a-c, a>b, b>c", "0>1, 0>0, 1>0"]),
    ("who,p,q,r\na,0,1,2\nb,1,0,0\n", "", "read-as-matrix", "a>q, a>r=2, b>p", ["a>q, a>r=2, b>p", "a>0, b>1"]),
    (",1,2\n1,1,0\n2,0,1\n3,1,0\n", "", "sides-share-numbers", "1>1, 2>2, 3>1",
     ["row 1>column 1, row 2>column 2, row 3>column 1", "1>0=2, 0>1"]),
    ("1 7 2 7 3\n", "", "columns-guessed", "1>2=3", ["1>2=3", "1>7=2"]),
    ("a,b;c\nc;a,b\n", "header = false", "separator-guessed", {("a,b", "c"): 1, ("c", "a,b"): 1},
     [{("a,b", "c"): 1, ("c", "a,b"): 1}, "a>b;c, c;a>b"]),
    ("# Undirected graph: roads.txt\n1 2\n", "", "doubtful-direction", "1>2", ["1-2", "1>2"]),
    ("from,to,type\na,b,undirected\nb,c,both\n", "", "doubtful-direction", "a>b, b>c", ["a>b, b>c", "a-b, b-c"]),
    ("from,to\na,b\nb,#N/A\n", "", "error-cell", "a>b, b>#N/A", ["a>b"]),
    ("from,to,weight\na,b,-2\nb,c,1\n", "", "negative-weight", None, ["b>c", "a>b=2, b>c", "a>b=2"]),
    ('from,to,weight\na,b,"1,234"\n', "", "ambiguous-number", None, ["a>b=1.234", "a>b=1234"]),
    ("from,to,weight\na,b,\n", "", "empty-weight", None, ["a>b"]),
    ("from,to\nЯна,b\n".encode("cp1251"), "", "encoding-guessed", "ßíà>b", ["Яна>b"]),
    ("from,to,value\na,b,1700000000\n", "", "weights-look-like-times", "a>b=1.7e9", ["a>b", "a>b=1.7e9"]),
    ("from,to,direction\na,b,both\n", "", "doubtful-direction", "a>b", ["a>b", "a-b"]),
    ("3 1 2\n7 1 3\n8 2 3\n11 1 2\n19 3 1\n", "", "columns-guessed", "3>1=2, 7>1=3, 8>2=3, 11>1=2, 19>3",
     ["1>2=2, 1-3, 2>3", "3>1=2, 7>1=3, 8>2=3, 11>1=2, 19>3"]),
    ("1385982020 45 640 MP MP\n1385982040 1 939 PC PC\n", "", "columns-guessed", "45>640, 1>939",
     ["45>640, 1>939", "1385982020>45=640, 1385982040>1=939"]),
    ("4 3\n1 2\n2 3\n3 4\n", "", "doubtful-header", "1>2, 2>3, 3-4", ["1>2, 2>3, 3-4"]),
    ("3 3 3\n1 2 5\n2 3 1\n3 1 1\n", "", "doubtful-header", "3>3=3, 1>2=5, 2>3, 3>1", ["3>3=3, 1>2=5, 2>3, 3>1"]),
    ("id,user,friend\n1,a,b\n2,b,c\n", "", "columns-guessed", "a>b, b>c", ["a>b, b>c"]),
    ("id,boss,unit\na,b,x\nb,c,x\n", "header = true", "columns-guessed", "a>b, b>c", ["a>b, b>c"]),
    (",a,b,c\na,NA,NA,NA\nb,1,-,NA\nc,2,3,NA\n", "", "bad-weight", None, ["b>a, c>a=2, c>b=3"]),
    (",a,b\na,False,True\nb,False,False\n", "unweighted", "bad-weight", None, ["a>b"]),
    ("a:b\nb:a\n", "", "too-few-columns", None, ["a-b"]),
]  # fmt: skip


@pytest.mark.parametrize(("content", "options", "code", "guessed", "followed"), HINTS)
def test_a_guess_is_said_and_each_offer_of_its_hint_settles_it(tmp_path, content, options, code, guessed, followed):
    def as_edges(wanted):
        return {"x": edges(wanted) if isinstance(wanted, str) else wanted}

    results = read_file(tmp_path, "x.txt", content, options)
    assert results.failed if guessed is None else edges_of(results) == as_edges(guessed)
    doubt = next(each for each in results.diagnostics if each.code == code)
    if code not in ("encoding-guessed", "separator-guessed"):
        assert [str(fix) for fix in doubt.fixes] == [f"`with {offer}`" for offer in offered(doubt)]
    for offer, wanted in zip(offered(doubt), followed, strict=True):
        again = read_file(tmp_path, "x.txt", None, added(options, offer))
        assert edges_of(again) == as_edges(wanted), offer
        assert doubt.message not in [each.message for each in again.diagnostics], offer


@pytest.mark.parametrize(
    ("content", "options", "labels", "is_said"),
    [
        ("# index, name, age\n0,Ann,30\n1,Bob,41\n", 'label = "name"', ["Ann", "Bob"], False),
        ("# index, id, name\n0,77,Ann\n1,78,Bob\n", "", ["0", "1"], False),
        ("#gene\tscore\nA\t1\nB\t2\n", "header = true", ["A", "B"], False),
        (",Looks,,Texts\nVertex,Color,Size,Label\nAnn,red,1,a\nBob,red,2,b\n", "", ["Ann", "Bob"], False),
        ("person,state\nAnn,CA\nBob,ID\nCy,NY\n", "header = true", ["Ann", "Bob", "Cy"], False),
        ("name,job\nAnn,cook\nBob,actor\nCy,cook\n", "", ["Ann", "Bob", "Cy"], False),
        ("who,unit\na@x,Sales\nb@x,Law\n", "", ["a@x", "b@x"], False),
        ("Ann,Sales\nBob,Law\n", "", ["Bob"], True),
        ("Ann,Sales\nBob,Law\n", "header = false", ["Ann", "Bob"], False),
        ("# id name\nx Ann\ny Bob\n", 'label = "name"', ["Ann", "Bob"], False),
        ("Ann\nBob\n", "", ["Ann", "Bob"], True),
    ],
)
def test_the_header_of_a_node_file(tmp_path, content, options, labels, is_said):
    results = read_file(tmp_path, "n.csv", content, options, "nodes")
    assert list(results.labels) == labels
    assert [each.code for each in doubts(results)] == ["doubtful-header"] * is_said


@pytest.mark.parametrize(
    ("content", "statement", "lines"),
    [
        (",a,b,All\na,0,1,1\nb,2,0,2\nAll,2,1,3\n", "layer x", [4, 1]),
        ("id,pay\na,1\nb,2\nTotal,3\n", "nodes", [4]),
        ("from,to\nShell,Total\nBP,Shell\nTotal,BP\n", "layer x", []),
    ],
)
def test_totals_that_became_nodes_are_said(tmp_path, content, statement, lines):
    results = read_file(tmp_path, "x.csv", content, statement=statement)
    assert [each.span.line for each in results.diagnostics if each.code == "total-as-node"] == lines


@pytest.mark.parametrize(
    ("content", "options", "codes"),
    [
        ("from,to\n1,2.0\n2,3.0\n", "", ["labels-differ-in-decimals"]),
        ("from,to\n1.0,2.0\n1.1,1.10\n", "", []),
        ("from,to\nEGFR,2-Sep\nEGFR,TP53\n", "", ["name-as-date"]),
        ("from,to\nAnn,2-Sep\nBob,3-Sep\n", "", []),
        ("from,to\na,b\nTo,From\nb,c\n", "", ["doubtful-header"]),
        ("from,to\na,b\n\nid,label\na,Ann\n", "", ["doubtful-header"]),
        ("from,to\nto,from\nto,be\n", "", []),
        ("from,to\nAnn,4.47911E+11\n", "", ["rounded-ids"]),
        ("from,to,layer\na,b,mail\nb,c,Mail\n", 'name = "mail"', ["labels-differ-in-case"]),
        ("\t1\t3\n0\t2\t3\n0\t3\t1\n", "", ["empty-cell"]),
        ("1 2 -5 9\n", "", ["columns-guessed", "negative-weight"]),
    ],
)
def test_damage_and_the_guess_behind_an_error_are_said(tmp_path, content, options, codes):
    assert sorted(each.code for each in doubts(read_file(tmp_path, "x.txt", content, options))) == codes


def test_a_line_of_counts_does_not_make_a_list_a_matrix(tmp_path):
    results = read_file(tmp_path, "x.txt", "3 2\n1 2 5\n2 3 1\n")
    assert said(results) == [("ragged-row", 1)]
    assert edges_of(read_file(tmp_path, "x.txt", "# 3 2\n1 2 5\n2 3 1\n")) == {"x": edges("1>2=5, 2>3")}


def test_two_columns_that_could_hold_the_ids(tmp_path):
    (doubt,) = doubts(read_file(tmp_path, "n.csv", "node,id\na,7\n", statement="nodes"))
    followed = [read_file(tmp_path, "n.csv", None, offer, "nodes") for offer in offered(doubt)]
    assert [(list(each.labels), doubts(each)) for each in followed] == [(["7"], []), (["a"], [])]


def test_times_are_noticed_when_they_rise_only_after_the_first_rows(tmp_path):
    rows = "".join(f"{row % 7} {row % 5} {1 + row // 400}\n" for row in range(2000))
    assert [each.code for each in doubts(read_file(tmp_path, "x.txt", rows))] == ["weights-look-like-times"]


def test_a_sorted_list_of_weighted_edges_is_not_taken_for_times(tmp_path):
    chance = random.Random(1)
    rows = "".join(f"{row // 30} {chance.randrange(100)} {chance.randint(1, 99)}\n" for row in range(3000))
    assert not doubts(read_file(tmp_path, "x.txt", rows))


def test_a_matrix_with_more_rows_than_the_sample(tmp_path):
    rows = "".join(" ".join("01"[column == row + 1] for column in range(250)) + "\n" for row in range(250))
    results = read_file(tmp_path, "x.txt", rows)
    assert edges_of(results)["x"] == {(str(row), str(row + 1)): 1 for row in range(1, 250)}


def random_table(chance):
    """A log in one of the shapes that public files have, and the edges that it means."""
    nodes = chance.choice([range(9), range(1101, 1109), ["Ann", "Bob", "Cy", "Di", "Ed"], [f"g{k}" for k in range(30)]])
    columns = chance.choice(["uv", "uvw", "uvt", "tuv", "iuv", "iuvw", "uvwt", "tuvw", "uvk"])
    start, rows = chance.choice([0, 1_700_000_000]), []
    for row in range(chance.randint(25, 40)):
        u, v = chance.sample(list(nodes), 2)
        rows.append({"u": u, "v": v, "w": chance.randint(1, 4), "t": start + 20 * row, "i": row, "k": "mail"})
    words = chance.choice([("source", "target"), ("From Number", "To Number"), ("geneA", "geneB"), ("ego", "alter")])
    names = dict(zip("uvwtik", [*words, chance.choice(["weight", "score"]), "time", "", "kind"], strict=True))
    separator = chance.choice(",;\t" if "i" in columns or " " in words[0] else ",;\t ")
    header = separator.join(names[column] for column in columns) + "\n"
    top = chance.choice(["", header, header, f"#{header}", f"% {header}", f"My log\n\n{header}", "# made in 2024\n"])
    wanted = Counter()
    for row in rows:
        wanted[str(row["u"]), str(row["v"])] += row["w"] if "w" in columns else 1
    return top + "".join(separator.join(str(row[column]) for column in columns) + "\n" for row in rows), wanted


def hints_lead_to(folder, wanted, options="", steps=3):
    results = load(f"layer x from x.txt {'with' * bool(options)} {options}", folder)
    if not results.failed and edges_of(results)["x"] == wanted:
        return True
    offers = [offer for each in results.diagnostics for offer in offered(each)] if steps else []
    return any(hints_lead_to(folder, wanted, added(options, offer), steps - 1) for offer in offers)


def test_any_table_is_read_rightly_or_its_hints_lead_to_the_right_reading(tmp_path):
    chance = random.Random(14)
    for _ in range(150):
        content, wanted = random_table(chance)
        (tmp_path / "x.txt").write_text(content)
        assert hints_lead_to(tmp_path, wanted), content
