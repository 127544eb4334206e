import math
from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench
from tests.examples import by_loop, random_model
from workbench import Model, Projection
from workbench.analysis.model_analysis import Analysis


def log_rate(phases):
    return math.log(max(abs(np.linalg.eigvals(reduce(lambda a, b: b @ a, phases)))))


@given(st.lists(st.integers(1, 3), min_size=1, max_size=4), st.integers(0, 1000))
def test_rectangular_phases_match_numerical_derivatives(sizes, number):
    random = np.random.default_rng(number)
    phases = [
        random.uniform(0.1, 2, (after, before))
        for before, after in zip(sizes, sizes[1:] + sizes[:1], strict=True)
    ]
    model = Model(phases=phases)
    analysis, matrices = Analysis(model), workbench.elasticities(model)
    assert analysis.growth.log_growth_rate == pytest.approx(log_rate(phases))
    assert [matrix.sum() for matrix in matrices] == pytest.approx([1] * len(sizes))
    nudged = [phase.copy() for phase in phases]
    nudged[-1][0, -1] *= 1 + 1e-6
    assert matrices[-1][0, -1] == pytest.approx(
        (log_rate(nudged) - log_rate(phases)) / 1e-6, abs=1e-5
    )
    assert analysis.decomposition.values.sum() == pytest.approx(1)
    stable, values = (
        np.split(each, np.cumsum(sizes)[:-1])
        for each in (analysis.growth.stable_stages, analysis.growth.reproductive_values)
    )
    for k, phase in enumerate(phases):
        after, before = phase @ stable[k], values[(k + 1) % len(sizes)] @ phase
        np.testing.assert_allclose(after / after.sum(), stable[(k + 1) % len(sizes)])
        np.testing.assert_allclose(before / before[0], values[k])


def test_one_phase_is_a_constant_model():
    model = random_model(1)
    assert by_loop(workbench.loops(Model(phases=model.projections))) == pytest.approx(
        by_loop(workbench.loops(model))
    )


def test_categories_count_whole_periods():
    summer = Projection(U="[0 0; .5 .9]", F="[0 3; 0 0]")
    winter = Projection(U="[.4 0; 0 .8]")
    seasonal = Model(phases=[summer, winter])
    yearly = Model(U=winter.U @ summer.U, F=winter.U @ summer.F)
    for scheme in ("process", "length"):
        expected = workbench.categories(yearly, scheme)["elasticity"]
        assert workbench.categories(seasonal, scheme)["elasticity"] == pytest.approx(expected)


@pytest.mark.parametrize("scale", [50, 0.002])
def test_a_long_period_neither_overflows_nor_hangs(scale):
    A = scale * np.array([[0.2, 1.5], [0.4, 0.6]])
    found = workbench.analyze(Model(phases=[A] * 400), "length")
    assert found["log_growth_rate"] == pytest.approx(400 * log_rate([A]))
    assert found["growth_rate"] is None and "growth_out_of_range" in found["flags"]
    assert sum(found["categories"]["elasticity"]) == pytest.approx(1)
    assert max(found["categories"]["standard_error"]) <= 0.001


def test_parts_that_drift_apart_by_more_than_a_float_can_hold():
    phases = [np.diag([2.0, 0.5])] * 600 + [np.array([[0, 1], [1, 0.0]])]
    table = workbench.loops(Model(phases=phases))
    assert table["elasticity"] == pytest.approx([1]) and table["effective_length"] == [2]
    assert Analysis(Model(phases=phases)).growth.log_growth_rate == pytest.approx(0, abs=1e-9)
