"""The straight path between two models' rates, cut where its dominant class changes.

Each half is measured from its own end. So a rate that vanishes there keeps its digits, and swapping
the models swaps the halves.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from workbench.analysis.graph.life_cycle import LifeCycle
from workbench.analysis.graph.multigraph import Graph, LoopClass
from workbench.analysis.growth.batch import batch_growth
from workbench.analysis.growth.circulation import NEGLIGIBLE, Circulation
from workbench.analysis.growth.constant import constant_growth
from workbench.analysis.growth.periodic import periodic_growth
from workbench.analysis.growth.perron import logarithm
from workbench.analysis.growth.result import Growth
from workbench.analysis.loops.canonical import characteristic_elasticities
from workbench.analysis.loops.enumeration import Loops
from workbench.analysis.ltre.quadrature import integrate
from workbench.model import Floats

# The distance from an end is a power of the variable of integration, which crowds the nodes there.
# Where a loop of k steps opens in a model that had none, λ rises as the k-th root of the distance.
GENTLE, STEEP = 3, 128
NEAREST = {GENTLE: 1e-18, STEEP: 1e-280}
# Classes whose log growth rates lie this close lead together.
LEVEL = 1e-12


@dataclass(frozen=True, eq=False)
class RatePair:
    """Two models' rates on the edges that either has; 0 where one lacks an edge."""

    graph: Graph
    reference: Floats
    treatment: Floats

    def growth(self, rates: Floats) -> Growth:
        """Return the growth of one of the two models, using only edges with a positive rate."""
        cycle = LifeCycle(self.graph.only(rates > 0), rates[rates > 0][None], frozenset())
        return constant_growth(cycle) if self.graph.period == 1 else periodic_growth(cycle)


@dataclass(frozen=True, eq=False)
class Slopes:
    """A class at several points of the path. Each unit of `flow` on an edge adds its `gains` to λ.

    Both are `[point, edge]`.
    """

    graph: Graph
    flow: Floats
    gains: Floats

    def __iter__(self) -> Iterator[tuple[Circulation, Floats]]:
        """Yield each point's circulation and gains."""
        for flow, gains in zip(self.flow, self.gains, strict=True):
            yield Circulation(self.graph, flow, np.arange(self.graph.edges)), gains

    def by_edge(self) -> Floats:
        return self.flow * self.gains

    def by_loop(self, loops: Loops) -> Floats:
        return characteristic_elasticities(self.flow, loops) * loops.fold(np.add, self.gains)


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of one half of the path, from the distance `start` to `end`, and a class that leads.

    `near` and `far` are the class's rates in the nearer model and the other. `sign` is 1 in the
    reference's half and -1 in the treatment's.
    """

    group: LoopClass
    near: Floats
    far: Floats
    sign: int
    start: float
    end: float
    power: int

    @property
    def span(self) -> tuple[float, float]:
        """Where it lies on the whole path, from the reference at 0 to the treatment at 1."""
        return (self.start, self.end) if self.sign > 0 else (1 - self.end, 1 - self.start)

    @property
    def limits(self) -> tuple[float, float]:
        """The limits of the variable of integration."""
        return self.start ** (1 / self.power), self.end ** (1 / self.power)

    def slopes(self, variable: Floats) -> Slopes:
        """Return the slopes at these values of the variable of integration."""
        graph, distances = self.group.graph, variable**self.power
        rates = _between(self.near, self.far, distances)
        log_rates, flow = _grown(graph, rates, distances)
        scale = self.sign * graph.period * np.exp(log_rates)[:, None]
        strides = (self.power * distances / variable)[:, None]
        gains = scale * (self.far - self.near) * (strides / rates)
        # Every edge keeps a positive flow, so that all the points have the same graph.
        return Slopes(graph, np.maximum(flow, NEGLIGIBLE), gains)

    def middle(self) -> Circulation:
        """Return the flow halfway along the stretch."""
        ((circulation, _),) = self.slopes(np.power([(self.start + self.end) / 2], 1 / self.power))
        return circulation

    def integral(
        self, measure: Callable[[Slopes], Floats], tolerance: float, intervals: int
    ) -> tuple[Floats, float]:
        """Integrate a measure, which has a row for each point, and estimate the largest error."""
        return integrate(lambda x: measure(self.slopes(x)), *self.limits, tolerance, intervals)


def stretches(pair: RatePair, ends: tuple[float, float]) -> list[tuple[Stretch, ...]]:
    """Cut the path into stretches. `ends` are the reference's and the treatment's growth rates.

    Each item has one stretch, or one for each of several classes that tie all along it.
    """
    if not pair.graph.classes:
        return []
    first = _Half(pair.graph, pair.reference, pair.treatment, 1).stretches(ends[0])
    second = _Half(pair.graph, pair.treatment, pair.reference, -1).stretches(ends[1])
    return [*first, *reversed(list(second))]


@dataclass(frozen=True, eq=False)
class _Half:
    graph: Graph
    near: Floats
    far: Floats
    sign: int

    def stretches(self, own_rate: float) -> Iterator[tuple[Stretch, ...]]:
        close, middle = np.exp(self._log_rates(1e-6, 0.5).max(axis=1))
        power = STEEP if abs(close - own_rate) > 1e-4 * max(middle, own_rate) else GENTLE
        for start, end in pairwise([NEAREST[power], *self._kinks(NEAREST[power]), 0.5]):
            inside = self._leaders(*(start + share * (end - start) for share in (0.38, 0.73)))
            leaders = [k for k in inside[0] if k in inside[1]] or inside[0]
            yield tuple(
                Stretch(
                    group,
                    self.near[group.edges],
                    self.far[group.edges],
                    self.sign,
                    start,
                    end,
                    power,
                )
                for group in (self.graph.classes[k] for k in leaders)
            )

    def _log_rates(self, *distances: float, groups: Sequence[LoopClass] = ()) -> Floats:
        """Return the log growth rates as `[distance, class]`, by default of all the classes."""
        points, groups = np.array(distances), groups or self.graph.classes
        rates = _between(self.near, self.far, points)
        return np.transpose(
            [_grown(each.graph, rates[:, each.edges], points)[0] for each in groups]
        )

    def _leaders(self, *distances: float) -> list[list[int]]:
        return list(map(_foremost, self._log_rates(*distances)))

    def _kinks(self, nearest: float) -> list[float]:
        """Return the distances at which another class becomes dominant."""
        if len(self.graph.classes) == 1:
            return []
        grid = [nearest, 1e-9, 1e-6, 1e-4, 1e-3, 4e-3, *(np.arange(1, 34) / 64).tolist()]
        logs = self._log_rates(*grid)
        leader = {each: _foremost(row)[0] for each, row in zip(grid, logs, strict=True)}
        leader |= {each: self._leaders(each)[0][0] for each in self._close_calls(grid, logs)}
        points = sorted(each for each in leader if each <= 0.5)
        return [
            kink
            for low, high in pairwise(points)
            for kink in self._bisected(low, high, leader[low], leader[high])
        ]

    def _close_calls(self, grid: list[float], logs: Floats) -> Iterator[float]:
        """Yield where a class is nearest to the leader, and may pass it between grid points."""
        from scipy.optimize import minimize_scalar

        def lag(distance: float, ahead: int, behind: int) -> float:
            pair = self.graph.classes[ahead], self.graph.classes[behind]
            ((first, second),) = self._log_rates(distance, groups=pair)
            return float(first - second)

        for k in range(1, len(grid) - 1):
            ahead = int(logs[k].argmax())
            before, here, after = logs[k - 1 : k + 2, ahead, None] - logs[k - 1 : k + 2]
            for behind in np.flatnonzero((here < before - LEVEL) & (here <= after)):
                around, options = (grid[k - 1], grid[k + 1]), {"xatol": 1e-9}
                yield minimize_scalar(lag, bounds=around, args=(ahead, behind), options=options).x

    def _bisected(self, low: float, high: float, first: int, last: int) -> list[float]:
        if first == last:
            return []
        middle = math.sqrt(low) * math.sqrt(high)
        if high - low < 1e-13 * high:
            return [middle]
        between = self._leaders(middle)[0][0]
        before = self._bisected(low, middle, first, between)
        return before + self._bisected(middle, high, between, last)


def _foremost(log_rates: Floats) -> list[int]:
    return np.flatnonzero(log_rates >= log_rates.max() - LEVEL).tolist()


def _between(near: Floats, far: Floats, distances: Floats) -> Floats:
    return np.maximum(near + distances[:, None] * (far - near), 1e-305)


def _grown(graph: Graph, rates: Floats, distances: Floats) -> tuple[Floats, Floats]:
    """Return the log growth rates and the flows of a graph that is one class."""
    (group,) = graph.classes
    if len(group.nodes) == 1:
        return np.log(rates.sum(axis=1)), rates / rates.sum(axis=1, keepdims=True)
    ordinary = (distances > 1e-12) & (graph.period == 1)
    found = batch_growth(rates, {group: ordinary})
    log_rates, flow = logarithm(found.growth_rate), found.flow
    for k in np.flatnonzero(~ordinary):
        # This works on logarithms, so it also handles rates that are almost 0.
        growth = periodic_growth(LifeCycle(graph, rates[k, None], frozenset()))
        assert growth.circulation is not None
        log_rates[k], flow[k] = growth.log_growth_rate, growth.circulation.spread(graph.edges)
    return log_rates, flow
