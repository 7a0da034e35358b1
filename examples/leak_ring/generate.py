"""Writes this example's invented data beside this file: `python generate.py [SEED]`.

Two companies of 150 people each exchange mail along their hierarchy. Forty E-Corp consultants work for one, both or
neither. Three of them have no more mail than a busy colleague, but have it with senior people: the leaker on both
sides, one decoy only at WayneCorp, and the other only at LexCorp.
"""

import csv
import random
import sys
from collections import Counter
from itertools import product
from pathlib import Path
from typing import NamedTuple

LEAKER, COLLECTOR, SPREADER = "Elliot", "Angela", "Tyrell"

DEPARTMENTS = {
    "WayneCorp": ("Mining", "Oil", "Technology", "Biotech", "Pharma", "Health"),
    "LexCorp": ("Utilities", "Waste", "Industry", "Chemicals", "Weapons", "Pharma"),
}
GRADES = (4, 3, 3, 2, 2, 2, 2, *[1] * 18)
"""Of one department's 25 people; 4 is its head."""
SENIOR = 3

GIVEN_NAMES = (
    "Ada Ben Cleo Dev Edna Finn Gita Hugo Ines Jon Kira Luis Mona Nils Omar Pia Quinn Rosa Sam Tess Umar Vera Wes Yuki"
)
FAMILY_NAMES = "Abara Brandt Costa Dubois Eze Fox Garcia Haas Ito Jones Khan Lund Mori Novak Ortiz Park"

Mail = Counter[tuple[str, str]]


class Person(NamedTuple):
    name: str
    company: str
    department: str
    grade: int


def generate(seed: int) -> tuple[list[Person], dict[str, Mail]]:
    rng = random.Random(seed)
    names = [" ".join(pair) for pair in product(GIVEN_NAMES.split(), FAMILY_NAMES.split())]
    rng.shuffle(names)
    wayne, lex = (
        [Person(names.pop(), company, department, grade) for department in departments for grade in GRADES]
        for company, departments in DEPARTMENTS.items()
    )
    consultants = [
        Person(name, "E-Corp", "Consulting", rng.choice((1, 1, 2, 3)))
        for name in (LEAKER, COLLECTOR, SPREADER, *names[:37])
    ]
    layers = {"wayne": office_mail(rng, wayne), "lex": office_mail(rng, lex), "ecorp": office_mail(rng, consultants)}
    for consultant in consultants[:24]:
        consult(rng, layers["wayne"], consultant, wayne, hears_from_seniors=consultant.name in (LEAKER, COLLECTOR))
    for consultant in consultants[:14] + consultants[24:34]:
        consult(rng, layers["lex"], consultant, lex, writes_to_seniors=consultant.name in (LEAKER, SPREADER))
    return wayne + lex + consultants, layers


def office_mail(rng: random.Random, staff: list[Person]) -> Mail:
    """Mostly within a department; seniors write more, are written to more, and write to each other."""
    mail: Mail = Counter()
    for writer in staff:
        others = [person for person in staff if person is not writer]
        closeness = [
            person.grade * (20 if person.department == writer.department else 1)
            + 25 * (min(person.grade, writer.grade) >= SENIOR)
            for person in others
        ]
        for reader in rng.choices(others, closeness, k=3 + 3 * writer.grade):
            mail[writer.name, reader.name] += rng.randint(1, 3)
    return mail


def consult(
    rng: random.Random,
    mail: Mail,
    consultant: Person,
    client: list[Person],
    hears_from_seniors: bool = False,
    writes_to_seniors: bool = False,
) -> None:
    seniors = [person for person in client if person.grade >= SENIOR]
    for incoming, planted in ((True, hears_from_seniors), (False, writes_to_seniors)):
        # A decoy outdoes the leaker on its one side.
        count = rng.randint(3, 12) if not planted else 8 if consultant.name == LEAKER else 11
        for contact in rng.sample(seniors if planted else client, count):
            pair = (contact.name, consultant.name) if incoming else (consultant.name, contact.name)
            mail[pair] += rng.randint(1, 3)


def write(folder: Path, seed: int) -> None:
    people, layers = generate(seed)
    tables: dict[str, list[tuple[object, ...]]] = {
        "people": [("id", "company", "department", "grade"), *sorted(people)]
    }
    for name, mail in layers.items():
        tables[name] = [("from", "to", "count"), *((*pair, count) for pair, count in sorted(mail.items()))]
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    write(Path(__file__).parent, int(sys.argv[1]) if sys.argv[1:] else 0)
