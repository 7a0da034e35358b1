"""Tables of messages, calls and payments: `record`, `direction`, `owner`, `phones`, and what is said without them."""

import zipfile

import pytest

from tests.readers.loading import doubts, edges, edges_of, load, read_file, said

CALLS = "Own,Other,Type\nann,bob,Outgoing\nann,cy,{}\n"
ENDS = 'source = "Own", target = "Other"'
NUMBERS = "From,To\n+44 7700 900123,07700900456\n00447700900123,447700900456@s.whatsapp.net\n07700900456,Voicemail\n"


def codes(results):
    return [each.code for each in doubts(results)]


def files(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")


@pytest.mark.parametrize("word", ["In", "INBOUND", "sms_in", "Missed call", "IncomingCall", "MT", "Credit"])
def test_an_incoming_row_is_turned(tmp_path, word):
    results = read_file(tmp_path, "x.csv", CALLS.format(word), f'{ENDS}, direction = "Type"')
    assert edges_of(results)["x"] == edges("ann>bob, cy>ann") and not codes(results)
    (doubt,) = doubts(read_file(tmp_path, "x.csv", None, ENDS))
    assert [dict(fix.options) for fix in doubt.fixes] == [{"direction": "Type"}, {"direction": False}]


@pytest.mark.parametrize("word", ["Internal", "", "in/out", "LinkedIn", "Outside"])
def test_any_other_word_is_an_error_with_its_line(tmp_path, word):
    assert said(read_file(tmp_path, "x.csv", CALLS.format(word), f'{ENDS}, direction = "Type"')) == [
        ("bad-direction", 3)
    ]


def test_words_among_other_text_do_not_look_like_directions(tmp_path):
    subjects = ["Out of office", "Count me in", *(f"Lunch {day}" for day in range(9))]
    rows = "".join(f"a,b,{each}\n" for each in subjects)
    assert not codes(read_file(tmp_path, "x.csv", f"Own,Other,Subject\n{rows}", ENDS))


def test_a_prefix_stays_with_its_column_when_a_row_is_turned(tmp_path):
    results = read_file(tmp_path, "x.csv", CALLS.format("In"), f'{ENDS}, direction = 3, target_prefix = "t "')
    assert edges_of(results)["x"] == edges("ann>t bob, t cy>ann")


@pytest.mark.parametrize(
    ("content", "options", "wanted", "doubted"),
    [
        ("Number\nbob\ncy\n", 'target = "Number"', "Ann>bob, Ann>cy", []),
        ("Type,Name,Number\nIn,Bob,7\nOut,Cy,8\n", 'direction = "Type"', "7>Ann, Ann>8", ["columns-guessed"]),
        ("Number,Type\nbob,In\ncy,Out\n", 'target = "Number"', "Ann>bob, Ann>cy", ["direction-unused"]),
        ("Payee,Way,Sum\nbob,Debit,$5.50\ncy,Credit,$2\n", 'target = 1, direction = "Way", weight = "Sum"',
         "Ann>bob=5.5, cy>Ann=2", []),
    ],
)  # fmt: skip
def test_the_log_of_one_owner(tmp_path, content, options, wanted, doubted):
    results = read_file(tmp_path, "x.csv", content, f'owner = "Ann", {options}')
    assert (edges_of(results)["x"], codes(results)) == (edges(wanted), doubted)


def test_the_direction_is_no_end_and_suggests_an_owner(tmp_path):
    results = read_file(tmp_path, "x.csv", "Number,Type,Name\n7,Incoming,Bob\n8,Outgoing,Cy\n")
    assert edges_of(results)["x"] == edges("7>Bob, 8>Cy")
    assert codes(results) == ["columns-guessed", "direction-unused"] and "owner" in doubts(results)[0].hint


def test_a_record_takes_its_first_row_even_if_that_names_no_one_and_is_in_another_file(tmp_path):
    files(
        tmp_path,
        a="Id,From,To,Size\nm1,ann,,5\nm2,di,,1\n",
        b="Size,Id,From,To\n9,m1,ann,bob;cy\n9,m1,ann,bob\n2,m1,bob,cy\n",
    )
    results = load('layer x from "*.csv" with record = "Id", split = ";", weight = "Size"', tmp_path)
    assert edges_of(results)["x"] == edges("ann>bob=5, ann>cy=5, bob>cy=2")
    assert list(results.labels) == ["ann", "bob", "cy", "di"]
    records = results.layers["x"].records
    assert [(file[-5:], line) for file, line in map(records.place, range(3))] == [*[("a.csv", 2)] * 2, ("b.csv", 4)]


@pytest.mark.parametrize(
    ("second", "options", "doubted"),
    [("m1,a,b", "", True), ("m1,a,c", "", False), ("m2,a,b", "", False), ("m1,a,b", "with record = false", False)],
)
def test_a_message_that_two_exports_hold_is_noticed(tmp_path, second, options, doubted):
    files(tmp_path, a="Message ID,From,To\nm1,a,b\n,c,d\nN/A,e,f\n", b=f"Message ID,From,To\n{second}\n,c,d\nN/A,e,f\n")
    assert codes(load(f'layer x from "*.csv" {options}', tmp_path)) == ["record-repeated"] * doubted


def test_a_number_finds_its_node_in_any_spelling(tmp_path):
    files(tmp_path, x=NUMBERS, n="id,name\n(07700) 900-456,Bob\n12,Desk\n")
    text = 'layer x from x.csv with phones = "gb"\nnodes from n.csv with label = "name"\n'
    results = load(f'{text}score s = pagerank(x, seeds = {{"07700 900123"}})\ntrace x for "0044 7700 900456"', tmp_path)
    assert edges_of(results)["x"] == edges("+447700900123>Bob=2, Bob>Voicemail") and not codes(results)
    assert results.outputs[0].entry()["count"] == 3


def test_one_recipient_in_two_spellings_counts_once(tmp_path):
    results = read_file(tmp_path, "x.csv", "From,To\na,07700900456;+447700900456\n", 'phones = "GB", split = ";"')
    assert edges_of(results)["x"] == {("a", "+447700900456"): 1}


@pytest.mark.parametrize("others", [0, 30_000])
def test_two_spellings_of_a_number_are_noticed_among_few_or_many(tmp_path, others):
    rows = "".join(f"+4477{row:08},077{row + 1:08}\n" for row in range(others))
    (doubt,) = doubts(read_file(tmp_path, "x.csv", NUMBERS + rows))
    assert (doubt.code, dict(doubt.fixes[0].options)) == ("phones-differ", {"phones": "GB"})


def test_an_address_finds_its_node_in_any_spelling(tmp_path):
    path = "/O=FIRM/OU=GROUP (AB12)/CN=BOB"
    files(tmp_path, x=f"From,To\nann@x.org,{path}\n", n=f"id,name\nAnn Lee <Ann@X.org>,Ann\n{path.title()},Bob\n")
    text = 'layer x from x.csv with addresses\nnodes from n.csv with label = "name"\ntrace x for "ann at x.org (Ann)"'
    results = load(text, tmp_path)
    assert edges_of(results)["x"] == edges("Ann>Bob") and results.outputs[0].entry()["count"] == 1


@pytest.mark.parametrize("option", ["label", "merge"])
def test_a_name_from_two_columns(tmp_path, option):
    files(tmp_path, x="From,To\na,b\nb,c\n", n="id,First,Last\na,Ann,Lee\nb,,Roy\nc,,\n")
    text = (
        f'layer x from x.csv\nnodes from n.csv with {option} = {{"First", "Last"}}\nlayer y = x where id(source) == "a"'
    )
    assert edges_of(load(text, tmp_path)) == {"x": edges("Ann Lee>Roy, Roy>c"), "y": edges("Ann Lee>Roy")}


@pytest.mark.parametrize("word", ["unknown", "NULL", "?", "#N/A"])
def test_a_word_for_no_value_merges_no_one(tmp_path, word):
    results = read_file(tmp_path, "n.csv", f"id,Name\na,{word}\nb,{word}\nc,Cy\n", 'merge = "Name"', "nodes")
    assert (list(results.labels), codes(results)) == (["Cy", "a", "b"], ["nobody-merged"])


@pytest.mark.parametrize(
    ("targets", "is_list"),
    [
        (['"Lee, Ann"', '"van der Berg, Jo K."', '"King, Al, Jr."'], False),
        (['"Ann Lee, Bob Roy"', '"Cy Day, Di Fox"'], True),
        (['"Ann, Bob"', '"Cy, Di"', "Ann"], True),
        (['"Lee, Ann"', '"Roy, Bob"', "Acme", "Press", "Legal"], False),
        (['"bob, cy"', '"di, ed"'], True),
        (['"Lee, Ann; Roy, Bob"'], True),
    ],
)
def test_last_and_first_names_are_no_lists(tmp_path, targets, is_list):
    rows = "".join(f"desk,{each}\n" for each in targets)
    assert codes(read_file(tmp_path, "x.csv", f"From,To\n{rows}")) == ["list-as-node"] * is_list


@pytest.mark.parametrize(
    ("layer", "nodes", "is_said"), [("7", "007", True), ("007", "7", True), ("7\n1,007", "007", False)]
)
def test_zeros_that_only_one_file_has(tmp_path, layer, nodes, is_said):
    files(tmp_path, x=f"From,To\n1,{layer}\n", n=f"id,grade\n1,2\n{nodes},3\n")
    assert codes(load("layer x from x.csv\nnodes from n.csv", tmp_path)) == ["labels-differ-in-zeros"] * is_said


@pytest.mark.parametrize("content", ["", "\n \n", "\ufeff"])
def test_an_empty_file_is_called_empty(tmp_path, content):
    results = read_file(tmp_path, "x.csv", content, 'source = "From", time = "Sent"')
    assert [each.message for each in results.diagnostics] == ["This file is empty."]


@pytest.mark.parametrize(
    ("name", "content", "program"),
    [
        ("x.txt", "[21.05.24, 08:15:02] Ann Lee: morning, all\n[21.05.24, 08:16:40] Bob: hi, Ann\n", "WhatsApp"),
        ("x.csv", "21/05/2024, 08:14 - Ann made this group\n21/05/2024, 08:15 - Ann: morning\n", "WhatsApp"),
        ("x.json", '[\n {\n  "user": "U1",\n  "type": "message",\n  "ts": "1716279300.000100"\n }\n]', "Slack"),
        ("x.adjlist", "a b\nb c\n", "adjlist"),
    ],
)
def test_chats_and_adjacency_lists_are_refused_by_name(tmp_path, name, content, program):
    (fault,) = read_file(tmp_path, name, content, "source = 1, target = 2").diagnostics
    assert fault.code == "unknown-format" and program in fault.message


def test_a_whole_slack_export_is_refused_by_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        for name in ("channels.json", "users.json", "general/2024-05-21.json"):
            archive.writestr(name, "[]")
        archive.extractall(tmp_path / "x")
    for name in ("x.zip", "x"):
        assert "Slack" in read_file(tmp_path, name, None).diagnostics[0].message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252"])
@pytest.mark.parametrize("repeats", [1, 20_000])
def test_concordance(tmp_path, encoding, repeats):
    row = 'þAlþingiþ\x14þBob "B" Royþ\x14þþ\x14þone,\r\ntwoþ\r\n'
    text = "þFROMþ\x14þTOþ\x14þCCþ\x14þSUBJECTþ\r\n" + row * repeats
    results = read_file(tmp_path, "x.dat", text.encode(encoding), 'split = ""')
    assert edges_of(results)["x"] == {("Alþingi", 'Bob "B" Roy'): repeats}


def test_an_export_of_a_layer_and_its_parent_says_that_they_add_up(tmp_path, call):
    files(tmp_path, x="From,To,Size\na,b,1\nb,c,9\n")
    scenario = f'layer x from "{tmp_path}/x.csv"\nlayer big = x where Size > 5\n'
    assert call("-e", f'{scenario}rank indegree(x), indegree(big) to "{tmp_path}/x.graphml"')[0] == 0
    results = read_file(tmp_path, "x.graphml", None)
    assert edges_of(results)["x"] == edges("a>b, b>c=2") and said(results) == [("layers-merged", None)]
    assert edges_of(read_file(tmp_path, "x.graphml", None, 'name = "x"'))["x"] == edges("a>b, b>c")


@pytest.mark.parametrize(
    ("column", "offer"),
    [("Port", None), ("Socket", None), ("Cell Tower", None), ("n", "quiet"), ("Size", "quiet"), ("Amount", "shown")],
)
def test_only_a_likely_amount_is_offered_as_the_weight(tmp_path, column, offer):
    notes = read_file(tmp_path, "x.csv", f"From,To,{column}\na,b,25\n").diagnostics
    assert ["quiet" if each.quiet else "shown" for each in notes] == [offer] * bool(offer)


def test_the_least_of_repeated_lengths(tmp_path):
    results = read_file(tmp_path, "x.csv", "source,target,weight\na,b,3\na,b,2\n", "duplicates = min")
    assert edges_of(results)["x"] == edges("a>b=2")


def test_dates_finds_the_column_that_is_called_a_time(tmp_path):
    results = read_file(tmp_path, "x.csv", "From,To,Size,Date\na,b,3,45365.375\n", 'dates = "spreadsheet"')
    assert results.layers["x"].times.iso(0) == "2024-03-14T09:00:00+00:00"
