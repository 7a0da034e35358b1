"""One real cluster for all these tests, on the loopback address and with no dashboard."""

import pytest

from tacmm_lang.distributed import connection
from tacmm_lang.distributed.cluster import Sizes
from tacmm_lang.workers.local import LocalWorkers
from tests.distributed.inline import InlineCluster


@pytest.fixture(scope="session")
def workers(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path_factory.mktemp("spill")))
        started = LocalWorkers(2, 10**9)
    yield started
    connection.disconnect(started.address)
    started.close()


@pytest.fixture
def cluster(workers):
    """The real cluster, with sizes that cut a small log into several pieces and blocks."""
    connected = connection.cluster_at(workers.address)
    connected.sizes = Sizes(piece=400, block=1800, threads=2)
    return connected


@pytest.fixture
def inline(monkeypatch):
    """Runs the workers' part in this process, for the many tests of rules."""
    made = InlineCluster(Sizes(piece=40, block=90, threads=1))
    monkeypatch.setattr(connection, "cluster_at", lambda _scheduler: made)
    return made
