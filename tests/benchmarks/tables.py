"""Times tables and exports as whole processes: python -m tests.benchmarks.tables [periods] [groups] [exports] [top]

Seconds are CPU seconds. Each part fails if it misses its limit.
"""

import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tests.benchmarks.workload import FOLDER

HOME = FOLDER / "tables"
RECORDS = int(os.environ.get("TACMM_RECORDS", 10_000_000))


def run(text, *flags):
    """The output of a scenario, its CPU seconds, and its peak memory in GB."""
    command = [sys.executable, "-m", "tacmm_lang", "-e", text, "--no-cache", *flags]
    with subprocess.Popen(command, cwd=HOME, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        output = child.stdout.read().decode()
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, text
    return output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9


def write_log(name, count, people, subjects):
    """Messages over 730 days. It is written by another process, whose memory no later one inherits."""
    if (HOME / name).exists() or (child := os.fork()):
        return (HOME / name).exists() or os.waitpid(child, 0)
    random = np.random.default_rng(0)

    def texts(prefix, most):
        return pc.binary_join_element_wise(prefix, pa.array(random.integers(most, size=count)).cast("string"), "")

    times = np.datetime64("2022-01-01", "s") + np.sort(random.integers(730 * 86_400, size=count))
    columns = {"source": texts("p", people), "target": texts("p", people), "time": times}
    columns |= {"Size": random.integers(1, 5000, count), "Subject": texts("topic ", subjects)}
    pyarrow.csv.write_csv(pa.table(columns), HOME / "draft", pyarrow.csv.WriteOptions(quoting_style="none"))
    (HOME / "draft").rename(HOME / name)
    os._exit(0)


def heading(*titles):
    print(f"\n| {' | '.join(titles)} |\n" + "| --- " * len(titles) + "|")


def periods():
    """200,000 messages, among 19,000 people and among 173,000."""
    write_log("few.csv", 200_000, 19_200, 100)
    write_log("many.csv", 200_000, 200_000, 100)
    heading("`top 1 per day`", "19,000 people", "173,000 people", "time", "memory")
    for table in ("indegree(m)", "pagerank(m)", "hubs(m)", "count() by source from m"):
        (_, *few), (_, *many) = (
            run(f"layer m from {name}.csv; rank {table} top 1 per day") for name in ("few", "many")
        )
        time, memory = many[0] / few[0], many[1] / few[1]
        costs = " | ".join(f"{seconds:.1f} s, {size:.2f} GB" for seconds, size in (few, many))
        print(f"| `{table}` | {costs} | {time:.1f}× | {memory:.1f}× |", flush=True)
        assert time <= 3 and memory <= 2


def groups():
    name = f"log-{RECORDS}.csv"
    write_log(name, RECORDS, RECORDS // 10, RECORDS // 10)
    declared = f"layer m from {name}"
    _, reading, memory = run(f"{declared}; expect count() > 0")
    heading(f"{RECORDS:,} records, read in {reading:.1f} s and {memory:.2f} GB", "more seconds", "more GB")
    outputs = []
    for table in (
        "count() by Subject from m top 10",
        "count(), sum(Size), max(time) by source, target from m top 10",
        "count(), mean(Size) by thread(Subject) from m where hour(time) < 6 top 10",
        "count() by source from m top 3 per month",
        "Size from m top 10",
    ):
        output, seconds, size = run(f"{declared}; rank {table}", "--format", "csv")
        print(f"| `rank {table}` | {seconds - reading:.1f} | {size - memory:.2f} |", flush=True)
        assert seconds - reading < 10 and size - memory < 1
        outputs.append(output)
    subjects = pyarrow.csv.read_csv(
        HOME / name, convert_options=pyarrow.csv.ConvertOptions(include_columns=["Subject"])
    )
    counts = Counter(
        dict(zip(*(each.to_pylist() for each in subjects["Subject"].value_counts().flatten()), strict=True))
    )
    wanted = sorted(counts.items(), key=lambda each: (-each[1], each[0]))[:10]
    assert [line.split(",")[1:] for line in outputs[0].splitlines()[1:]] == [[text, str(n)] for text, n in wanted]


def top():
    """The first few of very many nodes, against all of them."""
    name = f"people-{RECORDS // 4}.csv"
    write_log(name, RECORDS // 4, RECORDS, 100)
    declared = f"layer m from {name}; score s = instrength(m) / (1 + outdegree(m))"
    _, reading, memory = run(f"{declared}; expect count() > 0")
    heading(f"about {RECORDS * 0.39:,.0f} nodes", "more seconds", "more GB")
    for table in ("rank s top 10", "rank s"):
        _, seconds, size = run(f"{declared}; {table}")
        print(f"| `{table}` | {seconds - reading:.2f} | {size - memory:.2f} |", flush=True)


def exports():
    """90 mailings of 2,000 recipients, each with 4 KB of text."""
    readers = ";".join(f"r{number}@x.org" for number in range(2000))
    lines = [f"s{day}@x.org,{readers},2024-01-{day % 28 + 1:02} 10:00,{f'word {day:02} ' * 512}\n" for day in range(90)]
    (HOME / "mailings.csv").write_text("From,To,Date,Body\n" + "".join(lines))
    heading("180,000 edges", "seconds", "peak GB", "file GB")
    for suffix in ("csv", "json", "parquet", "xlsx"):
        _, seconds, size = run(f"layer m from mailings.csv with addresses; trace m to out.{suffix}")
        print(
            f"| `to out.{suffix}` | {seconds:.1f} | {size:.2f} | {(HOME / f'out.{suffix}').stat().st_size / 1e9:.3f} |"
        )
        (HOME / f"out.{suffix}").unlink()
        assert size < 0.5
    write_log("few.csv", 200_000, 19_200, 100)
    traced = "layer m from few.csv; trace m top 20000"
    (_, to_file, _), (_, printed, _) = run(f"{traced} to c.csv"), run(traced, "--format", "csv")
    print(f"\n`top 20000 to c.csv` takes {to_file:.1f} s, and `--format csv` {printed:.1f} s.")
    assert to_file < 2 * printed


if __name__ == "__main__":
    HOME.mkdir(parents=True, exist_ok=True)
    parts = {part.__name__: part for part in (periods, groups, top, exports)}
    for asked in sys.argv[1:] or parts:
        parts[asked]()
