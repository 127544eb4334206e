"""The real models whose bounds are outer."""

import numpy as np
import pytest

from workbench.analysis.bounds.packing import most_packed
from workbench.analysis.bounds.simplex import Simplex
from workbench.analysis.loops.enumeration import loops_along
from workbench.analysis.loops.loop_limits import short_loops
from workbench.analysis.loops.walk import Walks
from workbench.analysis.model_analysis import Analysis
from workbench.api.category_shares import Categorised
from workbench.language.schemes import BUILT_IN


@pytest.fixture(scope="module")
def densest(real):
    found = real.sql("SELECT DISTINCT model FROM categories WHERE bounds = 'outer'")
    return {name: Analysis(real.model(name)) for (name,) in found.rows}


def by_length(analysis):
    return Categorised(analysis, BUILT_IN["length"])


def test_loops_of_three_steps(densest):
    assert by_length(densest["240079"]).bounds.upper[2] == pytest.approx(0.0782, abs=1e-4)
    assert by_length(densest["246210"]).bounds.upper[2] == 0


def attained_width(analysis):
    """Of the widest category, between packings of real loops. Any packing can be completed."""
    circulation, classifier = (
        analysis.decomposition.circulation.merged(),
        by_length(analysis).classifier,
    )
    flow, ones = circulation.flow, np.ones(circulation.graph.edges)
    short = short_loops(circulation.graph, classifier).loops
    met, _ = Walks(circulation, ones, 400_000).closed(0).distinct()

    def packed(loops, chosen):
        return most_packed(loops, np.flatnonzero(chosen), Simplex(ones, flow, 1.0))

    # Where the others carry so much, a category has at most the rest.
    longest = packed(met, met.lengths > 4) + packed(short, short.lengths > 1)
    middle = packed(short, short.lengths == 4) + packed(met, met.lengths != 4)
    return max(longest, middle) - circulation.moving


def test_the_widest_category_is_nearly_as_wide_between_real_decompositions(densest):
    bounds = [by_length(each).bounds for each in densest.values()]
    outer = np.array([max(np.subtract(each.upper, each.lower)) for each in bounds])
    attained = np.array([attained_width(each) for each in densest.values()])
    assert len(outer) == 14 and (attained <= outer + 1e-8).all()
    assert 0.40 < np.median(attained) < np.median(outer) < 0.43
    assert (outer - attained).max() < 0.04


def peeled_shares(circulation, classifier, random):
    """A decomposition: follow random edges, and give each loop that closes all that it can take."""
    graph, left = circulation.graph, circulation.flow.copy()
    routes, values = [], []
    while left.max() > 1e-12:
        route = [int(left.argmax())]
        while graph.head[route[-1]] not in graph.tail[route]:
            own = np.flatnonzero(graph.tail == graph.head[route[-1]])
            route.append(int(own[(left[own] * random.random(len(own)) ** 4).argmax()]))
        route = route[graph.tail[route].tolist().index(graph.head[route[-1]]) :]
        routes.append(route)
        values.append(len(route) * left[route].min())
        left[route] -= left[route].min()
    return np.bincount(
        classifier.classify(loops_along(graph, routes)), values, classifier.categories
    )


@pytest.mark.parametrize("scheme", ["process", "length"])
def test_sampled_shares_and_whole_decompositions_lie_inside(densest, scheme):
    random = np.random.default_rng(0)
    for analysis in densest.values():
        if classifier := Categorised(analysis, BUILT_IN[scheme]).classifier:
            bounds, shares = analysis.bounds(classifier), analysis.shares(classifier)
            assert (bounds.lower <= shares.values).all() and (shares.values <= bounds.upper).all()
            assert ((shares.errors > 0) == (bounds.upper > bounds.lower)).all()
            peeled = peeled_shares(analysis.decomposition.circulation, classifier, random)
            assert peeled.sum() == pytest.approx(1)
            assert (bounds.lower - 1e-9 <= peeled).all() and (peeled <= bounds.upper + 1e-9).all()
