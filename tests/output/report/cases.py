"""A small mail log whose answers can be counted by eye, and a way to read a report without a browser."""

import csv
import json
import re
from html.parser import HTMLParser
from pathlib import Path

MAIL = [
    ("2024-01-05 09:00", "boss", "mole; clerk", "Merger plan"),
    ("2024-01-05 10:30", "mole", "rival", "Lunch?"),
    ("2024-01-20 08:00", "boss", "mole", "Price list"),
    ("2024-01-20 09:15", "mole", "rival", "Golf"),
    ("2024-02-02 14:00", "chief", "mole", "Board minutes"),
    ("2024-02-03 11:00", "clerk", "rival", "Invoice"),
    ("2024-03-10 16:00", "boss", "mole", "Final offer"),
    ("2024-03-11 07:45", "rival", "boss", "Greetings"),
    ("2024-03-12 12:00", "rival", "boss", "Regards"),
    ("2024-03-13 12:00", "rival", "boss", "Thanks"),
    ("2024-03-14 12:00", "rival", "boss", "Farewell"),
    ("2024-03-15 12:00", "rival", "boss", "Postscript"),
]
SUBJECTS = [subject for *_, subject in MAIL]
LAYERS = """\
layer mail from mail.csv with source = "from", target = "to", split = ";", time = "date"
layer secrets = mail where source in {boss, chief}  # Mail from the top floor.
layer outbound = mail where target == "rival"
# How much mail someone gets.
score hears = instrength(mail)
"""
CASE = f"""\
# Who hears most?
# An invented case.
{LAYERS}
rank hears where node != "boss" with resamples = 20
trace secrets, outbound within 2 hours for "mole"
explain hears for "mole"
"""


RIVALS = "r20@rival.example; r21@rival.example"
# A spy hears from twelve seniors, and each time writes to three rivals at once. Twenty clerks do little.
OFFICE_MAIL = [
    *(
        row
        for day in range(1, 13)
        for row in [
            (f"2024-03-{day:02} 09:00", f"senior{day}@firm.example", "s.py@firm.example", f"Secret {day}"),
            (f"2024-03-{day:02} 10:00", "s.py@firm.example", f"r{day}@rival.example; {RIVALS}", f"Tip {day}"),
        ]
    ),
    *((f"2024-04-{day:02} 12:00", f"clerk{day}@firm.example", "desk@firm.example", "Forms") for day in range(1, 21)),
    ("2024-05-01 12:00", "far@away.example", "further@away.example", "Elsewhere"),
]  # fmt: skip
OFFICE = """\
# Who passes the firm's secrets to its rival, and by which messages?
# A suspect hears from a senior and writes to the rival soon after. The people and their mail are invented, and this
# introduction is as long as a real one, which would push the answer down a small screen.
layer mail from mail.csv with source = "from", target = "to", split = ";", time = "date", addresses
nodes from staff.csv with id = "email", merge = "name"
layer secrets = mail where source.role == "senior"
layer outbound = mail where source.role == "staff" and target.role == "rival"
layer passed = outbound where since(secrets) <= 4 hours
score relays = outstrength(passed)
score hears = instrength(secrets)
score suspicion = relays * hears
rank suspicion, relays top 2 where role == "staff" with resamples = 20
trace secrets, outbound within 4 hours for "Sam Pye" top 3
"""


def write_office():
    write_mail(OFFICE_MAIL)
    staff = [
        ("s.py@firm.example", "Sam Pye", "staff"),
        *((f"senior{n}@firm.example", f"Senior Hohenzollern{n}", "senior") for n in range(1, 13)),
        *((f"clerk{n}@firm.example", f"Clerk {n}", "staff") for n in range(1, 21)),
        *((f"r{n}@rival.example", f"Rival {n}", "rival") for n in [*range(1, 13), 20, 21]),
        *(
            (f"{name}@{place}.example", name.title(), "other")
            for name, place in [("desk", "firm"), ("far", "away"), ("further", "away")]
        ),
    ]
    with Path("staff.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("email", "name", "role"), *staff])


def write_mail(rows=MAIL):
    with Path("mail.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("date", "from", "to", "subject"), *rows])


class _Words(HTMLParser):
    def __init__(self):
        super().__init__()
        self.parts = []
        self.is_hidden = False

    def handle_starttag(self, tag, attributes):
        self.is_hidden = tag in ("script", "style")
        self.parts.append(" " * (tag in ("td", "th", "dd", "dt", "p", "div", "li", "section")))

    def handle_data(self, data):
        self.parts.append("" if self.is_hidden else data)


def words(html):
    """The text that a reader sees."""
    parser = _Words()
    parser.feed(html)
    return " ".join("".join(parser.parts).split())


def node_data(html):
    return json.loads(re.search(r'id="node-data">(.*?)</script>', html)[1])
