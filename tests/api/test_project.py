import json
import tracemalloc

import numpy as np
import pytest

import workbench as wb
from workbench import CensusRecord, Model, Offspring, Survey, WorkbenchError, project
from workbench.analysis import compiled
from workbench.progress import reporting_progress

U = np.array([[0, 0, 0], [0.4, 0.5, 0.1], [0, 0.3, 0.8]])
F = np.array([[0, 0, 0.6], [0, 0, 0], [0, 0, 0]])
SMALL = Model(U=U, F=F, stages=["seed", "young", "adult"])
COIN = Model(states=[[[2.0]], [[0.5]]], probabilities=[0.5, 0.5])


def codes(result):
    return {note.code for note in result.notes}


def stage_means(result, column="mean"):
    return np.reshape(result["stages"][column], (result["steps"] + 1, -1))


def census(alive, dead, name="census", **more):
    records = [CensusRecord(1, 1, count=alive), CensusRecord(1, None, count=dead)]
    return Model(U=[[alive / (alive + dead)]], census=records, name=name, **more)


def test_a_constant_model_gives_powers_of_its_matrix():
    result = project(SMALL, [2, 1, 3], 20, count="young,adult")
    wanted = np.array([np.linalg.matrix_power(U + F, t) @ [2, 1, 3] for t in range(21)])
    assert stage_means(result) == pytest.approx(wanted, rel=1e-13)
    for column in ("mean", "median", "low", "high"):
        assert result["total"][column] == pytest.approx(wanted[:, 1:].sum(axis=1), rel=1e-13)
    assert (result["runs"], result["extinction"]) == (1, None)
    assert "rates_treated_as_known" in codes(result)


def test_a_periodic_step_is_a_cycle_through_phases_of_different_sizes():
    first, second = np.array([[0.5, 1], [0.2, 0], [0, 0.7]]), np.array([[1, 0, 2], [0, 0.5, 0.3]])
    model = Model(phases=[first, second])
    wanted = [np.linalg.matrix_power(second @ first, t) @ [3, 4] for t in range(6)]
    assert stage_means(project(model, [3, 4], 5)) == pytest.approx(np.array(wanted))
    growth = max(np.linalg.eigvals(second @ first))
    assert project(model, 10, 2)["total"]["mean"] == pytest.approx(10 * growth ** np.arange(3))


def test_a_markov_environment_matches_the_exact_mean_and_risk():
    chain, rates = np.array([[0.9, 0.3], [0.1, 0.7]]), np.array([1.0, 0.5])
    model = Model(states=rates.reshape(2, 1, 1), environment=chain)
    result = project(model, 1, 5, threshold=0.9)
    mean = rates @ np.linalg.matrix_power(chain * rates, 4) @ [0.75, 0.25]
    assert result["total"]["mean"][-1] == pytest.approx(mean, abs=0.015)
    assert result["extinction"] == pytest.approx(1 - 0.75 * 0.9**4, abs=0.015)
    assert result["median_extinction_time"] in (4, 5)


def test_the_range_and_median_are_quantiles_of_the_runs():
    last = list(project(COIN, 1, 10)["total"])[-1]
    # Of 10 tosses, the 2.5% and 97.5% quantiles are 2 and 8 heads.
    assert (last["low"], last["median"], last["high"]) == (2.0**-6, 1, 2.0**6)


def test_extinction_is_cumulative_and_its_error_is_calibrated():
    # A walk of four steps goes two below its start with probability 6/16.
    results = [project(COIN, 1, 4, threshold=0.3, runs=200, seed=seed) for seed in range(300)]
    scores = [(each["extinction"] - 6 / 16) / each["extinction_error"] for each in results]
    assert np.mean(scores) == pytest.approx(0, abs=0.2)
    assert np.std(scores) == pytest.approx(1, abs=0.12)


def test_a_scenario_without_a_threshold_prints_no_columns_about_extinction():
    printed = str(project(SMALL, 100, 2, scale="F=2"))
    assert "scenario_mean" in printed and "extinction" not in printed


def test_a_scenario_has_the_same_years_and_a_calibrated_paired_error():
    asked = {"threshold": 0.3, "runs": 200}
    results = [project(COIN, 1, 4, scale="[1,1]=1.1", seed=s, **asked) for s in range(300)]
    total = results[1]["total"]
    assert total["scenario_mean"] == pytest.approx(total["mean"] * 1.1 ** np.arange(5))
    assert total["extinction"] == project(COIN, 1, 4, **asked)["total"]["extinction"]
    errors = [each["extinction_difference_error"] for each in results]
    spread = np.std([each["extinction_difference"] for each in results])
    assert spread == pytest.approx(np.mean(errors), rel=0.12)


def test_a_scenario_can_name_a_parameter_of_one_model_or_of_each_year():
    years = [Model([["2 * s"]], parameters={"s": s}, name=str(s)) for s in (0.2, 0.4)]
    for model in (years[0], years):
        result = project(model, 1, 2, set_rates={"s": 1.5})
        assert result["total"]["scenario_mean"] == [1, 3, 9]


def test_a_scenario_can_change_both_a_parameter_and_an_entry_of_each_year():
    years = [Model([["2 * s"]], parameters={"s": s}, name=str(s)) for s in (0.2, 0.4)]
    result = project(years, 1, 2, scale="[1,1]=2", set_rates={"s": 1.5}, runs=10)
    assert result["total"]["scenario_mean"] == [1, 6, 36]


def test_demographic_extinction_matches_the_branching_process():
    total = project(SMALL, [2, 1, 3], 25, threshold=1, demographic=True)["total"]
    lost, exact = np.zeros(3), [0]
    for _ in range(25):
        lost = (1 - U.sum(axis=0) + lost @ U) * np.exp(-(1 - lost) @ F)
        exact.append(np.prod(lost ** [2, 1, 3]))
    assert exact[25] == pytest.approx(0.216349, abs=1e-6)
    for step in (5, 10, 25):
        assert abs(total["extinction"][step] - exact[step]) < 3.5 * total["extinction_error"][step]
    assert total["mean"][25] == pytest.approx(6.391202, rel=0.04)


def test_demographic_runs_continue_beyond_the_largest_integer():
    model = Model(U=[[0.5]], F=[[9.5]])
    result = project(model, 10**6, 30, demographic=True, runs=20)
    assert result["total"]["mean"][-1] == pytest.approx(1e36, rel=1e-3)
    with pytest.raises(WorkbenchError, match="too large to count"):
        project(model, 10**6, 400, demographic=True, runs=2)


@pytest.mark.parametrize("rate", [1e-7, 1e7, 1e-300, 1e300])
def test_totals_beyond_the_range_of_a_float_are_given_as_logarithms(rate):
    # The stage that is not counted goes the other way, so no common scale could hold both.
    result = project(Model(np.diag([rate, 1 / rate])), [1, 1], 100, count=1, threshold=1e-200)
    total = result["total"]
    assert total["log10_median"] == pytest.approx(np.log10(rate) * np.arange(101))
    assert stage_means(result, "log10_mean")[-1] == pytest.approx(np.log10([rate, 1 / rate]) * 100)
    assert total["mean"][-1] is None
    assert total["mean"][1] == pytest.approx(rate, rel=1e-12, abs=0)
    assert result["median_extinction_time"] == {1e-7: 29, 1e-300: 1}.get(rate)
    assert "projection_out_of_range" in codes(result)


def test_random_runs_are_the_same_on_the_logarithmic_scale():
    model = Model(states=[U + F, U / 2 + 3 * F], probabilities=[0.3, 0.7])
    total = project(model, [2, 1, 3], 40, scale="[,]=1e-20", runs=100)["total"]
    for name in ("mean", "median", "low", "high"):
        wanted = np.log10(total[name]) - 20 * np.arange(41)
        assert total[f"scenario_log10_{name}"] == pytest.approx(wanted, abs=1e-9)


def test_a_population_that_dies_out_is_zero():
    result = project(Model([[0, 0], [0.5, 0]]), [4, 0], 3, threshold=1)
    assert result["total"]["mean"] == [4, 2, 0, 0]
    assert result["total"]["extinction"] == [0, 0, 1, 1]


def test_results_depend_on_the_seed_and_not_on_compiling(monkeypatch):
    model = Model(states=[U + F, U / 2 + 3 * F], probabilities=[0.3, 0.7])
    found = []
    for patience in (10**18, 0):
        monkeypatch.setattr(compiled, "PATIENCE", patience)
        found.append(project(model, 10, 10, runs=50).to_dict())
    assert found[0] == found[1]
    assert project(model, 10, 10, runs=50, seed=2).to_dict()["total"] != found[0]["total"]


def test_memory_does_not_grow_with_runs_times_steps_and_progress_is_reported():
    project(COIN, 1, 50)
    calls = []
    tracemalloc.start()
    with reporting_progress(lambda *call: calls.append(call)):
        project(COIN, 1, 300)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 10_000 * 300 / 10
    assert calls == [(step, 300) for step in range(1, 301)]


def test_a_total_is_that_of_the_counted_stages_at_the_stable_distribution():
    result = project(SMALL, 10, 3, count="2-3", threshold=10)
    growth = max(np.linalg.eigvals(U + F).real)
    assert result["total"]["mean"] == pytest.approx(10 * growth ** np.arange(4))
    assert result["extinction"] == 0
    rounded = project(SMALL, 10, 1, demographic=True, runs=1)["start_numbers"]
    assert sum(rounded) == 10
    assert all(each.is_integer() for each in rounded)


@pytest.mark.parametrize(
    ("labels", "is_known"),
    [
        (("2005-06", 2004), True),
        (("2005-10-1", "2005-9-1"), True),
        (("wet", "dry"), False),
        (("year 9", "year 10"), False),
        (("2005 spring", "2005 autumn"), False),
    ],
)
def test_the_latest_year_is_not_chosen_alphabetically(labels, is_known):
    years = [
        census(6, 4, str(n), survey=Survey(last_counts=(n,))).replace(metadata={"year": label})
        for n, label in zip((30, 20), labels, strict=True)
    ]
    found = project(years, steps=1)
    assert found["start_numbers"] == ((30,) if is_known else (20,))
    assert ("latest_census_unknown" not in codes(found)) == is_known


def test_the_default_start_is_the_latest_census():
    years = [census(6, 4, str(n), survey=Survey(last_counts=(n,))) for n in (30, 20)]
    assert project(years, steps=1)["start_numbers"] == (20,)
    assert "latest_census_unknown" in codes(project(years, steps=1))
    dated = [each.replace(metadata={"year": 2005 - k}) for k, each in enumerate(years)]
    assert project(dated, steps=1)["start_numbers"] == (30,)
    assert "latest_census_unknown" not in codes(project(dated, steps=1))
    undated = project(census(6, 4), steps=1)
    assert undated["start_numbers"] == (10,)
    assert "start_at_records" in codes(undated)


def test_a_stage_that_the_census_cannot_see_needs_a_number():
    model = Model(
        U=[[0, 0], [0.1, 1]],
        F=[[0, 2], [0, 0]],
        stages=["seed", "plant"],
        census=[CensusRecord(2, 2, offspring=(Offspring(stage=1, number=2, process="F"),))],
        survey=Survey(rates=(wb.Rate("U", 1, 2, 0.1),), last_counts=(None, 7)),
    )
    with pytest.raises(WorkbenchError, match='--start "seed=100"'):
        project(model)
    assert project(model, "seed=500")["start_numbers"] == (500, 7)
    assert project(model, {"seed": 5, "plant": 1})["start_numbers"] == (5, 1)


def test_a_run_keeps_its_resampled_rates_for_all_steps():
    # Survival is at most 0.5 if at most 5 of the 10 resampled individuals survive.
    result = project(census(6, 4), 1, 3, threshold=0.13, sampling_error=True)
    assert result["extinction"] == pytest.approx(0.366897, abs=0.015)
    assert "rates_treated_as_known" not in codes(result)


def test_each_year_is_resampled_independently():
    result = project([census(1, 1, "a"), census(1, 1, "b")], 1, 2, sampling_error=True)
    # The same year twice gives E[s²] = 0.375, and two different years give 0.25.
    assert result["total"]["mean"][2] == pytest.approx((0.375 + 0.25) / 2, abs=0.012)


def test_a_scenario_scales_resampled_rates_and_a_set_rate_has_no_error():
    asked = {"sampling_error": True, "runs": 200}
    total = project(census(6, 4), 1, 1, scale="U=0.5", **asked)["total"]
    assert total["scenario_high"][1] == pytest.approx(total["high"][1] / 2)
    total = project(census(6, 4), 1, 1, set_rates="U[1,1]=0.6", **asked)["total"]
    assert total["scenario_low"][1] == total["scenario_high"][1] == 0.6
    assert "drawn_survival_over_one" in codes(project(census(6, 4), 1, 1, scale="U=1.5", **asked))


def test_a_resample_without_any_known_fate_uses_the_estimate():
    model = Model(U=[[1.0]], census=[CensusRecord(1, 1), CensusRecord(1, None, lost=True)])
    result = project(model, 5, 2, sampling_error=True, demographic=True, runs=100)
    assert result["total"]["mean"] == [5, 5, 5]
    assert "runs_with_estimates" in codes(result)


@pytest.mark.parametrize(
    ("model", "asked", "cause"),
    [
        (SMALL, {"start": None}, "' has no census count"),
        (SMALL, {"scale": "seed_survival=2"}, "no parameter.*edit the recipe"),
        (SMALL, {"start": [1, 2]}, "one total, or 3 numbers"),
        (SMALL, {"start": "1,000,5"}, "thousands"),
        (SMALL, {"start": [1, -2, 3]}, "not a number of individuals"),
        (SMALL, {"start": [0, 0, 0]}, "nothing to count"),
        (SMALL, {"start": [1.5, 2, 3], "demographic": True}, "whole individuals"),
        (SMALL, {"count": "adlut"}, "--count.*adult"),
        (SMALL, {"threshold": 0}, "above 0"),
        (SMALL, {"steps": 10**12}, "--steps can be at most"),
        (SMALL, {"sampling_error": True}, "needs census records"),
        (SMALL, {"demographic": True, "scale": "U=1.2"}, "survival from stage 3 exceeds 1"),
        (COIN, {"runs": 10**12}, "--runs can be at most"),
        (COIN, {"runs": 10**6, "steps": 10**5}, "--runs can be at most"),
        (COIN, {"demographic": True}, "needs a split"),
        (Model(U=[[1.01]]), {"demographic": True}, "exceeds 1"),
        (Model([[np.nan]]), {}, "can't be projected"),
        (Model(elasticities=[[1.0]]), {}, "model of rates"),
        ([SMALL, Model([[1.0]])], {}, "different stages"),
    ],
)
def test_bad_input_is_refused(model, asked, cause):
    with pytest.raises(WorkbenchError, match=cause):
        project(model, **{"start": 10} | asked)


def test_hudsonia_matches_the_reference(reference):
    case = json.loads((reference / "expected/projections.json").read_text())["hudsonia"]
    years = wb.read_models(reference / "data/other-formats/hudsonia.rda", remark=lambda note: None)
    asked = {"count": case["counted"], "threshold": case["threshold"], "runs": 100_000}
    rows = list(project(years, case["start"], **asked)["total"])
    for step, wanted in case["steps"].items():
        row = rows[int(step)]
        assert abs(row["extinction"] - wanted["extinction"]) <= 4 * row["extinction_error"]
        assert row["mean"] == pytest.approx(wanted["mean"], rel=0.006)
        assert row["median"] == pytest.approx(wanted["median"], rel=0.008)


def test_the_number_of_yearly_matrices_is_not_called_a_number_of_years():
    assert wb.project([SMALL, SMALL], 10, 5, scale="F=2")["scenario"] == "2 matrices with F × 2"


@pytest.mark.parametrize(
    ("threshold", "demographic", "scale", "columns"),
    [
        (None, False, (), "mean"),
        (5, False, (), "mean extinction"),
        (None, True, (), "mean median low high"),
        (5, True, (), "mean median low high extinction extinction_error"),
        (None, False, "U=0.5", "mean scenario_mean"),
        (
            5,
            False,
            "U=0.5",
            "mean extinction scenario_mean scenario_extinction extinction_difference",
        ),
        (None, True, "U=0.5", "median low high scenario_median scenario_low scenario_high"),
        (
            5,
            True,
            "U=0.5",
            "median low high extinction scenario_median scenario_low scenario_high "
            "scenario_extinction",
        ),
    ],
)
def test_the_columns_that_are_printed(threshold, demographic, scale, columns):
    model = wb.Model(U=[[0.5]], F=[[0.4]])
    found = wb.project(
        model, 20, 2, threshold=threshold, demographic=demographic, scale=scale, runs=9
    )
    assert found["total"].brief == ("step", *columns.split())
