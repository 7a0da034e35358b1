"""Times `reach` against one sort of the times, and a filter: `python -m tests.benchmarks.reach [RECORDS ...]`.

The log is read first, so the figures are those beyond reading. Memory is the peak of what numpy then allocates.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.syntax.source import Source
from tests.benchmarks.evidence_speed import write_log

LAYERS = (
    'mail where time >= "2022-06"',
    'reach(mail, seeds = {"user500"})',
    'reach(mail, seeds = {"user500"}, ends = {"user7"}, within = 30 days)',
)


def measured(work):
    """What `work` returns, its seconds of CPU, and its peak GB."""
    tracemalloc.start()
    start = time.process_time()
    result = work()
    seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, seconds, peak / 1e9


def compare(folder, count):
    write_log(folder, count)
    session = Interpreter(cache=False)

    def layer(definition):
        return session.run(Source("benchmark", f"layer x {definition}", folder)).layers["x"]

    mail = session.run(Source("benchmark", "layer mail from log.csv", folder)).layers["mail"]
    layer('= reach(mail, seeds = {"user1"}, within = 1 second)')  # Loads numba, which tracemalloc would slow down.
    _, sort, _ = measured(lambda: np.argsort(mail.times.instants))
    for definition in LAYERS:
        kept, seconds, memory = measured(lambda definition=definition: layer(f"= {definition}").matrix.sum())
        print(f"| {count:,} | `{definition}` | {kept:,.0f} | {seconds:.2f} | {seconds / sort:.1f}× | {memory:.2f} |")


if __name__ == "__main__":
    print("| records | layer | edges kept | CPU seconds | against a sort | peak GB |\n" + "| --- " * 6 + "|")
    for records in map(int, sys.argv[1:] or (1_000_000, 10_000_000)):
        with tempfile.TemporaryDirectory() as scratch:
            compare(Path(scratch), records)
