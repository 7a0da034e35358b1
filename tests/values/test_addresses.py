"""Lists of addresses, held against worked examples and against Python's `email`."""

import random
import re
from email.headerregistry import Address
from email.utils import formataddr, getaddresses

import pytest

from tacmm_lang.network.texts import MANY, Texts
from tacmm_lang.values import addresses
from tacmm_lang.values.addresses import PLAIN_LIST, People, address_of, people_in

PATH = "/O=FIRM/OU=GROUP (AB12)/CN=ANN"
LISTS = {
    "Al.Reed Jr.@firm.example": "al.reed jr.@firm.example",
    "a@x.org, Al.Reed Jr.@x.org, Bo <Bo Wynn@x.org>": "a@x.org|al.reed jr.@x.org|bo wynn@x.org",
    "Ann Lee ann@x.org; Cy Day Jr. cy@x.org": "ann@x.org|cy@x.org",
    "ann at x.org (Lee, Ann), Bob <bob at x.org>": "ann@x.org|bob@x.org",
    "ann at x.org (Ann <old@x.org>)": "ann@x.org",
    "Sam at Reception": "Sam at Reception",
    "Sam @ Reception": "Sam @ Reception",
    "The team at x.org": "The team at x.org",
    f'"Ann Lee" <{PATH}>': PATH.lower(),
    f"{PATH}, b@x.org": f"{PATH.lower()}|b@x.org",
    f'"{PATH}"; EX:/O=FIRM, INC./CN=BO': f"{PATH.lower()}|/o=firm, inc./cn=bo",
    f"Lee, Ann K. <{PATH}>, Day, Cy </O=FIRM/CN=CY>": f"{PATH.lower()}|/o=firm/cn=cy",
    "/O=FIRM/CN=A, /O=FIRM/CN=B": "/o=firm/cn=a|/o=firm/cn=b",
    "Lee, Ann <a@x.org>, Day, Cy <c@x.org>": "a@x.org|c@x.org",
    "Lee, Ann (Law) <a@x>; Bo (Sales)": "a@x|Bo (Sales)",
    "=?utf-8?q?M=C3=BCller?=, Jo <a@x>": "a@x",
    'Bob 5" <b@x.org>, "Cy" <c@x.org>': "b@x.org|c@x.org",
    'Bob 5" <b@x.org>, Cy 6" <c@x.org>': "b@x.org|c@x.org",
    '"Bob <b@x.org>, "Cy" <c@x.org>': "b@x.org|c@x.org",
    '"Bob <b@x.org>, Cy <c@x.org>': "b@x.org|c@x.org",
    "Bob :( <b@x.org>, Cy :) <c@x.org>": "b@x.org|c@x.org",
    "Bob (Law <b@x.org>, Cy (HR) <c@x.org>": "b@x.org|c@x.org",
    "Bob <b@x.org, Cy <c@x.org>": "b@x.org|c@x.org",
    "<b@x.org, c@x.org> <d@x.org>": "b@x.org|c@x.org|d@x.org",
    '"Dee <d@x>, Eve" <e@x> (Fay <f@x>': "e@x|f@x",
    "d@x.org (for Eve <e@x.org>)": "d@x.org",
    "['a@x.org', 'B@x.org']": "a@x.org|b@x.org",
    """["O'Neil <o@x.org>", 'Lee, Ann', nan]""": "o@x.org|Lee, Ann",
    "['a@x.org' 'b@x.org']": "a@x.org|b@x.org",
    "frozenset({'a@x.org'})": "a@x.org",
    "[]": "",
    "<Undisclosed-Recipient:;@host>": "",
    'Them <"Undisclosed-Recipient:;"@host>, a@x': "a@x",
    "Undisclosed-Recipient:;@host": "",
    "undisclosed-recipients:;": "",
    "undisclosed recipients:": "",
    "unlisted-recipients:; (no To-header on input)": "",
    "Friends: Ann <a@x>, b@x;, c@x": "a@x|b@x|c@x",
    "Friends: Ann, Bob;": "Ann|Bob",
    "A: Bob, Cy; B: Dee;": "Bob|Cy|Dee",
    "Ann Lee/HOU/ECT@ECT, Bo Lee/HOU/ECT@ECT": "ann lee/hou/ect@ect|bo lee/hou/ect@ect",
    "Dept: Sales; Dept: Law": "Dept: Sales|Dept: Law",
    "Ann Lee [mailto:ann@x.org]; SMTP:bob@x.org": "ann@x.org|bob@x.org",
    "ann@x.org<mailto:ann@x.org>": "ann@x.org",
    "ann@old.org <ann@x.org>": "ann@x.org",
    "Ann Lee (ann@x.org)": "ann@x.org",
    '"a@x.org, b@x.org"': "a@x.org|b@x.org",
    "a@x.org|b@x.org": "a@x.org|b@x.org",
    "a@x.org\nBob <b@x.org>": "a@x.org|b@x.org",
    "=?utf-8?q?Ann_=3Ca=40x.org=3E?=": "a@x.org",
    "=?utf-8?q?Lee=2C_Jos=C3=A9?=": "Lee, José",
    '"Lee, Ann", "Bob" <bob@x.org>': "Lee, Ann|bob@x.org",
    r'b@x (a \) b, c), "cy"@x': "b@x|cy@x",
    '"Mark" <"D@mark"@x.org>, legal."a b"@x.org': '"d@mark"@x.org|legal."a b"@x.org',
    "Mary <@relay.org,@hub.org:mary@x.net>, , jdoe@test  . example": "mary@x.net|jdoe@test.example",
    r"Pete(A \) chap) <pete(his account)@silly.test(his host)>": "pete@silly.test",
    "a@[10.0.0.1], b@[IPv6:db8::1]": "a@[10.0.0.1]|b@[ipv6:db8::1]",
    "b@x.org##Receive, Deliver": "b@x.org",
    "b@x.org##Fail, Deliver;c@x.org##Receive, Send": "b@x.org|c@x.org",
}


@pytest.mark.parametrize("cell", LISTS)
def test_each_spelling_gives_its_people(cell):
    found = people_in(cell)
    assert ("|".join(found.names), found.unread, found.undelivered) == (LISTS[cell], 0, 0)


@pytest.mark.parametrize(
    ("cell", "mark", "wanted"),
    [
        ("Bob Roy, Ann <a@x.org>", None, People(("Bob Roy", "a@x.org"), may_be_cut=True)),
        ("Bob, a@x.org", None, People(("Bob", "a@x.org"), may_be_cut=True)),
        ("Lee, Ann <a@x.org>", None, People(("a@x.org",))),
        ("Lee, Ann <a@x.org>", ",", People(("Lee", "a@x.org"))),
        ("Van Roy, Ann <a@x.org>", "", People(("a@x.org",))),
        ("Lee, Ann", "", People(("Lee, Ann",))),
        ('"A|B" <a@x>|Roy, Bob|c@x', "|", People(("a@x", "Roy, Bob", "c@x"))),
        ("b@x##Receive, Deliver;c@x##Receive, Fail", None, People(("b@x",), undelivered=1)),
        ("c@x##Receive, Fail", ";", People((), undelivered=1)),
        ("Jack <j@x.org>@FIRM", None, People(("j@x.org",), unread=1)),
        ("a@x.org b@x.org <c@x.org>", None, People(("c@x.org",), unread=1)),
        ("a@x.orgb@x.org", None, People(("a@x.orgb@x.org",), unread=1)),
    ],
)
def test_marks_failures_and_doubts(cell, mark, wanted):
    assert people_in(cell, mark) == wanted


def test_an_id_finds_its_address_and_other_text_stays():
    ids = ["Ann@X.org", "Ann <Ann@x.org>", "ann at x.org", PATH, "Lee, Ann", "Sam @ Desk", "a@x, b@x"]
    assert list(map(address_of, ids)) == [*["ann@x.org"] * 3, PATH.lower(), *ids[-3:]]


def test_what_email_writes_is_read_as_email_reads_it():
    chance = random.Random(3)
    for _ in range(150):
        names = ["".join(chance.choices('ab  ,;:"()<>@\\.é[]#=/', k=chance.randrange(8))).strip() for _ in range(4)]
        people = [(name, f"P{number}@x.org") for number, name in enumerate(names)]
        for cell in (
            ", ".join(map(formataddr, people)),
            ", ".join(str(Address(name, addr_spec=address)) for name, address in people),
        ):
            wanted = tuple(address.lower() for _, address in getaddresses([cell]))
            assert people_in(cell) == People(wanted), cell


def test_a_plain_list_needs_no_parser(monkeypatch):
    chance = random.Random(4)
    names = [
        "",
        "Ann ",
        '"Lee, Ann" ',
        '"a@old.org; (b)"',
        "O'Neil Jr. ",
        "a at b.org ",
        '" > "',
        "é|x ",
        "Lee, A ",
        "( ",
    ]
    cells = [
        "".join(
            chance.choice([f"{chance.choice(names)}<{address}>", address]) + chance.choice([";", "; ", ", ", " ,", " "])
            for address in chance.choices(["A@x.org", "o'n.b+c@x", "Jr.@x.org", "b-@y.z"], k=chance.randint(1, 3))
        )
        for _ in range(1500)
    ]
    plain = [cell for cell in cells if re.fullmatch(PLAIN_LIST, cell)]
    assert len(plain) > 300
    is_plain = Texts.of(cells + [""] * MANY).matching(PLAIN_LIST)
    assert [cell for cell, fits in zip(cells, is_plain, strict=False) if fits] == plain
    quick = [people_in(cell, mark) for cell in plain for mark in (None, ";", ",", "")]
    monkeypatch.setattr(addresses, "_PLAIN_LIST", re.compile("(?!)"))
    assert quick == [people_in(cell, mark) for cell in plain for mark in (None, ";", ",", "")]


def test_no_address_outside_quotes_and_comments_is_lost_in_silence():
    chance = random.Random(5)
    scraps = ["Ann", " ", " ", ",", ", ", ";", ":", "<", ">", "[", "]", "'", "\n", "Lee, Ann ", '5" ', "=", "#", "@"]
    for _ in range(1000):
        wanted = [f"p{number}@x.org" for number in range(3)]
        cell = "".join("".join(chance.choices(scraps, k=chance.randrange(4))) + f" <{each}> " for each in wanted)
        found = people_in(cell)
        assert set(wanted) <= set(found.names) or found.unread, cell
