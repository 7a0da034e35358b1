"""Writes the brokers example's invented data beside this file.

Four teams of twelve ask advice and make friends mostly among themselves. Noor, in Design, is asked for advice by
Engineering and has her friends in Sales.
"""

import csv
import random
from itertools import permutations
from pathlib import Path

NAMES = {
    "Design": "Noor Abe Bea Cal Dot Eli Fay Gus Hal Ida Jo Kit",
    "Engineering": "Lea Max Ned Ola Pam Raj Sue Tom Una Vic Wen Zoe",
    "Sales": "Ali Bo Cy Dee Ed Flo Gil Hana Ivo Jan Kai Lou",
    "Support": "Mia Nia Otto Per Rae Sol Tia Uli Val Wim Yan Zed",
}


def tables(seed: int) -> dict[str, list[tuple[str, ...]]]:
    rng = random.Random(seed)
    team = {name: each for each, names in NAMES.items() for name in names.split()}
    ties: list[tuple[str, ...]] = [("from", "to", "kind")]
    for kind, within, between in (("advice", 0.25, 0.015), ("friendship", 0.15, 0.005)):
        pairs = {
            pair for pair in permutations(team, 2) if rng.random() < (between, within)[team[pair[0]] == team[pair[1]]]
        }
        if kind == "advice":
            pairs |= {(asker, "Noor") for asker in rng.sample(NAMES["Engineering"].split(), 6)}
        else:
            pairs |= {("Noor", friend) for friend in rng.sample(NAMES["Sales"].split(), 5)}
            pairs = {(min(pair), max(pair)) for pair in pairs}
        ties += [(*pair, kind) for pair in sorted(pairs)]
    return {"ties": ties, "staff": [("id", "team"), *team.items()]}


if __name__ == "__main__":
    for name, rows in tables(seed=0).items():
        with Path(__file__).with_name(f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
