"""Writes the end of a first scenario: a ranking, a ring if there are several layers, and what to try next."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import combinations

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.interpreter.results import Results
from tacmm_lang.semantics.read_aloud import passages
from tacmm_lang.start.declaration import LINE_WIDTH, comment, layer_name
from tacmm_lang.syntax.tokens import quoted, spelled

_MOST_PAIRS_TRIED = 3


def first_ranking(loaded: Results, run: Callable[[str], Results]) -> str:
    """Ranks by PageRank over all the layers of some loaded data. `run` tries statements on that data."""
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
        *_ring_across(loaded, {whole, "central"}, run),
        "# To go on, take the # off a line:",
        *(f"# {printable(line)}" for line in _next_steps(whole, names, is_directed, loaded)),
    ]
    return "\n".join(lines)


def _ring_across(loaded: Results, taken: Collection[str], run: Callable[[str], Results]) -> list[str]:
    """Writes a ring across two large layers that share nodes, with its reading. Only one that runs cleanly will do."""
    layers, attributes = loaded.layers, loaded.evaluator.multiplex.attributes if loaded.evaluator else {}
    largest = sorted(layers, key=lambda name: -layers[name].edge_count)[:10]
    pairs = sorted(
        combinations(largest, 2), key=lambda pair: -int((layers[pair[0]].present & layers[pair[1]].present).sum())
    )
    used = {name.lower() for name in (*taken, *layers, *attributes)}

    def free(name: str) -> str:
        return free(f"{name}_") if name in used else name

    for one, other in pairs[:_MOST_PAIRS_TRIED]:
        first, second = free(layer_name(f"by {one}")), layer_name(f"by {other}")
        second = free(second if second != first else f"{second}_2")
        code = (
            f"ring {free('across')}:\n  {first} <- G({spelled(one)})^T {second}\n"
            f"  {second} <- G({spelled(other)})^T {first}\nrank {first}, {second} top 10"
        )
        results = run(code)
        if results.rings and all(each.severity == "note" or each in loaded.diagnostics for each in results.diagnostics):
            opening = (
                "A ring keeps two layers apart, and lets each feed the other. Change its layers to fit your question."
            )
            readings = [comment(f"{step.reading}.", indent="  - ") for step in passages(results.rings[0].ring)]
            return [comment(f"{opening} It reads:"), *readings, code, ""]
    return []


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
