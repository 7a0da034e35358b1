"""Times whole processes, from start to exit: python -m tests.benchmarks.whole_process [MOSCOW_EDGE_FILE]"""

import compileall
import csv
import shutil
import sys
from pathlib import Path

import tacmm_lang
from tacmm_lang.common.shipped import EXAMPLES
from tests.benchmarks.workload import FOLDER, LAYERS, RING, best_of, moscow, process, workload

TACMM = [sys.executable, "-m", "tacmm_lang"]


def top_ten(output):
    return [(row["node"], round(float(row["r0"]), 9)) for row in csv.DictReader(output.splitlines())]


def from_file_to_ranking(folder):
    ours = [*TACMM, "-e", f"{LAYERS}; {RING}; rank r0 top 10", "--format", "csv"]

    def first_run():
        shutil.rmtree(FOLDER / "cache", ignore_errors=True)
        return process(ours, folder)

    def script(name):
        return lambda: process([sys.executable, Path(__file__).with_name(name).absolute()], folder)

    contenders = {
        "DuckDB and scipy script": script("duckdb_script.py"),
        "pandas and scipy script": script("script.py"),
        "tacmm, first run": first_run,
        "tacmm, files unchanged": lambda: process(ours, folder),
    }
    # They take turns, so that a slow spell of the machine falls on all alike.
    rounds = [{title: best_of(1, work) for title, work in contenders.items()} for _ in range(3)]
    best = {title: min(each[title] for each in rounds) for title in contenders}
    theirs, (wanted, _) = best["DuckDB and scipy script"]
    print("| CSV to top 10 | seconds | speed | peak GB |\n" + "| --- " * 4 + "|")
    for title, (seconds, (found, memory)) in best.items():
        assert top_ten(found) == top_ten(wanted), (found, wanted)
        print(f"| {title} | {seconds:.2f} | {theirs / seconds:.2f}× | {memory:.2f} |")


def start_up():
    toy = EXAMPLES / "hits" / "hits.tacmm"
    commands = {"`import scipy.sparse.linalg`": [sys.executable, "-c", "import scipy.sparse.linalg"]}
    commands |= {f"`tacmm {verb}`": [*TACMM, *verb.split(), toy] for verb in ("run", "check", "fmt --check")}
    times = {title: best_of(15, lambda each=each: process(each, "."))[0] for title, each in commands.items()}
    print("\n| start-up | seconds | × the import |\n" + "| --- " * 3 + "|")
    for title, seconds in times.items():
        print(f"| {title} | {seconds:.3f} | {seconds / next(iter(times.values())):.2f} |")


if __name__ == "__main__":
    compileall.compile_dir(Path(tacmm_lang.__file__).parent, quiet=1)  # As an installation does.
    from_file_to_ranking(moscow(sys.argv[1]) if sys.argv[1:] else workload())
    start_up()
