"""How often each query puts a planted leaker first: `python -m tests.benchmarks.leak --help`.

Every query ranks the same candidates, the E-Corp people who write to LexCorp. A shared first place is a miss. Where
there is no leaker, it counts how many of the innocent get a `chance` under 0.01. The queries were chosen on seeds
0 to 59.
"""

import argparse
import tempfile
import warnings
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import tacmm_lang
from tests.benchmarks.planted import in_companies, in_enron

LAYERS = """
layer mail from "{folder}/mail.csv" with target = {{"To", "Cc"}}, addresses, time = "Sent"
nodes from "{folder}/staff.csv" with id = "Email", merge = "Name"
score senior = grade >= 3
layer wayne    = mail where source.company == "WayneCorp" and target.company != "LexCorp"
layer lex      = mail where target.company == "LexCorp" and source.company != "WayneCorp"
layer secrets  = wayne where source.senior
layer inbound  = wayne where target.company == "E-Corp"
layer at_lex   = lex where source.company == "LexCorp"
layer sent     = mail where source.company == "E-Corp"
layer outbound = sent where target.company == "LexCorp"
layer passed   = outbound where since(secrets) <= {hours} hours
score candidate = company == "E-Corp" and in outbound
score relays = outstrength(passed)
score share = relays / max(outstrength(outbound), 1)
"""
SCORES = """
score flattened = pagerank(mail)
score versatile = versatility(wayne, lex)
ring leak:
  collects <- A(wayne)^T informs
  informs  <- D(senior) A(wayne) spreads
  spreads  <- A(lex) receives
  receives <- D(senior) A(lex)^T collects
score one_hop_ring = collects * spreads

score heard <- A(inbound)^T senior
score told <- A(outbound) senior
score counted = heard * told
score got = instrength(inbound) + 20
score wrote = outstrength(outbound) + 20
score direct = min(heard / got, told / wrote)

score briefed = instrength(secrets) / max(instrength(wayne), 1)
score heard_second_hand <- A(inbound)^T D(not senior) briefed
score told_second_hand <- A(outbound) D(not senior) P(at_lex) senior
score indirect = min(heard_second_hand / got, told_second_hand / wrote)

score odd_count = surprise(relays, outbound, by = time, draws = 100)
score timing = surprise(share, outbound, by = time, draws = 100) + surprise(share, sent, draws = 100)
score any_kind = max(direct, 1.5 * indirect, timing / 40)
"""
TWO_HOP_RING = """
ring far:
  gathers <- A(inbound)^T D(not senior) A(secrets)^T A(secrets) A(inbound) reaches
  reaches <- A(outbound) D(not senior) A(at_lex) D(senior) A(at_lex)^T A(outbound)^T gathers
score two_hop_ring = gathers * reaches
"""
RANKED = (
    "flattened", "versatile", "one_hop_ring", "two_hop_ring", "counted", "direct", "indirect", "relays", "odd_count",
    "timing", "any_kind",
)  # fmt: skip
CHANCES = """
score by_time = chance(relays, outbound, by = time)
score by_own_mail = chance(share, sent)
score by_both = max(by_time, by_own_mail)
"""


def worlds(plant, seeds, hours, declared):
    """For each seed, the result of the declarations and the leaker's name."""
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            leaker = plant(Path(folder), seed)
            text = LAYERS.format(folder=folder, hours=hours) + declared
            yield tacmm_lang.Session(cache=False).run(text), leaker


def count_wins(kind, plant, seeds, hours):
    wins = Counter()
    # The invented firm in Enron's traffic has no mail of its own, which leaves the two-hop ring empty.
    declared = SCORES + TWO_HOP_RING * (plant.func is in_companies)
    ranked = [name for name in RANKED if f"score {name} " in LAYERS + declared]
    for result, leaker in worlds(plant, seeds, hours, declared):
        is_leaker = np.array(result.nodes) == leaker
        others = (result["candidate"] == 1) & ~is_leaker
        wins.update(name for name in ranked if result[name][is_leaker] > result[name][others].max())
    print(f"{kind}, first of {len(seeds)}:", ", ".join(f"{name} {wins[name]}" for name in ranked), flush=True)


def count_false_alarms(kind, plant, seeds, hours):
    chances = {"by_time": [], "by_own_mail": [], "by_both": []}
    for result, _ in worlds(plant, seeds, hours, CHANCES):
        for name, found in chances.items():
            found.extend(result[name][result["candidate"] == 1])
    shares = [f"{name} {np.mean(np.array(found) < 0.01):.1%} of {len(found)}" for name, found in chances.items()]
    print(f"{kind}, a chance under 0.01:", ", ".join(shares), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--enron", type=Path, help="the folder with Enron's messages.csv and people.csv")
    parser.add_argument("--seeds", nargs=2, type=int, default=(1000, 100), metavar=("FIRST", "COUNT"))
    parser.add_argument("--kinds", nargs="+", help="only these kinds of leak")
    parser.add_argument("--hours", type=float, default=4, help="how soon a message must follow to count as a relay")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", ".*(empty-filtered-layer|ranked-by-chance)")
    kinds = {
        "seniors": partial(in_companies, contacts="seniors"),
        "aides": partial(in_companies, contacts="aides"),
        "none": partial(in_companies, contacts=None),
    }
    if options.enron:
        for kind, relays in (("timing-25", 25), ("timing-15", 15), ("none-enron", 0)):
            kinds[kind] = partial(in_enron, data=options.enron, relays=relays)
    seeds = range(options.seeds[0], sum(options.seeds))
    for kind in options.kinds or kinds:
        (count_false_alarms if kind.startswith("none") else count_wins)(kind, kinds[kind], seeds, options.hours)


if __name__ == "__main__":
    main()
