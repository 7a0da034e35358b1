"""Over 2 GiB of different text in one column, as CSV and as Parquet: python -m tests.benchmarks.long_texts

It needs 5 GB of disk and 12 GB of memory.
"""

import json

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from tests.benchmarks.mail_export import written
from tests.benchmarks.whole_process import TACMM
from tests.benchmarks.workload import FOLDER, best_of, process

ROWS, LENGTH, CHUNK = 110_000, 20_000, 5000
FOUND = f'layer found = mail where contains(text, "x{ROWS - 1}") or text < "x"; rank outdegree(found) top 1'
SCENARIOS = {
    "CSV, left in its file": f"layer mail from texts.csv; {FOUND}",
    "CSV, held in memory": f'layer mail from texts.csv with record = "text"; {FOUND}',
    "Parquet": f"layer mail from texts.parquet; {FOUND}",
}


def texts():
    """A folder with both files. Row i is from `pi`, and its text ends in i."""
    folder = FOLDER / "long-texts"
    folder.mkdir(parents=True, exist_ok=True)
    schema = pa.schema(dict.fromkeys(["source", "target", "text"], pa.string()))
    csv = pyarrow.csv.CSVWriter(folder / "texts.csv", schema)
    with csv, pyarrow.parquet.ParquetWriter(folder / "texts.parquet", schema) as parquet:
        for start in range(0, ROWS, CHUNK):
            numbers = pa.array(np.arange(start, start + CHUNK)).cast("string")
            columns = [pc.binary_join_element_wise(each, numbers, "") for each in ("p", "q", "x" * LENGTH)]
            for file in (csv, parquet):
                file.write_table(pa.table(columns, schema=schema))
    return folder


if __name__ == "__main__":
    folder = written(texts)
    print(f"| {ROWS * LENGTH / 2**30:.2f} GiB of text | seconds | peak GB |\n" + "| --- " * 3 + "|")
    for title, scenario in SCENARIOS.items():
        command = [*TACMM, "run", "--no-cache", "--format", "json", "-e", scenario]
        seconds, (found, memory) = best_of(1, lambda command=command: process(command, folder))
        assert json.loads(found)["outputs"][0]["rows"][0]["node"] == f"p{ROWS - 1}"
        print(f"| {title} | {seconds:.1f} | {memory:.1f} |", flush=True)
    for file in folder.iterdir():
        file.unlink()
