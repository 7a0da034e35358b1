"""Plants a leak of each kind, and writes it as the leak example's two files. Each function gives the leaker's name."""

import csv
import random
import runpy
from collections import defaultdict
from datetime import datetime, timedelta
from functools import cache

from tacmm_lang.common.shipped import EXAMPLES

EXAMPLE = runpy.run_path(str(EXAMPLES / "leak" / "generate.py"))
EXECUTIVES = ("CEO", "President", "Vice President", "Managing Director")
OUTSIDERS = [f"outsider{number}@lexcorp.example" for number in range(40)]


def in_companies(folder, seed, contacts):
    """Plants a leak that only the contacts show, in the example's invented companies. The times are random.

    Of 40 consultants, 24 work for Wayne and 14 of those for Lex too. Beside ordinary work, the leaker gets 15 messages
    from `contacts` at Wayne, `seniors` or `aides`, and writes 15 to those at Lex. Two decoys have 25 such messages on
    one side only, and a third has 60 each way with anyone at all. With no `contacts`, there is no leak and no decoy.
    """
    world = EXAMPLE["World"](seed, consultant_count=40)
    for client, consultants in ((world.wayne, world.consultants[:24]), (world.lex, world.consultants[10:34])):
        for person in consultants:
            world.consult(person, client, world.random.randint(8, 25))
    world.exchange(world.consultants[::2], world.consultants[1::2], 200)
    leaker, collector, spreader, busy = world.consultants[10:14]
    if contacts:
        sources, readers = getattr(world.wayne, contacts), getattr(world.lex, contacts)
        for person, heard, told in ((leaker, 15, 15), (collector, 25, 0), (spreader, 0, 25)):
            world.exchange(sources, [person], heard)
            world.exchange([person], readers, told)
        for client in (world.wayne, world.lex):
            world.exchange(client.staff, [busy], 60)
            world.exchange([busy], client.staff, 60)
    EXAMPLE["write"](folder, world.mail)
    return leaker.name if contacts else None


@cache
def enron(folder):
    """The executives, everyone, the messages, and for each candidate the times of hearing and of sending."""
    with (folder / "people.csv").open(encoding="utf-8") as file:
        titles = {row["email"]: row["title"] for row in csv.DictReader(file)}
    executives = {address for address, title in titles.items() if title in EXECUTIVES}
    messages, heard, sent = [], defaultdict(list), defaultdict(list)
    with (folder / "messages.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            time, sender = datetime.fromisoformat(row["date"]), row["from"]
            readers = sorted(
                {each.strip() for name in ("to", "cc", "bcc") for each in row[name].split(";")} - {"", sender}
            )
            if time.year > 1979 and readers:
                messages.append((time, sender, "; ".join(readers), ""))
                sent[sender].append(time)
                for reader in readers if sender in executives else ():
                    heard[reader].append(time)
    candidates = [each for each in titles if each not in executives and min(len(heard[each]), len(sent[each])) >= 30]
    return executives, list(titles), messages, {each: (heard[each], sent[each]) for each in candidates}


def in_enron(folder, seed, data, relays):
    """Plants a leak that only timing shows, in Enron's real traffic. With no `relays` there is no leaker.

    The candidates are the people below vice president who got at least 30 messages from executives and sent at least
    30. Each writes 30 to 80 messages to an invented firm, minutes after they really sent mail. So the innocent are the
    decoys: they work in bursts, and write soon after they hear from the boss. The leaker sends `relays` of those
    messages 10 minutes to 4 hours after one from an executive.
    """
    executives, everyone, messages, candidates = enron(data)
    draw = random.Random(seed)
    leaker, outbound = draw.choice(sorted(candidates)), []
    for person, (heard, sent) in candidates.items():
        times = [time + timedelta(minutes=draw.randint(1, 20)) for time in draw.choices(sent, k=draw.randint(30, 80))]
        if person == leaker:
            times[:relays] = [time + timedelta(minutes=draw.randint(10, 240)) for time in draw.sample(heard, relays)]
        outbound += [(time, person, draw.choice(OUTSIDERS), "") for time in times]
    staff = [
        *(
            (each, each, "E-Corp" if each in candidates else "WayneCorp", 3 if each in executives else 1)
            for each in everyone
        ),
        *((each, each, "LexCorp", 3 if number < 6 else 1) for number, each in enumerate(OUTSIDERS)),
    ]
    tables = {
        "mail": [("Sent", "From", "To", "Cc"), *messages, *outbound],
        "staff": [("Email", "Name", "company", "grade"), *staff],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return leaker if relays else None
