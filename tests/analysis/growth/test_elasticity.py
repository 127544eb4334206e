import math

import numpy as np
import pytest
from hypothesis import given

import workbench
from tests.examples import random_model, random_models, seed
from tests.naive import naive_elasticities
from workbench import Model
from workbench.analysis import compiled
from workbench.analysis.model_analysis import Analysis


@given(random_models(7))
def test_elasticities_agree_with_the_eigenvectors(model):
    rate, flow = naive_elasticities(model)
    found = workbench.describe(model)
    assert found["growth_rate"] == pytest.approx(rate, rel=1e-10)
    ours = {
        (r["from_stage"] - 1, r["to_stage"] - 1, r["process"]): r["elasticity"]
        for r in found["transitions"]
    }
    assert ours == pytest.approx(flow, abs=1e-9)


@given(random_models(8, spread=14))
def test_even_the_faintest_stage_balances(model):
    circulation = Analysis(model).growth.circulation
    graph = circulation.graph
    assert circulation.flow.min() > 0
    np.testing.assert_allclose(
        graph.inflow(circulation.flow), graph.outflow(circulation.flow), rtol=1e-11
    )


@pytest.mark.parametrize("name", ["teasel", "killer_whale", "salp"])
def test_vectors_sensitivities_and_damping_ratio(name):
    model = seed(name)
    growth = Analysis(model).growth
    w, v, rate = growth.stable_stages, growth.reproductive_values, growth.growth_rate
    np.testing.assert_allclose(model.A @ w, rate * w, atol=1e-12)
    np.testing.assert_allclose(v @ model.A, rate * v, atol=1e-9)
    assert (w.sum(), v[0]) == pytest.approx((1, 1))
    moduli = np.sort(abs(np.linalg.eigvals(model.A)))
    assert growth.damping_ratio == pytest.approx(moduli[-1] / moduli[-2])
    nudged = model.A.copy()
    nudged[0, 2] += 1e-7
    slope = (max(abs(np.linalg.eigvals(nudged))) - rate) / 1e-7
    assert workbench.sensitivities(model)[0, 2] == pytest.approx(slope, rel=1e-4)
    np.testing.assert_allclose(
        workbench.elasticities(model), workbench.sensitivities(model) * model.A / rate, atol=1e-12
    )


def test_vectors_reach_stages_before_and_after_the_dominant_class():
    A = np.array(
        [
            [0.2, 0.1, 0, 0, 0],
            [0.3, 0, 0, 0, 0],
            [0, 0.4, 1.5, 0, 0],
            [0, 0, 0.2, 0.3, 0.6],
            [0, 0, 0, 0.5, 0.1],
        ]
    )
    growth = Analysis(Model(A)).growth
    np.testing.assert_allclose(A @ growth.stable_stages, 1.5 * growth.stable_stages, atol=1e-14)
    np.testing.assert_allclose(
        growth.reproductive_values @ A, 1.5 * growth.reproductive_values, atol=1e-13
    )
    assert (growth.stable_stages > 0).tolist() == [False, False, True, True, True]


def test_generation_time_is_the_mean_age_of_mothers():
    model = Model(U="[0 0 0; .5 0 0; 0 .4 0]", F="[0 2 3; 0 0 0; 0 0 0]")
    found = workbench.describe(model)
    rate = found["growth_rate"]
    assert found["generation_time"] == pytest.approx(2 * 1 / rate**2 + 3 * 0.6 / rate**3)


@pytest.mark.parametrize(
    ("model", "status", "flags"),
    [
        (Model("[0 NA; 1 0]"), "missing_values", ""),
        (Model("[0 -1; 1 0]"), "negative_values", ""),
        (Model(U="[0 0; 1 0]"), "no_loops", "reducible"),
        (Model("[0 0; 0 0]"), "no_loops", "reducible unsplit"),
        (Model(U="[.5 0; .1 .5]"), "tied_classes", "reducible"),
        (Model(U="[0 0; .5 0]", F="[0 2; 0 0]"), "ok", "imprimitive"),
        (Model(U="[.1 0; .5 .9]", F="[.1 0; 0 0]"), "ok", "no_reproduction reducible"),
        (Model(U="[1.2]", F="[1]"), "ok", "survival_over_one"),
        (Model("[1.5005]", U="[.5]", F="[1]"), "ok", "split_rescaled"),
        (Model("[1.6]", U="[.5]", F="[1]"), "ok", "split_mismatch unsplit"),
        (Model("[1.5]", U="[.5]", F="[NA]"), "ok", "split_missing unsplit"),
        (Model("[1.5]", U="[0]"), "ok", "unsplit"),
    ],
)
def test_statuses_and_flags(model, status, flags):
    found = workbench.describe(model)
    assert (found["status"], found["flags"]) == (status, flags)


def test_a_long_leslie_matrix_with_extreme_rates():
    U, F = np.diag(np.full(299, 0.05), -1), np.zeros((300, 300))
    F[0, -1] = 1e12
    growth = Analysis(Model(U=U, F=F)).growth
    assert growth.log_growth_rate == pytest.approx((299 * math.log(0.05) + math.log(1e12)) / 300)
    np.testing.assert_allclose(growth.elasticities, 1 / 300)


def test_compiled_kernels_give_the_very_same_numbers(monkeypatch):
    from workbench.analysis.graph.multigraph import _interned

    states = [random_model(k, 3).projections[0] for k in (1, 2)]
    models = [
        random_model(3, 5, 0.6),
        Model(states=states, environment="[.7 .4; .3 .6]", steps=200),
    ]
    answers = []
    for patience in (math.inf, -1):
        monkeypatch.setattr(compiled, "PATIENCE", patience)
        _interned.cache_clear()
        answers.append([workbench.analyze(model).to_dict() for model in models])
    assert answers[0] == answers[1]


def test_a_class_that_all_but_falls_into_two_tied_ones_is_flagged():
    assert "near_tie" in workbench.loops(Model([[1, 1e-14], [1e-16, 1]])).notes[0]
