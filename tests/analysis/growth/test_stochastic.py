import math

import numpy as np
import pytest

import workbench
from tests.examples import by_loop, random_model, seed
from tests.naive import naive_stochastic
from workbench import Model, WorkbenchError
from workbench.analysis.growth import simulation
from workbench.analysis.growth.by_kind import check
from workbench.analysis.growth.perron import logarithm
from workbench.analysis.growth.stochastic import MARGIN
from workbench.analysis.growth.year_sequence import draw_sequence
from workbench.analysis.model_analysis import Analysis

STATES = [random_model(k, 3, 0.7).projections[0] for k in (1, 2, 3)]
MARKOV = [[0.8, 0.1, 0.5], [0.2, 0.6, 0.0], [0.0, 0.3, 0.5]]


@pytest.mark.parametrize("chance", [{"probabilities": [0.2, 0.5, 0.3]}, {"environment": MARKOV}])
def test_the_simulation_matches_a_plain_loop_over_the_same_years(chance):
    model = Model(states=STATES, steps=5000, **chance)
    sequence = draw_sequence(model, 5000 + 2 * MARGIN)[MARGIN:-MARGIN]
    rate, elasticity = naive_stochastic([state.A for state in STATES], sequence)
    growth = Analysis(model).growth
    assert growth.log_growth_rate == pytest.approx(rate, abs=5e-4)
    np.testing.assert_allclose(workbench.elasticities(model), elasticity, atol=5e-4)
    flow, graph = growth.elasticities, growth.graph
    np.testing.assert_allclose(graph.inflow(flow), graph.outflow(flow), rtol=1e-12)
    np.testing.assert_allclose(
        growth.variation.to_mean + growth.variation.to_deviation, flow, atol=5e-4
    )


def test_a_markov_environment_leads_from_columns_to_rows():
    sequence = draw_sequence(Model(states=STATES, environment=MARKOV), 200_000)
    counts = np.zeros((3, 3))
    np.add.at(counts, (sequence[1:], sequence[:-1]), 1)
    np.testing.assert_allclose(counts / counts.sum(axis=0), MARKOV, atol=0.01)


def test_one_stage_has_a_closed_form():
    growth = Analysis(Model(states=[[[2.0]], [[0.4]]], probabilities=[0.5, 0.5])).growth
    error = growth.variation.log_growth_rate_error
    assert error == pytest.approx(math.log(5) / 2 / 50_000**0.5, rel=0.4)
    assert growth.log_growth_rate == pytest.approx(math.log(0.8) / 2, abs=4 * error)
    assert growth.variation.to_mean[0] == pytest.approx(1.2 * (1 / 2 + 1 / 0.4) / 2, rel=0.02)


def test_standard_errors_match_the_spread_between_seeds():
    runs = [workbench.loops(seed("oilseed_rape").replace(seed=k, steps=4000)) for k in range(30)]
    values, errors = (
        [by_loop(run, name)["3", "U"] for run in runs] for name in ("elasticity", "standard_error")
    )
    assert np.mean(errors) == pytest.approx(np.std(values, ddof=1), rel=0.35)


def test_a_single_loop_is_untouched_by_variation():
    states = ["[0 0 9; .3 0 0; 0 .4 0]", "[0 0 1; .2 0 0; 0 .9 0]"]
    matrix = workbench.elasticities(Model(states=states, probabilities=[0.5, 0.5], steps=2000))
    np.testing.assert_allclose(matrix[matrix > 0], [1 / 3] * 3)


def test_a_strict_alternation_is_a_periodic_model():
    stochastic = Analysis(Model(states=STATES[:2], environment="[0 1; 1 0]", steps=2000))
    periodic = Model(phases=STATES[:2])
    assert 2 * stochastic.growth.log_growth_rate == pytest.approx(
        Analysis(periodic).growth.log_growth_rate
    )
    np.testing.assert_allclose(
        workbench.elasticities(stochastic.model), sum(workbench.elasticities(periodic)) / 2
    )


def test_a_fatal_sequence_of_years_is_reported_as_that():
    states = ["[0 3; .5 .2]", "[0 0; .5 0]"]
    found = workbench.describe(Model(states=states, probabilities=[0.5, 0.5]))
    assert (found["status"], found["growth_rate"], found["log_growth_rate"]) == ("extinct", 0, None)
    assert "kills the population" in found.notes[0] and "state 2, state 2" in found.notes[0]
    rare = workbench.describe(Model(states=states, probabilities=[0.99999, 0.00001], steps=1000))
    assert rare["status"] == "ok" and "extinction_possible" in rare["flags"]


def test_the_dominant_class_is_the_one_that_wins_in_the_long_run():
    model = Model(states=["[4 0; .1 1.1]", "[.1 0; .1 1.1]"], probabilities=[0.5, 0.5], steps=2000)
    found = workbench.reversals(model)
    assert (found["top_loop"], found["mean_top_loop"], found["top_loop_change"]) == (
        "2",
        "1",
        "changed",
    )


@pytest.mark.parametrize("which", ["mean", "deviation"])
def test_loops_and_bounds_are_refused_for_the_other_elasticities(which):
    with pytest.raises(WorkbenchError, match="neither sums to 1 nor balances"):
        workbench.loops(seed("oilseed_rape"), elasticity=which)
    with pytest.raises(WorkbenchError, match="Only E"):
        workbench.bounds(seed("oilseed_rape"), "length == 1", elasticity=which)


def test_an_environment_with_two_futures_is_refused():
    with pytest.raises(WorkbenchError, match="states 1 and 2 never lead to each other"):
        check(Model(states=STATES[:2], environment=np.eye(2)), "here")


def test_a_stage_too_faint_for_a_float_is_neither_lost_nor_revived():
    states = np.array([[[2, 0], [0, 0.2]], [[0.2, 0], [0, 2]], [[1, 1], [1, 1]]])
    sticky = [[0.99, 0.009, 0.5], [0.009, 0.99, 0.5], [0.001, 0.001, 0]]
    model = Model(states=list(states), environment=sticky, steps=20_000)
    logs, totals = np.zeros(2), []
    for state in draw_sequence(model, 20_000 + 2 * MARGIN):
        logs = np.logaddexp.reduce(logarithm(states[state]) + logs, axis=1)
        totals.append(np.logaddexp.reduce(logs))
    growth = Analysis(model).growth
    assert growth.log_growth_rate == pytest.approx(
        (totals[-MARGIN - 1] - totals[MARGIN - 1]) / 20_000, abs=1e-4
    )


def test_the_passes_in_logarithms_agree_with_the_plain_ones(monkeypatch):
    model = Model(states=STATES, environment=MARKOV, steps=500)
    plain = workbench.describe(model)["transitions"]
    monkeypatch.setattr(simulation, "_fits", lambda logs: False)
    in_logs = workbench.describe(model)["transitions"]
    for column in ("elasticity", "to_mean", "standard_error"):
        assert in_logs[column] == pytest.approx(plain[column])


def test_cohorts_that_never_mix_do_not_report_the_luckiest():
    states = [np.diag([0.8] * 12, -1) + seeds * np.eye(13, k=12) for seeds in (5, 100)]
    truth = (12 * math.log(0.8) + math.log(500) / 2) / 13
    runs = [
        Analysis(Model(states=states, probabilities=[0.5, 0.5], steps=5000, seed=k)).growth
        for k in range(30)
    ]
    assert (
        abs(
            np.mean(
                [
                    (run.log_growth_rate - truth) / run.variation.log_growth_rate_error
                    for run in runs
                ]
            )
        )
        < 0.6
    )


def test_without_variation_a_slowly_mixing_model_is_its_matrix():
    A = [[0.9999, 0.001], [1e-6, 0.9998]]
    model = Model(states=[A, A], probabilities=[0.5, 0.5], steps=1000)
    np.testing.assert_allclose(workbench.elasticities(model), workbench.elasticities(Model(A)))
    assert "slow_mixing" in workbench.loops(model).notes[0]


def test_a_near_tie_is_never_a_certain_reversal():
    for number in range(4):
        model = Model(
            states=["[1 0; .1 2]", "[1 0; .1 .5002]"], probabilities=[0.5, 0.5], seed=number
        )
        found = workbench.reversals(model)
        assert found["top_loop_change"] == "uncertain" and "near_tie" in found.notes[0]


def test_a_state_that_never_comes_shapes_nothing():
    model = Model(states=[STATES[0], "[NA 1 1; 1 1 1; 1 1 1]"], probabilities=[1, 0], steps=500)
    assert by_loop(workbench.loops(model)) == pytest.approx(
        by_loop(workbench.loops(Model(projections=STATES[:1])))
    )
