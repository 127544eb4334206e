"""Growth rate and elasticities in a constant environment."""

import math

import numpy as np

from workbench.analysis.graph.life_cycle import LifeCycle
from workbench.analysis.graph.multigraph import LoopClass, imprimitivity
from workbench.analysis.growth.circulation import Circulation, circulation_on
from workbench.analysis.growth.perron import Perron, extend, logarithm, perron
from workbench.analysis.growth.result import TIE, Growth, leader, stage_vectors
from workbench.model import Floats


def constant_growth(cycle: LifeCycle) -> Growth:
    """Work on the dominant class alone, which holds all the elasticity."""
    graph, rates = cycle.graph, cycle.rates[0]
    if not graph.classes:
        return Growth("no_loops", growth_rate=0.0, rates=rates)
    blocks = [group.matrix(rates[group.edges]) for group in graph.classes]
    roots = [perron(block) for block in blocks]
    best, tied = leader([math.log(each.root) for each in roots])
    group, found = graph.classes[best], roots[best]
    log_rate = math.log(found.root)
    if tied:
        return Growth("tied_classes", rates=rates, growth_rate=found.root, log_growth_rate=log_rate)

    log_right, log_left = found.log_right, found.log_left
    if graph.reducible:
        logs = logarithm(graph.matrix(rates)) - log_rate
        log_right = extend(logs, group.nodes, log_right)
        log_left = extend(logs.T, group.nodes, log_left)
    stable_stages, reproductive_values = stage_vectors(log_right, log_left)
    others = [each.root / found.root for each in roots if each is not found]
    damping = damping_ratio(group, found, others) if graph.nodes > 1 else None
    return Growth(
        "ok",
        tie_flags(found, damping),
        rates=rates,
        growth_rate=found.root,
        log_growth_rate=log_rate,
        circulation=elasticities(group, rates[group.edges], blocks[best], found),
        stable_stages=stable_stages,
        reproductive_values=reproductive_values,
        damping_ratio=damping,
    )


def elasticities(group: LoopClass, rates: Floats, block: Floats, found: Perron) -> Circulation:
    """Parallel edges share their entry's elasticity in proportion to their rates."""
    cells = group.cells
    flow = found.weights[group.rows] * found.ancestry.take(cells) * (rates / block.take(cells))
    return circulation_on(group, flow)


def tie_flags(found: Perron, damping: float | None) -> frozenset[str]:
    """Where a class all but falls into two that tie, a rate's last digit decides between them."""
    near = damping is not None and damping < 1 + TIE
    if near and (np.abs(np.linalg.eigvals(found.ancestry) - 1) < TIE).sum() > 1:
        return frozenset({"near_tie"})
    return frozenset()


def damping_ratio(group: LoopClass, found: Perron, other_roots: list[float]) -> float:
    """The growth rate over the next largest modulus; `other_roots` are relative to the first."""
    if imprimitivity(group.graph) > 1:
        return 1.0
    moduli = sorted(np.abs(np.linalg.eigvals(found.ancestry)).tolist())[:-1]
    second = float(max([0.0, *moduli[-1:], *other_roots]))
    return max(1.0, 1 / second) if second > 1e-14 else math.inf
