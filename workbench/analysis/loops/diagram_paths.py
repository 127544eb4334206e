"""Sums and searches over all the loops of a diagram."""

import math

import numpy as np

from workbench.analysis.bounds.packing import GAIN
from workbench.analysis.compiled import Kernel
from workbench.analysis.graph.multigraph import Bools, Ints
from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.loops.canonical import log_minors, log_normaliser
from workbench.analysis.loops.decision_diagram import DecisionDiagram, Small
from workbench.analysis.loops.enumeration import Loops, loops_along
from workbench.model import Floats


def loop_counts(diagram: DecisionDiagram) -> Floats:
    """How many loops end in each sink; exact up to 2**53."""
    return _totals(diagram, np.ones(len(diagram.edge)), np.zeros(diagram.graph.edges))[0]


def set_factors(diagram: DecisionDiagram, circulation: Circulation) -> Floats:
    """The determinant of I − P on each set of nodes that an arc rules out."""
    ruled_out = diagram.sets[:, None] >> np.arange(diagram.graph.nodes) & 1
    return log_minors(circulation, ruled_out == 0)


def arc_weights(diagram: DecisionDiagram, circulation: Circulation, log_factors: Floats) -> Floats:
    """Weights whose product along a loop is its canonical characteristic elasticity."""
    weights = circulation.chances[diagram.edge] * np.exp(log_factors)[diagram.ruled_out]
    opening = slice(0, diagram.first[1])
    logs = log_factors[diagram.ruled_out[opening]] - log_normaliser(circulation)
    weights[opening] = circulation.chances[diagram.edge[opening]] * np.exp(logs)
    return weights


def measured_totals(diagram: DecisionDiagram, weights: Floats, measure: Floats) -> Floats:
    """For each sink, the sum over its loops of their weight times the measure of their edges."""
    return _totals(diagram, weights, measure)[1]


def _totals(diagram: DecisionDiagram, weights: Floats, measure: Floats) -> Floats:
    sums = np.zeros((diagram.states, 2))
    sums[0, 0] = 1
    _sum_paths.compiled(diagram.first, diagram.target, diagram.edge, weights, measure, sums)
    return sums[-diagram.sinks :].T


def heaviest_loops(
    diagram: DecisionDiagram, weights: Floats, measure: Floats, wanted: int
) -> Loops:
    """At least the `wanted` loops of greatest weight times measure, unless more than that tie."""
    best = np.zeros((diagram.states, 2))
    best[-diagram.sinks :, 0] = 1
    arcs = diagram.first, diagram.target, diagram.edge, weights, measure
    _best_suffixes.compiled(*arcs, best)
    depth = diagram.graph.nodes + 1
    steps, starts = np.empty(8 * wanted * depth, np.int64), np.zeros(8 * wanted + 1, np.int64)
    too_high, too_low = float(best[0, 1]), 0.0
    for _ in range(200):
        threshold = math.sqrt(too_high) * math.sqrt(too_low) if too_low else too_high / 8
        scratch = np.zeros((2, depth), np.int64), np.zeros((2, depth))
        count = _paths_above.compiled(*arcs, best, threshold, *scratch, steps, starts)
        if count == 8 * wanted and threshold < too_high * (1 - 1e-9):
            too_low = threshold
        elif count < wanted and threshold > 0:
            too_high = threshold
        else:
            break
    return Loops(diagram.graph, steps[: starts[count]], starts[: count + 1])


class Pricer:
    """Finds, among the loops of some categories, those that gain most from given edge values."""

    def __init__(self, diagram: DecisionDiagram, wanted: Bools) -> None:
        self.graph = diagram.graph
        alive = np.zeros(diagram.states, bool)
        alive[-diagram.sinks :] = wanted
        self.first, self.target, self.edge = (
            np.empty_like(each) for each in (diagram.first, diagram.target, diagram.edge)
        )
        arcs = diagram.first, diagram.target, diagram.edge
        numbers = np.zeros(diagram.states, np.uint32)
        self.states = _prune.compiled(*arcs, alive, numbers, self.first, self.target, self.edge)
        self.empty = not alive[0]
        self._values = np.empty((self.states, 2))
        self._links = np.zeros((self.states, 3), np.uint32)

    def best_loops(self, gains: Floats) -> Loops:
        """For each edge, the best loop through it, where that gains anything."""
        if self.empty:
            return loops_along(self.graph, [])
        graph = self.graph
        steps = np.empty(graph.edges * graph.nodes, np.int64)
        starts, through = np.zeros(graph.edges + 1, np.int64), np.empty((graph.edges, 2), np.uint32)
        arcs = self.first, self.target, self.edge, gains
        scratch = self._values, self._links, np.full(graph.edges, GAIN), through
        count = _best_through_edges.compiled(*arcs, *scratch, steps, starts)
        return Loops(graph, steps[: starts[count]], starts[: count + 1])


@Kernel
def _sum_paths(
    first: Small, target: Small, edge: Small, weights: Floats, measure: Floats, sums: Floats
) -> None:
    for state in range(len(sums)):
        plain, measured = sums[state, 0], sums[state, 1]
        for arc in range(first[state], first[state + 1]):
            sums[target[arc], 0] += weights[arc] * plain
            sums[target[arc], 1] += weights[arc] * (measured + plain * measure[edge[arc]])


@Kernel
def _best_suffixes(
    first: Small, target: Small, edge: Small, weights: Floats, measure: Floats, best: Floats
) -> None:
    """Upper bounds on the weight of a way to a sink, and on its weight times its measure."""
    for state in range(len(best) - 1, -1, -1):
        for arc in range(first[state], first[state + 1]):
            plain, measured = best[target[arc], 0], best[target[arc], 1]
            best[state, 0] = max(best[state, 0], weights[arc] * plain)
            measured = weights[arc] * (measured + plain * measure[edge[arc]])
            best[state, 1] = max(best[state, 1], measured)


@Kernel
def _paths_above(
    first: Small,
    target: Small,
    edge: Small,
    weights: Floats,
    measure: Floats,
    best: Floats,
    threshold: float,
    path: Ints,
    prefix: Floats,
    steps: Ints,
    starts: Ints,
) -> int:
    count = depth = 0
    path[0, 0], path[1, 0], prefix[0, 0] = first[0], first[1], 1.0
    while depth >= 0 and count + 1 < len(starts):
        arc = path[0, depth]
        if arc == path[1, depth]:
            depth -= 1
            continue
        path[0, depth] += 1
        state = target[arc]
        weight, measured = prefix[0, depth] * weights[arc], prefix[1, depth] + measure[edge[arc]]
        if weight * (measured * best[state, 0] + best[state, 1]) <= threshold:
            continue
        if first[state] == first[state + 1]:
            for k in range(depth + 1):
                steps[starts[count] + k] = edge[path[0, k] - 1]
            starts[count + 1] = starts[count] + depth + 1
            count += 1
        else:
            depth += 1
            path[0, depth], path[1, depth] = first[state], first[state + 1]
            prefix[0, depth], prefix[1, depth] = weight, measured
    return count


@Kernel
def _prune(
    first: Small,
    target: Small,
    edge: Small,
    alive: Bools,
    numbers: Small,
    new_first: Small,
    new_target: Small,
    new_edge: Small,
) -> int:
    """Keep what leads to a live sink, numbered backwards from the one sink, 0, to the source."""
    states, arcs = 1, 0
    new_first[0] = new_first[1] = 0
    for state in range(len(alive) - 1, -1, -1):
        for arc in range(first[state], first[state + 1]):
            if alive[target[arc]]:
                new_target[arcs], new_edge[arcs] = numbers[target[arc]], edge[arc]
                arcs += 1
        if arcs > new_first[states]:
            alive[state], numbers[state] = True, states
            states += 1
            new_first[states] = arcs
    return states


@Kernel
def _best_through_edges(
    first: Small,
    target: Small,
    edge: Small,
    gains: Floats,
    values: Floats,
    links: Small,
    best: Floats,
    best_arc: Small,
    steps: Ints,
    starts: Ints,
) -> int:
    """Longest paths to the sink and from the source; links hold (arc on, arc in, state before)."""
    source = len(values) - 1
    values[0, 0], values[0, 1] = 0.0, -math.inf
    for state in range(1, source + 1):
        highest, chosen = -math.inf, 0
        for arc in range(first[state], first[state + 1]):
            value = gains[edge[arc]] + values[target[arc], 0]
            if value > highest:
                highest, chosen = value, arc
        values[state, 0], values[state, 1], links[state, 0] = highest, -math.inf, chosen
    values[source, 1] = 0.0
    for state in range(source, 0, -1):
        before = values[state, 1]
        if before + values[state, 0] <= 0:
            continue
        for arc in range(first[state], first[state + 1]):
            onto, value = target[arc], before + gains[edge[arc]]
            if value > values[onto, 1]:
                values[onto, 1], links[onto, 1], links[onto, 2] = value, arc, state
            value += values[onto, 0]
            if value > best[edge[arc]]:
                best[edge[arc]], best_arc[edge[arc], 0], best_arc[edge[arc], 1] = value, arc, state
    count = 0
    for k in range(len(best)):
        if best[k] <= GAIN:
            continue
        arc, state = best_arc[k, 0], best_arc[k, 1]
        start = end = starts[count]
        back = state
        while back != source:
            end, back = end + 1, links[back, 2]
        for position in range(end - 1, start - 1, -1):
            steps[position], state = edge[links[state, 1]], links[state, 2]
        while True:
            steps[end] = edge[arc]
            end += 1
            if target[arc] == 0:
                break
            arc = links[target[arc], 0]
        # This loop may be the best through its other edges too, and is wanted only once.
        gained = best[k]
        for position in range(start, end):
            if best[steps[position]] <= gained + 1e-12:
                best[steps[position]] = 0.0
        count += 1
        starts[count] = end
    return count
