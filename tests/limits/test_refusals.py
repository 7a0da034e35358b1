"""Input past each limit of the manual is refused by a process that has little memory and little time."""

import gzip
import json
import zipfile

import openpyxl
import pytest

from tests.scenarios import tacmm

resource = pytest.importorskip("resource")
MOST_BYTES, MOST_CPU_SECONDS = 3 * 2**30, 30
TOY = "layer a = {x -> y, y -> x}\n"


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_SECONDS, MOST_CPU_SECONDS))


def refusal(folder, scenario):
    (folder / "s.tacmm").write_text(scenario)
    # Each thread reserves address space, so the cap would otherwise depend on the number of cores.
    few_threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
    ended = tacmm("s.tacmm", "--format", "json", cwd=folder, preexec_fn=cap, environment=few_threads)
    assert ended.returncode == 1 and "Traceback" not in ended.stderr, ended.stderr
    [found] = {each["code"] for each in json.loads(ended.stdout)["diagnostics"] if each["severity"] == "error"}
    return found


SCENARIOS = {
    "scenario-too-large": "#" * 3_000_000,
    "nested-too-deeply": TOY + "rank " + "(" * 5000 + "1" + ")" * 5000,
    "ring-too-long": TOY + "ring m = " + "A(a) " * 5000,
    "sweep-too-large": "".join(f"layer l{each} = {{x -> y}}\n" for each in range(12))
    + f"sweep {', '.join(f'l{each}' for each in range(12))} against indegree(l0)",
    "cannot-export": f'layer a = {{x -> "{"y" * 40_000}"}}\nrank indegree(a) to out.xlsx',
}


@pytest.mark.parametrize("code", SCENARIOS)
def test_a_scenario_past_a_limit(tmp_path, code):
    assert refusal(tmp_path, SCENARIOS[code]) == code


def gzip_bomb(path):
    path.write_bytes(gzip.compress(b"a,b\n" * 2**22) * 50)


def huge_file(path):
    with path.open("wb") as file:
        file.write(b"source,target\na,b\n")
        file.truncate(50 * 2**30)


def workbook_bomb(path):
    openpyxl.Workbook().save(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book, book.open("xl/sharedStrings2.xml", "w") as part:
        for _ in range(300):
            part.write(b" " * 2**20)


def workbook_with_a_far_cell(path):
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.active["XFD1048576"] = "x"
    book.save(path)


def text(content):
    return lambda path: path.write_text(content)


FILES = {
    "bomb.csv.gz": (gzip_bomb, "archive-too-large"),
    "bomb.xlsx": (workbook_bomb, "archive-too-large"),
    "far.xlsx": (workbook_with_a_far_cell, "ragged-row"),
    "huge.csv": (huge_file, "too-large"),
    "nodes.net": (text("*Vertices 2000000000\n*Arcs\n1 2\n"), "too-large"),
    "nodes.dl": (text("dl n=2000000000 format=edgelist1\ndata:\n1 2\n"), "too-large"),
    "nodes.mtx": (text("%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 2 1\n"), "too-large"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_past_a_limit(tmp_path, name):
    write, code = FILES[name]
    write(tmp_path / name)
    assert refusal(tmp_path, f"layer a from {name}; rank indegree(a)") == code


def test_too_many_layers_in_a_file(tmp_path):
    (tmp_path / "many.csv").write_text("source,target,layer\n" + "".join(f"a,b,l{each}\n" for each in range(50_000)))
    assert refusal(tmp_path, "layers from many.csv; describe") == "too-many-layers"
