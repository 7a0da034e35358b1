"""A message log, from file to a ranking on `since`: python -m tests.benchmarks.logs [MILLIONS_OF_ROWS ...]

With no sizes it runs the whole table, each row beside the pandas script.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tests.benchmarks.workload import FOLDER, best_of, process

QUERY = """
layer mail from log.csv {options}
layer secrets = mail where contains(subject, "merger")
layer passed = mail where since(secrets) <= 2 days
rank outstrength(passed) top 10
"""
KINDS = {"plain": "ISO dates", "hub": "one node has half the mail", "lists": "US dates, lists of recipients"}


def log(rows, kind="plain"):
    """A folder with log.csv: a year of mail among a fiftieth as many people, in no order. It is written once."""
    folder, people = FOLDER / f"log-{kind}-{rows}", rows // 50
    if (folder / "done").exists():
        return folder
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)
    names = pc.binary_join_element_wise("user_", pa.array(np.arange(people)).cast("string"), "")
    subjects = pa.array([f"{'Merger' if number % 10 == 0 else 'Topic'} {number}" for number in range(1000)])

    def ends(count):
        chosen = (people * random.random(count) ** 2).astype(np.int64)
        return names.take(np.where(random.random(count) < 0.5, 0, chosen) if kind == "hub" else chosen)

    sent = pa.array(1_704_067_200 + random.integers(0, 366 * 86_400, rows), pa.timestamp("s"))
    recipients = ends(rows)
    if kind == "lists":
        starts = np.r_[0, np.cumsum(random.choice([1, 1, 1, 2, 3], rows))]
        recipients = pc.binary_join(pa.ListArray.from_arrays(starts.astype(np.int32), ends(starts[-1])), ";")
        sent = pc.strftime(sent, "%m/%d/%Y %H:%M:%S")
    columns = {
        "Sent": sent,
        "From": ends(rows),
        "To": recipients,
        "Subject": subjects.take(random.integers(0, 1000, rows)),
    }
    pyarrow.csv.write_csv(pa.table(columns), folder / "log.csv", pyarrow.csv.WriteOptions(quoting_style="none"))
    (folder / "done").touch()
    return folder


def measure(millions, kind, repeats):
    # A child starts with the peak memory of its parent, so the log is written by another process.
    with ProcessPoolExecutor(1) as writer:
        folder = writer.submit(log, millions * 10**6, kind).result()
    query = QUERY.format(options='with split = ";"' if kind == "lists" else "")
    ours = [sys.executable, "-m", "tacmm_lang", "--no-cache", "--format", "csv", "-e", query]
    seconds, (found, memory) = best_of(repeats, lambda: process(ours, folder))
    script = [sys.executable, Path(__file__).with_name("logs_script.py").absolute()]
    their_seconds, (wanted, their_memory) = best_of(repeats, lambda: process(script, folder))
    counts = [[float(line.split(",")[-1]) for line in lines] for lines in (found.split()[1:], wanted.split())]
    assert counts[0] == counts[1], (found, wanted)
    per_row = f"{seconds / millions:.2f} | {1000 * memory / millions:.0f}"
    theirs = f"{their_seconds / seconds:.1f}× | {1000 * their_memory / millions:.0f}"
    print(f"| {millions}M | {KINDS[kind]} | {seconds:.1f} | {per_row} | {theirs} |", flush=True)


if __name__ == "__main__":
    print("| rows | log | seconds | µs a row | bytes a row | pandas's time over ours | its bytes a row |")
    print("| --- " * 7 + "|")
    whole = [(1, "plain"), (5, "plain"), (10, "plain"), (1, "hub"), (10, "hub"), (5, "lists")]
    for millions, kind in [(int(size), "plain") for size in sys.argv[1:]] or whole:
        measure(millions, kind, repeats=1 if sys.argv[1:] or millions > 5 else 2)
