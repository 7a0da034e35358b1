"""Whatever stops a write, the old file stays and no draft is left."""

import errno
import os
import signal
import subprocess
from pathlib import Path

import pytest

from tacmm_lang.cli.faults import diagnostics_of
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output import atomic
from tacmm_lang.repl.workbench import Workbench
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
        bench = Workbench(Interpreter(), diagnostics_of)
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


SEVERAL = f"{TWO_LAYERS}rank hubs(a) to old.csv; rank hubs(b) to new.csv; rank hubs(a) to last.csv"


@pytest.mark.parametrize("folder", ["old.csv", "new.csv", "last.csv", "page.html"])
def test_a_target_that_is_a_folder_stops_every_file(call, folder):
    Path(folder).mkdir()
    others = {name: "old" for name in ("old.csv", "last.csv", "page.html") if name != folder}
    for name in others:
        Path(name).write_text("old")
    status, out, err = call("-e", SEVERAL, "--report", "page.html")
    assert status == 1 and "That is a folder" in err and "Written" not in out
    Path(folder).rmdir()
    assert contents(Path()) == others


@pytest.mark.parametrize("report", ["nowhere/page.html", "page.txt", "old.csv/page.html"])
def test_a_bad_report_path_stops_the_exports(call, report):
    Path("old.csv").write_text("old")
    assert call("-e", SEVERAL, "--report", report)[0] == 1
    assert contents(Path()) == {"old.csv": "old"}


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("fault", [PermissionError(errno.EACCES, "held open"), KeyboardInterrupt()])
def test_files_already_moved_into_place_are_taken_back(call, monkeypatch, has_links, fault):
    replace = Path.replace

    def failing(source, target):
        if ".draft." in source.name and source.suffix == ".csv" and target.name == "last.csv":
            raise fault
        return replace(source, target)

    def no_link(*_):
        raise PermissionError(errno.EPERM, "no hard links")

    before = {"old.csv": "old", "last.csv": "older"}
    for name, text in before.items():
        Path(name).write_text(text)
    if not has_links:
        monkeypatch.setattr(os, "link", no_link)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", failing)
        assert call("-e", SEVERAL)[0] in (1, 130)
    assert contents(Path()) == before
    assert call("-e", SEVERAL)[0] == 0
    assert {name: text[:4] for name, text in contents(Path()).items()} == dict.fromkeys([*before, "new.csv"], "rank")


def test_two_names_for_one_file_are_refused(call):
    Path("old.csv").write_text("old")
    Path("last.csv").symlink_to("old.csv")
    assert call("-e", SEVERAL)[0] == 1
    assert contents(Path()) == {"old.csv": "old", "last.csv": "old"}


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe_gets_the_table_and_stays_a_pipe(call):
    os.mkfifo("last.csv")
    reader = os.open("last.csv", os.O_RDONLY | os.O_NONBLOCK)
    assert call("-e", SEVERAL)[0] == 0
    assert os.read(reader, 10_000) == Path("old.csv").read_bytes()
    os.close(reader)
    assert Path("last.csv").is_fifo()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe_that_nobody_reads_stops_every_file(call, monkeypatch):
    monkeypatch.setattr(atomic, "READER_SECONDS", 0.05)
    os.mkfifo("last.csv")
    status, _, err = call("-e", SEVERAL)
    assert status == 1 and "It is a pipe" in err
    assert [(each.name, each.is_fifo()) for each in Path().iterdir()] == [("last.csv", True)]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("step", ["os.fsync", "os.link"])
def test_being_told_to_end_leaves_no_draft(call, monkeypatch, name, step):
    number = getattr(signal, name)

    def end(*_):
        assert callable(signal.getsignal(number))
        signal.raise_signal(number)

    Path("last.csv").write_text("old")
    monkeypatch.setattr(step, end)
    before = signal.signal(number, signal.SIG_DFL)
    assert call("-e", SEVERAL)[0] == 128 + number
    assert signal.signal(number, before) == signal.SIG_DFL
    assert contents(Path()) == {"last.csv": "old"}
