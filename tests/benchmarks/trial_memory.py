"""Peak memory with few resamples or draws, and with ten times as many: `python -m tests.benchmarks.trial_memory -h`.

The second may be at most 1.4 times the first.
"""

import argparse
import tempfile
from pathlib import Path

from tests.benchmarks.evidence_speed import tacmm, write_log

LAYERS = """
layer m from log.csv
layer secrets = m where source < "user2"
layer outbound = m where target > "user8"
layer passed = outbound where since(secrets) <= 4 hours
"""
STATEMENTS = {
    "resamples": "rank indegree(m) with resamples = {}",
    "resamples of a filter": "rank outstrength(passed) top 5 with resamples = {}",
    "shuffles": "rank surprise(outstrength(passed), outbound, by = time, draws = {}) top 5",
    "screen": "screen secrets, outbound top 5 with draws = {}",
}
MOST_GROWTH = 1.4


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=1_000_000)
    parser.add_argument("--few", type=int, default=20)
    options = parser.parse_args()
    growths = []
    with tempfile.TemporaryDirectory() as folder:
        write_log(Path(folder), options.messages)
        for name, statement in STATEMENTS.items():
            counts = options.few, 10 * options.few
            few, many = (tacmm(LAYERS + statement.format(count), folder, "table")[1] for count in counts)
            growths.append(many / few)
            print(f"{name}: {few:.2f} GB, then {many:.2f} GB, {many / few:.2f} times as much", flush=True)
    raise SystemExit(max(growths) > MOST_GROWTH)


if __name__ == "__main__":
    main()
