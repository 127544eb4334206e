"""Growth rate and elasticities in a constant environment."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.analysis.graph.life_cycle import LifeCycle, aligned
from workbench.analysis.graph.multigraph import Graph, imprimitivity
from workbench.analysis.growth.batch import batch_classes, batch_growth
from workbench.analysis.growth.circulation import circulation_on
from workbench.analysis.growth.perron import extend, logarithm
from workbench.analysis.growth.result import TIE, Growth, stage_vectors


def constant_growth(cycle: LifeCycle) -> Growth:
    return constant_growths([cycle])[0]


def constant_growths(cycles: Sequence[LifeCycle]) -> list[Growth]:
    """Return the growth of each life cycle. All must have the same number of stages."""
    graph, rates, places = aligned(cycles)
    log_right = np.zeros((len(cycles), graph.nodes))
    found = batch_growth(rates, batch_classes(graph, rates), log_right)
    dominant, tied = graph.inflow(found.ancestry) > 0, found.tied
    log_left = logarithm(graph.inflow(found.flow)) - log_right
    has_vectors = (found.growth_rate > 0) & ~tied
    for k in np.flatnonzero(has_vectors & ~dominant.all(axis=1)):
        logs = logarithm(graph.matrix(rates[k])) - math.log(found.growth_rate[k])
        nodes = dominant[k].nonzero()[0]
        log_right[k] = extend(logs, nodes, log_right[k, nodes])
        log_left[k] = extend(logs.T, nodes, log_left[k, nodes])
    stable, values = stage_vectors(log_right, np.where(has_vectors[:, None], log_left, 0))
    eigenvalues = np.linalg.eigvals(graph.matrix(found.ancestry)).tolist()

    def growth(k: int, cycle: LifeCycle) -> Growth:
        rate, own = found.growth_rate.item(k), cycle.rates[0]
        if rate == 0:
            return Growth("no_loops", growth_rate=0.0, rates=own)
        log_rate = math.log(rate)
        if tied[k]:
            return Growth("tied_classes", rates=own, growth_rate=rate, log_growth_rate=log_rate)
        group = cycle.graph.class_with_lowest_node(dominant[k].argmax())
        ratio, flags = damping(group.graph, eigenvalues[k], found.second_rate.item(k) / rate)
        return Growth(
            "ok",
            flags,
            rates=own,
            growth_rate=rate,
            log_growth_rate=log_rate,
            circulation=circulation_on(group, found.flow[k][places[k][group.edges]]),
            stable_stages=stable[k],
            reproductive_values=values[k],
            damping_ratio=ratio,
        )

    return [growth(k, cycle) for k, cycle in enumerate(cycles)]


def damping(
    dominant: Graph, eigenvalues: Sequence[complex], second_rate: float
) -> tuple[float | None, frozenset[str]]:
    """Return the growth rate over the next largest modulus, and the flag `near_tie` if it applies.

    The dominant class's `eigenvalues` and the next class's rate are relative to the growth rate.
    In a near tie, the class is almost two classes with the same growth rate, so a rate's last digit
    can decide which of them has the elasticity.
    """
    if max(dominant.sizes) == 1:
        return None, frozenset()
    second = max([second_rate, *sorted(map(abs, eigenvalues))[-2:-1]])
    if imprimitivity(dominant) > 1:
        second = 1
    ratio = max(1.0, 1 / second) if second > 1e-14 else math.inf
    near_tie = ratio < 1 + TIE and sum(abs(each - 1) < TIE for each in eigenvalues) > 1
    return ratio, frozenset({"near_tie"} if near_tie else ())
