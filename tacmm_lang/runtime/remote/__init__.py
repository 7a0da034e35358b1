"""Evaluates plans where some layers are distributed."""

from tacmm_lang.distributed import is_remote
from tacmm_lang.network import Multiplex
from tacmm_lang.runtime.evaluation import Evaluator


def evaluator_class(multiplex: Multiplex) -> type[Evaluator]:
    """The kind of evaluator that a multiplex needs. Dask is imported only if a layer is distributed."""
    if not any(map(is_remote, multiplex.layers.values())):
        return Evaluator
    from tacmm_lang.runtime.remote.evaluation import RemoteEvaluator

    return RemoteEvaluator
