"""What networkx, SciPy or NumPy would do in place of each algorithm that is written by hand."""

from itertools import product
from math import prod

import networkx as nx
import numpy as np
from scipy import linalg, sparse, spatial
from scipy.sparse import csgraph

from tests.naive import radius
from workbench.analysis.r0.reproduction import IMMORTAL


def digraph(graph, allowed=slice(None)):
    """With the parallel edges of each pair of nodes as its `edges`."""
    found = nx.DiGraph()
    found.add_nodes_from(range(graph.nodes))
    tail, head = graph.tail.tolist(), graph.head.tolist()
    for edge in np.arange(graph.edges)[allowed].tolist():
        if found.has_edge(tail[edge], head[edge]):
            found[tail[edge]][head[edge]]["edges"].append(edge)
        else:
            found.add_edge(tail[edge], head[edge], edges=[edge])
    return found


def adjacency(nodes, tail, head):
    return sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(nodes, nodes))


def _steps(links, cycle):
    return [links[a][b]["edges"] for a, b in zip(cycle, cycle[1:] + cycle[:1], strict=True)]


def all_loops(graph):
    links = digraph(graph)
    return [route for cycle in nx.simple_cycles(links) for route in product(*_steps(links, cycle))]


def loop_count(graph):
    links = digraph(graph)
    return sum(prod(map(len, _steps(links, cycle))) for cycle in nx.simple_cycles(links))


def classes_by_networkx(nodes, tail, head):
    links = nx.empty_graph(nodes, nx.DiGraph)
    links.add_edges_from(zip(tail.tolist(), head.tolist(), strict=True))
    return list(nx.strongly_connected_components(links))


def classes_by_scipy(nodes, tail, head):
    return csgraph.connected_components(adjacency(nodes, tail, head), connection="strong")


def transitive_closure(steps):
    return np.isfinite(csgraph.shortest_path(steps, unweighted=True))


def way(graph, start, goal, allowed):
    try:
        return nx.shortest_path(digraph(graph, allowed), start, goal)
    except nx.NetworkXNoPath:
        return None


def depths(graph):
    return nx.single_source_shortest_path_length(digraph(graph), int(graph.tail[0]))


def longest_path(pricer, gains):
    tails = np.arange(pricer.states).repeat(np.diff(pricer.first[: pricer.states + 1]))
    links = nx.MultiDiGraph()
    arcs = pricer.target[: len(tails)].tolist(), gains[pricer.edge[: len(tails)]].tolist()
    links.add_weighted_edges_from(zip(tails.tolist(), *arcs, strict=True))
    return nx.dag_longest_path(links)


def right_vector(matrix):
    roots, vectors = linalg.eig(matrix)
    return np.abs(vectors[:, roots.real.argmax()])


def stationary(chain):
    system = chain.T - np.eye(len(chain))
    system[0] = 1
    return np.linalg.solve(system, np.eye(len(chain))[0])


def extend(logs, members, log_vector):
    matrix, whole = np.exp(logs), np.zeros(len(logs))
    whole[members] = np.exp(log_vector)
    rest = np.setdiff1d(np.arange(len(logs)), members)
    system = np.eye(len(rest)) - matrix[np.ix_(rest, rest)]
    whole[rest] = np.linalg.solve(system, matrix[rest] @ whole)
    return whole


def next_generation(group, rates):
    fertile = group.graph.fertile
    survival, fertility = group.matrix(rates * ~fertile), group.matrix(rates * fertile)
    if survival.sum(axis=0).max() >= IMMORTAL and radius(survival) >= IMMORTAL:
        return None
    births = fertility.any(axis=1)
    return fertility[births] @ np.linalg.inv(np.eye(len(survival)) - survival)[:, births]


def log_minors(graph, through, chances, removed):
    chain, kept = graph.matrix(chances[0]), ~removed
    return np.linalg.slogdet(np.eye(len(chain)) - chain * kept[:, None] * kept[:, :, None])[1][None]


def heaviest_paths(logs):
    try:
        return -csgraph.floyd_warshall(csgraph.csgraph_from_dense(-logs, null_value=np.inf))
    except csgraph.NegativeCycleError:
        return None


def tradeoffs(loops):
    return linalg.null_space(loops.incidence().astype(float)).T


def vertices(incidence, inside):
    """By Qhull, in the null space, about a decomposition that is inside the polytope."""
    basis = linalg.null_space(incidence.astype(float))
    sides = np.column_stack([-basis, -inside])[np.abs(basis).max(axis=1) > 1e-9]
    try:
        corners = spatial.HalfspaceIntersection(sides, np.zeros(basis.shape[1])).intersections
    except spatial.QhullError:
        return None
    return inside + corners @ basis.T
