"""From start to exit: python -m tests.benchmarks.whole_process [MOSCOW_EDGE_FILE]"""

import compileall
import csv
import shutil
import sys
from pathlib import Path

import tacmm_lang
from tacmm_lang.shipped import EXAMPLES
from tests.benchmarks.workload import FOLDER, LAYERS, RING, best_of, moscow, process, workload

TACMM = [sys.executable, "-m", "tacmm_lang"]


def top_ten(output):
    return [(row["node"], round(float(row["r0"]), 9)) for row in csv.DictReader(output.splitlines())]


def from_file_to_ranking(folder):
    ours = [*TACMM, "-e", f"{LAYERS}; {RING}; rank r0 top 10", "--format", "csv"]

    def first_run():
        shutil.rmtree(FOLDER / "cache", ignore_errors=True)
        return process(ours, folder)

    script = [sys.executable, Path(__file__).with_name("script.py").absolute()]
    theirs, (wanted, memory) = best_of(3, lambda: process(script, folder))
    print("| CSV to top 10 | seconds | speed | peak GB |\n" + "| --- " * 4 + "|")
    print(f"| pandas and scipy script | {theirs:.2f} | 1× | {memory:.2f} |")
    for title, work in (("tacmm, first run", first_run), ("tacmm, files unchanged", lambda: process(ours, folder))):
        seconds, (found, memory) = best_of(3, work)
        assert top_ten(found) == top_ten(wanted), (found, wanted)
        print(f"| {title} | {seconds:.2f} | {theirs / seconds:.1f}× | {memory:.2f} |")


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
