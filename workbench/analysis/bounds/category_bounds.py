"""The least and the most elasticity of each category of loops, over all decompositions.

These are programs over the whole category, never sums of its loops' own bounds.
"""

from dataclasses import dataclass, replace

import numpy as np

from workbench.analysis.bounds.outer import Relaxation
from workbench.analysis.bounds.packing import Chosen, most_found, ranges_from_maxima, warm_maximum
from workbench.analysis.bounds.polytope import category_ranges
from workbench.analysis.bounds.simplex import Simplex
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decomposition import Decomposition, Shares
from workbench.analysis.loops.diagram_paths import Pricer, loop_counts
from workbench.analysis.loops.loop_limits import possible_loops
from workbench.model import Floats

# Past so many arcs, searching a diagram hundreds of times would dominate a whole database's run.
MAX_PRICED_ARCS = 300_000


@dataclass(frozen=True, eq=False)
class Bounds:
    """Where they are not `exact` they are outer: certain to contain the true range."""

    lower: Floats
    upper: Floats
    exact: bool


def category_bounds(decomposition: Decomposition, classifier: Classifier, shares: Shares) -> Bounds:
    """`shares` are the canonical ones, which rounding must not leave outside."""
    values = shares.values
    if decomposition.freedom == 0:
        return Bounds(values, values, True)
    decomposition = decomposition.simplest_for(classifier)
    if not decomposition.dense:
        lower, upper = category_ranges(decomposition, classifier)
    elif (generated := _generated(decomposition, classifier)) is not None:
        lower, upper = generated
    else:
        outer = outer_bounds(decomposition, classifier)
        return Bounds(np.minimum(outer.lower, values), np.maximum(outer.upper, values), False)
    fixed = lower == upper
    lower, upper = (
        np.minimum(lower * (lower > 1e-11), values),
        np.maximum(np.minimum(upper, 1), values),
    )
    lower[fixed] = upper[fixed] = values[fixed]
    return Bounds(lower, upper, True)


def outer_bounds(decomposition: Decomposition, classifier: Classifier) -> Bounds:
    decomposition = decomposition.simplest_for(classifier)
    circulation, graph = decomposition.circulation, decomposition.graph
    present = frozenset(np.flatnonzero(possible_loops(graph, classifier, graph.moves)).tolist())
    maximum = Relaxation(circulation, classifier).maximum
    ranges = ranges_from_maxima(present, classifier.categories, circulation.moving, maximum)
    lower, upper = np.minimum(decomposition.self_loop_shares(classifier) + ranges, 1)
    return Bounds(np.minimum(lower, upper), upper, exact=False)


def kept_within(shares: Shares, bounds: Bounds) -> Shares:
    """A sampled share that passed a certain bound is moved to it, and the others make up the sum.

    No share can then be wrong by more than its bounds are apart.
    """
    values = np.clip(shares.values, bounds.lower, bounds.upper)
    missing = shares.values.sum() - values.sum()
    room = (bounds.upper - values if missing > 0 else values - bounds.lower) * values
    if room.any():
        values = np.clip(values + missing * room / room.sum(), bounds.lower, bounds.upper)
    return replace(
        shares, values=values, errors=np.minimum(shares.errors, bounds.upper - bounds.lower)
    )


def _generated(decomposition: Decomposition, classifier: Classifier) -> Floats | None:
    """By generating columns from a diagram; None where none fits, or it is too large to search."""
    diagram = decomposition.diagram and decomposition.diagram.by_category(classifier)
    if diagram is None:
        return None
    present = frozenset(np.flatnonzero(loop_counts(diagram)).tolist())
    if len(diagram.edge) > MAX_PRICED_ARCS and len(present) > 1:
        return None

    def solve(chosen: Chosen, simplex: Simplex) -> float:
        return most_found(Pricer(diagram, classifier.among(chosen)).best_loops, simplex)

    circulation = decomposition.circulation
    moves = circulation.graph.moves.astype(float)
    maximum = warm_maximum(moves, circulation.flow, circulation.moving, solve)
    ranges = ranges_from_maxima(present, classifier.categories, circulation.moving, maximum)
    return decomposition.self_loop_shares(classifier) + ranges
