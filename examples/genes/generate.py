"""Writes the genes example's invented data beside this file.

Of 120 genes, thirteen form a disease module that is denser than the rest in each kind of interaction. Six of them are
known. Two unrelated hubs bind to a great many proteins.
"""

import csv
import random
from itertools import combinations
from pathlib import Path

GENES = [f"G{number:03}" for number in range(1, 121)]
MODULE = GENES[4::9]
KNOWN = MODULE[:6]
HUBS = ("G001", "G002")


def tables(seed: int) -> dict[str, list[tuple[object, ...]]]:
    rng = random.Random(seed)
    interactions: list[tuple[object, ...]] = [("source", "target", "kind", "confidence")]
    for kind, background in (("binding", 0.025), ("coexpression", 0.04)):
        for a, b in combinations(GENES, 2):
            in_module = a in MODULE and b in MODULE
            chance = 0.3 if in_module else 0.3 if kind == "binding" and a in HUBS else background
            if rng.random() < chance:
                interactions.append((a, b, kind, round(rng.uniform(0.4 if in_module else 0.1, 1), 2)))
    genes = [(gene, "known" if gene in KNOWN else "candidate") for gene in GENES]
    return {"interactions": interactions, "genes": [("id", "status"), *genes]}


if __name__ == "__main__":
    for name, rows in tables(seed=0).items():
        with Path(__file__).with_name(f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
