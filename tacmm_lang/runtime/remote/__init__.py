"""Evaluates plans where some layers are distributed."""

from collections.abc import Mapping

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.distributed import is_remote
from tacmm_lang.network import Layer, Multiplex
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics.remote import refusals_given
from tacmm_lang.semantics.scenario import Scenario


def evaluator_class(multiplex: Multiplex) -> type[Evaluator]:
    """The kind of evaluator that a multiplex needs. Dask is imported only if a layer is distributed."""
    if not any(map(is_remote, multiplex.layers.values())):
        return Evaluator
    from tacmm_lang.runtime.remote.evaluation import RemoteEvaluator

    return RemoteEvaluator


def require_possible(scenario: Scenario, layers: Mapping[str, Layer]) -> None:
    """Refuses, before any ring is solved, what cannot work on the filtered layers that have stayed on the workers."""
    remote = {name for name, layer in layers.items() if is_remote(layer)}
    if remote and (refused := list(refusals_given(scenario, lambda layer: layer.name in remote))):
        raise TacmmError(*refused)
