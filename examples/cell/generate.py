"""Writes this example's invented data beside this file: `python generate.py [SEED]`.

240 people in 16 offices tip, call and pay their own colleagues, their office's head and a few others, and most of that
is returned. Twelve of them, none a head, also form a cell: four tip off four callers, who call four payers, who pay the
first four. Each of those 48 links exists with chance 0.8.
"""

import csv
import random
import sys
from itertools import product
from pathlib import Path

GIVEN_NAMES = "Ada Ben Cleo Dev Edna Finn Gita Hugo Ines Jon Kira Luis Mona Nils Omar Pia Rosa Sam Tess Yuki"
FAMILY_NAMES = "Abara Brandt Costa Dubois Eze Fox Haas Ito Khan Lund Mori Novak"
LAYERS = ("tips", "calls", "pays")
OFFICE_SIZE, ROLE_SIZE = 15, 4

Links = set[tuple[str, str]]


def everyday(draw: random.Random, offices: list[list[str]]) -> Links:
    """One layer's ordinary traffic. The first person of an office is its head."""
    heads, everyone = [office[0] for office in offices], [person for office in offices for person in office]
    links = {pair for pair in product(heads, heads) if draw.random() < 0.15}
    for office in offices:
        for person in office:
            for others, chance in ((office[:1], 0.4), (office, 0.9), (everyone, 0.3)):
                if draw.random() < chance:
                    links.add((person, draw.choice(others)))
    links |= {(target, source) for source, target in sorted(links) if draw.random() < 0.6}
    return {(source, target) for source, target in links if source != target}


def world(seed: int) -> tuple[dict[str, Links], list[list[str]]]:
    """The links of each layer, and the members of the cell by role."""
    draw = random.Random(seed)
    people = [" ".join(name) for name in product(GIVEN_NAMES.split(), FAMILY_NAMES.split())]
    draw.shuffle(people)
    offices = [people[first : first + OFFICE_SIZE] for first in range(0, len(people), OFFICE_SIZE)]
    members = draw.sample([person for office in offices for person in office[1:]], len(LAYERS) * ROLE_SIZE)
    roles = [members[first :: len(LAYERS)] for first in range(len(LAYERS))]
    layers = {}
    for name, givers, takers in zip(LAYERS, roles, roles[1:] + roles[:1], strict=True):
        layers[name] = everyday(draw, offices) | {pair for pair in product(givers, takers) if draw.random() < 0.8}
    return layers, roles


def write(folder: Path, layers: dict[str, Links]) -> None:
    for name, links in layers.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows([("source", "target"), *sorted(links)])


if __name__ == "__main__":
    layers, roles = world(int(sys.argv[1]) if sys.argv[1:] else 0)
    write(Path(__file__).parent, layers)
    for name, role in zip(("tippers", "callers", "payers"), roles, strict=True):
        print(f"{name}: {', '.join(sorted(role))}")
