"""Three real message logs, and worlds made of them in which no one leaks, or one planted person does.

The folder holds enron/messages.csv and enron/people.csv, made of igraphdata's `enron`, and KONECT's
message_logs/out.radoslaw_email (a factory's mail) and message_logs/out.opsahl-ucsocial (a college's messages).
"""

import csv
from datetime import UTC, datetime
from functools import cache
from typing import NamedTuple

import numpy as np

LOGS = ("enron", "factory", "college")
EXECUTIVES = ("CEO", "President", "Vice President", "Managing Director")
RELAYS, HOUR, BLOCK = 15, 3600, 28 * 86_400
_KONECT = {"factory": "out.radoslaw_email", "college": "out.opsahl-ucsocial"}


class World(NamedTuple):
    """A row for each edge. A secret is from a senior, and an edge is out if another junior sent it to the rival."""

    sources: np.ndarray
    targets: np.ndarray
    times: np.ndarray
    is_secret: np.ndarray
    is_out: np.ndarray
    leaker: int | None = None


@cache
def log(folder, name):
    """The sources, targets and seconds of a log's edges, and who is senior by title, if it has titles."""
    if name in _KONECT:
        sources, targets, _, times = np.loadtxt(folder / "message_logs" / _KONECT[name], np.int64, comments="%").T
        return sources - 1, targets - 1, times, None
    with (folder / "enron" / "people.csv").open(encoding="utf-8") as file:
        titles = {row["email"]: row["title"] for row in csv.DictReader(file)}
    numbers, edges = {address: number for number, address in enumerate(titles)}, []
    with (folder / "enron" / "messages.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            time = datetime.fromisoformat(row["date"]).replace(tzinfo=UTC)
            readers = {each.strip() for field in ("to", "cc", "bcc") for each in row[field].split(";")} - {""}
            if time.year > 1979:
                edges += [(numbers[row["from"]], numbers[each], int(time.timestamp())) for each in sorted(readers)]
    return *np.array(edges).T, np.isin(list(titles.values()), EXECUTIVES)


def innocent(folder, name, random):
    """No message is invented. A random 15% of the juniors are the rival. With no titles, a random 20% are seniors."""
    sources, targets, times, is_senior = log(folder, name)
    count = max(sources.max(), targets.max()) + 1
    if is_senior is None:
        is_senior = random.permutation(count) < 0.2 * count
    juniors = np.flatnonzero(~is_senior)
    is_rival = np.isin(np.arange(len(is_senior)), random.choice(juniors, round(0.15 * len(juniors)), replace=False))
    is_staff = ~is_senior & ~is_rival
    return World(sources, targets, times, is_senior[sources] & is_staff[targets], is_staff[sources] & is_rival[targets])


def redrawn(world, random):
    """Picks anew which of each sender's messages in each block are out, so that the test's supposition holds."""
    edges = np.flatnonzero(world.sources != world.targets)
    messages, message_of_edge = np.unique(world.sources[edges] << 32 | world.times[edges], return_inverse=True)
    is_out = np.bincount(message_of_edge, world.is_out[edges]) > 0
    blocks = messages >> 32 << 32 | (messages & 0xFFFFFFFF) // BLOCK
    edge_is_out = np.zeros_like(world.is_out)
    edge_is_out[edges] = is_out[np.lexsort((random.random(len(blocks)), blocks))][message_of_edge]
    return world._replace(is_out=edge_is_out)


def with_leaker(world, random, least_hours, most_hours):
    """A random junior who heard 15 secrets and sent 15 messages writes to the rival after 15 of those secrets."""
    heard, sent = (
        np.bincount(np.unique(ends << 32 | times) >> 32, minlength=2000)
        for ends, times in ((world.targets[world.is_secret], world.times[world.is_secret]), world[:3:2])
    )
    leaker = random.choice(np.flatnonzero((heard >= RELAYS) & (sent >= RELAYS)))
    secrets = random.choice(np.unique(world.times[world.is_secret & (world.targets == leaker)]), RELAYS, replace=False)
    times = secrets + random.integers(round(least_hours * HOUR), most_hours * HOUR, RELAYS)
    added = (
        [leaker] * RELAYS,
        random.choice(world.targets[world.is_out], RELAYS),
        times,
        [False] * RELAYS,
        [True] * RELAYS,
    )
    return World(*map(np.append, world[:5], added), int(leaker))
