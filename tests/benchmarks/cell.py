"""How much of a planted cell the example's ring finds: `python -m tests.benchmarks.cell --help`.

Three fortnights of real mail stand for tips, calls and payments. A cell has three equal roles, drawn from the people
who are in those fortnights, and each member writes to each of the next role with some chance. A method scores the share
of the cell among as many top places as the cell has members; those who tie at the edge share the last places. The
example's ring was chosen on seeds 0 to 23.
"""

import argparse
import csv
import runpy
import tempfile
import warnings
from collections import defaultdict
from datetime import UTC, datetime
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

import tacmm_lang
from tacmm_lang.common.shipped import EXAMPLES

EXAMPLE = runpy.run_path(str(EXAMPLES / "cell" / "generate.py"))
SCENARIO = (EXAMPLES / "cell" / "cell.tacmm").read_text("utf-8")
RIVALS = """
ring forth2: a <- A(tips) b, b <- A(calls) d, d <- A(pays) a
ring back2: a2 <- A(pays)^T d2, d2 <- A(calls)^T b2, b2 <- A(tips)^T a2
score plain_ring = a * a2 + b * b2 + d * d2
layer x = (tips + 2 * tips^T) where weight == 1
layer y = (calls + 2 * calls^T) where weight == 1
layer z = (pays + 2 * pays^T) where weight == 1
ring forth3: e <- D(t) A(x) f, f <- D(c) A(y) g, g <- D(p) A(z) e
ring back3: f2 <- D(c) A(x)^T e2, e2 <- D(t) A(z)^T g2, g2 <- D(p) A(y)^T f2
score on_unanswered_links = e * e2 + f * f2 + g * g2
score contacts = degree(tips + calls + pays)
score flat_pagerank = pagerank(tips + calls + pays)
"""
METHODS = ("cell", "plain_ring", "on_unanswered_links", "contacts", "flat_pagerank")
FORTNIGHT, LEAST_MESSAGES = 14 * 86400, 200


class Cell(NamedTuple):
    role_size: int
    chance: float
    answers: float = 0.0
    """The chance that a link is returned in the same layer."""


CELLS = {
    "12, chance 0.8": Cell(4, 0.8),
    "thinner: 12, chance 0.6": Cell(4, 0.6),
    "thinnest: 12, chance 0.4": Cell(4, 0.4),
    "smaller: 6, chance 0.8": Cell(2, 0.8),
    "larger: 24, chance 0.5": Cell(8, 0.5),
    "12, chance 0.8, always answered": Cell(4, 0.8, 1),
    "none": Cell(4, 0),
}


def enron(data):
    with (data / "enron" / "messages.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            time = datetime.fromisoformat(row["date"]).replace(tzinfo=UTC)
            readers = {each.strip() for name in ("to", "cc") for each in row[name].split(";")} - {""}
            yield from ((row["from"], reader, time.timestamp()) for reader in readers if time.year > 1979)


def konect(path):
    return ((f"p{row[0]}", f"p{row[1]}", row[3]) for row in np.loadtxt(path, np.int64, comments="%").tolist())


def fortnights(messages):
    """The links of each fortnight that has enough messages, in order."""
    messages = list(messages)
    start, found = min(time for _, _, time in messages), defaultdict(list)
    for source, target, time in messages:
        found[(time - start) // FORTNIGHT].append((source, target))
    return [set(found[number]) for number in sorted(found) if len(found[number]) >= LEAST_MESSAGES]


def planted(periods, in_a_row, cell, seed):
    """The three layers, and the members of the cell."""
    draw = np.random.default_rng(seed)
    chosen = draw.integers(len(periods) - 2) + np.arange(3) if in_a_row else draw.choice(len(periods), 3, replace=False)
    layers = {name: set(periods[number]) for name, number in zip(EXAMPLE["LAYERS"], chosen, strict=True)}
    people = sorted({person for links in layers.values() for link in links for person in link})
    roles = draw.choice(people, (3, cell.role_size), replace=False).tolist()
    for links, givers, takers in zip(layers.values(), roles, roles[1:] + roles[:1], strict=True):
        own = [pair for pair in product(givers, takers) if draw.random() < cell.chance]
        links.update(own, (pair[::-1] for pair in own if draw.random() < cell.answers))
    return layers, {member for role in roles for member in role}


def triangles(layers, labels):
    """The cycles of a tip, a call and a payment that pass through each node."""
    number, size = {label: place for place, label in enumerate(labels)}, len(labels)
    ends = [np.array([(number[a], number[b]) for a, b in links if a != b]).T for links in layers.values()]
    x, y, z = (csr_array((np.ones(each.shape[1]), tuple(each)), (size, size)) for each in ends)
    return sum((a @ b).multiply(c.T).sum(axis=1) for a, b, c in ((x, y, z), (y, z, x), (z, x, y)))


def share_found(scores, is_member):
    places = int(is_member.sum())
    edge = np.sort(scores)[-places]
    above, level = scores > edge, scores == edge
    return (is_member[above].sum() + (places - above.sum()) * is_member[level].mean()) / places


def trial(layers, members):
    """Each method's share of the cell, and the share of the ring's whole score that its top places hold."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        EXAMPLE["write"](Path(folder), layers)
        (path := Path(folder) / "cell.tacmm").write_text(SCENARIO + RIVALS, "utf-8")
        result = tacmm_lang.run(path)
    labels = list(result.nodes)
    scores = {name: np.nan_to_num(result[name]) for name in METHODS}
    scores["triangles"] = triangles(layers, labels)
    found = {name: share_found(values, np.isin(labels, list(members))) for name, values in scores.items()}
    return found | {"score in the top places": np.sort(scores["cell"])[-len(members) :].sum()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with enron/messages.csv, and KONECT's files in message_logs")
    parser.add_argument("--worlds", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--logs", nargs="+", default=["enron", "college", "factory"])
    options = parser.parse_args()
    files = {"college": "out.opsahl-ucsocial", "factory": "out.radoslaw_email"}
    has_headings = False
    for log in options.logs:
        periods = fortnights(
            konect(options.data / "message_logs" / files[log]) if log in files else enron(options.data)
        )
        settings = [(name, cell, False) for name, cell in CELLS.items()]
        for name, cell, in_a_row in [*settings, ("12, chance 0.8, fortnights in a row", Cell(4, 0.8), True)]:
            seeds = range(options.first_seed, options.first_seed + options.worlds)
            trials = [trial(*planted(periods, in_a_row, cell, seed)) for seed in seeds]
            if not has_headings:
                print("| mail | cell | " + " | ".join(trials[0]) + " |\n" + "| --- " * (len(trials[0]) + 2) + "|")
                has_headings = True
            means = [f"{np.mean([each[method] for each in trials]):.0%}" for method in trials[0]]
            print(f"| {log} | {name} | " + " | ".join(means) + " |", flush=True)


if __name__ == "__main__":
    main()
