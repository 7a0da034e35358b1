"""How often each method puts a planted leaker first: `python tests/benchmarks/leak.py [FIRST_SEED [COUNT]]`.

Every method ranks the same candidates, the E-Corp people with access to Wayne. A shared first place is a miss.
"""

import runpy
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tacmm_lang.runtime.session import Session
from tacmm_lang.shipped import EXAMPLES
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source

METHODS = {
    "the example's ring": "suspicion",
    "the same ring without the grades": "plain.r0 * plain.r2",
    "mail from Wayne seniors × mail to Lex seniors": "heard * told",
    "Wayne authority × Lex hub": "authorities(wayne) * hubs(lex)",
    "versatility": "versatile",
    "flattened PageRank": "flattened",
}
# With no damping, G gives every node the same score, so these two rings only add up weights.
RIVALS = """
ring plain = A(wayne)^T A(wayne) A(lex) A(lex)^T
ring heard <- A(wayne)^T D(grade >= 3) G(wayne, damping = 0) heard
ring told <- A(lex) D(grade >= 3) G(lex, damping = 0) told
"""


def main(first_seed=1000, count=100):
    generator = runpy.run_path(str(EXAMPLES / "leak" / "generate.py"))
    example = parse(Source("leak", (EXAMPLES / "leak" / "leak.tacmm").read_text("utf-8")))
    lines = [declaration.written for declaration in example.declarations] + [RIVALS]
    lines += [f'rank {score} top 2 where company == "E-Corp" and in wayne' for score in METHODS.values()]
    wins = Counter()
    for seed in range(first_seed, first_seed + count):
        with tempfile.TemporaryDirectory() as folder:
            generator["write"](Path(folder), seed)
            results = Session(cache=False).run(Source("leak", "\n".join(lines), Path(folder)))
        assert not results.failed, results.diagnostics
        for method, output in zip(METHODS, results.outputs, strict=True):
            table = output.table()
            wins[method] += table["node"][0] == generator["LEAKER"] and table["rank"][1] > 1
    for method in METHODS:
        print(f"{wins[method]:4} of {count}  {method}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
