"""The life cycle graph: its nodes, edges and strongly connected classes, without any rates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, wraps
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from workbench.model import Floats, digest

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
T = TypeVar("T")

PROCESSES = "UFCA"
SURVIVAL, SEXUAL, CLONAL, UNSPLIT = range(4)


@dataclass(frozen=True, eq=False)
class Graph:
    """A directed multigraph, its edges sorted by tail, head and process.

    Nodes are (phase, stage) pairs, numbered phase by phase; `sizes` counts each phase's stages. All
    but periodic models have one phase. Build it with `graph_of`, so that equal graphs are one
    object and share whatever was worked out for either.
    """

    sizes: tuple[int, ...]
    tail: Ints
    head: Ints
    process: Ints
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)

    @cached_property
    def nodes(self) -> int:
        return sum(self.sizes)

    @property
    def edges(self) -> int:
        return len(self.tail)

    @property
    def period(self) -> int:
        return len(self.sizes)

    @cached_property
    def digest(self) -> str:
        edges = np.array([self.tail, self.head, self.process], "<i8")
        return digest(repr(self.sizes), edges.tobytes())

    @cached_property
    def phase(self) -> Ints:
        """Each node's phase, from 0."""
        return np.arange(self.period).repeat(self.sizes)

    @cached_property
    def stage(self) -> Ints:
        """Each node's stage within its phase, from 0."""
        return np.array([stage for size in self.sizes for stage in range(size)])

    @cached_property
    def labels(self) -> list[str]:
        """Nodes as a path writes them: the stage, or phase:stage."""
        if self.period == 1:
            return [str(stage + 1) for stage in range(self.nodes)]
        return [f"{p + 1}:{s + 1}" for p, s in zip(self.phase, self.stage, strict=True)]

    @cached_property
    def first_edge(self) -> Ints:
        """The edges out of node v are first_edge[v] up to first_edge[v + 1]."""
        return self.tail.searchsorted(np.arange(self.nodes + 1))

    @cached_property
    def active(self) -> Bools:
        """The nodes that an edge leaves."""
        return self.first_edge[1:] > self.first_edge[:-1]

    @cached_property
    def fertile(self) -> Bools:
        return (self.process == SEXUAL) | (self.process == CLONAL)

    @cached_property
    def reproduces(self) -> bool:
        return bool(self.fertile.any())

    @cached_property
    def moves(self) -> Bools:
        """The edges that are not self-loops."""
        return self.tail != self.head

    @cached_property
    def rank(self) -> int:
        """The dimension of the cycle space, where the active nodes are strongly connected."""
        return self.edges - int(np.count_nonzero(self.active)) + 1

    @cached_property
    def class_of(self) -> Ints:
        return strong_classes(self.nodes, self.tail, self.head)

    @cached_property
    def reducible(self) -> bool:
        return bool(self.class_of.any())

    @cached_property
    def classes(self) -> tuple[LoopClass, ...]:
        """The strongly connected classes that hold a loop, by their lowest node."""
        if self.edges and not self.reducible:  # the class shares this graph, and so its `memo`
            return (LoopClass(np.arange(self.nodes), np.arange(self.edges), self),)
        owner = self.class_of[self.tail]
        inside = owner == self.class_of[self.head]
        found = []
        for label in sorted(set(owner[inside].tolist())):
            edges = (inside & (owner == label)).nonzero()[0]
            found.append(LoopClass((self.class_of == label).nonzero()[0], edges, self.only(edges)))
        return tuple(found)

    def class_with_lowest_node(self, node: int) -> LoopClass:
        return next(each for each in self.classes if each.nodes[0] == node)

    @cached_property
    def _adjacency(self) -> tuple[list[int], list[int]]:
        return self.first_edge.tolist(), self.head.tolist()

    def _search(self, start: int, usable: list[bool], goal: int | None = None) -> dict[int, int]:
        """Breadth first: the edge by which each node is reached, nearest nodes first."""
        first, head = self._adjacency
        came_by, queue = {start: -1}, [start]
        for node in queue:
            if goal in came_by:
                break
            for edge in range(first[node], first[node + 1]):
                if usable[edge] and head[edge] not in came_by:
                    came_by[head[edge]] = edge
                    queue.append(head[edge])
        return came_by

    def way(self, start: int, goal: int, allowed: Bools) -> list[int] | None:
        """The edges of a shortest path that takes allowed edges only."""
        came_by = self._search(start, allowed.tolist(), goal)
        if goal not in came_by:
            return None
        edges = []
        while goal != start:
            edges.append(came_by[goal])
            goal = int(self.tail[edges[-1]])
        return edges[::-1]

    def only(self, edges: Ints | Bools) -> Graph:
        """The same nodes, with these edges alone."""
        return graph_of(self.sizes, self.tail[edges], self.head[edges], self.process[edges])

    def matrix(self, values: Floats) -> Floats:
        """One value an edge, summed into a matrix that leads from columns to rows."""
        return _matrix(self.head, self.tail, values, self.nodes)

    def outflow(self, values: Floats) -> Floats:
        return totals(self.tail, values, self.nodes)

    def inflow(self, values: Floats) -> Floats:
        return totals(self.head, values, self.nodes)


@dataclass(frozen=True, eq=False)
class LoopClass:
    """A strongly connected class: its nodes, its edges in the whole graph, and those as a graph."""

    nodes: Ints
    edges: Ints
    graph: Graph

    @cached_property
    def rows(self) -> Ints:
        """Each edge's row in the class's own matrix."""
        return self.nodes.searchsorted(self.graph.head)

    @cached_property
    def columns(self) -> Ints:
        return self.nodes.searchsorted(self.graph.tail)

    def matrix(self, values: Floats) -> Floats:
        """One value for each of its edges, summed into a matrix on its nodes."""
        return _matrix(self.rows, self.columns, values, len(self.nodes))


def _matrix(rows: Ints, columns: Ints, values: Floats, size: int) -> Floats:
    return totals(rows * size + columns, values, size**2).reshape(*values.shape[:-1], size, size)


def totals(bins: Ints, values: Floats, size: int) -> Floats:
    """The sum of the values that fall in each bin, or of each row's values in a batch."""
    if getattr(values, "ndim", 1) == 2:
        places = bins + size * np.arange(len(values))[:, None]
        return totals(places.ravel(), values.ravel(), size * len(values)).reshape(-1, size)
    return np.bincount(bins, values, size).astype(np.float64, copy=False)


def graph_of(sizes: tuple[int, ...], tail: Ints, head: Ints, process: Ints) -> Graph:
    return _interned(sizes, np.array([tail, head, process], np.int64).tobytes())


@lru_cache(maxsize=16)
def _interned(sizes: tuple[int, ...], edges: bytes) -> Graph:
    tail, head, process = np.frombuffer(edges, np.int64).reshape(3, -1).copy()
    return Graph(sizes, tail, head, process)


def per_graph(function: Callable[[Graph], T]) -> Callable[[Graph], T]:
    """Work a function out once for each graph, and forget it with the graph."""

    @wraps(function)
    def remembered(graph: Graph) -> T:
        if function not in graph.memo:
            graph.memo[function] = function(graph)
        return graph.memo[function]

    return remembered


def transitive_closure(steps: Floats | Bools) -> Bools:
    """Mark `[i, j]` if a path of 0 or more steps leads from node j to node i.

    `steps` is a matrix that leads from columns to rows, or a batch of them.
    """
    size = steps.shape[-1]
    reach = (steps > 0) + np.eye(size, dtype=np.float32)
    for _ in range((size - 1).bit_length()):
        reach = np.minimum(reach @ reach, 1)
    return reach > 0


def strong_classes(nodes: int, tail: Ints, head: Ints) -> Ints:
    """For each node, the lowest node of its strongly connected class."""
    if nodes <= 64:  # squaring so small a matrix is quicker than building a sparse one
        steps = np.zeros((nodes, nodes), bool)
        steps[head, tail] = True
        reach = transitive_closure(steps)
        return (reach & reach.T).argmax(axis=1)
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    adjacency = csr_array((np.ones(len(tail)), (tail, head)), shape=(nodes, nodes))
    _, labels = connected_components(adjacency, connection="strong")
    return np.unique(labels, return_index=True)[1][labels]


@per_graph
def imprimitivity(graph: Graph) -> int:
    """The greatest common divisor of a strongly connected graph's loop lengths, in periods."""
    if not graph.moves.all():
        return 1
    depth = depths(graph)
    return int(np.gcd.reduce(depth[graph.tail] + 1 - depth[graph.head])) // graph.period


def depths(graph: Graph) -> Ints:
    """The steps from the first active node to each other; -1 where there is no way."""
    depth = np.full(graph.nodes, -1)
    for node, edge in graph._search(int(graph.tail[0]), [True] * graph.edges).items():
        depth[node] = 0 if edge < 0 else depth[graph.tail[edge]] + 1
    return depth
