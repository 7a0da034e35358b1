"""A real cluster: its results, and what happens when things go wrong."""

import errno
import os
import signal
import time

import psutil
import pytest

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.distributed import connection, files
from tacmm_lang.workers import client, health
from tacmm_lang.workers.local import LocalWorkers
from tests.distributed.logs import assert_as_in_memory, descriptions_of_work, errors, log, run, write_csv, write_parquet
from tests.scenarios import tacmm

SCENARIO = """layer calls from "calls.parquet" with distributed
layer spring = calls where month(time) in {3, 4, 5}
rank pagerank(calls, damping = 0.5), indegree(calls), instrength(spring)"""


@pytest.fixture
def folder(tmp_path):
    write_parquet(tmp_path / "calls.parquet", log(900, people=200), 300)
    return tmp_path


def at_product(number, action):
    """Does something when that product begins. Gives the descriptions of all the work."""

    def on_each(so_far):
        if so_far[-1].startswith("Multiplying") and so_far.count(so_far[-1]) == number:
            action()

    return descriptions_of_work(on_each)


def test_it_gives_the_result_in_memory_and_again_when_a_worker_dies(cluster, folder):
    first = assert_as_in_memory(SCENARIO, folder, cluster.address)
    doomed = []

    def end_a_worker():
        tiles = {worker: sum("tile" in str(key) for key in keys) for worker, keys in cluster.client.has_what().items()}
        assert sum(tiles.values()) >= 4
        doomed.append(cluster.client.run(os.getpid)[max(tiles, key=tiles.get)])
        os.kill(doomed[0], signal.SIGKILL)

    with at_product(6, end_a_worker) as seen:
        second = run(SCENARIO, folder, cluster.address)
    assert doomed and seen.count("Multiplying by `calls`") > 8
    assert second["outputs"] == first["outputs"]
    cluster.client.wait_for_workers(2)


def test_the_command_leaves_a_cluster_without_a_word(workers, folder):
    (folder / "s.tacmm").write_text("layer calls from calls.parquet with distributed\nrank indegree(calls)")
    done = tacmm("run", folder / "s.tacmm", "--scheduler", workers.address)
    assert done.returncode == 0 and "Traceback" not in done.stderr


def test_ctrl_c_frees_the_workers(cluster, folder):
    def interrupt():
        raise KeyboardInterrupt

    with at_product(2, interrupt), pytest.raises(KeyboardInterrupt):
        run(SCENARIO, folder, cluster.address)
    with pytest.raises(KeyboardInterrupt), cluster.job():
        waiting = [cluster.submit(time.sleep, 0.2) for _ in range(200)]
        interrupt()
    deadline = time.monotonic() + 10
    while any(cluster.client.processing().values()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert all(task.cancelled() for task in waiting)


def test_a_bad_row_comes_back_from_a_worker(cluster, tmp_path):
    columns = {"from": ["a"] * 3000, "to": ["b"] * 3000, "weight": [1] * 2999 + ["heavy"]}
    write_csv(tmp_path / "calls.csv", columns)
    (fault,) = errors(run("layer calls from calls.csv with distributed", tmp_path, cluster.address))
    assert (fault["code"], fault["line"]) == ("bad-weight", 3001)


@pytest.mark.parametrize("blind", [1, 2])
def test_a_path_that_workers_do_not_see(cluster, folder, monkeypatch, blind):
    asked = cluster.on_each_worker

    def seen_by_some(function, request):
        assert function is files._found
        return {worker: found * (n >= blind) for n, (worker, found) in enumerate(asked(function, request).items())}

    monkeypatch.setattr(cluster, "on_each_worker", seen_by_some)
    (fault,) = errors(run(SCENARIO, folder, cluster.address))
    assert fault["code"] == "worker-path" and "calls.parquet" in fault["message"]


def test_a_worker_with_another_version(cluster, monkeypatch):
    real = client.metadata.version
    monkeypatch.setattr(client.metadata, "version", lambda name: "1.0" if name == "dask" else real(name))
    with pytest.raises(TacmmError, match=r"worker-version.*1\.0 of `dask`.*the worker at"):
        connection.cluster_at(cluster.address)


def fill_the_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_a_shuffle_that_fills_the_disk(cluster):
    with pytest.raises(TacmmError, match=r"spill-disk-full.*--local-directory"), cluster.job():
        list(cluster.results(cluster.exchange([(fill_the_disk,)] * 2, [(len,)] * 2), "Shuffling"))


@pytest.mark.parametrize(("free", "code"), [(0, "spill-disk-full"), (10**12, "worker-memory")])
def test_a_worker_that_cannot_spill_is_not_waited_for(cluster, monkeypatch, free, code):
    real = health._states
    stuck = {
        worker: state._replace(is_paused=True, free_bytes=free) for worker, state in real(cluster.client)[0].items()
    }
    watch = health.Watch(cluster.client, cluster.address)
    monkeypatch.setattr(health, "_states", lambda _client: (stuck, []))
    watch.check()
    monkeypatch.setattr(health, "FULL_DISK_SECONDS", 0)
    monkeypatch.setattr(health, "STUCK_SECONDS", 0)
    with pytest.raises(TacmmError, match=code):
        watch.check()


def test_local_workers_listen_on_loopback_only(workers):
    keeper = psutil.Process(workers.process.pid)
    sockets = [each for process in (keeper, *keeper.children(recursive=True)) for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_local_workers_with_nowhere_to_spill(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path / "file"))
    with pytest.raises(TacmmError, match=r"no-workers.*DASK_TEMPORARY_DIRECTORY"):
        LocalWorkers(1, 10**9)
