"""Writes the end of a first scenario: a ranking, and what to try next."""

from collections.abc import Iterator, Sequence

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.interpreter.results import Results
from tacmm_lang.start.declaration import LINE_WIDTH, comment
from tacmm_lang.syntax.tokens import quoted, spelled


def first_ranking(loaded: Results) -> str:
    """Ranks by PageRank over all the layers of some loaded data, beside each node's number of neighbours."""
    names = [spelled(name) for name in loaded.layers]
    is_directed = any(layer.directed for layer in loaded.layers.values())
    whole, lines = names[0], []
    if len(names) > 1:
        whole = "together"
        while whole in names:
            whole += "_"
        remark = "All the layers added up, weights and all. Take out any that should not count."
        lines = [comment(remark), _sum(whole, names), ""]
    meaning = "when central nodes point to it" if is_directed else "when its neighbours are"
    degrees = f"indegree({whole}), outdegree({whole})" if is_directed else f"indegree({whole})"
    lines += [
        comment(f"A first ranking, by PageRank: a node is central {meaning}. A rank is a lead, not proof."),
        f"score central = pagerank({whole})",
        f"rank central, {degrees} top 10",
        "",
        "# To go on, take the # off a line:",
        *(f"# {printable(line)}" for line in _next_steps(whole, names, is_directed, loaded)),
    ]
    return "\n".join(lines)


def _sum(name: str, layers: Sequence[str]) -> str:
    one_line = f"layer {name} = {' + '.join(layers)}"
    return one_line if len(one_line) <= LINE_WIDTH else f"layer {name} = (\n" + "\n+ ".join(layers) + "\n)"


def _next_steps(whole: str, layers: Sequence[str], is_directed: bool, loaded: Results) -> Iterator[str]:
    yield "explain central"
    yield "rank central top 10 with resamples = 200"
    if all(layer.times and not layer.times.fault for layer in loaded.layers.values()):
        yield "rank central top 3 per month"
    if loaded.labels and (busiest := _busiest(loaded)) is not None:
        yield f"trace {whole} for {quoted(loaded.labels[busiest])} top 10"
    if len(layers) > 1:
        yield f"compare pagerank({layers[0]}), pagerank({layers[1]})"
    if is_directed:
        yield f"ring listens <- A({whole})^T tells, tells <- A({whole}) listens; rank listens, tells top 10"


def _busiest(loaded: Results) -> int | None:
    """The node with the most weight coming in, as one whose records are worth a look."""
    received = np.sum([layer.matrix.sum(axis=0) for layer in loaded.layers.values()], axis=0)
    return int(received.argmax()) if received.any() else None
