"""Outer bounds against exact ones, on graphs small enough to list."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.examples import random_model
from workbench import Model, Scheme
from workbench.analysis.bounds.category_bounds import Bounds, kept_within, outer_bounds
from workbench.analysis.loops import loop_limits
from workbench.analysis.loops.decomposition import Shares
from workbench.analysis.model_analysis import Analysis
from workbench.api.category_shares import Categorised
from workbench.language.schemes import BUILT_IN

CONDITIONS = (
    "length <= 2",
    "length == 3",
    "length >= 5",
    "length % 2 == 0",
    "effective_length == 2",
    "sexual_steps > 0 and length <= 3",
    "clonal_steps == 0 or length < 4",
    "fertility_steps >= 2",
    'visits("dorm") and length > 3',
    "not visits(2)",
)
RULES = st.lists(st.sampled_from(CONDITIONS), min_size=1, max_size=3, unique=True)
SCHEMES = st.sampled_from(list(BUILT_IN.values())) | RULES.map(
    lambda rules: Scheme("own", tuple((when, when) for when in rules))
)


def periodic(number, period, spread):
    phases = [random_model(number + k, 6 // period + 1, 0.5, spread) for k in range(period)]
    kinds = phases[0].stage_kinds
    return Model(phases=[each.projections[0] for each in phases], stage_kinds=kinds)


NUMBERS, SPREADS = st.integers(0, 10**6), st.sampled_from([1, 3, 12])
MODELS = st.builds(random_model, NUMBERS, st.integers(3, 7), st.sampled_from([0.2, 0.5]), SPREADS)
MODELS |= st.builds(periodic, NUMBERS, st.integers(2, 3), SPREADS)


def both_bounds(model, scheme):
    analysis = Analysis(model)
    classifier = Categorised(analysis, scheme).classifier
    return analysis.bounds(classifier), outer_bounds(analysis.decomposition, classifier)


@pytest.mark.parametrize("steps", [0, 400, loop_limits.MAX_STEPS])
@given(MODELS, SCHEMES)
def test_they_contain_the_exact_bounds_however_few_loops_are_listed(steps, model, scheme):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loop_limits, "MAX_STEPS", steps)
        graph = Analysis(model).decomposition.graph
        patch.setitem(graph.__dict__, "memo", {})
        exact, outer = both_bounds(model, scheme)
    assert exact.exact
    assert (outer.lower <= exact.lower + 1e-11).all() and (outer.upper >= exact.upper - 1e-11).all()


def test_they_are_near_the_exact_bounds_by_length():
    slack = []
    for number in range(20):
        exact, outer = both_bounds(random_model(number, 7, 0.5, 2), BUILT_IN["length"])
        assert outer.upper[:4] == pytest.approx(exact.upper[:4], abs=1e-7)
        assert outer.lower[4] == pytest.approx(exact.lower[4], abs=1e-7)
        slack.append(max(outer.upper - outer.lower) - max(exact.upper - exact.lower))
    assert np.median(slack) < 0.03


@given(MODELS)
def test_the_short_loops_are_those_of_the_whole_list(model):
    analysis = Analysis(model)
    every, classifier = analysis.decomposition.loops, Categorised(analysis, BUILT_IN["length"])
    short, longest = loop_limits.short_loops(every.graph, classifier.classifier)
    assert sorted(short.routes) == sorted(r for r in every.routes if 2 <= len(r) <= longest)


def test_a_sampled_share_is_moved_within_its_bounds():
    sampled = Shares(np.array([0.3, 0.02, 0.68, 0]), np.array([0, 0.01, 0.01, 0.001]), True)
    bounds = Bounds(np.array([0.3, 0, 0.5, 0]), np.array([0.3, 0.015, 0.7, 1e-4]), False)
    kept = kept_within(sampled, bounds)
    assert kept.values == pytest.approx([0.3, 0.015, 0.685, 0])
    assert kept.errors.tolist() == [0, 0.01, 0.01, 1e-4]
