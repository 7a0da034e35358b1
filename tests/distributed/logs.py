"""Small logs, and a way to run one scenario both in memory and distributed."""

import math
from contextlib import contextmanager, nullcontext

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from tacmm_lang.common import progress
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output.json_document import results_document
from tacmm_lang.syntax.source import Source
from tacmm_lang.workers.executor import Executor


def log(rows=300, people=30, seed=0):
    """Calls with repeats, loops, weights of 0, blank cells and labels that look like numbers."""
    random = np.random.default_rng(seed)
    labels = np.array(["007", "7", "Zoë", "Ann Lee", *(f"p{number}" for number in range(people - 4))])
    return {
        "source": random.choice(labels, rows).tolist(),
        "target": random.choice(labels, rows).tolist(),
        "weight": random.choice([0, 0.1, 0.2, 1, 1, 2, 300], rows, p=[0.05, 0.2, 0.2, 0.2, 0.2, 0.14, 0.01]).tolist(),
        "kind": random.choice(["voice", "text", "", 'a "long",\nnote'], rows).tolist(),
        "cost": random.choice(["1", "2.5", "10", "NA"], rows).tolist(),
        "sent": [f"2024-{month:02}-{day:02} 09:30" for month, day in random.integers(1, (13, 29), (rows, 2))],
    }


def write_csv(path, columns):
    def cell(value):
        return '"' + value.replace('"', '""') + '"' if set(str(value)) & set(',"\n') else str(value)

    lines = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("".join(",".join(map(cell, line)) + "\n" for line in lines), encoding="utf-8")


def write_parquet(path, columns, group=None):
    path.parent.mkdir(exist_ok=True)
    pyarrow.parquet.write_table(pa.table(columns), path, row_group_size=group)


def results_of(text, folder, scheduler=None):
    return Interpreter(cache=False, executor=Executor(scheduler=scheduler)).run(Source("test.tacmm", text, folder))


def run(text, folder, scheduler=None):
    return results_document(results_of(text, folder, scheduler))


def in_memory(text, folder):
    return run(text.replace("distributed", "distributed = false"), folder)


@contextmanager
def descriptions_of_work(on_each=lambda _so_far: None):
    """Lists what the progress display would show, and calls `on_each` as each piece of work begins."""
    seen = []

    def listen(description, _total):
        seen.append(description)
        on_each(seen)
        return nullcontext(lambda _amount: None)

    with progress.listening(listen):
        yield seen


def codes(document):
    return {each["code"] for each in document["diagnostics"]}


def errors(document):
    return [each for each in document["diagnostics"] if each["severity"] == "error"]


def assert_as_in_memory(text, folder, scheduler=None):
    """Checks the tables, the layers' sizes and the kinds of remark, and returns the distributed result."""
    ours, theirs = run(text, folder, scheduler), in_memory(text, folder)
    assert not errors(ours) and not errors(theirs), (errors(ours), errors(theirs))
    assert_close(ours["outputs"], theirs["outputs"])
    assert ours["layers"] == theirs["layers"]
    assert codes(ours) == codes(theirs), (ours["diagnostics"], theirs["diagnostics"])
    return ours


def assert_close(ours, theirs):
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys()
        # How a file was read differs, as it should, and workers do not count the records behind a strength.
        compared = [key for key in theirs if key not in ("files", "edge_count", "record_count")]
        ours, theirs = [ours[key] for key in compared], [theirs[key] for key in compared]
    if isinstance(theirs, list):
        for pair in zip(ours, theirs, strict=True):
            assert_close(*pair)
    else:
        is_close = isinstance(theirs, float) and math.isclose(ours, theirs, rel_tol=1e-7, abs_tol=1e-9)
        assert is_close or ours == theirs, (ours, theirs)
