"""Textbook twins of the tuned algorithms, on networkx, dense eigenvectors and linprog."""

from itertools import product

import networkx as nx
import numpy as np
from scipy.optimize import linprog


def naive_parts(model):
    parts = np.array(model.projections[0].parts)
    A = model.A
    if parts.size and (parts >= 0).all():
        total = parts.sum(axis=0)
        if ((total > 0) == (A > 0)).all() and (abs(total - A) <= 1e-3 * np.maximum(1, A)).all():
            return dict(zip("UFC", parts * A / np.where(total > 0, total, 1), strict=True))
    return {"A": A}


def radius(matrix):
    return max(abs(np.linalg.eigvals(matrix)))


def naive_classes(A):
    return [sorted(each) for each in nx.strongly_connected_components(nx.DiGraph(A.T > 0))]


def naive_elasticities(model):
    """The growth rate, and the elasticity of each (from, to, process) of the dominant class."""
    nodes = max(naive_classes(model.A), key=lambda each: radius(model.A[np.ix_(each, each)]))
    block = model.A[np.ix_(nodes, nodes)]
    rate = radius(block)
    left, _, right = np.linalg.svd(block - rate * np.eye(len(nodes)))
    v, w = abs(left[:, -1]), abs(right[-1])
    flow = {
        (j, i, process): v[a] * part[i, j] * w[b] / (rate * (v @ w))
        for process, part in naive_parts(model).items()
        for (a, i), (b, j) in product(enumerate(nodes), repeat=2)
        if part[i, j] > 0
    }
    return rate, flow


def naive_loops(flow):
    """Each loop's edges, by its path and processes."""
    loops = {}
    for cycle in nx.simple_cycles(nx.DiGraph(edge[:2] for edge in flow)):
        start = cycle.index(min(cycle))
        cycle = cycle[start:] + cycle[:start]
        steps = zip(cycle, cycle[1:] + cycle[:1], strict=True)
        for edges in product(*([(*s, p) for p in "UFCA" if (*s, p) in flow] for s in steps)):
            loops["-".join(str(k + 1) for k in cycle), "".join(e[2] for e in edges)] = edges
    return loops


def naive_canonical(model):
    """Each loop's elasticity, from the determinants of I − A/λ."""
    rate, flow = naive_elasticities(model)
    nodes, parts = sorted({edge[0] for edge in flow}), naive_parts(model)

    def minor(without):
        rest = [node for node in nodes if node not in without]
        return np.linalg.det(np.eye(len(rest)) - model.A[np.ix_(rest, rest)] / rate)

    total = sum(minor([node]) for node in nodes)
    return {
        key: len(edges)
        * np.prod([parts[p][i, j] / rate for j, i, p in edges])
        * minor([e[0] for e in edges])
        / total
        for key, edges in naive_loops(flow).items()
    }


def naive_bounds(flow, loops, sets):
    """The lower and upper bound of each set of loops: two programs a set."""
    incidence = np.array([[edge in loop for loop in loops.values()] for edge in flow], float)
    capacity = 1e3 * np.array(list(flow.values()))
    found = []
    for members in sets:
        cost = np.array([len(edges) * (key in members) for key, edges in loops.items()], float)
        ends = [_least(sign * cost, incidence, capacity) for sign in (1, -1)]
        found.append((ends[0] / 1e3, -ends[1] / 1e3))
    return found


def _least(cost, incidence, capacity):
    solved = linprog(cost, A_eq=incidence, b_eq=capacity)
    if solved.success:
        return solved.fun
    # Elasticities near the solver's tolerance look infeasible, so each is given 1e-9 of room.
    sides = np.vstack([incidence, -incidence]), np.append(capacity, -capacity) + 1e-6
    return linprog(cost, *sides, options={"presolve": False}).fun


def naive_r0(model):
    parts, ratios = naive_parts(model), [0.0]
    for nodes in naive_classes(model.A):
        U, F, C = (parts[each][np.ix_(nodes, nodes)] for each in "UFC")
        if (F + C).any():
            endless = radius(U) >= 1 - 1e-9
            ratios.append(
                np.inf if endless else radius((F + C) @ np.linalg.inv(np.eye(len(U)) - U))
            )
    return max(ratios)


def process_category(processes):
    if "F" in processes:
        return "mixed" if "C" in processes else "sexual"
    return "clonal" if "C" in processes else "stasis" if processes == "U" else "retrogression"


def naive_stochastic(matrices, sequence):
    """log λs and E^S by Claessen's equations A1 to A4, in a plain loop over the steps."""
    size = len(matrices[0])
    w, growth = [np.full(size, 1 / size)], []
    for state in sequence:
        after = matrices[state] @ w[-1]
        growth.append(after.sum())
        w.append(after / growth[-1])
    v, elasticity = np.ones(size), np.zeros((size, size))
    for t in reversed(range(len(sequence))):
        X = matrices[sequence[t]]
        elasticity += X * np.outer(v, w[t]) / (growth[t] * (v @ w[t + 1]))
        v = v @ X
        v /= v.sum()
    return np.log(growth).mean(), elasticity / len(sequence)
