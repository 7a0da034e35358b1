"""A cluster with another version of Dask is reported as that."""

import pytest

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.workers import client as module
from tests.workers.test_cluster import local_cluster, powers


@pytest.mark.parametrize("failing", ["__init__", "submit", None])
def test_another_dask_is_named_if_it_does_not_work(monkeypatch, failing):
    def refuse(*_, **__):
        raise TypeError("identity() got an unexpected keyword argument")

    with local_cluster(1, processes=False) as cluster, monkeypatch.context() as patch:
        ours = module.distributed.__version__
        theirs = {"packages": {"distributed": "2024.8.0"}}
        patch.setitem(cluster.scheduler.handlers, "versions", lambda **_: theirs)
        if not failing:
            assert len(list(powers(cluster.scheduler_address))) == 3
            return
        patch.setattr(module.distributed.Client, failing, refuse)
        patch.setattr(module.distributed.Client, "__del__", lambda _: None)
        with pytest.raises(TacmmError, match=f"worker-version.*2024.8.0.*{ours}"):
            list(powers(cluster.scheduler_address))
