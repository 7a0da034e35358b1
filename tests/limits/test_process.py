"""The real process, under `ulimit`, with closed streams, and stopped early."""

import json
import os
import subprocess
import sys

import pytest

from tests.scenarios import TWO_LAYERS, tacmm

resource = pytest.importorskip("resource")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces `ulimit -v`")
RANKING = f"{TWO_LAYERS}rank pagerank(a)"


def allowing(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes * 10**6,) * 2)


def after(set_up, *arguments, **options):
    """Runs the command in a process that has first run some Python."""
    program = f"{set_up}\nfrom tacmm_lang.cli import main\nmain()"
    command = [sys.executable, "-c", program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def on_import(module, action):
    return f"""
import os, signal, sys, time, weakref
def hook(event, details):
    if event == "import" and details[0] == {module!r} and not hasattr(hook, "done"):
        hook.done = True
        {action}
sys.addaudithook(hook)
"""


@on_linux
@pytest.mark.parametrize("megabytes", [70, 110, 150, 190, 900])
def test_under_ulimit_there_is_a_result_or_one_message(megabytes):
    ended = tacmm("-e", RANKING, "--format", "json", preexec_fn=allowing(megabytes))
    codes = [each["code"] for each in json.loads(ended.stdout)["diagnostics"]]
    allowed = {70: [(1, ["out-of-memory"])], 900: [(0, [])]}.get(megabytes, [(1, ["out-of-memory"]), (0, [])])
    assert (ended.returncode, codes) in allowed
    assert "Traceback" not in ended.stderr and ended.stderr.count("`ulimit -v`") == ended.returncode


@on_linux
@pytest.mark.parametrize("ending", ["os.abort()", "os._exit(1)"])
def test_a_library_that_ends_the_process_under_ulimit(ending):
    def limit():
        allowing(2000)()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    ended = after(on_import("numpy", ending), "-e", RANKING, preexec_fn=limit)
    assert ended.returncode == 1 and "error[out-of-memory]" in ended.stderr and "2.0 GB" in ended.stderr


@on_linux
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_a_signal_reaches_the_work_under_ulimit(name, status):
    set_up = on_import("numpy", f"os.kill(first, signal.{name}); time.sleep(60)")
    set_up = f"import os\nfirst = os.getpid()\n{set_up}"
    ended = after(set_up, "-e", RANKING, preexec_fn=allowing(2000))
    assert ended.returncode == status and "memory" not in ended.stderr


CTRL_C = "signal.raise_signal(signal.SIGINT)"


@pytest.mark.parametrize(
    ("module", "action"),
    [
        ("tacmm_lang.diagnostics", CTRL_C),
        ("click", CTRL_C),
        ("numpy", f"exec('try: {CTRL_C}\\nexcept KeyboardInterrupt: raise ImportError from None')"),
        ("numpy", f"weakref.finalize(set(), lambda: {CTRL_C}); time.sleep(0.2)"),
    ],
    ids=["at once", "before the command is known", "turned into another error", "dropped by Python"],
)
def test_a_very_early_ctrl_c(module, action):
    ended = after(on_import(module, action), "-e", RANKING)
    assert (ended.returncode, ended.stderr.strip()) == (130, "Interrupted.")


def test_closed_input_and_errors_do_no_harm(tmp_path):
    text = f"{RANKING} to out.csv; rank log(indegree(a) - 1)"
    ended = tacmm("-e", text, cwd=tmp_path, preexec_fn=lambda: (os.close(0), os.close(2)))
    assert ended.returncode == 0 and "ann" in ended.stdout and "warning" not in ended.stdout
    assert (tmp_path / "out.csv").read_text().startswith("rank,node")


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_a_closed_output_is_said_to_be_closed(form):
    ended = tacmm("-e", RANKING, "--format", form, preexec_fn=lambda: os.close(1))
    assert ended.returncode == 1 and "is closed" in ended.stderr and "Error" not in ended.stderr


@pytest.mark.parametrize("arguments", [("repl",), ("check", "-"), ("fmt", "-")])
def test_a_closed_input_is_empty(arguments):
    ended = tacmm(*arguments, preexec_fn=lambda: os.close(0))
    assert (ended.returncode, ended.stderr) == (0, "")
