"""Every record is accounted for. The ledger is held against a count that takes one row at a time."""

import csv
import random
from collections import Counter

import pytest

from tests.readers.loading import edges_of, load

PEOPLE = ["ann", "bob", "cy", "di"]
HEADER = ["MessageId", "Own", "Other", "Also", "Way", "Size", "Channel"]


def random_row(chance):
    def some():
        return ";".join(chance.choices([*PEOPLE, "NA"], k=chance.randrange(3)))

    cells = (["", "m1", "m2", "m3"], [*PEOPLE, "NA"], [some()], [some()], ["In", "SMS out"], "0112", ["mail", "chat"])
    return [chance.choice(each) for each in cells]


def by_hand(rows, joins, turns, drops_loops, only_mail):
    """Gives the fate of each record, and the weight of each pair."""
    fates, weights, records = Counter(), Counter(), {}
    for number, (message, own, other, also, way, size, channel) in enumerate(rows):
        others = [each for each in dict.fromkeys(f"{other};{also}".split(";")) if each not in ("", "NA")]
        pairs = [(each, own) if turns and way == "In" else (own, each) for each in others if own != "NA"]
        key = (message, pairs[0][0] if pairs else own) if joins and message and own != "NA" else number
        fates["copies"] += key in records
        records.setdefault(key, (int(size), {}))[1].update(
            dict.fromkeys((pair, only_mail and channel) for pair in pairs)
        )
    for size, listed in records.values():
        chosen = [pair for pair, channel in listed if channel != "chat"]
        kept = [pair for pair in chosen if size and not (drops_loops and pair[0] == pair[1])]
        rules = {"no_recipient": listed, "other_layers": chosen, "weight_0": size, "loops": kept}
        fates[next((fate for fate, is_left in rules.items() if not is_left), "gave_edges")] += 1
        fates["edges"] += len(kept)
        for pair in kept:
            weights[pair] += size
    return +fates, weights


@pytest.mark.parametrize("seed", range(60))
def test_the_ledger_of_any_log_adds_up(tmp_path, seed):
    chance = random.Random(seed)
    files = [[random_row(chance) for _ in range(chance.randint(0, 12))] for _ in range(chance.randint(1, 3))]
    files[0].append(["m9", "ann", "bob", "", "SMS out", "1", "mail"])
    for number, rows in enumerate(files):
        with (tmp_path / f"{number}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([HEADER, *rows])
    asked = [chance.random() < 0.5 for _ in range(4)]
    words = ['record = "MessageId"', 'direction = "Way"', "loops = drop", 'layer = "Channel", name = "mail"']
    options = ", ".join(word for word, is_asked in zip(words, asked, strict=True) if is_asked)
    text = (
        f'layer x from "{"*" if files[1:] else 0}.csv" with source = "Own", target = {{"Other", "Also"}}, split = ";"'
    )
    results = load(f'{text}, missing = "NA", weight = "Size"{", " * bool(options)}{options}\ndescribe', tmp_path)
    rows = [row for rows in files for row in rows]
    fates, weights = by_hand(rows, *asked)
    assert edges_of(results)["x"] == weights
    (ledger,) = results.outputs[0].entry()["ledgers"]
    assert ledger["read"] == len(rows) == ledger["gave_edges"] + sum(ledger["left_out"].values())
    assert +Counter(ledger["left_out"] | {key: ledger[key] for key in ("gave_edges", "edges")}) == fates


def test_a_mailbox_has_copies_drafts_and_damage_in_its_ledger(tmp_path):
    start = "Date: 1 Mar 2024 09:00 +0000\nFrom: a@x.org"
    headers = ["\nTo: b@x.org, c@x.org\nMessage-ID: <1@x>"] * 2 + ["\nTo: b@x.org\nX-Unsent: 1", "", "\nTo: a@x.org"]
    for number, more in enumerate([*headers, ", z@x.org\nTo: b@x.org"]):
        (tmp_path / f"{number}.eml").write_text(f"{start}{more}\n\nHello\n")
    (file,) = load('layer x from "." with loops = drop\ndescribe', tmp_path).outputs[0].entry()["files"]
    assert file["detected"]["records"] == (
        "6 read = 1 that gave 2 edges + 1 copy + 1 draft + 1 damaged + 1 with no recipient or no sender"
        " + 1 dropped as a loop"
    )


def test_loops_are_counted(tmp_path):
    (tmp_path / "x.csv").write_text("from,to\na,a\na,a\nb,b\na,b\n")
    entry = load("layer x from x.csv\ndescribe", tmp_path).outputs[0].entry()
    assert (entry["layers"][0]["loops"], entry["ledgers"][0]["loops"]) == (2, 3)
