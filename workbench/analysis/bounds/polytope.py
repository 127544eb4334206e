"""Adams's polytope {x >= 0 : Λx = e}, where every loop is listed: the range of any category."""

import numpy as np

from workbench.analysis.bounds.packing import Chosen, most_packed, ranges_from_maxima, warm_maximum
from workbench.analysis.bounds.simplex import Simplex
from workbench.analysis.graph.multigraph import Bools, Graph, per_graph, totals
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decomposition import Decomposition
from workbench.analysis.loops.enumeration import Loops, all_loops
from workbench.model import Floats


@per_graph
def trade_directions(graph: Graph) -> Floats:
    """Two arbitrary vectors of Λ's null space, as rows.

    A sum of loops is the same in every decomposition exactly when both leave it unchanged.
    """
    loops = all_loops(graph)
    assert loops is not None
    if len(loops) == graph.rank:  # there is only one decomposition
        return np.zeros((2, len(loops)))
    rows = loops.incidence()
    if graph.edges > max(len(loops), 100):  # edges in series repeat a row
        rows = np.unique(rows, axis=0)
    incidence = rows.astype(float)
    values, vectors = np.linalg.eigh(incidence @ incidence.T)
    values, vectors = values[-graph.rank :], vectors[:, -graph.rank :]
    directions = np.sin(np.arange(1, 2 * len(loops) + 1) ** 2.0).reshape(2, -1)
    for _ in range(2):  # the second pass removes the rounding of the first
        directions -= (directions @ incidence.T @ vectors / values) @ vectors.T @ incidence
    return directions / np.abs(directions).max(axis=1, keepdims=True)


@per_graph
def traded_loops(graph: Graph) -> Bools:
    """Mark the loops that are in some trade-off."""
    return np.abs(trade_directions(graph)).max(axis=0) > 1e-9


def segment_ends(characteristic: Floats, loops: Loops) -> Floats:
    """Return the loop elasticities at the two ends of a polytope that is a line segment.

    The ends are on the first axis, and the loops on the last.
    """
    free, direction = traded_loops(loops.graph), trade_directions(loops.graph)[0]
    steps, rising = -characteristic[..., free] / direction[free], direction[free] > 0
    limits = np.array([steps[..., rising].max(axis=-1), steps[..., ~rising].min(axis=-1)])
    return np.maximum(characteristic + limits[..., None] * direction * free, 0) * loops.lengths


def category_ranges(decomposition: Decomposition, classifier: Classifier) -> Floats:
    """Return the least and the most elasticity of each category, as two rows."""
    loops = decomposition.loops
    memo, key = loops.graph.memo, (_trading, classifier.key)
    if key not in memo:
        memo[key] = _trading(loops, classifier)
    sharing, traded = memo[key]
    category, size = classifier.classify(loops), classifier.categories
    values = decomposition.values
    fixed = totals(category, values * ~traded, size)
    if not sharing:
        return np.array([fixed, fixed])
    if decomposition.freedom == 1:
        ends = segment_ends(decomposition.characteristic, loops) * traded
        return fixed + np.sort(totals(category, ends, size), axis=0)
    flow, total = decomposition.circulation.flow, float(values[traded].sum())

    def solve(chosen: Chosen, simplex: Simplex) -> float:
        wanted = classifier.among(chosen)[category] & traded
        return most_packed(loops, wanted.nonzero()[0], simplex)

    maximum = warm_maximum(np.ones(len(flow)), flow, total, solve)
    return fixed + ranges_from_maxima(sharing, size, total, maximum)


def _trading(loops: Loops, classifier: Classifier) -> tuple[Chosen, Bools]:
    """Return the categories whose shares some trade-off changes, and their free loops."""
    free = traded_loops(loops.graph)
    category, changes = classifier.classify(loops), trade_directions(loops.graph) * loops.lengths
    sums = [totals(category, change * free, classifier.categories) for change in changes]
    moving = np.abs(sums).max(axis=0) > 1e-8
    return frozenset(moving.nonzero()[0].tolist()), free & moving[category]
