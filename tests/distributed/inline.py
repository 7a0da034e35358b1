"""A cluster that runs each task at once, in this process. All that would travel is pickled."""

import pickle
from contextlib import nullcontext

from tacmm_lang.distributed.cluster import Cluster


class Done:
    def __init__(self, value):
        self._packed = pickle.dumps(value)
        self.size = len(self._packed)

    @property
    def value(self):
        return pickle.loads(self._packed)


def _run(function, *arguments):
    return function(*((each if isinstance(each, Done) else Done(each)).value for each in arguments))


class InlineCluster(Cluster):
    def __init__(self, sizes):
        super().__init__(None, "inline", sizes)

    def job(self):
        return nullcontext()

    def submit(self, function, *arguments, priority=0, at=()):
        return Done(_run(function, *arguments))

    def exchange(self, senders, receivers):
        parcels = [{} for _ in receivers]
        for number, sender in enumerate(senders):
            for receiver, parcel in _run(*sender):
                parcels[receiver][number] = parcel
        return [self.submit(function, own, *rest) for own, (function, *rest) in zip(parcels, receivers, strict=True)]

    def results(self, wanted, description):
        return (task.value for task in wanted)

    def holders(self, held):
        return [()] * len(held)

    def on_each_worker(self, function, *arguments):
        return {"here": _run(function, *arguments)}
