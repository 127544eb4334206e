"""The canonical decomposition: the rate at which a line of descent closes each loop.

This is the cycle decomposition of a Markov chain (Kalpazidou; Qian & Qian). With P the chain that
follows the flow and D(S) the determinant of I − P without the nodes S, a loop's characteristic
elasticity is the product of P along it, times D(its nodes), over the sum of D({j}).
"""

import math

import numpy as np

from workbench.analysis.batches import run_batch
from workbench.analysis.compiled import Kernel
from workbench.analysis.graph.multigraph import Bools, Graph, Ints, per_graph
from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.growth.perron import logarithm
from workbench.analysis.loops.enumeration import Loops, all_loops
from workbench.model import Floats


def characteristic_elasticities(flows: Floats, loops: Loops) -> Floats:
    """Return the characteristic elasticities as `[model, loop]`, for some or all of the loops.

    `flows` are `[model, edge]`. Each lies in one class, and may have zeros.
    """
    graph, weakest = loops.graph, loops.fold(np.minimum, flows)
    if _have_own_edges(graph):
        return weakest
    through = graph.outflow(flows)
    chances = flows / np.maximum(through, 1e-305).take(graph.tail, axis=1)
    if len(flows) == 1:
        logs = _log_weights(graph, through, chances, loops.visited)
    else:  # finding the distinct sets takes longer than one model's minors
        sets, set_of = loops.node_sets
        logs = _log_weights(graph, through, chances, sets)[:, set_of]
    values = np.exp(loops.fold(np.add, logarithm(chances)) + logs)
    # A self-loop has its edge to itself, and no loop carries more than its weakest edge.
    return np.where(loops.lengths == 1, weakest, np.minimum(values, weakest))


def verified_elasticities(flows: Floats, loops: Loops) -> Floats:
    """Return `characteristic_elasticities` for all the graph's loops, and check their sums."""
    values = characteristic_elasticities(flows, loops)
    verify(values @ loops.lengths, flows.sum(axis=1))
    return values


def verify(rebuilt: Floats | float, expected: Floats | float) -> None:
    """A lost digit must end as a recorded failure, never as a wrong number."""
    if not np.abs(rebuilt - expected).max() <= 1e-8:
        raise ArithmeticError("the loops' elasticities do not add up to those of the transitions")


def log_normaliser(circulation: Circulation) -> float:
    """The log of the sum of D({j})."""
    through, chances = circulation.through[None], circulation.chances[None]
    return -_log_weights(circulation.graph, through, chances, np.ones(through.shape, bool)).item()


def log_minors(circulation: Circulation, removed: Bools) -> Floats:
    """log D(S), for the set S in each row."""
    through, chances = circulation.through[None], circulation.chances[None]
    return _batch_minors(circulation.graph, through, chances, removed)[0]


@per_graph
def _have_own_edges(graph: Graph) -> bool:
    """In most life cycles each loop has an edge to itself, and carries just that edge's flow."""
    loops = all_loops(graph)
    return loops is not None and bool((loops.fold(np.minimum, np.bincount(loops.steps)) == 1).all())


def _log_weights(graph: Graph, through: Floats, chances: Floats, removed: Bools) -> Floats:
    """log(D(S) / the sum of D({j})), as `[model, set]`.

    D({j}) is in proportion to the flow through j, so that of the busiest node gives their sum.
    """
    busiest, models = through[:, : graph.sizes[0]].argmax(axis=1), np.arange(len(through))
    nodes = np.bincount(busiest).nonzero()[0]
    sets = np.concatenate([nodes[:, None] == np.arange(graph.nodes), removed])
    logs = _batch_minors(graph, through, chances, sets)
    total = logs[models, nodes.searchsorted(busiest)] - logarithm(through[models, busiest])
    return logs[:, len(nodes) :] - total[:, None]


def _batch_minors(graph: Graph, through: Floats, chances: Floats, removed: Bools) -> Floats:
    count, size = len(chances), graph.sizes[0]
    fractions, exponents = np.ones((count, len(removed))), np.zeros((count, len(removed)))
    steps = graph.edges * (1 if graph.period == 1 else size) + size**3 // 6 + 10
    shared = graph.first_edge, graph.tail, graph.head, removed, np.empty(size, np.int64)
    scratch = np.empty((count, size, size + 1)), np.empty(through.shape)
    work = len(removed) * steps
    run_batch(_minors, work, shared, through, chances, *scratch, fractions, exponents)
    return np.log(fractions) + exponents * math.log(2)


@Kernel
def _minors(
    first: Ints,
    tail: Ints,
    head: Ints,
    removed: Bools,
    place: Ints,
    through: Floats,
    chances: Floats,
    chain: Floats,
    mass: Floats,
    fractions: Floats,
    exponents: Floats,
) -> None:
    """Eliminate without subtracting: a pivot is the sum of the chances of leaving.

    A periodic chain has the determinant of its first phase's chain over a whole period. Each
    determinant is `fractions * 2**exponents`, which cannot underflow.
    """
    size, nodes = len(place), len(mass)
    for row in range(len(removed)):
        kept = 0
        for node in range(size):
            place[node] = -1
            if first[node] < first[node + 1] and not removed[row, node]:
                place[node] = kept
                kept += 1
        for node in range(size):
            i = place[node]
            if i < 0:
                continue
            for j in range(kept):
                chain[i, j] = 0.0
            chain[i, kept] = through[node] == 0  # a node with no flow adds a factor of 1
            for later in range(size, nodes):
                mass[later] = 0.0
            own = first[node + 1] - first[node]
            for k in range(own + len(tail) - first[size]):
                edge = first[node] + k if k < own else first[size] + k - own
                moved = chances[edge] if k < own else chances[edge] * mass[tail[edge]]
                target = head[edge]
                if removed[row, target]:
                    chain[i, kept] += moved
                elif target < size:
                    chain[i, place[target]] += moved
                else:
                    mass[target] += moved
        for k in range(kept):
            pivot = 1e-200
            for j in range(k + 1, kept + 1):
                pivot += chain[k, j]
            fraction, exponent = math.frexp(fractions[row] * pivot)
            fractions[row] = fraction
            exponents[row] += exponent
            for i in range(k + 1, kept):
                if chain[i, k] > 0:
                    factor = chain[i, k] / pivot
                    source, into = chain[k, k + 1 : kept + 1], chain[i, k + 1 : kept + 1]
                    for j in range(len(source)):
                        into[j] += factor * source[j]
