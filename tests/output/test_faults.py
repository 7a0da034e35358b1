"""Whatever stops a write, the old file stays and no draft is left."""

import errno
import os
import subprocess
from pathlib import Path

import pytest

from tacmm_lang.cli.faults import diagnostics_of
from tacmm_lang.repl.workbench import Workbench
from tacmm_lang.runtime.session import Session
from tests.scenarios import TWO_LAYERS, tacmm

OLD = f"{TWO_LAYERS}rank   hubs( a )"
EXPORTS = [f"out.{suffix}" for suffix in ("csv", "json", "parquet", "xlsx", "graphml")]
WRITERS = {
    **{name: ("-e", f"{OLD} to {name}") for name in EXPORTS},
    "out.html": ("-e", OLD, "--report", "out.html"),
    "out.tacmm": ("fmt", "out.tacmm"),
    "saved.tacmm": ("repl",),
}


def contents(folder):
    return {each.name: each.read_text() for each in folder.iterdir()}


@pytest.mark.parametrize("name", WRITERS)
def test_a_disk_that_fills_in_the_middle(tmp_path, name):
    resource = pytest.importorskip("resource")
    (tmp_path / name).write_text(OLD)
    ended = tacmm(
        *WRITERS[name],
        cwd=tmp_path,
        input=f"{TWO_LAYERS}:save! {name}",
        environment={"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60, 60)),
    )
    assert ended.returncode == 1 and "error[cannot-write]" in ended.stderr and "Traceback" not in ended.stderr
    assert contents(tmp_path) == {name: OLD}


@pytest.mark.parametrize("name", ["out.csv", "out.html", "out.tacmm", "saved.tacmm"])
@pytest.mark.parametrize(
    ("step", "fault", "words"),
    [
        ("os.fsync", KeyboardInterrupt(), "Interrupted"),
        ("os.fsync", OSError(errno.ENOSPC, "full"), "Free some disk space"),
        ("pathlib.Path.touch", OSError(errno.EROFS, "read-only"), "Read-only"),
    ],
)
def test_ctrl_c_a_full_disk_and_a_read_only_folder(call, capsys, monkeypatch, name, step, fault, words):
    def fail(*_, **__):
        raise fault

    Path(name).write_text(OLD)
    monkeypatch.setattr(step, fail)
    if name == "saved.tacmm":
        bench = Workbench(Session(), diagnostics_of)
        bench.take(TWO_LAYERS)
        bench.take(f":save! {name}")
        status, said = bench.had_mistakes, "".join(capsys.readouterr())
    else:
        status, _, said = call(*WRITERS[name])
    assert status and words in said
    assert contents(Path()) == {name: OLD}


def test_a_replaced_file_keeps_its_permissions_and_links_to_it(call):
    Path("real.csv").write_text("old")
    Path("real.csv").chmod(0o600)
    Path("link.csv").symlink_to("real.csv")
    call("-e", f"{OLD} to link.csv")
    assert Path("link.csv").is_symlink() and Path("real.csv").stat().st_mode & 0o777 == 0o600
    assert Path("real.csv").read_text().startswith("rank,node")


def test_the_repl_ends_quietly_on_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    ended = tacmm("repl", input=OLD, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (141, "")
