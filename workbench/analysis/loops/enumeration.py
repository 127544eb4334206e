"""Loops: the simple directed cycles of a life cycle graph, and how to list them all."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from workbench.analysis.compiled import Kernel
from workbench.analysis.graph.multigraph import (
    CLONAL,
    PROCESSES,
    SEXUAL,
    Bools,
    Graph,
    Ints,
    per_graph,
    totals,
)
from workbench.model import Floats

# A graph with more loops than this is dense. So is one whose loops have more steps than this in
# all, which only a long period or hundreds of stages bring about.
MAX_LOOPS = 10_000
MAX_LOOP_STEPS = 1_000_000


@dataclass(frozen=True, eq=False)
class Loops:
    """Loop k takes the edges `steps[starts[k] : starts[k + 1]]`, from its lowest node on.

    `categories` remembers how classifiers have sorted them.
    """

    graph: Graph
    steps: Ints
    starts: Ints
    categories: dict[object, Ints] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def lengths(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def owner(self) -> Ints:
        """The loop that each step belongs to."""
        return np.arange(len(self)).repeat(self.lengths)

    @cached_property
    def sexual_steps(self) -> Ints:
        return self.count(self.graph.process == SEXUAL)

    @cached_property
    def clonal_steps(self) -> Ints:
        return self.count(self.graph.process == CLONAL)

    @cached_property
    def fertility_steps(self) -> Ints:
        return self.sexual_steps + self.clonal_steps

    @cached_property
    def routes(self) -> list[tuple[int, ...]]:
        """Each loop's edges."""
        steps = self.steps.tolist()
        return [tuple(steps[start:end]) for start, end in pairwise(self.starts.tolist())]

    @cached_property
    def paths(self) -> list[str]:
        """Such as 1-5-6."""
        label = [self.graph.labels[node] for node in self.graph.tail.tolist()].__getitem__
        return ["-".join(map(label, route)) for route in self.routes]

    @cached_property
    def processes(self) -> list[str]:
        """Such as UUF."""
        letters = np.frombuffer(PROCESSES.encode(), np.uint8)[self.graph.process[self.steps]]
        text = letters.tobytes().decode()
        return [text[start:end] for start, end in pairwise(self.starts.tolist())]

    @cached_property
    def names(self) -> list[str]:
        """Paths, with their processes where two loops share one."""
        if not self._share_paths:
            return self.paths
        return [f"{path}/{each}" for path, each in zip(self.paths, self.processes, strict=True)]

    def name(self, number: int) -> str:
        """One of `names`, without spelling thousands of others."""
        route = self.steps[self.starts[number] : self.starts[number + 1]]
        path = "-".join([self.graph.labels[node] for node in self.graph.tail[route].tolist()])
        if not self._share_paths:
            return path
        return f"{path}/{''.join([PROCESSES[each] for each in self.graph.process[route].tolist()])}"

    @cached_property
    def _share_paths(self) -> bool:
        pairs = self.graph.tail * self.graph.nodes + self.graph.head
        first = pairs.searchsorted(pairs)  # of the edges that are parallel to each
        if (first == np.arange(len(first))).all():
            return False
        return len(Loops(self.graph, first[self.steps], self.starts).distinct()[1]) < len(self)

    @cached_property
    def visited(self) -> Bools:
        """A row for each loop, true at its nodes."""
        visited = np.zeros((len(self), self.graph.nodes), bool)
        visited[self.owner, self.graph.tail[self.steps]] = True
        return visited

    @cached_property
    def node_sets(self) -> tuple[Bools, Ints]:
        """The distinct rows of `visited`, and which of them is each loop's."""
        return np.unique(self.visited, axis=0, return_inverse=True)

    @property
    def tags(self) -> np.ndarray:
        """A 64-bit hash of each loop's edges, which adds up as the edges do."""
        return self.fold(np.add, _edge_tags(self.graph))

    def fold(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        """Combine a value for each edge along every loop. The edges are on the last axis."""
        if values.ndim == 2 and len(values) * len(self.steps) > 1000 * len(self) > 0:
            # A large batch is quicker loop by loop, and needs far less memory.
            by_edge = values.T.copy()
            return np.array([operation.reduce(by_edge[list(route)]) for route in self.routes]).T
        return operation.reduceat(values.take(self.steps, axis=-1), self.starts[:-1], axis=-1)

    def count(self, edges: Bools) -> Ints:
        return self.fold(np.add, edges.astype(np.int64))

    def load(self, values: Floats) -> Floats:
        """The flow on each edge, if each loop carries its value: Adams's Λx."""
        return totals(self.steps, values[self.owner], self.graph.edges)

    def incidence(self) -> Bools:
        """Adams's Λ: a row for each edge, a column for each loop."""
        matrix = np.zeros((self.graph.edges, len(self)), bool)
        matrix[self.steps, self.owner] = True
        return matrix

    def distinct(self) -> tuple[Loops, Ints]:
        """Each different loop once, wherever it starts, and how often it occurs."""
        _, first, counts = np.unique(self.tags, return_index=True, return_counts=True)
        return self.take(first), counts

    def take(self, chosen: Ints) -> Loops:
        lengths = self.lengths[chosen]
        starts = np.zeros(len(chosen) + 1, np.int64)
        lengths.cumsum(out=starts[1:])
        shifts = (self.starts[chosen] - starts[:-1]).repeat(lengths)
        return Loops(self.graph, self.steps[shifts + np.arange(starts[-1])], starts)


@per_graph
def _edge_tags(graph: Graph) -> np.ndarray:
    return np.random.PCG64(0).random_raw(graph.edges)


def joined(first: Loops, second: Loops) -> Loops:
    """The first loops, then those of the second that are new."""
    known = set(first.routes)
    new = [k for k, route in enumerate(second.routes) if route not in known]
    return chained([first, second.take(np.array(new, np.int64))])


def chained(parts: Sequence[Loops]) -> Loops:
    """All the loops of each part in turn, repeats and all."""
    starts = np.concatenate([[0], *(each.lengths for each in parts)]).cumsum()
    return Loops(parts[0].graph, np.concatenate([each.steps for each in parts]), starts)


def loops_along(graph: Graph, routes: Iterable[Sequence[int]]) -> Loops:
    """Loops from their edges, each in order but from any starting point."""
    steps, starts = [], [0]
    for route in routes:
        lowest = route.index(min(route))
        steps.extend([*route[lowest:], *route[:lowest]])
        starts.append(len(steps))
    return Loops(graph, np.array(steps, np.int64), np.array(starts, np.int64))


@per_graph
def all_loops(graph: Graph) -> Loops | None:
    """Every loop, by Johnson's algorithm (1975); None where the graph is dense."""
    if graph.rank > MAX_LOOPS:
        return None
    steps = np.empty(min(MAX_LOOP_STEPS, MAX_LOOPS * graph.nodes), np.int64)
    starts = np.empty(MAX_LOOPS + 1, np.int64)
    starts[0] = 0
    incoming = graph.head.argsort(kind="stable")
    first_incoming = graph.head[incoming].searchsorted(np.arange(graph.nodes + 1))
    count = _johnson.sized(graph.edges * 20 * 2 ** min(max(graph.rank, 0) // 3, 20))(
        graph.sizes[0],
        graph.first_edge,
        graph.tail,
        graph.head,
        first_incoming,
        incoming,
        np.zeros((5, max(graph.nodes, graph.edges) + 1), np.int64),
        steps,
        starts,
    )
    if count < 0:
        return None
    return Loops(graph, steps[: starts[count]].copy(), starts[: count + 1].copy())


@Kernel
def _johnson(
    roots: int,
    first: Ints,
    tail: Ints,
    head: Ints,
    first_incoming: Ints,
    incoming: Ints,
    scratch: Ints,
    steps: Ints,
    starts: Ints,
) -> int:
    """Every loop passes through the first phase, so only its `roots` nodes start a search."""
    blocked, waiting, path = scratch[0], scratch[1], scratch[2]
    closed, freed = scratch[3], scratch[4]
    count = 0
    for root in range(roots):
        for k in range(len(blocked)):
            blocked[k] = waiting[k] = 0
        depth, node = 0, root
        path[0], closed[0], blocked[root] = first[root], 0, 1
        while True:
            edge = path[depth]
            if edge < first[node + 1]:
                target = head[edge]
                if target > root and not blocked[target]:
                    depth, node = depth + 1, target
                    path[depth], closed[depth], blocked[node] = first[node], 0, 1
                    continue
                if target == root:
                    end = starts[count] + depth + 1
                    if count + 1 == len(starts) or end > len(steps):
                        return -1
                    for k in range(depth + 1):
                        steps[starts[count] + k] = path[k]
                    count += 1
                    starts[count], closed[depth] = end, 1
                path[depth] += 1
                continue
            if depth == 0:
                break
            if closed[depth]:
                closed[depth - 1], blocked[node], freed[0], pending = 1, 0, node, 1
                while pending:
                    pending -= 1
                    free = freed[pending]
                    for k in range(first_incoming[free], first_incoming[free + 1]):
                        edge = incoming[k]
                        if waiting[edge] and blocked[tail[edge]]:
                            blocked[tail[edge]], freed[pending] = 0, tail[edge]
                            pending += 1
                        waiting[edge] = 0
            else:
                for edge in range(first[node], first[node + 1]):
                    waiting[edge] = 1
            depth -= 1
            node = tail[path[depth]]
            path[depth] += 1
    return count
