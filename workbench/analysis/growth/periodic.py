"""Growth rate and elasticities over a cycle of matrices (the periodic appendix, C.1 to C.9).

Products are kept as logarithms, so no period is long enough to overflow.
"""

import math

import numpy as np

from workbench.analysis.graph.life_cycle import LifeCycle
from workbench.analysis.graph.multigraph import Graph, LoopClass
from workbench.analysis.growth.circulation import circulation_on
from workbench.analysis.growth.constant import damping
from workbench.analysis.growth.perron import Perron, extend, logarithm, perron_of_logs
from workbench.analysis.growth.result import Growth, leader, stage_vectors
from workbench.model import Floats

LOG_RANGE = 700


def periodic_growth(cycle: LifeCycle) -> Growth:
    graph, rates = cycle.graph, cycle.rates[0]
    if not graph.classes:
        return Growth("no_loops", growth_rate=0.0, rates=rates)
    phases = [logarithm(matrix) for matrix in phase_matrices(graph, rates)]
    product = phases[0]
    for phase in phases[1:]:
        product = _times(phase, product)

    starts = [group.nodes[group.nodes < graph.sizes[0]] for group in graph.classes]
    roots = [perron_of_logs(product[np.ix_(nodes, nodes)]) for nodes in starts]
    best, tied = leader([log_root for log_root, _ in roots])
    group, (log_rate, found) = graph.classes[best], roots[best]
    growth_rate = math.exp(log_rate) if abs(log_rate) < LOG_RANGE else None
    flags = frozenset() if growth_rate else frozenset({"growth_out_of_range"})
    if tied:
        return Growth("tied_classes", flags, None, rates, growth_rate, log_rate)

    right = [extend(product - log_rate, starts[best], found.log_right)]
    for phase in phases[:-1]:
        right.append(_step(phase, right[-1]))
    left = [extend(product.T - log_rate, starts[best], found.log_left)]
    for phase in reversed(phases[1:]):
        left.append(_step(phase.T, left[-1]))
    left[1:] = reversed(left[1:])
    vectors = [stage_vectors(*pair) for pair in zip(right, left, strict=True)]
    others = [math.exp(log_root - log_rate) for log_root, each in roots if each is not found]
    eigenvalues = np.linalg.eigvals(found.ancestry).tolist()
    ratio, near_tie = damping(group.graph, eigenvalues, max(others, default=0))
    return Growth(
        "ok",
        flags | near_tie,
        rates=rates,
        growth_rate=growth_rate,
        log_growth_rate=log_rate,
        circulation=circulation_on(group, _flow(group, rates, np.concatenate(right), found)),
        stable_stages=np.concatenate([stable for stable, _ in vectors]),
        reproductive_values=np.concatenate([values for _, values in vectors]),
        damping_ratio=ratio,
    )


def log_cycle_products(matrices: list[Floats]) -> tuple[list[Floats], list[Floats]]:
    """The logarithms of C_h and of D_h, for each phase h (C.1 and C.8)."""
    phases = [logarithm(matrix) for matrix in matrices]
    identity = logarithm(np.eye(phases[0].shape[1]))
    earlier, later = [identity], [identity]
    for first, last in zip(phases[:-1], reversed(phases[1:]), strict=True):
        earlier.append(_times(first, earlier[-1]))
        later.append(_times(later[-1], last))
    partial = list(map(_times, earlier, reversed(later)))
    return list(map(_times, partial, phases)), partial


def phase_matrices(graph: Graph, values: Floats) -> list[Floats]:
    """One value an edge, summed into one matrix a phase."""
    matrices = []
    for phase, edges in enumerate(_phase_edges(graph)):
        matrix = np.zeros((graph.sizes[(phase + 1) % graph.period], graph.sizes[phase]))
        cells = graph.stage[graph.head[edges]], graph.stage[graph.tail[edges]]
        np.add.at(matrix, cells, values[edges])
        matrices.append(matrix)
    return matrices


def _phase_edges(graph: Graph) -> list[slice]:
    limits = graph.first_edge[np.cumsum([0, *graph.sizes])]
    return [slice(limits[phase], limits[phase + 1]) for phase in range(graph.period)]


def _times(left: Floats, right: Floats) -> Floats:
    rows = max(1, 1_000_000 // right.size)
    blocks = (left[i : i + rows, :, None] + right for i in range(0, len(left), rows))
    return np.concatenate([np.logaddexp.reduce(block, axis=1) for block in blocks])


def _step(matrix: Floats, vector: Floats) -> Floats:
    after = np.logaddexp.reduce(matrix + vector, axis=1)
    return after - after.max()


def _flow(group: LoopClass, rates: Floats, log_right: Floats, found: Perron) -> Floats:
    """Follow the ancestry of the first phase back through the cycle, which balances each node."""
    graph = group.graph
    arriving = np.log(rates[group.edges]) + log_right[graph.tail]
    total = np.full(graph.nodes, -np.inf)
    np.logaddexp.at(total, graph.head, arriving)
    ancestry = np.exp(arriving - total[graph.head])
    weights, flow = np.zeros(graph.nodes), np.zeros(graph.edges)
    weights[group.nodes[: len(found.weights)]] = found.weights
    for edges in reversed(_phase_edges(graph)):
        flow[edges] = weights[graph.head[edges]] * ancestry[edges]
        np.add.at(weights, graph.tail[edges], flow[edges])
    return flow
