"""The least and the most that a loop or a category contributes, over all decompositions.

They are the integrals of the least and the most at each point of the path, where Adams's (2008)
polytope holds the decompositions. What no decomposition changes keeps its canonical value, with
all its digits.
"""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from workbench.analysis.bounds.loop_bounds import batch_loop_bounds
from workbench.analysis.bounds.packing import GAIN, most_packed, packing
from workbench.analysis.bounds.polytope import trade_directions, traded_loops
from workbench.analysis.bounds.programs import Program
from workbench.analysis.bounds.simplex import Simplex
from workbench.analysis.graph.multigraph import Bools, Ints, totals
from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.loops.canonical import characteristic_elasticities, verified_elasticities
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decomposition import Shares
from workbench.analysis.loops.loop_limits import limits_of, short_loops
from workbench.analysis.ltre.contributions import Contributions, Part
from workbench.analysis.ltre.dense_categories import possible_categories
from workbench.analysis.ltre.straight_path import Slopes
from workbench.model import Floats
from workbench.progress import tracked

# Of the quadrature, relative to the transitions' contributions without their signs.
TOLERANCE = 1e-6
# The bounds have a kink wherever another decomposition attains them. The quadrature gets EFFORT
# divided by the number of loops as its intervals, up to MAX_INTERVALS.
EFFORT, MAX_INTERVALS = 4000, 10
# With more loops than this, 0 is used as the lower bound of each loop's elasticity.
MAX_EXACT_LOOPS = 200
# With more edges than this, the outer bounds of a dense class are not tightened.
MAX_BALANCED_EDGES = 2000


@dataclass(frozen=True, eq=False)
class SignedBounds:
    """Bounds, which are outer unless `exact`. `error` overestimates the quadrature's error."""

    lower: Floats
    upper: Floats
    exact: bool = True
    error: float = 0.0


def bounds_by_loop(found: Contributions) -> SignedBounds:
    def of_part(part: Part) -> SignedBounds:
        loops, values = part.loops, found.loops_in(part)
        free = _free(part)
        if not free.any():
            return SignedBounds(values, values)
        exact = not part.dense and len(loops) <= MAX_EXACT_LOOPS

        def extremes(slopes: Slopes) -> Floats:
            if exact:
                carried = verified_elasticities(slopes.flow, loops)
                ends = np.stack(batch_loop_bounds(slopes.flow, carried, loops), 1) / loops.lengths
            else:
                ends = loops.fold(np.minimum, slopes.flow)[:, None] * [[0], [1]]
            return np.sort(ends * free * loops.fold(np.add, slopes.gains)[:, None], axis=1)

        ends, error = _integral(part, extremes)
        lower, upper = values.copy(), values.copy()
        lower[part.places[free]], upper[part.places[free]] = ends[:, free]
        return SignedBounds(lower, upper, exact, error)

    return _over_path(found, found.by_loop, of_part)


def bounds_by_category(
    found: Contributions, classifier: Classifier, canonical: Floats
) -> SignedBounds:
    def of_part(part: Part) -> SignedBounds:
        if part.dense:
            return _outer(part, classifier)
        values = found.categories_in(part, classifier).values
        free = _free(part)
        sets = classifier.classify(part.loops)[free] == np.arange(classifier.categories)[:, None]
        if np.count_nonzero(sets.any(axis=1)) < 2:
            return SignedBounds(values, values)
        with ExitStack() as programs:
            (least, most), error = _integral(part, _Trades(part, free, sets, programs).extremes)
        fixed = values - sets @ found.loops_in(part)[part.places[free]]
        lower, upper = np.where(least == most, values, fixed + np.array([least, most]))
        return SignedBounds(lower, upper, error=error)

    return _over_path(found, canonical, of_part)


def bounded_categories(
    found: Contributions, sorter: Classifier | Ints, size: int
) -> tuple[Shares, SignedBounds]:
    """Return the categories' contributions and bounds. Categories of transitions have no range."""
    if isinstance(sorter, Classifier):
        shares = found.by_category(sorter)
        return shares, bounds_by_category(found, sorter, shares.values)
    values = totals(sorter, found.by_transition, size)
    return Shares(values, np.zeros(size)), SignedBounds(values, values)


class _Trades:
    """The linear programs of one stretch. Each starts from its solution at the previous point."""

    def __init__(self, part: Part, free: Bools, sets: Bools, stack: ExitStack) -> None:
        self._loops, self._sets, self._stack = part.loops.take(np.flatnonzero(free)), sets, stack
        self._directions = trade_directions(part.loops.graph)[:, free]
        self._programs: dict[bytes, Program] = {}

    def extremes(self, slopes: Slopes) -> Floats:
        """The least and the most that each category's free loops add to the slope of λ.

        Counting the losses that other loops take off a category leaves no loop with a negative
        worth, so the best packing is as good as the best decomposition, and is always feasible.
        """
        carried = characteristic_elasticities(slopes.flow, self._loops)
        gains, losses = (self._loops.fold(np.add, np.maximum(s * slopes.gains, 0)) for s in (1, -1))
        return np.array(list(map(self._at_point, carried, gains, losses)))

    def _at_point(self, carried: Floats, gains: Floats, losses: Floats) -> Floats:
        loops, rooms = self._loops, np.zeros((2, len(self._sets)))
        largest, capacity = max(gains.max(), losses.max()), loops.load(carried)
        known: dict[bytes, float] = {}

        def rise(chosen: Bools) -> float:
            key, worth = chosen.tobytes(), np.where(chosen, gains, losses) / largest
            if key not in self._programs:
                self._programs[key] = self._stack.enter_context(packing(capacity))
                self._programs[key].add_loops(loops, worth)
            if key not in known:
                program = self._programs[key]
                program.cap_rows(capacity)
                program.aim(worth)
                known[key] = largest * max(0.0, program.solve() - float(worth @ carried))
            return known[key]

        traded = np.abs(self._sets * (gains - losses) @ self._directions.T).max(axis=1)
        for k in np.flatnonzero(traded > 1e-10 * largest):
            rooms[:, k] = -rise(~self._sets[k]), rise(self._sets[k])
        return rooms + self._sets @ (carried * (gains - losses))


def _outer(part: Part, classifier: Classifier) -> SignedBounds:
    """Return outer bounds: a category takes every possible gain, and only unavoidable losses."""
    may = possible_categories(part.loops.graph, classifier)
    must = may & (may.sum(axis=1, keepdims=True) == 1)
    gains, losses = np.maximum(part.transitions, 0), np.minimum(part.transitions, 0)
    exact = not part.transitions[(may != must).any(axis=1)].any()
    lower, upper = gains @ must + losses @ may, gains @ may + losses @ must
    if not exact and len(may) <= MAX_BALANCED_EDGES:
        spare, error = part.stretch.integral(
            lambda slopes: np.array([_balanced(*s, classifier, may, must) for s in slopes]), 0, 1
        )
        lower, upper = (
            lower + np.maximum(spare[0] - error, 0),
            upper - np.maximum(spare[1] - error, 0),
        )
    return SignedBounds(lower, upper, exact)


def _balanced(
    circulation: Circulation, gains: Floats, classifier: Classifier, may: Bools, must: Bools
) -> Floats:
    """Return how much each category's bounds tighten, since its flow balances at every stage.

    A category of short loops alone has at most what the best packing of them would give.
    """
    graph, flow = circulation.graph, circulation.flow
    spare, largest = np.zeros((2, may.shape[1])), np.abs(gains).max()
    short, longest = short_loops(graph, classifier)
    for k in np.flatnonzero((may != must).any(axis=0)).tolist():
        edges, fixed = np.flatnonzero(may[:, k] != must[:, k]), flow * must[:, k]
        if not limits_of(graph, classifier, classifier.among([k]), longest + 1):
            members = np.flatnonzero(classifier.classify(short) == k)
            for side, own in enumerate((-gains / largest, gains / largest)):
                loose = np.maximum(own, 0)[edges] @ flow[edges] + own @ (fixed * graph.moves)
                packed = most_packed(short, members, Simplex(own, flow, np.inf)) + GAIN
                spare[side, k] = largest * (loose - packed)
            continue
        gap, worth = graph.outflow(fixed) - graph.inflow(fixed), gains[edges] / largest
        rows = np.column_stack([graph.tail[edges], graph.head[edges]]).ravel()
        entries, starts = np.tile([-1.0, 1.0], len(edges)), 2 * np.arange(len(edges))
        with Program(gap, gap, primal=False) as program:
            program.add(worth, flow[edges], starts, rows, entries)
            for side, own in enumerate((-worth, worth)):
                program.aim(own)
                if program.attempt():
                    free = np.maximum(own, 0) @ flow[edges]
                    spare[side, k] = largest * (free - own @ program.solution)
    return spare


def _free(part: Part) -> Bools:
    """Mark the loops whose elasticity may depend on the decomposition, if any rate changes."""
    if not part.transitions.any():
        return np.zeros(len(part.loops), bool)
    return part.loops.lengths > 1 if part.dense else traded_loops(part.loops.graph)


def _integral(part: Part, extremes: Callable[[Slopes], Floats]) -> tuple[Floats, float]:
    tolerance = TOLERANCE * float(np.abs(part.transitions).sum())
    intervals = min(MAX_INTERVALS, max(2, EFFORT // len(part.loops)))
    return part.stretch.integral(extremes, tolerance, intervals)


def _over_path(
    found: Contributions, canonical: Floats, of_part: Callable[[Part], SignedBounds]
) -> SignedBounds:
    """Add up the bounds along the path. Where classes tie, any one may take the whole change."""
    lower, upper, exact, error = np.zeros(len(canonical)), np.zeros(len(canonical)), True, 0.0
    for tied in tracked(found.parts):
        own = list(map(of_part, tied))
        lower += np.min([each.lower for each in own], axis=0)
        upper += np.max([each.upper for each in own], axis=0)
        exact &= all(each.exact for each in own)
        error += max(each.error for each in own)
    # Rounding must neither separate the bounds of a fixed value, nor take one just across 0.
    noise = 1e-9 * np.maximum(np.abs(lower), np.abs(upper))
    ends = np.array([lower, upper])
    ends = np.where(upper - lower <= noise, canonical, np.where(np.abs(ends) < noise, 0.0, ends))
    return SignedBounds(
        np.minimum(ends[0], canonical), np.maximum(ends[1], canonical), exact, error
    )
