"""When R0 is a sum over fertility loops: Theorems 1, 3 and 4 of Rueffler & Metz.

Whether the theorems hold is decided by searches of the graph, without listing its loops.
"""

from dataclasses import dataclass

import numpy as np

from workbench.analysis.graph.multigraph import Bools, Graph, graph_of, per_graph, strong_classes
from workbench.analysis.loops.enumeration import Loops, all_loops, joined, loops_along


@dataclass(frozen=True, eq=False)
class Conditions:
    """The theorems' conditions; None for one that a dense graph leaves open once another fails.

    `repeating` is a loop with several fertility steps, `apart` two fertility loops that don't
    meet, and `scattered` some fertility loops with no stage in common; each is empty where there
    is none. Theorem 4 speaks only of an irreducible matrix.
    """

    one_fertility_step: bool | None
    mutually_connected: bool | None
    common_stages: tuple[int, ...]
    irreducible: bool
    repeating: Loops
    apart: Loops
    scattered: Loops

    @property
    def theorem_3(self) -> bool:
        return bool(self.one_fertility_step and self.common_stages)

    @property
    def theorem_1(self) -> bool:
        """By Lemma 2 its conditions are those of Theorem 3."""
        return self.theorem_3

    @property
    def theorem_4(self) -> bool | None:
        return self.theorem_3 if self.irreducible else None


@per_graph
def has_common_stage(graph: Graph) -> bool:
    """Theorem 3: each fertility loop has one fertility step, and some stage lies on them all."""
    parents, births = graph.tail[graph.fertile], graph.head[graph.fertile]
    if len(set(parents.tolist())) == 1 or len(set(births.tolist())) == 1:
        return True
    common, _ = _common_stages(graph)
    return bool(common) and _repeating_through(graph, common[0]) is None


def conditions(graph: Graph) -> Conditions:
    """Of a graph that has a fertility loop."""
    common, witnesses = _common_stages(graph)
    none = loops_along(graph, [])
    if common:
        route = _repeating_through(graph, common[0])
        repeating = none if route is None else loops_along(graph, [route])
        return Conditions(route is None, True, common, not graph.reducible, repeating, none, none)

    scattered = loops_along(graph, witnesses)
    loops, complete = all_loops(graph), True
    if loops is None:
        # Lemma 2's proof finds the offending loops among the edges of the scattered ones.
        edges = np.unique(scattered.steps)
        nearby, loops, complete = all_loops(graph.only(edges)), scattered, False
        if nearby is not None:
            loops = joined(scattered, Loops(graph, edges[nearby.steps], nearby.starts))
    order = np.argsort(loops.lengths, kind="stable")
    loops = loops.take(order[loops.fertility_steps[order] > 0])
    repeating = loops.take(np.flatnonzero(loops.fertility_steps > 1)[:1])
    apart = _two_apart(loops)
    otherwise = True if complete else None
    one_step, connected = (False if len(found) else otherwise for found in (repeating, apart))
    return Conditions(one_step, connected, (), not graph.reducible, repeating, apart, scattered)


def _common_stages(graph: Graph) -> tuple[tuple[int, ...], list[list[int]]]:
    """The stages on every fertility loop, and loops that between them miss all the others."""
    first = _fertility_loop(graph, np.ones(graph.edges, bool))
    assert first is not None
    witnesses, candidates = [first], set(graph.tail[first].tolist())
    for stage in sorted(candidates):
        if stage in candidates:
            route = _fertility_loop(graph, (graph.tail != stage) & (graph.head != stage))
            if route is not None:
                witnesses.append(route)
                candidates &= set(graph.tail[route].tolist())
    return tuple(sorted(candidates)), witnesses


def _fertility_loop(graph: Graph, allowed: Bools) -> list[int] | None:
    owner = strong_classes(graph.nodes, graph.tail[allowed], graph.head[allowed])
    for edge in np.flatnonzero(allowed & graph.fertile & (owner[graph.tail] == owner[graph.head])):
        back = graph.way(int(graph.head[edge]), int(graph.tail[edge]), allowed)
        return [int(edge), *(back or [])]
    return None


def _repeating_through(graph: Graph, stage: int) -> list[int] | None:
    """A loop with two or more fertility steps, where every fertility loop passes this stage.

    Search three copies of the graph, for none, one and more fertility steps so far. The shortest
    way can't meet itself, since that would close a fertility loop that misses the stage.
    """
    nodes = graph.nodes
    copy = np.repeat(np.arange(3), graph.edges)
    tail, head, fertile = np.tile(np.array([graph.tail, graph.head, graph.fertile]), 3)
    copies = graph_of(
        (3 * nodes,), tail + nodes * copy, head + nodes * np.minimum(copy + fertile, 2), copy
    )
    found = copies.way(stage, 2 * nodes + stage, (tail != stage) | (copy == 0))
    return None if found is None else [edge % graph.edges for edge in found]


def _two_apart(loops: Loops) -> Loops:
    visited = loops.visited.astype(np.float32)
    for start in range(0, len(loops), 500):
        for first, second in np.argwhere(visited[start : start + 500] @ visited.T == 0):
            return loops.take(np.array([start + first, second]))
    return loops.take(np.zeros(0, np.int64))
