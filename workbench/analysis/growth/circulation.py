"""Elasticities as a flow: positive, summing to 1, and balanced at every stage.

Every kind of model yields one. Loops, bounds and categories know nothing of where it came from.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.analysis.graph.multigraph import UNSPLIT, Graph, Ints, LoopClass, graph_of
from workbench.analysis.growth.perron import stationary
from workbench.model import Floats

# Below this a flow counts as none: products of two such numbers would leave the range of a float.
NEGLIGIBLE = 1e-100


@dataclass(frozen=True, eq=False)
class Circulation:
    """A flow on a strongly connected graph; `edges` places its edges in the whole life cycle."""

    graph: Graph
    flow: Floats
    edges: Ints

    @cached_property
    def through(self) -> Floats:
        """The flow through each node."""
        return self.graph.outflow(self.flow)

    @cached_property
    def chances(self) -> Floats:
        """Each edge's share of the flow that leaves its node."""
        return self.flow / self.through[self.graph.tail]

    @cached_property
    def moving(self) -> float:
        """The flow that is not in self-loops: all that a choice of decomposition can shift."""
        return float(self.flow[self.graph.moves].sum())

    def merged(self) -> "Circulation":
        """The same flow with parallel edges made one."""
        graph = self.graph
        first = np.flatnonzero(np.diff(graph.tail * graph.nodes + graph.head, prepend=-1))
        simple = graph_of(
            graph.sizes, graph.tail[first], graph.head[first], np.full(len(first), UNSPLIT)
        )
        return Circulation(simple, np.add.reduceat(self.flow, first), self.edges[first])

    def spread(self, edges: int) -> Floats:
        """The flow on each edge of the whole life cycle."""
        whole = np.zeros(edges)
        whole[self.edges] = self.flow
        return whole


def circulation_on(group: LoopClass, flow: Floats) -> Circulation:
    """A balanced flow on a class's edges, scaled to 1, without the edges that carry nothing."""
    flow = flow / flow.sum()
    if flow.min() > NEGLIGIBLE:
        return Circulation(group.graph, flow, group.edges)
    core = heaviest_class(group.graph, flow)
    return Circulation(
        core.graph, flow[core.edges] / flow[core.edges].sum(), group.edges[core.edges]
    )


def heaviest_class(graph: Graph, flow: Floats) -> LoopClass:
    """Among the edges that carry some flow, the strongly connected class that carries most."""
    kept = np.flatnonzero(flow > NEGLIGIBLE)
    best = max(graph.only(kept).classes, key=lambda each: flow[kept[each.edges]].sum())
    return LoopClass(best.nodes, kept[best.edges], best.graph)


def rebalanced(group: LoopClass, flow: Floats) -> Floats:
    """The balanced flow that leaves each stage in the same proportions as a nearly balanced one."""
    chances = flow / group.graph.outflow(flow)[group.graph.tail]
    return stationary(group.matrix(chances).T)[group.columns] * chances
