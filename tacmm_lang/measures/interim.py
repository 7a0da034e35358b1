"""The measures that have not yet moved to the common signature, adapted to it."""

from collections.abc import Callable, Sequence
from typing import Any

from tacmm_lang.diagnostics import warning
from tacmm_lang.measures import brandes, degrees, distances, multiplex
from tacmm_lang.measures.signature import Graph, Measured, summed


def _of_matrix(function: Callable[..., Any]) -> Callable[[Sequence[Graph]], Measured]:
    return lambda layers: summed(function(layers[0].matrix))


def _of_matrices(function: Callable[..., multiplex.Measured]) -> Callable[..., Measured]:
    def measure(layers: Sequence[Graph], **settings: Any) -> Measured:
        result = function([layer.matrix for layer in layers], **settings)
        fix = "Use `pagerank` with a damping below 1, which always has one answer."
        remarks = []
        if result.regime != "simple":
            cause = "several groups of nodes are equally strong" if result.regime == "tied" else "no path leads back"
            message = f"The links alone do not fix `{{measure}}`: {cause}. A vanishing share kept by each node decided."
            remarks.append(warning("undecided-measure", message, fix))
        if result.error > 1e-9:
            message = (
                "`{measure}` missed its tolerance of 1e-09: the scores of a ranking, which sum to 1, may be off by "
                f"{result.error:.2g} in all. Scores closer than that may be in the wrong order."
            )
            remarks.append(warning("tolerance-missed", message, fix))
        return Measured(result.values, result.error, tuple(remarks))

    return measure


indegree, outdegree = _of_matrix(degrees.indegree), _of_matrix(degrees.outdegree)
instrength, outstrength = _of_matrix(degrees.instrength), _of_matrix(degrees.outstrength)
salsa_authorities, salsa_hubs = _of_matrix(degrees.salsa_authorities), _of_matrix(degrees.salsa_hubs)
closeness, lin = _of_matrix(distances.closeness), _of_matrix(distances.lin)
versatility, multiplex_pagerank = _of_matrices(multiplex.versatility), _of_matrices(multiplex.multiplex_pagerank)


def betweenness(layers: Sequence[Graph]) -> Measured:
    return summed(brandes.betweenness(layers[0].matrix, layers[0].directed))
