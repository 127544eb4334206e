"""Contributions for many pairs of rates on one graph, such as resampled matrices."""

from dataclasses import dataclass

import numpy as np

from workbench.analysis.graph.multigraph import Graph
from workbench.analysis.growth.batch import Classes, batch_classes, batch_growth
from workbench.analysis.loops.canonical import verified_elasticities
from workbench.analysis.loops.enumeration import Loops, all_loops, loops_along
from workbench.analysis.ltre.contributions import Contributions
from workbench.analysis.ltre.quadrature import NODES, coefficient_weights
from workbench.analysis.ltre.straight_path import RatePair
from workbench.model import Floats
from workbench.progress import tracked

# The error allowed in a piece of the path, relative to the sum of the absolute contributions.
TOLERANCE = 1e-5
MAX_HALVINGS = 30
MAX_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class StackedContributions:
    """A row for each pair. `loops` are all those of the graph: 0 in a pair that lacks one."""

    loops: Loops
    difference: Floats
    by_loop: Floats
    by_transition: Floats


def stacked_contributions(
    graph: Graph, reference: Floats, treatment: Floats, tolerance: float = TOLERANCE
) -> StackedContributions:
    """Divide many differences between constant models. Rates are `[pair, edge]`.

    The graph must not be dense. A pair whose parts do not add up is integrated again on its own.
    """
    loops = all_loops(graph)
    if loops is None:
        raise ValueError("a dense graph's pairs need a Contributions each")
    values, difference = np.zeros((len(reference), len(loops) + graph.edges)), []
    step = max(1, MAX_CELLS // max(len(loops.steps), graph.nodes**2))
    for start in tracked(range(0, len(reference), step)):
        batch = slice(start, start + step)
        own, ends = values[batch], np.stack([reference[batch], treatment[batch]])
        first, second = (
            batch_growth(each, batch_classes(graph, each)).growth_rate for each in ends
        )
        allowed = _integrate(loops, ends, second - first, tolerance, own)
        remainder = np.abs(own[:, : len(loops)].sum(axis=1) - (second - first))
        for k in tracked(np.flatnonzero(~(remainder <= 3 * allowed + 1e-12 * first))):
            own[k] = _alone(loops, ends[0, k], ends[1, k])
        difference.append(second - first)
    return StackedContributions(loops, np.concatenate(difference), *np.hsplit(values, [len(loops)]))


def _integrate(
    loops: Loops, ends: Floats, difference: Floats, tolerance: float, values: Floats
) -> Floats:
    """Add the contributions by loop and then by transition to `values`. Return the error allowed.

    Each piece of a path is halved until two rules agree on it, which also finds where the dominant
    class changes.
    """
    classes = batch_classes(loops.graph, ends.sum(axis=0))
    pairs, starts = np.arange(len(values)), np.zeros(len(values))
    for halvings in range(MAX_HALVINGS):
        width, own = 0.5**halvings, {group: having[pairs] for group, having in classes.items()}
        fine, coarse = _by_rules(loops, ends[:, pairs], own, starts, width)
        if halvings == 0:
            # Quadrature can miss a class that is dominant only at the end of the path, so the
            # tolerance also depends on the change in λ.
            size = np.abs(fine[:, len(loops) :]).sum(axis=1)
            allowed = tolerance * np.maximum(size, np.abs(difference))
        rough = np.abs(fine - coarse).max(axis=1, initial=0) > allowed[pairs]
        np.add.at(values, pairs[~rough], fine[~rough])
        if not rough.any():
            break
        pairs, starts = pairs[rough].repeat(2), (starts[rough, None] + [0, width / 2]).ravel()
    return allowed


def _by_rules(loops: Loops, ends: Floats, classes: Classes, starts: Floats, width: float) -> Floats:
    """Integrate by Clenshaw-Curtis rules of 21 and 11 points. It is NaN if classes stay tied."""
    weights = np.zeros((2, len(NODES)))
    for rule, step in zip(weights, (1, 2), strict=True):
        rule[::step] = coefficient_weights(NODES[::step])[0]
    graph, count, change = loops.graph, len(starts), ends[1] - ends[0]
    # A few small models take all the nodes as one batch. Otherwise each node starts from the last.
    at_once = len(NODES) if count * graph.nodes**2 < 5000 else 1
    classes = {group: np.tile(having, at_once) for group, having in classes.items()}
    log_right, incidence = np.zeros((at_once * count, graph.nodes)), loops.incidence().astype(float)
    values, ties = np.zeros((2, count, len(loops) + graph.edges)), np.zeros(count)
    for own in tracked(np.arange(len(NODES)).reshape(-1, at_once)):
        # Nodes crowd toward the ends, near which a small rate changes by a large factor.
        angles = np.pi * (starts + width * NODES[own, None])[..., None]
        distances = np.clip((1 - np.cos(angles)) / 2, 1e-12, 1 - 1e-12)
        rates = np.concatenate(ends[0] + distances * change)
        strides = np.concatenate(width * np.pi / 2 * np.sin(angles) * change)
        growth = batch_growth(rates, classes, log_right)
        gains = growth.growth_rate[:, None] * strides / np.where(rates > 0, rates, 1)
        by_loop = verified_elasticities(growth.flow, loops) * (gains @ incidence)
        slopes = np.hstack([by_loop, growth.flow * gains]).reshape(at_once, count, -1)
        values += np.tensordot(weights[:, own], slopes, 1)
        ties += growth.tied.reshape(at_once, count).sum(axis=0)
    values[:, ties > len(NODES) / 2] = np.nan
    return values


def _alone(loops: Loops, reference: Floats, treatment: Floats) -> Floats:
    graph, edges = loops.graph, np.flatnonzero(reference + treatment)
    found = Contributions(RatePair(graph.only(edges), reference[edges], treatment[edges]))
    own = loops_along(graph, [edges[list(route)].tolist() for route in found.loops.routes])
    number = {route: k for k, route in enumerate(loops.routes)}
    values = np.zeros(len(loops) + graph.edges)
    values[[number[route] for route in own.routes]] = found.by_loop
    values[len(loops) + edges] = found.by_transition
    return values
