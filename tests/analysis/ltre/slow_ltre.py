"""A textbook twin of the contributions and their bounds: eigenvectors and linprog at each node."""

import numpy as np
from scipy.optimize import linprog

from tests.naive import (
    naive_canonical,
    naive_elasticities,
    naive_loops,
    naive_parts,
    process_category,
)
from workbench import Model


def slow_ltre(reference, treatment, nodes=40):
    """For every fourth loop and each process category: its contribution, its least and its most."""
    first, second = naive_parts(reference), naive_parts(treatment)
    found = {}
    for node, weight in zip(*np.polynomial.legendre.leggauss(nodes), strict=True):
        t = (node + 1) / 2
        parts = {p: (1 - t) * first[p] + t * second[p] for p in first}
        rate, flow = naive_elasticities(Model(**parts))
        loops, canonical = naive_loops(flow), naive_canonical(Model(**parts))
        change = {(j, i, p): (second[p] - first[p])[i, j] / parts[p][i, j] for j, i, p in flow}
        gains = np.array([rate * sum(map(change.get, edges)) for edges in loops.values()])
        carried = np.array([canonical[key] / len(edges) for key, edges in loops.items()])
        incidence = np.array([[edge in loop for loop in loops.values()] for edge in flow], float)
        sets = {key: [each == key for each in loops] for key in sorted(loops)[::4]}
        for name in {process_category(processes) for _, processes in loops}:
            sets[name] = [process_category(processes) == name for _, processes in loops]
        for key, members in sets.items():
            cost, limits = gains * members, {"A_eq": incidence, "b_eq": 1e3 * incidence @ carried}
            ends = [sign * linprog(sign * cost, **limits).fun / 1e3 for sign in (1, -1)]
            found[key] = found.get(key, 0) + weight / 2 * np.array([cost @ carried, *ends])
    return found
