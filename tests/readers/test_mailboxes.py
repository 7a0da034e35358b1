"""Drafts, copies, folders, resent mail, lists and replies, and whatever parts the messages of a mailbox."""

import hashlib
import random
from collections import Counter

import pytest

from tacmm_lang.readers.mail import gathering
from tacmm_lang.readers.mail.fields import FIELDS, fields_of
from tacmm_lang.readers.mail.listing import mail_listing, read_mail
from tests.readers.test_mail import ENVELOPE, places, read, reading_of, write


def letter(number, sender="a@x", to="b@x", more="", body="text\n"):
    date = f"Thu, 14 Mar 2024 09:{number % 60:02}:00 +0000"
    return f"From: {sender}\nTo: {to}\nDate: {date}\nSubject: {number}\nMessage-ID: <{number}@x>\n{more}\n{body}"


def mbox(*letters):
    return "".join(f"{ENVELOPE}{each}\n" for each in letters)


def pairs(path, **options):
    reading = reading_of(path, **options)
    edges = mail_listing(reading).edges
    return sorted(f"{edges.sources[row]}>{edges.targets[row]}" for row in range(len(edges.sources))), reading


def with_length(text, line_end="\n", error=0):
    header, _, body = text.partition("\n\n")
    length = len(body.replace("\n", line_end)) + error
    return f"{header}\nContent-Length: {length}\n\n{body}"


LETTERS = [letter(number, f"s{number}@x", body="From here on\n\nFrom Mon 9:30 on\n" * number) for number in range(5)]
STORES = {
    "no first separator": mbox(*LETTERS).removeprefix(ENVELOPE),
    "joined mailboxes": f"\ufeff{mbox(*LETTERS[:2])}\ufeff{mbox(*LETTERS[2:])}",
    "joined with no line end": f"{mbox(*LETTERS[:2]).rstrip()}\ufeff{mbox(*LETTERS[2:])}",
    "joined messages": "".join(f"\ufeff{each}" for each in LETTERS),
    "mmdf": "".join(f"\1\1\1\1\n{each}\1\1\1\1\n" for each in LETTERS),
    "mmdf with envelopes": "".join(f"\1\1\1\1\n{ENVELOPE}{each}\1\1\1\1\n" for each in LETTERS),
    "headers alone": "".join(ENVELOPE + each.partition("\n\n")[0] + "\n" for each in LETTERS),
    "right lengths": mbox(*map(with_length, LETTERS)),
    "lengths too long": mbox(*(with_length(each, error=450) for each in LETTERS)),
    "lengths too short": mbox(*(with_length(each, error=-9) for each in LETTERS[1:])).join([mbox(LETTERS[0]), ""]),
}


@pytest.mark.parametrize("store", STORES)
@pytest.mark.parametrize("saved_as", ["lf", "crlf", "utf-16"])
@pytest.mark.parametrize("block_bytes", [333, 2**20])
def test_messages_are_found_whatever_parts_them(tmp_path, monkeypatch, store, saved_as, block_bytes):
    monkeypatch.setattr(gathering, "BLOCK_BYTES", block_bytes)
    text = STORES[store].replace("\n", "\r\n") if saved_as == "crlf" else STORES[store]
    write(tmp_path, {"box": text.encode("utf-16" if saved_as == "utf-16" else "utf-8")})
    rows, reading = read(tmp_path / "box")
    assert [row["from"] for row in rows] == [f"s{number}@x" for number in range(5)]
    assert not reading.diagnostics
    lines = STORES[store].split("\n")
    assert all(row["from"] in "".join(lines[row["at"][1] - 1 :][:2]) for row in rows)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("is_last", [False, True])
@pytest.mark.parametrize("block_bytes", [333, 2**20])
def test_a_length_that_ends_where_a_message_does_is_honoured(tmp_path, monkeypatch, line_end, is_last, block_bytes):
    monkeypatch.setattr(gathering, "BLOCK_BYTES", block_bytes)
    outer = with_length(letter(1, "outer@x", body="See:\n\n" + mbox(*LETTERS[2:4])), line_end)
    write(tmp_path, {"box": mbox(LETTERS[0], outer, *([] if is_last else LETTERS[4:])).replace("\n", line_end)})
    rows, reading = read(tmp_path / "box")
    assert [row["from"] for row in rows] == ["s0@x", "outer@x", "s4@x"][: 3 - is_last]
    assert places(reading) == [("messages-in-body", "box", 19)]


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("text\n\n" + letter(2), ["warning"]),
        (f"text\n\n>{ENVELOPE}{letter(2)}", ["warning"]),
        ("--part\nContent-Type: message/rfc822\n\n" + letter(2), ["note"]),
        ("-----Original Message-----\nFrom: Cy\nSent: Monday, May 14, 2001 4:39 PM\nTo: Dee\nSubject: Old\n", []),
        ("> " + letter(2).replace("\n", "\n> "), []),
    ],
)
@pytest.mark.parametrize("name", ["in/a.mbox", "in/a.eml"])
def test_messages_in_a_body_are_said(tmp_path, body, said, name):
    write(tmp_path, {name: ENVELOPE * name.endswith("mbox") + letter(1, body=body)})
    rows, reading = read(tmp_path / "in")
    assert (len(rows), [each.severity for each in reading.diagnostics]) == (1, said)


def test_the_folder_of_each_message_and_which_are_drafts(tmp_path):
    kept = {"0.eml": ".", "Sent/2024/1.eml": "Sent/2024", "old/Inbox.mbox": "old/Inbox.mbox", "Redrafts/3.": "Redrafts"}
    kept |= {"m/cur/4:2,S": "m", "m/.Sent/new/5": "m/.Sent", ".NET/.NET licence.eml": ".NET", "courier-7": "."}
    drafts = ["DRAFTS/x/1.eml", "old/drafts.mbox", "old/Drafts", "m/cur/6:2,DS", "m/.INBOX.Drafts/cur/7"]
    for number, name in enumerate([*kept, *drafts]):
        write(tmp_path / "Drafts", {name: ENVELOPE * name.startswith("old") + letter(number)})
    labelled = [letter(20, more='X-Gmail-Labels: =?utf-8?q?Gr=C3=BCn,Drafts_2023?=,"a,Draft"\n')]
    labelled += [letter(21, "", more="X-Unsent: 1\n"), letter(22, more="X-Gmail-Labels: Opened,\n Draft\n")]
    write(tmp_path / "Drafts", {"z.mbox": mbox(*labelled), "m/dovecot-uidlist": "3 V1", "._0.eml": "\0\5"})
    for folder in ("m", "m/.Sent", "m/.INBOX.Drafts"):
        (tmp_path / "Drafts" / folder / "tmp").mkdir()
    rows, reading = read(tmp_path / "Drafts")
    wanted = {f"Drafts/{name}": folder for name, folder in kept.items()} | {
        "Drafts/z.mbox": 'Grün,Drafts 2023,"a,Draft"'
    }
    assert {row["at"][0]: row["folder"] for row in rows} == wanted
    assert ([each.code for each in reading.diagnostics], +reading.left_out) == (["drafts-left-out"], {"drafts": 7})
    assert len(read(tmp_path / "Drafts", drafts=True)[0]) == len(rows) + 6
    parts = [reading_of(tmp_path / "Drafts/old" / name) for name in ("Inbox.mbox", "drafts.mbox")]
    assert list(read_mail(reading_of(tmp_path / "Drafts/*/*.mbox"), parts).columns["folder"].compact().texts) == [
        "old/Inbox.mbox"
    ]


def test_each_sending_on_is_a_record_once(tmp_path):
    def block(sender, to, hour):
        return f"Resent-From: {sender}\nResent-To: {to}\nResent-Date: 14 Mar 2024 {hour}:00 +0000\n"

    first = block("b@x", "c@x", 10) + "Resent-Cc: e@x\n"
    write(tmp_path, {"box": mbox(letter(1), first + letter(1), block("c@x", "d@x", 11) + first + letter(1))})
    found, reading = pairs(tmp_path / "box")
    assert (found, +reading.left_out) == (["a@x>b@x", "b@x>c@x", "b@x>e@x", "c@x>d@x"], {"copies": 3})
    assert sorted(row["time"][11:13] for row in read(tmp_path / "box")[0]) == ["09", "10", "11"]


def test_only_a_lists_own_address_gives_way_to_the_original_sender(tmp_path):
    more = "List-Post: <mailto:Chat@x>\nX-Original-From: Ann <ann@x>\n"
    write(tmp_path, {"box": mbox(letter(1, "Ann via Chat <chat@x>", more=more), letter(2, "cy@x", more=more))})
    found, reading = pairs(tmp_path / "box")
    assert (found, places(reading)) == (["ann@x>b@x", "cy@x>b@x"], [("sent-through-list", "box", 1)])


def test_replies_go_to_the_sender_who_is_answered(tmp_path):
    answers = ["", "<1@x>; from a@x on Thu", "<ann@x>'s message of Thu <0@x>", "<gone@x>"]
    senders = ["Van Roy, Ann", "bo at x.org (Bo)", "c@x", "d@x"]
    letters = (letter(at, senders[at], "", f"In-Reply-To: {answers[at]}\n".replace("<1", "<2")) for at in range(4))
    write(tmp_path, {"box": mbox(*letters)})
    assert pairs(tmp_path / "box", replies=True)[0] == ["bo@x.org>c@x", "c@x>Van Roy, Ann"]
    assert [
        each.fixes[0].options for each in pairs(tmp_path / "box")[1].diagnostics if each.code == "no-recipients"
    ] == [(("replies", True),)]


@pytest.mark.parametrize("seed", range(12))
def test_any_mailbox_gives_the_edges_of_a_plain_loop_and_its_counts_add_up(tmp_path, seed):
    chance = random.Random(seed)
    spellings = ["{0}@x", "{0}@X", '"Lee, {0}" <{0}@x>', "Lee, Jo <{0}@x>", "{0}@x (Lee, Jo)"]
    letters, copies, damaged = [], {}, 0
    for _ in range(60):
        number, is_draft = chance.randrange(25), chance.random() < 0.25
        senders, to = chance.sample("ab", 1 if is_draft else chance.choice([0, 1, 1, 1, 2])), chance.sample("cdef", 2)
        sender, recipients = (
            ", ".join(chance.choice(spellings).format(each) for each in side) for side in (senders, to)
        )
        letters.append(letter(number, sender, recipients, "X-Unsent: 1\n" * is_draft))
        damaged += len(senders) != 1
        if len(senders) == 1:
            copies.setdefault((number, senders[0]), []).append(None if is_draft else to)
    wanted = [f"{key[1]}@x>{to}@x" for key, lists in copies.items() for to in set().union(*filter(None, lists))]
    left_out = Counter(
        damaged=damaged, copies=60 - damaged - len(copies), drafts=sum(not any(x) for x in copies.values())
    )
    write(tmp_path, {"one.mbox": mbox(*letters)} | {f"many/{at}.eml": each for at, each in enumerate(letters)})
    for name in ("one.mbox", "many"):
        found, reading = pairs(tmp_path / name)
        assert (found, reading.left_out) == (sorted(wanted), left_out)


def test_very_many_files_have_one_checksum_for_each_folder(tmp_path, monkeypatch):
    write(tmp_path, {"in/1.eml": letter(1), "in/2.mbox": mbox(letter(2)), "in/old/3.eml": letter(3)})
    rows, few = read(tmp_path / "in")
    monkeypatch.setattr(gathering, "MOST_FILES_LISTED", 2)
    same_rows, many = read(tmp_path / "in")
    assert (same_rows, len(few.files), list(many.files)) == (rows, 3, [tmp_path / "in", tmp_path / "in/old"])
    as_sha256sum = "".join(f"{few.files[tmp_path / 'in' / name]}  {name}\n" for name in ("1.eml", "2.mbox"))
    assert many.files[tmp_path / "in"] == hashlib.sha256(as_sha256sum.encode()).hexdigest()


def test_fields_are_the_same_picked_in_bulk_or_one_header_at_a_time():
    chance = random.Random(2)
    names = [*FIELDS, "TO", "Message-Id", "Tone", "X-To", "Received", "date-warning"]
    scraps = [
        b"a@x",
        b" ",
        b"\t",
        b"\n ",
        b"\n\t",
        b"\xe9",
        "e\u0301\xa0".encode(),
        b"=?utf-8?q?=C3=A9?=",
        b":",
        b"To: b@x",
    ]
    headers = [
        b"".join(
            b"\n%b:%b" % (name.encode(), b"".join(chance.choices(scraps, k=chance.randrange(5))))
            for name in chance.sample(names, chance.randrange(8))
        )
        for _ in range(1500)
    ]
    one_by_one = [header + b"\nX-Original-From: x" for header in headers]
    assert fields_of(headers, None, ",") == fields_of(one_by_one, None, ",")
