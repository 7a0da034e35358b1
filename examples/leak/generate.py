"""Writes an invented mail export and staff list beside this file: `python generate.py [SEED]`.

E-Corp's consultants work for WayneCorp, for LexCorp or for both. Elliot gets mail from Wayne's seniors and, hours
later, writes to the aides of Lex's seniors, who pass it up. Each of three decoys outdoes him, but for one condition:

- Gideon is not with E-Corp. He is Wayne's lawyer, and deals with Lex's seniors openly.
- Tyrell collects nothing of worth. His mail at Wayne comes from juniors.
- Angela does not reach the top. Her mail to Lex goes to juniors.
"""

import csv
import random
import sys
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path
from typing import NamedTuple

DEPARTMENTS = {
    "WayneCorp": ("Mining", "Oil", "Technology", "Biotech"),
    "LexCorp": ("Utilities", "Chemicals", "Weapons", "Pharma"),
}
GRADES = (4, 3, 2, 2, 2, *[1] * 10)
"""Of one department's people. The last two are the aides of the first two."""
SENIOR = 3
FIRST_MONDAY, WEEKS = datetime(2024, 9, 2), 13

GIVEN_NAMES = "Ada Ben Cleo Dev Edna Finn Gita Hugo Ines Jon Kira Luis Mona Nils Omar Pia Quinn Rosa Sam Tess Umar Vera"
FAMILY_NAMES = "Abara Brandt Costa Dubois Eze Fox Garcia Haas Ito Jones Khan Lund Mori Novak Ortiz Park"
ROUTINE = ("Timesheets", "Agenda", "Minutes", "Travel", "Invoice", "Weekly update", "Lunch?", "Draft slides", "Hiring")
SECRETS = ("Merger terms", "Bid price", "Trial results", "Board paper", "Drilling survey", "Patent draft")
COVERS = ("Notes", "As discussed", "Numbers", "For the boss")


class Person(NamedTuple):
    name: str
    company: str
    department: str
    grade: int


class Message(NamedTuple):
    sent: datetime
    sender: Person
    readers: Sequence[Person]
    """The first is under To, and the others under Cc."""
    subject: str


class Company(NamedTuple):
    staff: list[Person]
    boss_of: dict[Person, Person]
    """The senior whom each aide works for."""

    @property
    def seniors(self) -> list[Person]:
        return list(self.boss_of.values())

    @property
    def aides(self) -> list[Person]:
        return list(self.boss_of)

    @property
    def juniors(self) -> list[Person]:
        return [person for person in self.staff if person.grade == 1 and person not in self.boss_of]


class World:
    """Two companies with their own mail, and the consultants, who have none yet."""

    def __init__(self, seed: int, consultant_count: int) -> None:
        self.random = random.Random(seed)
        self._names = [" ".join(pair) for pair in product(GIVEN_NAMES.split(), FAMILY_NAMES.split())]
        self.random.shuffle(self._names)
        self.wayne, self.lex = self._company("WayneCorp"), self._company("LexCorp")
        self.consultants = [consultant(self._names.pop()) for _ in range(consultant_count)]
        self.mail = [*self._office_mail(self.wayne), *self._office_mail(self.lex)]

    def exchange(self, senders: Sequence[Person], readers: Sequence[Person], count: int) -> None:
        """Adds routine messages, each from one of the senders to one of the readers."""
        self.mail += [self._routine(self.random.choice(senders), [self.random.choice(readers)]) for _ in range(count)]

    def consult(self, person: Person, client: Company, count: int) -> None:
        """Adds `count` messages each way between a consultant and a few people of any grade."""
        contacts = self.random.sample(client.staff, self.random.randint(5, 12))
        self.exchange(contacts, [person], count)
        self.exchange([person], contacts, count)

    def working_time(self) -> datetime:
        week, day, minute = (self.random.randrange(count) for count in (WEEKS, 5, 9 * 60))
        return FIRST_MONDAY + timedelta(weeks=week, days=day, hours=8, minutes=minute)

    def _company(self, name: str) -> Company:
        company = Company([], {})
        for department in DEPARTMENTS[name]:
            people = [Person(self._names.pop(), name, department, grade) for grade in GRADES]
            company.staff.extend(people)
            company.boss_of.update(zip(people[-2:], people[:2], strict=True))
        return company

    def _office_mail(self, company: Company) -> Iterator[Message]:
        """Mostly within a department. Seniors write more, to each other, and to their aides."""
        for writer in company.staff:
            others = [person for person in company.staff if person != writer]
            closeness = [
                (12 if person.department == writer.department else 1) + 12 * (min(person.grade, writer.grade) >= SENIOR)
                for person in others
            ]
            for _ in range(self.random.randint(4, 10) + 3 * writer.grade):
                readers = self.random.choices(others, closeness, k=self.random.choice((1, 1, 1, 2, 3)))
                yield self._routine(writer, list(dict.fromkeys(readers)))
        for aide, boss in company.boss_of.items():
            for _ in range(self.random.randint(8, 16)):
                yield self._routine(aide, [boss])
                yield self._routine(boss, [aide])

    def _routine(self, sender: Person, readers: Sequence[Person]) -> Message:
        return Message(self.working_time(), sender, readers, self.random.choice(ROUTINE))


def consultant(name: str) -> Person:
    return Person(name, "E-Corp", "Consulting", 2)


def generate(seed: int) -> list[Message]:
    world = World(seed, consultant_count=17)
    wayne, lex = world.wayne, world.lex
    elliot, tyrell, angela = map(consultant, ("Elliot", "Tyrell", "Angela"))
    for person in [elliot, *world.consultants[:13]]:
        world.consult(person, wayne, world.random.randint(8, 25))
    for person in [elliot, *world.consultants[4:]]:
        world.consult(person, lex, world.random.randint(8, 25))
    team = [elliot, tyrell, angela, *world.consultants]
    for person in team:
        world.exchange([person], [colleague for colleague in team if colleague != person], 30)
    for _ in range(24):
        world.mail += relay(world, elliot)

    gideon = Person("Gideon", "WayneCorp", "Legal", 2)
    decoys = [
        (gideon, wayne.seniors, lex.seniors),
        (tyrell, wayne.juniors, lex.aides),
        (angela, wayne.seniors, lex.juniors),
    ]
    for decoy, sources, readers in decoys:
        world.exchange(sources, [decoy], 32)
        world.exchange([decoy], readers, 45)
    return world.mail


def relay(world: World, leaker: Person) -> list[Message]:
    """One secret's way from a senior at Wayne, through the leaker and an aide, to a senior at Lex."""
    draw = world.random
    aide, cover, heard = draw.choice(world.lex.aides), draw.choice(COVERS), world.working_time()
    passed = heard + timedelta(minutes=draw.randint(20, 200))
    delivered = passed + timedelta(minutes=draw.randint(10, 120))
    return [
        Message(heard, draw.choice(world.wayne.seniors), [leaker], draw.choice(SECRETS)),
        Message(passed, leaker, [aide], cover),
        Message(delivered, aide, [world.lex.boss_of[aide]], f"FW: {cover}"),
    ]


def address(person: Person, message: Message) -> str:
    """A consultant has a second address at Wayne, for mail with its staff."""
    is_at_wayne = any(each.company == "WayneCorp" for each in (message.sender, *message.readers))
    company = "WayneCorp" if person.company == "E-Corp" and is_at_wayne else person.company
    return f"{person.name.replace(' ', '.')}@{company.removesuffix('Corp').rstrip('-')}corp.example".lower()


def us_date(time: datetime) -> str:
    return f"{time.month}/{time.day}/{time.year} {time.hour % 12 or 12}:{time:%M} {'AM' if time.hour < 12 else 'PM'}"


def write(folder: Path, messages: Sequence[Message]) -> None:
    mail, people = [], {}
    for message in sorted(messages):
        people |= {address(person, message): person for person in (message.sender, *message.readers)}
        to, *copied = (address(person, message) for person in message.readers)
        mail.append((us_date(message.sent), address(message.sender, message), to, "; ".join(copied), message.subject))
    staff = [(email, *person) for email, person in sorted(people.items())]
    tables: dict[str, Sequence[Sequence[object]]] = {
        "mail": [("Sent", "From", "To", "Cc", "Subject"), *mail],
        "staff": [("Email", "Name", "company", "department", "grade"), *staff],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    write(Path(__file__).parent, generate(int(sys.argv[1]) if sys.argv[1:] else 0))
