"""How often each query puts a planted leaker first: `python -m tests.benchmarks.leak --help`.

Every query ranks the same candidates, the E-Corp people. A shared first place is a miss. Where there is no leaker, it
counts how many of the innocent get a `chance` under 0.01.
"""

import argparse
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

from tacmm_lang.runtime.session import Session
from tacmm_lang.syntax.source import Source
from tests.benchmarks.planted import in_companies, in_enron

LAYERS = """
layer mail from mail.csv with target = {"To", "Cc"}, addresses, time = "Sent"
nodes from staff.csv with id = "Email", merge = "Name"
score senior = grade >= 3
layer wayne    = mail where source.company == "WayneCorp" and target.company != "LexCorp"
layer lex      = mail where target.company == "LexCorp" and source.company != "WayneCorp"
layer secrets  = wayne where source.grade >= 3
layer sent     = mail where source.company == "E-Corp"
layer outbound = sent where target.company == "LexCorp"
layer passed   = outbound where since(secrets) <= 4 hours
"""
QUERIES = {
    "flattened PageRank": "score s = pagerank(mail)",
    "versatility": "score s = versatility(wayne, lex)",
    "mail with seniors": "score told <- A(lex) senior; score s = instrength(secrets) * told",
    "ring": """
        ring leak:
          collects <- A(wayne)^T informs
          informs  <- D(senior) A(wayne) spreads
          spreads  <- A(lex) receives
          receives <- D(senior) A(lex)^T collects
        score s = collects * spreads""",
    "two-hop ring": """
        ring far:
          gathers <- A(wayne)^T P(wayne)^T D(senior) P(wayne) A(wayne) reaches
          reaches <- A(lex) P(lex) D(senior) P(lex)^T A(lex)^T gathers
        score s = gathers * reaches""",
    "mean exposure": """
        score briefed = instrength(secrets) / max(instrength(wayne), 1)
        score exposed = max(senior, briefed)
        score heard <- A(wayne)^T exposed
        score upward <- P(lex) senior
        score placed = max(senior, upward)
        score told_on <- P(lex) placed
        score s = heard / (instrength(wayne) + 5) * told_on * outstrength(lex) / (outstrength(lex) + 5)""",
    "count of relays": "score s = outstrength(passed)",
    "surprise by time": "score s = surprise(outstrength(passed), outbound, by = time)",
    "surprise against own mail": """
        score share = outstrength(passed) / max(outstrength(outbound), 1)
        score s = surprise(share, sent)""",
}
CHANCES = {
    "by time": "score s = chance(outstrength(passed), outbound, by = time)",
    "against own mail": "score s = chance(outstrength(passed) / max(outstrength(outbound), 1), sent)",
}
CANDIDATES = 'company == "E-Corp" and in outbound'


def tables(plant, seeds, queries):
    """For each seed and query: the query's name, the leaker, and the candidates in ranked order."""
    for seed in seeds:
        with tempfile.TemporaryDirectory() as name:
            folder, session = Path(name), Session(cache=False)
            leaker = plant(folder, seed)
            session.run(Source("layers", LAYERS, folder))
            for query, text in queries.items():
                results = session.run(Source("query", f"{text}\nrank s where {CANDIDATES}", folder))
                assert not results.failed, results.diagnostics
                yield query, leaker, results.outputs[0].table()


def count_wins(kind, plant, seeds, queries):
    wins = Counter()
    for query, leaker, table in tables(plant, seeds, queries):
        wins[query] += table["node"][0] == leaker and table["rank"][1] > 1
    for query in queries:
        print(f"{kind:14} {wins[query]:4} of {len(seeds)}  {query}", flush=True)


def count_false_alarms(kind, plant, seeds):
    alarms, innocent = Counter(), Counter()
    for query, _, table in tables(plant, seeds, CHANCES):
        alarms[query] += int((table["s"] < 0.01).sum())
        innocent[query] += len(table["s"])
    for query, count in innocent.items():
        print(f"{kind:14} {alarms[query] / count:.1%} of {count} have a chance under 0.01  {query}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--enron", type=Path, help="the folder with Enron's messages.csv and people.csv")
    parser.add_argument("--seeds", nargs=2, type=int, default=(1000, 100), metavar=("FIRST", "COUNT"))
    parser.add_argument("--kinds", nargs="+", help="only these kinds of leak")
    parser.add_argument("--queries", nargs="+", choices=QUERIES, default=QUERIES)
    options = parser.parse_args()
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
        if kind.startswith("none"):
            count_false_alarms(kind, kinds[kind], seeds)
        else:
            count_wins(kind, kinds[kind], seeds, {name: QUERIES[name] for name in options.queries})


if __name__ == "__main__":
    main()
