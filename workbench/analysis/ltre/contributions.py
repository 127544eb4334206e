"""What each transition, loop and category adds to the difference between two growth rates.

A loop's canonical characteristic elasticity is the derivative of log λ by the log of the product
of its rates. Integrated along the straight path, the loops' parts add up to the whole difference.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from workbench.analysis.graph.life_cycle import LifeCycle, aligned
from workbench.analysis.graph.multigraph import Graph, Ints, LoopClass, totals
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decomposition import Decomposition, Shares
from workbench.analysis.loops.enumeration import Loops, all_loops, loops_along
from workbench.analysis.ltre.dense_categories import (
    has_diagram,
    sampled_categories,
    summed_categories,
)
from workbench.analysis.ltre.straight_path import RatePair, Slopes, Stretch, stretches
from workbench.model import Floats

# Of the quadrature, relative to the larger growth rate. Dense models cost far more at each point.
TOLERANCE, DENSE_TOLERANCE = 1e-12, 1e-9
MAX_INTERVALS = 200


def rate_pair(reference: LifeCycle, treatment: LifeCycle) -> RatePair:
    """Align the rates of two life cycles with the same nodes, both split or both unsplit."""
    graph, rates, _ = aligned([reference, treatment])
    return RatePair(graph, *rates)


@dataclass(frozen=True, eq=False)
class Part:
    """A stretch of the path, and what it adds if its class leads alone.

    `loops` are on the class's own graph, and `places` are theirs among all that are listed.
    """

    stretch: Stretch
    transitions: Floats
    loops: Loops
    places: Ints

    @property
    def dense(self) -> bool:
        return all_loops(self.loops.graph) is None


class Contributions:
    """The contributions, computed on first use. Tied classes share a stretch equally.

    `loops` are those of the classes that lead anywhere on the path; of a dense class, the heaviest.
    """

    def __init__(self, pair: RatePair) -> None:
        self.pair, self.graph = pair, pair.graph
        first, second = (pair.growth(each).growth_rate for each in (pair.reference, pair.treatment))
        if first is None or second is None:
            raise ArithmeticError("a growth rate over the whole period is out of a float's range")
        self.growth_rates, self.difference = (first, second), second - first
        self.stretches = stretches(pair, self.growth_rates)
        self.scale = max(first, second) or 1.0

    @cached_property
    def class_loops(self) -> dict[LoopClass, Loops]:
        return _loops_by_class([self])

    @cached_property
    def loops(self) -> Loops:
        routes = [
            group.edges[list(route)].tolist()
            for group, own in self.class_loops.items()
            for route in own.routes
        ]
        return loops_along(self.graph, routes)

    @cached_property
    def parts(self) -> list[list[Part]]:
        """The `Part` for each of `stretches`, nested in the same way."""
        places, start = {}, 0
        for group, own in self.class_loops.items():
            places[group], start = start + np.arange(len(own)), start + len(own)

        def part(stretch: Stretch) -> Part:
            transitions, _ = stretch.integral(Slopes.by_edge, TOLERANCE * self.scale, MAX_INTERVALS)
            group = stretch.group
            return Part(stretch, transitions, self.class_loops[group], places[group])

        return [list(map(part, tied)) for tied in self.stretches]

    @property
    def dense(self) -> bool:
        return any(all_loops(group.graph) is None for group in self.class_loops)

    def total(self, size: int, of_part: Callable[[Part], Floats]) -> Floats:
        """Add up, along the path, the `size` values that `of_part` returns for each part."""
        means = [np.mean([of_part(each) for each in tied], axis=0) for tied in self.parts]
        # Each half is added up from its own end, so that swapping the models changes no digit.
        signs = [tied[0].sign for tied in self.stretches]
        middle = signs.count(1)
        return sum(means[:middle], np.zeros(size)) + sum(means[middle:][::-1], np.zeros(size))

    @cached_property
    def by_transition(self) -> Floats:
        edges = self.graph.edges
        return self.total(
            edges, lambda part: totals(part.stretch.group.edges, part.transitions, edges)
        )

    @cached_property
    def by_loop(self) -> Floats:
        return self.total(len(self.loops), self.loops_in)

    def loops_in(self, part: Part) -> Floats:
        """Return what a part contributes to each of `loops`."""
        return totals(part.places, self._loop_values[part], len(self.loops))

    @cached_property
    def _loop_values(self) -> dict[Part, Floats]:
        def integral(part: Part) -> Floats:
            tolerance = self.scale * (DENSE_TOLERANCE if part.dense else TOLERANCE)
            by_loop = partial(Slopes.by_loop, loops=part.loops)
            return part.stretch.integral(by_loop, tolerance, MAX_INTERVALS)[0]

        return {part: integral(part) for tied in self.parts for part in tied}

    def by_category(self, classifier: Classifier) -> Shares:
        """Total all loops, listed or not, by category. A dense class with no diagram is sampled."""
        found = {part: self.categories_in(part, classifier) for tied in self.parts for part in tied}
        size = classifier.categories
        return Shares(
            self.total(size, lambda part: found[part].values),
            # The parts' walks share their random numbers, so their errors may add up in full.
            self.total(size, lambda part: found[part].errors),
            any(each.sampled for each in found.values()),
        )

    def categories_in(self, part: Part, classifier: Classifier) -> Shares:
        size = classifier.categories
        if not part.dense:
            values = totals(classifier.classify(part.loops), self._loop_values[part], size)
            return Shares(values, np.zeros(size))
        if not has_diagram(part.loops.graph, classifier):
            return sampled_categories(part.stretch, part.transitions, classifier)
        values, _ = part.stretch.integral(
            lambda slopes: np.array([summed_categories(*each, classifier) for each in slopes]),
            DENSE_TOLERANCE * self.scale,
            MAX_INTERVALS,
        )
        return Shares(values, np.zeros(size))

    @property
    def unlisted(self) -> float | None:
        """The contribution of the loops that a dense model does not list."""
        return float(self.by_transition.sum() - self.by_loop.sum()) if self.dense else None

    @property
    def remainder(self) -> float:
        """The difference minus the loops' contributions (or the transitions', if dense)."""
        return self.difference - float((self.by_transition if self.dense else self.by_loop).sum())


def against_mean(mean: LifeCycle, members: Sequence[LifeCycle]) -> list[Contributions]:
    """Compare each member with their mean, on the mean's graph and with one list of loops."""
    graph, rates, _ = aligned([mean, *members])
    found = [Contributions(RatePair(graph, rates[0], each)) for each in rates[1:]]
    shared = _loops_by_class(found)
    for each in found:
        each.class_loops = shared
    return found


def _loops_by_class(comparisons: Sequence[Contributions]) -> dict[LoopClass, Loops]:
    found = {}
    every = [each for one in comparisons for tied in one.stretches for each in tied]
    for group in comparisons[0].graph.classes:
        if own := [each for each in every if each.group is group]:
            found[group] = all_loops(group.graph) or _heaviest(group.graph, own)
    return found


def _heaviest(graph: Graph, own: list[Stretch]) -> Loops:
    """Return the loops with the most elasticity in the middle of each stretch."""
    routes = {route for each in own for route in Decomposition(each.middle()).loops.routes}
    return loops_along(graph, sorted(routes))
