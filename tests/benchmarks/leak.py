"""How often each query puts a planted leaker first: `python -m tests.benchmarks.leak --help`.

Only the leaker's contacts give them away here; screen.py has the leaks that timing shows. Every query ranks the same
candidates, the E-Corp people who write to LexCorp. A shared first place is a miss. The queries were chosen on seeds
0 to 59.
"""

import argparse
import runpy
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import tacmm_lang
from tacmm_lang.common.shipped import EXAMPLES

EXAMPLE = runpy.run_path(str(EXAMPLES / "leak" / "generate.py"))
LAYERS = """
layer mail from "{folder}/mail.csv" with target = {{"To", "Cc"}}, addresses, time = "Sent"
nodes from "{folder}/staff.csv" with id = "Email", merge = "Name"
score senior = grade >= 3
layer wayne    = mail where source.company == "WayneCorp" and target.company != "LexCorp"
layer lex      = mail where target.company == "LexCorp" and source.company != "WayneCorp"
layer secrets  = wayne where source.senior
layer inbound  = wayne where target.company == "E-Corp"
layer at_lex   = lex where source.company == "LexCorp"
layer outbound = lex where source.company == "E-Corp"
score candidate = company == "E-Corp" and in outbound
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

ring far:
  gathers <- A(inbound)^T D(not senior) A(secrets)^T A(secrets) A(inbound) reaches
  reaches <- A(outbound) D(not senior) A(at_lex) D(senior) A(at_lex)^T A(outbound)^T gathers
score two_hop_ring = gathers * reaches
"""
RANKED = ("flattened", "versatile", "one_hop_ring", "two_hop_ring", "counted", "direct", "indirect")


def plant(folder, seed, contacts):
    """Plants a leak that only the contacts show, in the example's invented companies. The times are random.

    Of 40 consultants, 24 work for Wayne and 14 of those for Lex too. Beside ordinary work, the leaker gets 15 messages
    from `contacts` at Wayne, `seniors` or `aides`, and writes 15 to those at Lex. Two decoys have 25 such messages on
    one side only, and a third has 60 each way with anyone at all. It gives the leaker's name.
    """
    world = EXAMPLE["World"](seed, consultant_count=40)
    for client, consultants in ((world.wayne, world.consultants[:24]), (world.lex, world.consultants[10:34])):
        for person in consultants:
            world.consult(person, client, world.random.randint(8, 25))
    world.exchange(world.consultants[::2], world.consultants[1::2], 200)
    leaker, collector, spreader, busy = world.consultants[10:14]
    sources, readers = getattr(world.wayne, contacts), getattr(world.lex, contacts)
    for person, heard, told in ((leaker, 15, 15), (collector, 25, 0), (spreader, 0, 25)):
        world.exchange(sources, [person], heard)
        world.exchange([person], readers, told)
    for client in (world.wayne, world.lex):
        world.exchange(client.staff, [busy], 60)
        world.exchange([busy], client.staff, 60)
    EXAMPLE["write"](folder, world.mail)
    return leaker.name


def count_wins(contacts, seeds):
    wins = Counter()
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            leaker = plant(Path(folder), seed, contacts)
            result = tacmm_lang.Session(cache=False).run(LAYERS.format(folder=Path(folder).as_posix()) + SCORES)
        is_leaker = np.array(result.nodes) == leaker
        others = (result["candidate"] == 1) & ~is_leaker
        wins.update(name for name in RANKED if result[name][is_leaker] > result[name][others].max())
    print(f"{contacts}, first of {len(seeds)}:", ", ".join(f"{name} {wins[name]}" for name in RANKED), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs=2, type=int, default=(1000, 100), metavar=("FIRST", "COUNT"))
    options = parser.parse_args()
    warnings.filterwarnings("ignore", ".*empty-filtered-layer")
    for contacts in ("seniors", "aides"):
        count_wins(contacts, range(options.seeds[0], sum(options.seeds)))


if __name__ == "__main__":
    main()
