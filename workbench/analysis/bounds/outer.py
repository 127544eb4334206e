"""Bounds that are certain to contain the true ones, for graphs whose loops can't be searched.

A set of loops is relaxed to any circulation that obeys what all those loops obey. If they carry φ
in all, no stage sees more than φ, and their steps, fertility steps and visits lie between φ times
the least and φ times the most that one such loop can have.
"""

import numpy as np

from workbench.analysis.bounds.programs import Program
from workbench.analysis.graph.multigraph import CLONAL, SEXUAL, Bools, Graph
from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.loops.classifier import Classifier
from workbench.model import Floats

# Past so many edges the program is not solved, and the edges' capacities alone give the bound.
MAX_EDGES = 100_000

Limit = tuple[Floats, float, float]


def outer_maximum(circulation: Circulation, classifier: Classifier, wanted: Bools) -> float:
    """No decomposition gives the wanted categories more than this, self-loops aside."""
    graph = circulation.graph
    limits = _limits(graph, classifier, wanted)
    if not limits:
        return 0.0
    capacity = circulation.flow * graph.moves
    for counted, _, most in limits:
        if most == 0:
            capacity = capacity * (counted == 0)
    longest = limits[0][2]
    if longest == 2 and graph.period == 1:
        pairs = graph.matrix(capacity)
        ceiling = float(np.minimum(pairs, pairs.T).sum())
        if not classifier.reads_process:  # loops of two steps share no edge, so this is attained
            return ceiling
    else:
        ceiling = float(capacity.sum())
    flux = min(float(counted @ capacity) / least for counted, least, _ in limits if least > 0)
    ceiling = min(ceiling, flux * longest)
    if ceiling == 0 or np.count_nonzero(capacity) > MAX_EDGES:
        return ceiling
    return min(ceiling, _relaxed_maximum(graph, capacity, flux, limits))


def _limits(graph: Graph, classifier: Classifier, wanted: Bools) -> list[Limit]:
    """What each edge counts for, and the least and most of that in a loop; length comes first."""
    shape, longest = classifier.table.shape, int(graph.active.sum())
    length, sexual, clonal, marks = np.nonzero(wanted[classifier.table])
    edge_marks = classifier.marks[graph.tail]
    kinds = [graph.moves, *(graph.moves & (graph.process == each) for each in (SEXUAL, CLONAL))]
    ranges = []
    for values, size, edges in zip((length, sexual, clonal), shape, kinds, strict=False):
        available = len(np.unique(graph.tail[edges]))
        ranges.append(
            (values, np.where(values == size - 1, available, np.minimum(values, available)))
        )
    period = graph.period  # a loop's length is a whole number of these
    ranges[0] = -(-np.maximum(length, 2) // period) * period, ranges[0][1] // period * period
    ranges.append((sexual + clonal, np.minimum(ranges[1][1] + ranges[2][1], longest)))
    kinds.append(kinds[1] | kinds[2])
    bits = [1 << bit for bit in range((shape[3] - 1).bit_length())]
    for mask in [*bits, shape[3] - 1] if bits else []:
        kinds.append(graph.moves & (edge_marks & mask > 0))
        seen = marks & mask > 0
        ranges.append((seen * 1, seen * len(np.unique(graph.tail[kinds[-1]]))))
    possible = np.all([least <= most for least, most in ranges], axis=0)
    possible &= sexual + clonal <= ranges[0][1]
    if not possible.any():
        return []
    return [
        (edges.astype(float), float(least[possible].min()), float(most[possible].max()))
        for edges, (least, most) in zip(kinds, ranges, strict=True)
    ]


def _relaxed_maximum(graph: Graph, capacity: Floats, flux: float, limits: list[Limit]) -> float:
    from scipy import sparse

    edges = np.flatnonzero(capacity)
    columns, ones = np.arange(len(edges)), np.ones(len(edges))
    shape = graph.nodes, len(edges)
    leaving = sparse.csr_array((ones, (graph.tail[edges], columns)), shape)
    arriving = sparse.csr_array((ones, (graph.head[edges], columns)), shape)
    sides = [np.append(-counted[edges], least) for counted, least, _ in limits if least > 0]
    sides += [np.append(counted[edges], -most) for counted, _, most in limits if most > 0]
    matrix = sparse.vstack(
        [
            sparse.hstack([leaving - arriving, sparse.csr_array((graph.nodes, 1))]),
            sparse.hstack([leaving, sparse.csr_array(-np.ones((graph.nodes, 1)))]),
            sparse.csr_array(np.array(sides)),
        ],
        format="csc",
    )
    gains, upper = np.append(ones, 0), np.append(capacity[edges], flux)
    lower = np.where(np.arange(matrix.shape[0]) < graph.nodes, 0, -np.inf)
    with Program(lower, np.zeros(len(lower)), primal=False) as program:
        program.add(gains, upper, matrix.indptr[:-1], matrix.indices, matrix.data)
        if not program.attempt():
            return np.inf
        prices = program.prices
    # Any prices give a true bound by weak duality, so the solver's tolerance can't make it false.
    prices[graph.nodes :] = np.maximum(prices[graph.nodes :], 0)
    return float(np.maximum(gains - matrix.T @ prices, 0) @ upper)
