"""Adams's polytope {x >= 0 : Λx = e}, where every loop is listed: the range of any set of loops."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from workbench.analysis.decomposition import Decomposition
from workbench.analysis.graph import Bools, Graph, per_graph
from workbench.analysis.loops import all_loops
from workbench.analysis.packing import most_packed, packing, ranges_from_maxima
from workbench.model import Floats

SHARED_PROGRAM = 150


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
        return np.abs(trade_directions(self.loops.graph)).max(axis=0) > 1e-9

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
        ranges = np.tile(sets @ values, (2, 1))
        if self.decomposition.freedom == 0:
            return ranges
        free = self.free
        change = (sets & free) * self.loops.lengths @ trade_directions(self.loops.graph).T
        moving = np.abs(change).max(axis=1) > 1e-8
        if self.decomposition.freedom == 1:
            ranges[:, moving] = np.sort(self.ends @ sets[moving].T, axis=0)
        elif moving.any():
            with self._maximiser() as maximum:
                found = ranges_from_maxima(sets[moving][:, free], float(values @ free), maximum)
            ranges[:, moving] = (sets[moving] & ~free) @ values + found
        return ranges

    @contextmanager
    def _maximiser(self) -> Iterator[Callable[[Bools], float]]:
        """The most elasticity of a set of the free loops; few of them share one warm program."""
        loops = self.loops.take(np.flatnonzero(self.free))
        flow = self.decomposition.circulation.flow
        if len(loops) > SHARED_PROGRAM:
            ones = np.ones(len(flow))
            yield lambda chosen: most_packed(loops.take(np.flatnonzero(chosen)), ones, flow)
            return
        with packing(flow) as program:
            program.add_loops(loops, np.zeros(len(loops)))

            def maximum(chosen: Bools) -> float:
                program.aim(1.0 * chosen * loops.lengths)
                return program.solve()

            yield maximum
