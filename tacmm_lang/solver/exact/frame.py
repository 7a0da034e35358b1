"""The eigenproblem seen at one power of τ, and the step from there to the next power."""

from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpfr

from tacmm_lang.solver.exact.arithmetic import Effort, Number, Numbers
from tacmm_lang.solver.exact.graph import Grouping, Ints, StateGraph, marked
from tacmm_lang.solver.exact.leaders import Leaders
from tacmm_lang.solver.exact.orders import reduced_orders, root_order


@dataclass(frozen=True)
class Frame:
    """A graph at one power of τ, and the way back from its states to the ring's.

    To leading order, the ring's state i scores gains[i] τ^(offsets[i] / denominator) times what state owners[i] scores
    here.
    """

    graph: StateGraph
    owners: Ints
    gains: Numbers
    offsets: Ints
    denominator: int = 1
    noise: Number = 0
    """The relative error of the weights and gains."""

    @classmethod
    def of(cls, graph: StateGraph) -> "Frame":
        """The frame in which each state stands for itself."""
        return cls(graph, np.arange(graph.size), np.full(graph.size, mpfr(1)), np.zeros(graph.size, dtype=np.int64))

    def rescaled(self, effort: Effort) -> "Frame":
        """Divide out the root's power of τ, so that the cycles which lead have order 0."""
        ratio, potentials = root_order(self.graph, effort)
        if not ratio:
            return self
        graph = replace(self.graph, orders=reduced_orders(self.graph, ratio, potentials))
        offsets = self.offsets * ratio.denominator + potentials[self.owners]
        return replace(self, graph=graph, offsets=offsets, denominator=self.denominator * ratio.denominator)

    def contracted(self, leaders: Leaders) -> "Frame":
        """Replace each leading class by one counted state, which gives the problem at the next power of τ.

        With μ = root · (1 + ν), that is the eigenproblem for ν. Inside a class the scores keep the shape of its right
        vector, and what flows in is weighed by its left vector. A single leader gets no edges, as every score then
        follows from its own.
        """
        graph, labels = self.graph, leaders.labels
        leading = np.flatnonzero(labels >= 0)
        heads = leading[np.unique(labels[leading], return_index=True)[1]]
        owners = np.where(labels >= 0, heads[labels], np.arange(graph.size))
        right = leaders.right_vectors()
        shapes, intakes = np.full(graph.size, mpfr(1)), np.where(graph.counted, 1 / leaders.root.value, mpfr(1))
        shapes[leading] = right.values
        noise = self.noise + leaders.root.error + right.error
        if leaders.count == 1:
            graph = graph.keep(labels[graph.rows] < 0)
        else:
            left = leaders.left_vectors()
            classes = Grouping(labels[leading], leaders.count)
            visits = (left.values * right.values * graph.counted[leading])[classes.order]
            totals = np.add.reduceat(visits, classes.starts[:-1]) * leaders.root.value
            intakes[leading] = left.values / totals[labels[leading]]
            noise += 2 * left.error + right.error
            within = (labels[graph.rows] >= 0) & (labels[graph.rows] == labels[graph.cols])
            graph = graph.keep(~within | (graph.orders != 0))
        graph = _reweighted(graph.compact(), labels, intakes, shapes, leaders.root.value)
        graph = replace(graph, counted=marked(heads, graph.size), rows=owners[graph.rows], cols=owners[graph.cols])
        gains = self.gains.copy()
        moved = labels[self.owners] >= 0
        gains[moved] *= shapes[self.owners[moved]]
        return Frame(graph, owners[self.owners], gains, self.offsets, self.denominator, noise)


def _reweighted(graph: StateGraph, labels: Ints, intakes: Numbers, shapes: Numbers, root: Number) -> StateGraph:
    """Multiply each weight by its row's intake and its column's shape.

    Only the edges at a leader need a weight of their own. The others are at most divided by the root.
    """
    touching = (labels[graph.rows] >= 0) | (labels[graph.cols] >= 0)
    edges, values = graph.keep(touching), graph.values * mpfr(1)
    own = values[edges.kinds] * intakes[edges.rows] * shapes[edges.cols]
    kinds = graph.kinds + len(values) * graph.counted[graph.rows]
    kinds[touching] = 2 * len(values) + np.arange(len(own))
    return replace(graph, kinds=kinds, values=np.r_[values, values / root, own])
