"""Two layers with heavy-tailed degrees and text labels, and the means to time work on them."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

FOLDER = Path(tempfile.gettempdir()) / "tacmm-benchmarks"
RING = "ring r0 <- A(a)^T r1, r1 <- A(a) r2, r2 <- A(b) r3, r3 <- A(b)^T r0"
LAYERS = "layer a from a.csv; layer b from b.csv"
_CHUNK = 5_000_000


def workload(edges=10_000_000):
    """A folder with a.csv and b.csv: half of the edges each, on a tenth as many nodes. It is written once.

    Degrees follow a power law with exponent 2.5. Every node has an outgoing link, as the peers disagree on the others.
    """
    folder, nodes = FOLDER / str(edges), edges // 10
    if not (folder / "done").exists():
        folder.mkdir(parents=True, exist_ok=True)
        random = np.random.default_rng(0)
        labels = pc.binary_join_element_wise(
            "user_", pa.array(random.permutation(nodes * 9)[:nodes]).cast("string"), ""
        )
        for name in "ab":
            senders, receivers = random.permutation(nodes), random.permutation(nodes)
            sources = np.r_[np.arange(nodes), senders[_popular(random, nodes, edges // 2 - nodes)]]
            random.shuffle(sources)
            schema = pa.schema({"source": pa.string(), "target": pa.string()})
            options = pyarrow.csv.WriteOptions(quoting_style="none")
            with pyarrow.csv.CSVWriter(folder / f"{name}.csv", schema, write_options=options) as file:
                for part in np.array_split(sources, len(sources) // _CHUNK + 1):
                    targets = receivers[_popular(random, nodes, len(part))]
                    file.write_table(pa.table([labels.take(part), labels.take(targets)], schema=schema))
        (folder / "done").touch()
    return folder


def _popular(random, nodes, count):
    """The chance of place i falls as (i + 10)^(-2/3)."""
    return np.minimum(random.uniform(10 ** (1 / 3), (nodes + 10) ** (1 / 3), count) ** 3 - 10, nodes - 1).astype(int)


def moscow(edge_file):
    """The retweets and mentions of py3plex's Moscow Twitter multiplex, as a folder like the others."""
    folder = FOLDER / "moscow"
    folder.mkdir(parents=True, exist_ok=True)
    rows = np.loadtxt(edge_file, dtype=int)
    for number, name in enumerate("ab", start=1):
        np.savetxt(
            folder / f"{name}.csv",
            rows[rows[:, 0] == number, 1:],
            "%d",
            ",",
            header="source,target,weight",
            comments="",
        )
    return folder


def best_of(repeats, work):
    """The least time, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def process(command, folder):
    """The output of a command, and its peak memory in GB."""
    variables = os.environ | {"TACMM_CACHE_DIR": str(FOLDER / "cache")}
    with subprocess.Popen(
        command, cwd=folder, env=variables, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        output = child.stdout.read().decode()
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return output, usage.ru_maxrss * 1024 / 1e9
