import multiprocessing
import operator
import os
import sys
from contextlib import nullcontext

import pytest

from tacmm_lang.common import progress
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.workers.executor import Executor
from tests.workers.tasks import Parcel, die_once, unpacked_as


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_item_gets_its_result_and_a_step_of_progress(jobs):
    totals, steps = [], []
    with progress.listening(lambda _description, total: totals.append(total) or nullcontext(steps.append)):
        assert dict(Executor(jobs).map("Powers", pow, 2, range(5))) == {0: 1, 1: 2, 2: 4, 3: 8, 4: 16}
    assert (totals, sum(steps)) == ([5], 5)


def test_what_is_shared_goes_to_each_process_once():
    copies = {copy for _, copy in Executor(2).map("Looking", unpacked_as, Parcel(), range(20))}
    assert len(copies) == len({process for process, _ in copies}) == 2


def test_the_task_of_a_lost_process_runs_again(tmp_path):
    assert dict(Executor(2).map("Dying", die_once, tmp_path / "died", range(4))) == {0: 0, 1: 1, 2: 2, 3: 3}
    assert (tmp_path / "died").exists()


def test_a_task_that_kills_every_process_is_an_error():
    with pytest.raises(TacmmError, match="worker-lost"):
        list(Executor(2).map("Dying", operator.call, os._exit, [1, 1]))
    assert not multiprocessing.active_children()


def test_a_failure_in_a_process_comes_back_and_stops_the_others():
    with pytest.raises(ZeroDivisionError):
        list(Executor(2).map("Dividing", operator.truediv, 1, [1, 0, 2]))
    assert not multiprocessing.active_children()


def test_a_cluster_without_the_extra_gets_an_install_hint(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(TacmmError, match=r"pip install ..\[cluster\]"):
        list(Executor(scheduler="tcp://127.0.0.1:1").map("Powers", pow, 2, [1]))
