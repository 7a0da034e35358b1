"""Real Dask clusters, on the loopback address and with no dashboard."""

import os
import signal
import socket
from contextlib import nullcontext
from pathlib import Path

import pytest
from distributed import LocalCluster

from tacmm_lang.common import progress
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output.json_document import results_document
from tacmm_lang.syntax.source import Source
from tacmm_lang.workers import client as module
from tacmm_lang.workers import health
from tacmm_lang.workers.executor import Executor
from tests.scenarios import TWO_LAYERS
from tests.workers.tasks import Parcel, unpacked_as


def local_cluster(workers, processes):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def powers(address, count=3):
    return Executor(scheduler=address).map("Powers", pow, 1, range(count))


def sweep(executor):
    source = Source(
        "test.tacmm", TWO_LAYERS + "layer c = a + b\nsweep a, b, c length 4 against pagerank(a)", Path.cwd()
    )
    return results_document(Interpreter(cache=False, executor=executor).run(source, {}))["outputs"][0]["rows"]


def test_a_sweep_outlives_a_worker_and_gives_the_in_process_result():
    steps = []
    with local_cluster(2, processes=True) as cluster:
        executor = Executor(scheduler=cluster.scheduler_address)
        copies = {copy for _, copy in executor.map("Looking", unpacked_as, Parcel(), range(40))}
        assert len(copies) == len({process for process, _ in copies})
        doomed = cluster.workers[0].pid

        def advance(amount):
            steps.append(amount)
            if len(steps) == 5:
                os.kill(doomed, signal.SIGTERM)

        with progress.listening(lambda _description, _total: nullcontext(advance)):
            rows = sweep(executor)
    assert len(steps) > 20
    assert rows == sweep(Executor())


@pytest.mark.parametrize("listens", [False, True])
def test_a_port_with_no_scheduler(monkeypatch, listens):
    monkeypatch.setattr(module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listens:
            ours.listen()
        with pytest.raises(TacmmError, match="No Dask scheduler answers"):
            list(powers(f"tcp://127.0.0.1:{ours.getsockname()[1]}"))


@pytest.mark.parametrize("address", ["", "my cluster", "tcp://"])
def test_text_that_is_no_address(address):
    with pytest.raises(TacmmError, match="is not the address"):
        list(powers(address))


def test_a_cluster_with_no_workers(monkeypatch):
    monkeypatch.setattr(module, "WORKER_SECONDS", 0.1)
    with local_cluster(0, processes=False) as cluster, pytest.raises(TacmmError, match="dask worker"):
        list(powers(cluster.scheduler_address))


def test_a_scheduler_that_goes_away(monkeypatch):
    monkeypatch.setattr(module, "CONNECT_SECONDS", 1)
    with local_cluster(1, processes=False) as cluster:
        results = powers(cluster.scheduler_address, 50)
        next(results)
    with pytest.raises(TacmmError, match="scheduler-lost"):
        list(results)


@pytest.mark.parametrize("theirs", [{"tacmm_lang": "0.0.1"}, ModuleNotFoundError()])
def test_a_worker_with_another_version_or_none(monkeypatch, theirs):
    monkeypatch.setattr(module, "on_each_worker", lambda *_, **__: {"the only one": theirs})
    with local_cluster(1, processes=False) as cluster, pytest.raises(TacmmError, match="worker-version"):
        list(powers(cluster.scheduler_address))


def test_a_suspended_worker_is_named_before_the_work_and_during_it(monkeypatch):
    monkeypatch.setattr(health, "SILENT_SECONDS", 0.5)
    with local_cluster(2, processes=True) as cluster:
        sleeper = cluster.workers[0]
        results = Executor(scheduler=cluster.scheduler_address).map("Powers", pow, 1, range(300))
        next(results)
        os.kill(sleeper.pid, signal.SIGSTOP)
        try:
            with pytest.raises(TacmmError, match=f"worker-silent.*{sleeper.worker_address}"):
                list(results)
            monkeypatch.setattr(module, "ANSWER_SECONDS", 1.5)
            with pytest.raises(TacmmError, match=f"worker-silent.*{sleeper.worker_address}"):
                list(powers(cluster.scheduler_address))
        finally:
            os.kill(sleeper.pid, signal.SIGCONT)


def test_a_worker_with_another_python(monkeypatch):
    with local_cluster(1, processes=False) as cluster:
        worker = cluster.workers[0]
        monkeypatch.setitem(worker.handlers, "versions", lambda: {"packages": {"python": "3.9.2", "distributed": "1"}})
        with pytest.raises(TacmmError, match=rf"worker-version.*{worker.address}` has Python 3\.9\."):
            list(powers(cluster.scheduler_address))
