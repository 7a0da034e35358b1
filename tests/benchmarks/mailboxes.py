"""A mailbox, from its files to the top ten recipients: python -m tests.benchmarks.mailboxes [MESSAGES]

It is read as one mbox and as a maildir, at a tenth of the size and at the whole, beside a script on Python's `mailbox`
that reads headers only.
"""

import csv
import random
import sys
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from pathlib import Path

from tests.benchmarks.workload import FOLDER, best_of, process

SCRIPT = """
import mailbox, os, sys
from collections import Counter
from email.parser import BytesHeaderParser
from email.utils import getaddresses, parseaddr, parsedate_to_datetime
from itertools import takewhile

path = sys.argv[1]
box = mailbox.Maildir(path, create=False) if os.path.isdir(path) else mailbox.mbox(path, create=False)
parser, seen, edges = BytesHeaderParser(), set(), []
for key in box.iterkeys():
    with box.get_file(key) as file:
        header = parser.parsebytes(b"".join(takewhile(bytes.strip, file)))
    if header["Message-ID"] not in seen:
        seen.add(header["Message-ID"])
        sender, time = parseaddr(header["From"])[1].lower(), parsedate_to_datetime(header["Date"])
        lists = [each for name in ("To", "Cc", "Bcc") for each in header.get_all(name, [])]
        recipients = {address.lower() for _, address in getaddresses(lists)}
        edges += [(sender, recipient, time, header["Subject"]) for recipient in recipients]
print(sorted(Counter(edge[1] for edge in edges).values(), reverse=True)[:10])
"""
HEADER = """Return-Path: <bounce@firm.example>
Received: from relay{relay}.firm.example (relay{relay}.firm.example [10.0.0.{relay}])
\tby mx.firm.example with ESMTPS id {number:012x}; {date}
Message-ID: <{number}.{relay}@firm.example>
Date: {date}
From: {sender}
To: {to}
{cc}Subject: {subject}
MIME-Version: 1.0
Content-Type: text/plain; charset=utf-8
Content-Transfer-Encoding: 7bit

"""
TOPICS = ("RE: Lunch, ", "FW: Merger terms ", "Invoice ", "Weekly report, part ", "=?utf-8?q?Gr=C3=BC=C3=9Fe?= ")
LINE = "Please find the figures for the last quarter below, as we agreed.\n"


def messages(count):
    """A year of mail, with display names, folded lists, bodies of about 1 KB, and a second copy of one in 20."""
    chance = random.Random(0)
    people = [f'"Last{number}, First" <person{number}@firm{number % 3}.example>' for number in range(count // 100 + 9)]

    def some(most):
        return ",\n\t".join(people[int(len(people) * chance.random() ** 2)] for _ in range(chance.randint(1, most)))

    text = ""
    for number in range(count):
        if not text or chance.random() > 0.05:
            text = HEADER.format(
                number=number,
                relay=chance.randrange(200),
                date=format_datetime(datetime(2024, 1, 1, tzinfo=UTC) + timedelta(days=365 * number / count)),
                sender=some(1),
                to=some(chance.choice([1, 1, 4])),
                cc=f"Cc: {some(2)}\n" if chance.random() < 0.3 else "",
                subject=f"{chance.choices(TOPICS, [6, 6, 6, 6, 1])[0]}{chance.randrange(count)}",
            )
            text += LINE * chance.randint(1, 30)
        yield text


def store(count, kind):
    """The path of an mbox or a maildir. It is written once."""
    folder = FOLDER / f"mail-{kind}-{count}"
    path = folder / ("mail.mbox" if kind == "mbox" else "mail")
    if (folder / "done").exists():
        return path
    folder.mkdir(parents=True, exist_ok=True)
    if kind == "mbox":
        with path.open("w", newline="") as file:
            file.writelines(f"From bounce@firm.example Mon Jan  1 00:00:00 2024\n{text}\n" for text in messages(count))
    else:
        for name in ("cur", "new", "tmp"):
            (path / name).mkdir(parents=True, exist_ok=True)
        for number, text in enumerate(messages(count)):
            Path(path, "cur", f"{1_704_067_200 + number}.M{number}.host").write_bytes(text.encode())
    (folder / "done").touch()
    return path


def race(path):
    """The script's seconds, and our seconds and peak in GB."""
    scenario = f"layer mail from {path.name}; rank instrength(mail) top 10"
    ours = [sys.executable, "-m", "tacmm_lang", "run", "--no-cache", "--format", "csv", "-e", scenario]
    seconds, (found, peak) = best_of(2, lambda: process(ours, path.parent))
    theirs, (wanted, _) = best_of(1, lambda: process([sys.executable, "-c", SCRIPT, path.name], path.parent))
    counts = [int(float(row["instrength(mail)"])) for row in csv.DictReader(found.splitlines())]
    assert str(counts[:10]) == wanted.strip(), (counts, wanted)
    return theirs, seconds, peak


if __name__ == "__main__":
    whole = int(sys.argv[1]) if sys.argv[1:] else 500_000
    print("| store | messages | script, s | tacmm, s | speed | peak GB | µs a message |\n" + "| --- " * 7 + "|")
    for kind in sys.argv[2:] or ("mbox", "folder"):
        for count in (whole // 10, whole):
            theirs, ours, peak = race(store(count, kind))
            figures = f"{theirs:.1f} | {ours:.2f} | {theirs / ours:.1f}× | {peak:.2f} | {1e6 * ours / count:.0f}"
            print(f"| {kind} | {count:,} | {figures} |", flush=True)
