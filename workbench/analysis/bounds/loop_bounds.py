"""The least and the most elasticity of each single loop, over all decompositions (Adams, Table 6).

The most is its length times its weakest edge. The least is what remains of that edge once other
loops carry all of it that they can. For most loops a greedy search shows that nothing remains.
"""

import numpy as np

from workbench.analysis.bounds.packing import most_packed
from workbench.analysis.bounds.polytope import segment_ends, traded_loops
from workbench.analysis.bounds.programs import Program
from workbench.analysis.bounds.simplex import Simplex
from workbench.analysis.compiled import Kernel
from workbench.analysis.graph.multigraph import Ints
from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.loops.decomposition import Decomposition
from workbench.analysis.loops.enumeration import Loops
from workbench.model import Floats

# The variables that all of a dense graph's programs for single loops may have between them.
DENSE_BUDGET = 200_000


def loop_bounds(decomposition: Decomposition) -> tuple[Floats, Floats]:
    """For each of its loops. A lower bound that a dense graph makes too costly is NaN."""
    loops, values = decomposition.loops, decomposition.values
    if decomposition.freedom == 0:
        return values, values
    circulation = decomposition.circulation
    if decomposition.dense:
        upper = loops.lengths * loops.fold(np.minimum, circulation.flow)
        return np.minimum(unlisted_lower_bounds(circulation, loops), values), upper
    lower, upper = batch_loop_bounds(
        circulation.flow[None], decomposition.characteristic[None], loops
    )
    return lower[0], upper[0]


def batch_loop_bounds(flows: Floats, characteristic: Floats, loops: Loops) -> tuple[Floats, Floats]:
    """Return the bounds as `[model, loop]`, on a graph with several decompositions.

    `loops` are all those of the graph, and `characteristic` has their canonical values.
    """
    free, values = traded_loops(loops.graph), characteristic * loops.lengths
    upper = loops.lengths * loops.fold(np.minimum, flows)
    if len(loops) == loops.graph.rank + 1:
        lower = segment_ends(characteristic, loops).min(axis=0)
        lower[lower < 1e-14 * upper] = 0
    else:
        chosen, lower = np.flatnonzero(free), np.zeros(values.shape)
        weakest, remaining, proven = _remaining(flows, loops.take(chosen))
        edges = np.arange(loops.graph.edges)
        for model, k in np.argwhere(~proven):
            flow, edge = flows[model], weakest[model, k]
            rivals = loops.owner[loops.steps == edge]
            simplex = Simplex(1.0 * (edges == edge), flow, flow[edge])
            carried = most_packed(loops, rivals[rivals != chosen[k]], simplex)
            remaining[model, k] = _left_over(flow[edge], carried)
        lower[:, chosen] = remaining * loops.lengths[chosen]
    lower = np.where(free, np.minimum(lower, values), values)
    return lower, np.where(free, np.maximum(upper, values), values)


def unlisted_lower_bounds(circulation: Circulation, loops: Loops) -> Floats:
    """Of some of a graph's loops, without knowing the others; NaN past the budget."""
    (weakest,), (lower,), (proven,) = _remaining(circulation.flow[None], loops)
    budget = DENSE_BUDGET
    for k in sorted(np.flatnonzero(~proven), key=lambda k: -lower[k]):
        budget -= (loops.lengths[k] - 1) * circulation.graph.edges
        lower[k] = (
            _least_by_flows(circulation, loops.routes[k], weakest[k]) if budget >= 0 else np.nan
        )
    return lower * loops.lengths


def _left_over(capacity: float, carried: float) -> float:
    return capacity - carried if capacity - carried > 1e-13 * capacity + 1e-15 else 0.0


def _least_by_flows(circulation: Circulation, route: tuple[int, ...], weakest: int) -> float:
    """Any other loop through the weakest edge misses one more of this loop's: one flow for each."""
    graph, flow = circulation.graph, circulation.flow
    moves = np.flatnonzero(graph.moves)
    missed = [edge for edge in route if edge != weakest]
    balance = np.zeros(len(missed) * graph.nodes)
    limits = np.append(np.full(graph.edges, -np.inf), balance), np.append(flow, balance)
    with Program(*limits) as program:
        for k, edge in enumerate(missed):
            edges, offset = moves[moves != edge], graph.edges + k * graph.nodes
            rows = np.column_stack([edges, offset + graph.tail[edges], offset + graph.head[edges]])
            entries = np.tile([1.0, -1.0, 1.0], len(edges))
            starts = 3 * np.arange(len(edges))
            program.add(1.0 * (edges == weakest), flow[edges], starts, rows.ravel(), entries)
        return _left_over(flow[weakest], program.solve())


def _remaining(flows: Floats, loops: Loops) -> tuple[Ints, Floats, np.ndarray]:
    """Each loop's weakest edge, what the greedy search leaves of it, and whether that is least."""
    graph, shape = loops.graph, (len(flows), len(loops))
    weakest, remaining, proven = np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape, bool)
    scratch = np.empty(graph.edges), np.empty((3, graph.nodes + 1), np.int64)
    shared = graph.first_edge, graph.tail, graph.head, loops.steps, loops.starts, *scratch
    reroute = _reroute.sized(weakest.size * 4 * graph.edges)
    for own in zip(flows, weakest, remaining, proven, strict=True):
        reroute(*shared, *own)
    return weakest, remaining, proven


@Kernel
def _reroute(
    first: Ints,
    tail: Ints,
    head: Ints,
    steps: Ints,
    starts: Ints,
    spare: Floats,
    scratch: Ints,
    flow: Floats,
    weakest: Ints,
    remaining: Floats,
    proven: np.ndarray,
) -> None:
    """Close the weakest edge by other ways back, each the shortest that misses an edge of the loop.

    The result is proven least where nothing remains, and for a self-loop.
    """
    came_by, queue = scratch[0], scratch[1]
    for loop in range(len(weakest)):
        closing = steps[starts[loop]]
        for k in range(starts[loop], starts[loop + 1]):
            if flow[steps[k]] < flow[closing]:
                closing = steps[k]
        for edge in range(len(flow)):
            spare[edge] = flow[edge]
        source, sink = head[closing], tail[closing]
        for k in range(starts[loop], starts[loop + 1]):
            while steps[k] != closing and spare[closing] > 0:
                for node in range(len(came_by)):
                    came_by[node] = -1
                came_by[source], queue[0], done, queued = closing, source, 0, 1
                while done < queued and came_by[sink] < 0:
                    for edge in range(first[queue[done]], first[queue[done] + 1]):
                        if came_by[head[edge]] < 0 and spare[edge] > 0 and edge != steps[k]:
                            came_by[head[edge]], queue[queued] = edge, head[edge]
                            queued += 1
                    done += 1
                if came_by[sink] < 0:
                    break
                amount, node = spare[closing], sink
                while node != source:
                    amount, node = min(amount, spare[came_by[node]]), tail[came_by[node]]
                spare[closing] -= amount
                node = sink
                while node != source:
                    spare[came_by[node]] -= amount
                    node = tail[came_by[node]]
        left = spare[closing] if spare[closing] > 1e-13 * flow[closing] else 0.0
        weakest[loop], remaining[loop] = closing, left
        proven[loop] = left == 0 or source == sink
