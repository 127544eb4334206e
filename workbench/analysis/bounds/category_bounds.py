"""The least and the most elasticity of each category of loops, over all decompositions.

These are programs over the whole category, never sums of its loops' own bounds.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workbench.analysis.bounds.outer import outer_maximum
from workbench.analysis.bounds.packing import most_found, ranges_from_maxima
from workbench.analysis.bounds.polytope import Polytope
from workbench.analysis.graph.multigraph import Bools
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decomposition import Decomposition, Shares
from workbench.analysis.loops.diagram_paths import Pricer, loop_counts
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
    """`shares` are the canonical ones, which rounding or sampling must not leave outside."""
    if decomposition.freedom == 0:
        return Bounds(shares.values, shares.values, True)
    decomposition = decomposition.simplest_for(classifier)
    found = (_unlisted if decomposition.dense else _listed)(decomposition, classifier)
    lower = np.minimum(np.where(found.lower > 1e-11, found.lower, 0), shares.values)
    upper = np.maximum(np.minimum(found.upper, 1), shares.values)
    fixed = found.lower == found.upper
    return Bounds(
        np.where(fixed, shares.values, lower), np.where(fixed, shares.values, upper), found.exact
    )


def outer_bounds(decomposition: Decomposition, classifier: Classifier) -> Bounds:
    def maximum(wanted: Bools) -> float:
        return outer_maximum(decomposition.circulation, classifier, wanted)

    everything = np.ones(classifier.categories, bool)
    return Bounds(*_from_maxima(decomposition, classifier, everything, maximum), exact=False)


def _listed(decomposition: Decomposition, classifier: Classifier) -> Bounds:
    sets = classifier.classify(decomposition.loops) == np.arange(classifier.categories)[:, None]
    lower, upper = Polytope(decomposition).ranges(sets)
    return Bounds(lower, upper, True)


def _unlisted(decomposition: Decomposition, classifier: Classifier) -> Bounds:
    diagram = decomposition.diagram and decomposition.diagram.by_category(classifier)
    if diagram is None:
        return outer_bounds(decomposition, classifier)
    present = loop_counts(diagram) > 0
    if len(diagram.edge) > MAX_PRICED_ARCS and present.sum() > 1:
        return outer_bounds(decomposition, classifier)

    def maximum(wanted: Bools) -> float:
        moves, flow = decomposition.graph.moves, decomposition.circulation.flow
        return most_found(Pricer(diagram, wanted).best_loops, moves.astype(float), flow)

    return Bounds(*_from_maxima(decomposition, classifier, present, maximum), exact=True)


def _from_maxima(
    decomposition: Decomposition,
    classifier: Classifier,
    present: Bools,
    maximum: Callable[[Bools], float],
) -> tuple[Floats, Floats]:
    """`present` are the categories that may have loops of more than one step."""
    alone = np.eye(classifier.categories, dtype=bool)[:, present]
    moving = decomposition.circulation.moving
    ranges = ranges_from_maxima(alone, moving, lambda chosen: maximum(alone @ chosen))
    lower, upper = decomposition.self_loop_shares(classifier) + ranges
    return lower, upper
