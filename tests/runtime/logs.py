"""Random message logs, to hold the language against plain loops over their records."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from tests.scenarios import rows

CHICAGO = ZoneInfo("America/Chicago")
SPRING, AUTUMN = datetime(2024, 3, 10, 8, tzinfo=UTC), datetime(2024, 11, 3, 7, tzinfo=UTC)
"""When Chicago's clocks changed."""
MAIL = 'layer mail from log.csv with target = "To", split = ";", timezone = "America/Chicago"\nnodes from people.csv\n'


@dataclass(frozen=True)
class Message:
    time: datetime
    source: str
    targets: tuple[str, ...]
    topic: str

    @property
    def local(self):
        return self.time.astimezone(CHICAGO)


def grade(person):
    return int(person[1:]) % 4


def random_log(seed, count=150, people=8, around=SPRING, hours=60):
    """Times fall on half hours, so that many are equal, or exactly a round duration apart."""
    chance = random.Random(seed)
    names = [f"p{number}" for number in range(people)]
    return [
        Message(
            around + timedelta(minutes=30 * chance.randint(-2 * hours, 2 * hours)),
            chance.choice(names),
            tuple(chance.sample(names, chance.choice([1, 1, 2, 3]))),
            chance.choice(["Merger", "lunch", "re: MERGER terms"]),
        )
        for _ in range(count)
    ]


def write_log(folder, log, spell=lambda message: message.time.isoformat()):
    lines = [f"{spell(each)},{each.source},{';'.join(each.targets)},{each.topic}\n" for each in log]
    (folder / "log.csv").write_text("Sent,From,To,Topic\n" + "".join(lines))
    people = sorted({person for each in log for person in (each.source, *each.targets)})
    (folder / "people.csv").write_text("id,grade\n" + "".join(f"{person},{grade(person)}\n" for person in people))


def strengths(log, keep):
    """Each node's out-strength and in-strength over the edges that `keep(message, target)` accepts."""
    edges = [(each.source, target) for each in log for target in each.targets if keep(each, target)]
    return Counter(source for source, _ in edges), Counter(target for _, target in edges)


def strengths_of(text, folder):
    """The same for the layer `x` of a scenario."""
    table = rows(f"{text}\nrank outstrength(x), instrength(x)", folder)
    return tuple(+Counter({row["node"]: row[f"{way}strength(x)"] for row in table}) for way in ("out", "in"))
