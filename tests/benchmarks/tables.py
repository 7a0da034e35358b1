"""Times tables and exports: python -m tests.benchmarks.tables [periods] [exports] [groups] [top]

Seconds are CPU seconds. `periods` and `exports` time whole processes. `groups` and `top` time a statement once its file
has been read, and give the most memory that it then allocates. Each part fails if it misses its limit.
"""

import os
import subprocess
import sys
import time
import tracemalloc
import warnings

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

import tacmm_lang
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
        slower, larger = many[0] / few[0], many[1] / few[1]
        costs = " | ".join(f"{seconds:.1f} s, {size:.2f} GB" for seconds, size in (few, many))
        print(f"| `{table}` | {costs} | {slower:.1f}× | {larger:.1f}× |", flush=True)
        assert slower <= 3 and larger <= 2


def after_reading(declared, statements):
    """Prints what each statement costs, and gives its table, seconds and GB."""
    warnings.simplefilter("ignore")
    session, found = tacmm_lang.Session(cache=False), []
    session.run(declared)
    for statement in statements:
        tracemalloc.start()
        start = time.process_time()
        (table,) = session.run(statement).tables
        seconds, size = time.process_time() - start, tracemalloc.get_traced_memory()[1] / 1e9
        tracemalloc.stop()
        print(f"| `{statement}` | {seconds:.2f} | {size:.2f} |", flush=True)
        found.append((table, seconds, size))
    return found


def groups():
    name = f"log-{RECORDS}.csv"
    write_log(name, RECORDS, RECORDS // 10, RECORDS // 10)
    heading(f"{RECORDS:,} records", "seconds", "GB")
    statements = [
        "rank count() by Subject from m top 10",
        "rank count(), sum(Size), max(time) by source, target from m top 10",
        "rank count(), mean(Size) by thread(Subject) from m where hour(time) < 6 top 10",
        "rank count() by source from m top 3 per month",
        "rank Size from m top 10",
    ]
    found = after_reading(f'layer m from "{HOME / name}"', statements)
    assert all(seconds < 10 and size < 1 for _, seconds, size in found)
    subjects = pyarrow.csv.read_csv(
        HOME / name, convert_options=pyarrow.csv.ConvertOptions(include_columns=["Subject"])
    )
    texts, counts = (each.to_pylist() for each in pc.value_counts(subjects["Subject"]).flatten())
    wanted = sorted(zip(texts, counts, strict=True), key=lambda each: (-each[1], each[0]))[:10]
    assert list(zip(found[0][0]["node"], found[0][0]["count()"], strict=True)) == wanted


def top():
    """The first few of very many nodes, against all of them."""
    name = f"people-{RECORDS // 4}.csv"
    write_log(name, RECORDS // 4, RECORDS, 100)
    heading(f"about {RECORDS * 0.39:,.0f} nodes", "seconds", "GB")
    declared = f'layer m from "{HOME / name}"; rank pagerank(m) top 1'
    (first, few, _), (whole, every, _) = after_reading(declared, ["rank pagerank(m) top 10", "rank pagerank(m)"])
    assert list(first["node"]) == list(whole["node"][:10]) and few < every / 2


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
    parts = {part.__name__: part for part in (periods, exports, groups, top)}
    for asked in sys.argv[1:] or parts:
        parts[asked]()
