"""Adams's polytope {x >= 0 : Λx = e}, where every loop is listed: the range of any set of loops."""

from functools import cached_property

import numpy as np

from workbench.analysis.bounds.packing import most_packed, ranges_from_maxima
from workbench.analysis.graph.multigraph import Bools, Graph, per_graph
from workbench.analysis.loops.decomposition import Decomposition
from workbench.analysis.loops.enumeration import all_loops
from workbench.model import Floats


@per_graph
def trade_directions(graph: Graph) -> Floats:
    """Two arbitrary vectors of Λ's null space, as rows.

    A sum of loops is the same in every decomposition exactly when both leave it unchanged.
    """
    loops = all_loops(graph)
    assert loops is not None
    rows = loops.incidence()
    if graph.edges > len(loops):  # edges in series repeat a row
        rows = np.unique(rows, axis=0)
    incidence = rows.astype(float)
    values, vectors = np.linalg.eigh(incidence @ incidence.T)
    values, vectors = values[-graph.rank :], vectors[:, -graph.rank :]
    directions = np.sin(np.arange(1, 2 * len(loops) + 1) ** 2.0).reshape(2, -1)
    for _ in range(2):  # the second pass removes the rounding of the first
        directions -= (directions @ incidence.T @ vectors / values) @ vectors.T @ incidence
    return directions / np.abs(directions).max(axis=1, keepdims=True)


@per_graph
def _traded(graph: Graph) -> Bools:
    return np.abs(trade_directions(graph)).max(axis=0) > 1e-9


class Polytope:
    """All the decompositions of one circulation."""

    def __init__(self, decomposition: Decomposition) -> None:
        self.decomposition = decomposition
        self.loops = decomposition.loops

    @cached_property
    def free(self) -> Bools:
        """The loops that some trade-off touches."""
        if self.decomposition.freedom == 0:
            return np.zeros(len(self.loops), bool)
        return _traded(self.loops.graph)

    @cached_property
    def ends(self) -> Floats:
        """The loop elasticities at the two ends of a polytope that is a line segment."""
        start = self.decomposition.characteristic
        direction = trade_directions(self.loops.graph)[0]
        steps = -start[self.free] / direction[self.free]
        rising = direction[self.free] > 0
        limits = np.array([steps[rising].max(), steps[~rising].min()])
        return np.maximum(start + limits[:, None] * direction * self.free, 0) * self.loops.lengths

    def ranges(self, sets: Bools) -> Floats:
        """The least and the most elasticity, as two rows, of the set of loops in each row."""
        values = self.decomposition.values
        ranges = np.array([sets @ values] * 2)
        if self.decomposition.freedom == 0:
            return ranges
        free, flow = self.free, self.decomposition.circulation.flow
        change = (sets & free) * self.loops.lengths @ trade_directions(self.loops.graph).T
        moving = np.abs(change).max(axis=1) > 1e-8
        if not moving.any():
            return ranges
        sets = sets[moving]
        if self.decomposition.freedom == 1:
            ranges[:, moving] = np.sort(self.ends @ sets.T, axis=0)
            return ranges
        places, ones, total = free.nonzero()[0], np.ones(len(flow)), float(values @ free)

        def maximum(chosen: Bools) -> float:
            return most_packed(self.loops, ones, flow, places[chosen], total)

        found = ranges_from_maxima(sets[:, free], total, maximum)
        ranges[:, moving] = (sets & ~free) @ values + found
        return ranges
