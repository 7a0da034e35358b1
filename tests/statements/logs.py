"""A small seeded mail log, and plain loops over it."""

import csv
import random
from datetime import datetime, timedelta

PEOPLE = [f"p{number:02}" for number in range(14)]
DEPARTMENTS = dict(zip(PEOPLE, ["Sales", "Law", "Ops"] * 4 + ["Sales", ""], strict=True))
GRADES = {person: number % 4 + 1 for number, person in enumerate(PEOPLE)}
DECLARED = 'layer mail from log.csv with split = ";", time = "Sent"\nnodes from people.csv\n'


def messages(seed=0, count=160):
    """Each is a sender, recipients, a time and a subject."""
    draw = random.Random(seed)
    return [
        (
            sender := draw.choices(PEOPLE, range(1, 15))[0],
            draw.sample([each for each in PEOPLE if each != sender], draw.randint(1, 2)),
            datetime(2023, 12, 10) + timedelta(hours=draw.randrange(24 * 100)),
            draw.choice(["merger", "lunch", "=1+1"]),
        )
        for _ in range(count)
    ]


def write(folder, log):
    with (folder / "log.csv").open("w", newline="") as file:
        rows = ((sender, ";".join(to), time.isoformat(" "), subject) for sender, to, time, subject in log)
        csv.writer(file).writerows([("From", "To", "Sent", "subject"), *rows])
    people = "".join(f"{person},{DEPARTMENTS[person]},{GRADES[person]}\n" for person in PEOPLE)
    (folder / "people.csv").write_text("id,department,grade\n" + people)
    return folder
