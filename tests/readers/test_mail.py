"""The headers of mail are read from every kind of store, and what is left out is said."""

import bz2
import gzip
import hashlib
import lzma
import mailbox
import random
from datetime import datetime
from email.headerregistry import Address
from email.message import EmailMessage

import pyarrow as pa
import pytest

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.network.date_columns import DateStyle, dates_of
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.mail import gathering
from tacmm_lang.readers.mail.finding import is_mail
from tacmm_lang.readers.mail.listing import read_mail
from tacmm_lang.values.addresses import people_in

ENVELOPE = "From x Mon Jan  1 00:00:00 2024\n"
DATE = "Date: Thu, 14 Mar 2024 13:05:00 -0500\n"


def letter(sender, to="b@x", more=""):
    return f"From: {sender}\nTo: {to}\n{DATE}{more}\nbody\n\n"


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def reading_of(path, **options):
    return Reading(DataRequest("layer", path, tuple(options.items()), path.name))


def read(path, **options):
    """Returns the messages, each with its place, and the reading."""
    reading = reading_of(path, **options)
    assert is_mail(reading)
    found = read_mail(reading)
    times = (
        dates_of(found.columns["time"].texts, DateStyle(order=reading.options.get("dates")))
        .by_code(found.columns["time"].codes)
        .times
    )
    rows = [
        {name: column[row] for name, column in found.columns.items()}
        | {name: ", ".join(people_in(found.columns[name][row]).names) for name in ("from", "to", "cc", "bcc")}
        | {"at": (found.files[row], found.lines[row]), "time": times.iso(row) or ""}
        for row in range(len(found))
    ]
    return rows, reading


def places(reading):
    return [(each.code, each.span.file, each.span.line) for each in reading.diagnostics]


def random_messages(count):
    chance = random.Random(15)
    names = ["Ann", "Lee, Ann", 'Bo "B" Ng', "Müller; José", "李, 雷", "", "R&D: (north)", "a\\b"]
    people = [Address(chance.choice(names), f"p{number}", "x.example") for number in range(12)]
    for number in range(count):
        message = EmailMessage()
        message["From"] = chance.choice(people)
        for field in chance.sample(["To", "Cc", "Bcc"], chance.randint(1, 3)):
            message[field] = chance.sample(people, chance.randint(1, 7))
        message["Subject"] = chance.choice(["Lunch", "Überweisung für März " * 5 + "!", "Re: " + "long " * 30 + "end"])
        message["Date"] = f"Thu, 14 Mar 2024 13:{number:02}:00 -0500"
        message["Message-ID"] = f"<{number}@x.example>"
        message.set_content("From here on\nTo: nobody@x.example\n\nFrom: me\n" + "filler\n" * chance.randrange(300))
        yield message


@pytest.mark.parametrize("store", ["mbox", "crlf", "cr", "gz", "bz2", "xz", "zst", "maildir", "eml", "bare"])
@pytest.mark.parametrize("block_bytes", [701, gathering.BLOCK_BYTES])
def test_what_the_standard_library_wrote_is_read_back(tmp_path, monkeypatch, store, block_bytes):
    monkeypatch.setattr(gathering, "BLOCK_BYTES", block_bytes)
    monkeypatch.setattr(gathering, "BATCH", block_bytes // 200)
    messages, path = list(random_messages(8)), tmp_path / "store"
    if store in ("eml", "bare"):
        suffix = ".EML" if store == "eml" else "."
        write(path, {f"{at % 3}/deep/{at}{suffix}": bytes(each) for at, each in enumerate(messages)})
    else:
        box = mailbox.Maildir(path) if store == "maildir" else mailbox.mbox(path)
        for at, message in enumerate(messages):
            (box.add_folder("Sent") if store == "maildir" and at % 2 else box).add(message)
        box.close()
    resave = {"crlf": lambda text: text.replace(b"\n", b"\r\n"), "cr": lambda text: text.replace(b"\n", b"\r"),
              "gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress,
              "zst": lambda text: pa.compress(text, "zstd", asbytes=True)}.get(store)  # fmt: skip
    if path.is_file():
        lines = [at for at, line in enumerate(path.read_text().split("\n"), 1) if line.startswith("From ")]
        path.write_bytes((resave or bytes)(path.read_bytes()))
    rows, reading = read(path)
    assert not reading.diagnostics
    for row, message in zip(sorted(rows, key=lambda row: row["time"]), messages, strict=True):
        for field in ("from", "to", "cc", "bcc"):
            wanted = [each.addr_spec for each in message[field].addresses] if field in message else []
            assert row[field] == ", ".join(wanted)
        assert (row["subject"], row["message-id"]) == (message["Subject"], message["Message-ID"])
        assert datetime.fromisoformat(row["time"]) == message["Date"].datetime
    if path.is_file():
        assert [row["at"] for row in rows] == [("store", line) for line in lines]
    files = [path] if path.is_file() else [each for each in path.rglob("*") if each.is_file() and each.stat().st_size]
    assert reading.files == {each: hashlib.sha256(each.read_bytes()).hexdigest() for each in files}


@pytest.mark.parametrize(
    ("written", "wanted"),
    [
        (b'"Lee, Ann" <a@x>,\n\tb@x', "a@x, b@x"),
        (b"a@x,\nb@x\nX-Note: c@x", "a@x, b@x"),
        (b"Bo\nTO : Ann <b@x>\nto: Lee, Cy; d@x", "Bo, b@x, Lee, Cy, d@x"),
        (b"=?utf-8?q?Lee=2C_Jos=C3=A9?=", "Lee, José"),
        (b"=?nonsense?q?x?= <a@x>", "a@x"),
        (b"undisclosed-recipients:;", ""),
        (b"Lee, Ann (Law) <a@x>; Bo (Sales)", "a@x, Bo (Sales)"),
        (b"J\xf6\x9d <a@x>, Zo\xeb", "a@x, Zoë"),
    ],
)
def test_the_lines_of_a_field_give_their_people(tmp_path, written, wanted):
    write(tmp_path, {"a.eml": b"From: s@x\nTo: " + written + b"\n\n"})
    assert read(tmp_path / "a.eml")[0][0]["to"] == wanted


DATES = {
    "Mon, 14 May 2001 16:39:00 -0700 (PDT)": "2001-05-14T23:39:00",
    "14 May 01 16:39 EST": "2001-05-14T21:39:00",
    "Mon, 14 May 2001 16:39:00 -0000": "2001-05-14T16:39:00",
    "Mon,14 May 2001 16:39:00 MET": "2001-05-14T15:39:00",
    "Mon, 14 May 2001 16:39:00 BST": "2001-05-14T15:39:00",
    "Mon, 14 May 2001 16:39:00 GMT+05:30": "2001-05-14T11:09:00",
    "Mon, 14 May 2001 16:39:00 GMT +0200": "2001-05-14T14:39:00",
    "Mon, 14 May 2001 16:39:00 +05": "2001-05-14T11:39:00",
    "Mon, 14 May 2001 16:39:00 +0200 (MET \\) (DST))": "2001-05-14T14:39:00",
    "Mon, 14 May 2001 16:39:00 +0200 MET DST": "2001-05-14T14:39:00",
    "Mon, 14 May 2001 6:9:1 0200": "2001-05-14T04:09:01",
    "Do, 14 Mai 2001 16:39:00 +0200": "2001-05-14T14:39:00",
    "Mon,\n 14\n May\n 2001 16(hours):  39 : 00\n -0330 (Newfoundland Time)": "2001-05-14T20:09:00",
    "Mon, 14 May 101 16:39:00 +0000": "2001-05-14T16:39:00",
    "Mon, 14 May 0001 16:39:00 +0000": "2001-05-14T16:39:00",
    "Sat, 31 Dec 2016 23:59:60 +0000": "2017-01-01T00:00:00",
    "Mon May 14 16:39:00 2001": "2001-05-14T16:39:00",
    "Mon May 14 16:39:00 2001 +0200": "2001-05-14T14:39:00",
    "2001-05-14 16:39:00 +0200": "2001-05-14T14:39:00",
    "Monday, May 14, 2001 4:39 PM": "2001-05-14T16:39:00",
    "Mon, 1 Jan 0001 00:00:00 +0000": "",
    "Mon, 14 May 2001 16:39:00 IST": "",
    "Mon, 14 May 2001 16:39:00 (QQT)": "",
    "Mon, 31 Feb 2001 16:39:00 +0000": "",
    "3/4/2001 16:39": "",
    "soon": "",
}


def test_a_date_is_read_or_missing_and_never_guessed(tmp_path):
    write(tmp_path, {"a.mbox": "".join(f"{ENVELOPE}From: a@x\nDate: {date}\n\n" for date in DATES)})
    assert dict(zip(DATES, (row["time"][:19] for row in read(tmp_path / "a.mbox")[0]), strict=True)) == DATES
    assert read(tmp_path / "a.mbox", dates="day-first")[0][-2]["time"].startswith("2001-04-03")


def test_damaged_messages_are_counted_and_named_and_the_rest_are_read(tmp_path):
    parts = [
        letter("a@x"),
        "\0\1\2\n\n",
        "To: b@x\n\n",
        letter("c@x", more="From: d@x\n"),
        letter("e@x"),
        "From: f@x\nT",
    ]
    write(tmp_path, {"box.mbox": "".join(ENVELOPE + part for part in parts)})
    rows, reading = read(tmp_path / "box.mbox")
    assert [row["from"] for row in rows] == ["a@x", "e@x"]
    assert places(reading) == [("damaged-mail", "box.mbox", 8)]
    assert reading.diagnostics[0].message.startswith("4 damaged messages")
    assert "box.mbox:11, box.mbox:14 and box.mbox:29" in reading.diagnostics[0].message


def test_an_mbox_with_a_damaged_start_or_an_unmarked_body_line(tmp_path):
    write(tmp_path, {"box.mbox": f"rest of a body\n\n{ENVELOPE}{letter('a@x')}From now on we meet at 9:30\nTo: c@x\n"})
    rows, reading = read(tmp_path / "box.mbox")
    assert [(row["to"], row["at"][1]) for row in rows] == [("b@x", 3)]
    assert places(reading) == [("damaged-mail", "box.mbox", 1)]


def test_a_message_that_quotes_a_mailbox_is_one_message(tmp_path):
    write(tmp_path, {"a.eml": "\ufeff" + letter("a@x") + ENVELOPE + letter("z@x")})
    rows, reading = read(tmp_path / "a.eml")
    assert [row["from"] for row in rows] == ["a@x"]
    assert places(reading) == [("messages-in-body", "a.eml", 8)]


def test_a_folder_says_what_it_left_out(tmp_path):
    files = {"a.eml": letter("a@x"), "b.eml": "", "c.eml.gz": gzip.compress(letter("c@x").encode())[:30],
             "d.msg": b"\xd0\xcf", "e.csv": "a,b\n", ".DS_Store": "x", "f.emlx": "99   \n" + letter("f@x")}  # fmt: skip
    write(tmp_path / "in", files)
    rows, reading = read(tmp_path / "in")
    assert [row["at"] for row in rows] == [("in/a.eml", 1), ("in/f.emlx", 2)]
    assert [(each.severity, each.code) for each in reading.diagnostics] == [
        ("warning", "not-mail"), ("note", "not-mail"), ("warning", "damaged-mail")
    ]  # fmt: skip
    assert "in/c.eml.gz" in reading.diagnostics[2].message


@pytest.mark.parametrize("names", ["abc", "cba", "bca"])
def test_the_copy_with_the_most_recipients_is_kept_wherever_it_lies(tmp_path, names):
    copies = ["Message-ID: <1@x>\n", "Bcc: c@x\nMessage-Id:\n <1@x>\n", "Message-ID: 1@x\nSubject: [list]\n"]
    write(tmp_path, {f"{name}.eml": letter("a@x", more=more) for name, more in zip(names, copies, strict=True)})
    rows, reading = read(tmp_path)
    assert [row["bcc"] for row in rows] == ["c@x"]
    assert [each.code for each in reading.diagnostics] == ["messages-repeated"]
    assert "2 further copies" in reading.diagnostics[0].message


def test_doubtful_copies_and_dates_are_said(tmp_path):
    one, later = letter("a@x", more="Message-ID: <1@x>\n"), letter("a@x", more="Message-ID: <2@x>\n")
    parts = [one, one.replace("13:05", "14:05"), later, "From: c@x\nDate: soon\n\n", "From: c@x\nDate: soon\n\n"]
    write(tmp_path, {"box": "".join(ENVELOPE + part for part in parts)})
    rows, reading = read(tmp_path / "box")
    assert [bool(row["time"]) for row in rows] == [True, True, False, False]
    assert [(code, line) for code, _, line in places(reading)] == [
        ("messages-repeated", 9), ("message-id-reused", 9), ("messages-alike", 17), ("mail-without-time", 25)
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("x.mbox", "a,b\n", "damaged-mail"),
        ("x.mbox.gz", gzip.compress((ENVELOPE + letter("a@x")).encode(), mtime=0)[:-9], "damaged-file"),
        ("x.mbox", None, "file-not-found"),
    ],
)
def test_mail_that_cannot_be_read_at_all_is_an_error(tmp_path, name, content, code):
    write(tmp_path, {name: content} if content else {})
    with pytest.raises(TacmmError) as raised:
        read(tmp_path / name)
    assert raised.value.diagnostics[0].code == code


@pytest.mark.parametrize("content", ["From To\n1 2\n", "From:,To:,Date:\na,b,c\n", "From To Time\na:b c 9:30\n", ""])
def test_tables_are_not_mail(tmp_path, content):
    write(tmp_path, {"x": content, "new/y.csv": content})
    assert not is_mail(reading_of(tmp_path / "x"))
    assert not is_mail(reading_of(tmp_path))


def test_a_message_counts_once_across_several_mailboxes(tmp_path):
    shared = ENVELOPE + letter("a@x", more="Message-ID: <1@x>\n")
    write(tmp_path, {"a.mbox": shared, "b.mbox": shared + ENVELOPE + letter("c@x")})
    parts = [reading_of(tmp_path / name) for name in ("a.mbox", "b.mbox")]
    found = read_mail(reading_of(tmp_path / "*.mbox"), parts)
    assert [(found.place(row).file, found.place(row).line) for row in (0, 1)] == [("a.mbox", 1), ("b.mbox", 9)]
    assert len(found.lines) == 2
