"""Loops sampled by walking the chain and erasing each loop as it closes.

A loop closes at exactly its canonical rate. The flow out of each stage is known, so the walks need
only find how it divides among categories. Each starts at the stage that is so far least seen for
its flow, which covers the graph even where a walk would seldom cross from one part to another.
"""

import numpy as np

from workbench.analysis.compiled import Kernel
from workbench.analysis.graph.multigraph import Graph, Ints, totals
from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.growth.result import standard_error
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.enumeration import Loops, chained, loops_along
from workbench.analysis.loops.loop_limits import possible_loops
from workbench.model import Floats

SEED = 1994
TARGET_ERROR = 0.0009
# The errors come from the spread between so many batches of walks.
BATCHES = 48
MAX_STEPS = 600_000_000
REMEMBERED_STEPS = 4_000_000
# The spread says nothing of a category that closed seldom or never, so every error includes what so
# many more loops would weigh. Two errors then cover a Poisson count at least 95% of the time.
UNMET_LOOPS = 2


class Walks:
    """As many walks of one circulation as are asked for, each the same whenever it is asked for."""

    def __init__(self, circulation: Circulation, measure: Floats, length: int = 16_000) -> None:
        self.graph = graph = circulation.graph
        self._measure, self._counts = measure, (measure > 0).astype(np.int64)
        self._room = REMEMBERED_STEPS
        self.length = max(length, 40 * graph.nodes)
        # Self-loops are known exactly, so the walk leaves them out.
        moving = circulation.flow * graph.moves
        leaving = graph.outflow(moving)
        self._mass = graph.outflow(moving * measure)
        self._seen = np.ones(graph.nodes)
        self._starts: list[int] = []
        passed = np.cumsum(moving / leaving[graph.tail])
        self._thresholds = passed - np.append(0, passed)[graph.first_edge[graph.tail]]
        self._guide = _guide(graph, self._thresholds)
        self._remembered: dict[int, Loops] = {}

    def closed(self, walk: int) -> Loops:
        """The loops of some measure that one walk closes, each from the node where it did.

        Walks are first asked for in order.
        """
        if walk in self._remembered:
            return self._remembered[walk]
        graph, warm_up = self.graph, self.length // 8
        draws = np.random.Generator(np.random.PCG64([SEED, walk])).random(self.length + warm_up)
        new = walk == len(self._starts)
        if new:
            self._starts.append(int((self._mass / self._seen).argmax()))
        start = self._starts[walk]
        steps = np.empty(self.length + graph.nodes, np.int64)
        starts = np.empty(len(steps) // 2 + 2, np.int64)
        scratch = np.zeros((4, graph.nodes + 1), np.int64)
        chain = graph.first_edge, graph.head, self._thresholds, self._guide, self._counts
        count = _erase_loops.compiled(*chain, start, draws, warm_up, scratch, steps, starts)
        loops = Loops(graph, steps[: starts[count]].copy(), starts[: count + 1].copy())
        if new:
            self._seen += totals(graph.tail[loops.steps], self._measure[loops.steps], graph.nodes)
            self._seen[start] += 1
        self._room -= len(loops.steps)
        if self._room >= 0:
            self._remembered[walk] = loops
        return loops

    def shares(
        self, classifier: Classifier, total: float, target: float = TARGET_ERROR
    ) -> tuple[Floats, Floats]:
        """How `total` divides among the categories, and the standard errors.

        An error is 0 only where the graph shows that a category has none of it, or all.
        """
        size, mass = classifier.categories, total * self._mass / self._mass.sum()
        possible = possible_loops(self.graph, classifier, self._measure > 0)
        if possible.sum() == 1:
            return np.where(possible, total, 0.0), np.zeros(size)
        tallies = np.zeros((BATCHES, self.graph.nodes, size))
        longest = 0
        done, wanted, most = 0, BATCHES, max(BATCHES, MAX_STEPS // self.length)
        while True:
            for walk in range(done, wanted):
                loops = self.closed(walk)
                longest = max(longest, loops.fold(np.add, self._counts).max(initial=0))
                cells = self.graph.tail[loops.steps] * size + classifier.classify(loops).repeat(
                    loops.lengths
                )
                found = totals(cells, self._measure[loops.steps], tallies[0].size)
                tallies[walk % BATCHES] += found.reshape(-1, size)
            done, visits = wanted, tallies.sum(axis=2)
            seen = visits.sum(axis=0)
            # A measure on rare edges needs enough of them seen before its error can be believed.
            if seen.sum() < 1000 and done < most:
                wanted = min(most, 4 * done)
                continue
            if not seen.any():
                raise ArithmeticError("no walk closed a loop of the kind that was asked for")
            weights, unseen = mass / np.maximum(seen, 1), mass[seen == 0].sum()
            parts = tallies.sum(axis=0) / np.maximum(seen, 1)[:, None]
            deviations = weights @ tallies - (visits * weights) @ parts
            errors = np.hypot(BATCHES * standard_error(deviations), unseen * parts.any(axis=0))
            unmet = UNMET_LOOPS * np.sort(weights)[-longest:].sum()
            worst = errors.max()
            if worst <= target:  # the target leaves a tenth to spare, which this may use
                worst = 0.9 * np.hypot(worst, unmet)
            if worst <= target or done == most:
                break
            wanted = min(most, int(done * min(8, 1.1 * (worst / target) ** 2)) + 1)
        errors = np.hypot(np.where(parts.any(axis=0), errors, unseen), unmet) * possible
        return mass @ parts * (total / (total - unseen)), errors

    def frequent(self, wanted: int) -> Loops:
        """The loops that gathered most of the measure in the first walks."""
        walks = [self.closed(walk) for walk in range(max(1, 400_000 // self.length))]
        loops, counts = chained(walks).distinct()
        gathered = counts * loops.fold(np.add, self._measure)
        # A loop that closed once is likely a rarity, and the longer it is the rarer.
        order = np.lexsort((loops.lengths, -gathered * (counts > 1)))
        return loops_along(self.graph, loops.take(order[:wanted]).routes)


def _guide(graph: Graph, thresholds: Floats) -> Ints:
    """For each node and each equal range of draws, the first edge that may be drawn.

    This is the indexed search of Chen & Asau (1974).
    """
    ranges = 2 ** (8 * graph.edges // graph.nodes).bit_length()
    guide, draws = np.zeros((graph.nodes, ranges), np.int64), np.arange(ranges) / ranges
    for node in np.flatnonzero(graph.active):
        start, end = graph.first_edge[node : node + 2]
        own = thresholds[start:end]
        guide[node] = start + own[:-1].searchsorted(draws * own[-1], side="right")
    return guide


@Kernel
def _erase_loops(
    first: Ints,
    head: Ints,
    thresholds: Floats,
    guide: Ints,
    counts: Ints,
    node: int,
    draws: Floats,
    warm_up: int,
    scratch: Ints,
    steps: Ints,
    starts: Ints,
) -> int:
    """An erased node keeps its old depth, and is known by no longer standing there."""
    path, depth_of, standing, counted = scratch[0], scratch[1], scratch[2], scratch[3]
    depth = count = starts[0] = 0
    standing[0] = node
    for t in range(1, len(draws)):
        edge, last = guide[node, int(draws[t] * guide.shape[1])], first[node + 1] - 1
        draw = draws[t] * thresholds[last]
        while edge < last and thresholds[edge] <= draw:
            edge += 1
        path[depth], node = edge, head[edge]
        depth += 1
        back, so_far = depth_of[node], counted[depth - 1] + counts[edge]
        closed = (back < depth) & (standing[back] == node)
        if closed & (so_far > counted[back]) & (t >= warm_up):
            for k in range(back, depth):
                steps[starts[count] + k - back] = path[k]
            starts[count + 1] = starts[count] + depth - back
            count += 1
        counted[depth] = so_far
        depth -= closed * (depth - back)  # no branch, since none could be predicted
        depth_of[node], standing[depth] = depth, node
    return count
