"""Claessen 2005, on loops in stochastic matrix models: equations 9 to 11, and figure 2."""

import json
from functools import cache

import numpy as np
import pytest

import workbench
from tests.examples import seed
from workbench import Model
from workbench.analysis.growth.year_sequence import with_variability

EVEN = {"probabilities": [0.5, 0.5]}
MODELS = {
    "eq9": Model(states=["[0 0 15; .3 0 0; 0 .4 .5]", "[0 0 0; .2 0 0; 0 .3 .4]"], **EVEN),
    "eq10": Model(states=["[0 10 5; .95 0 0; 0 .4 0]", "[0 0 5; .05 0 0; 0 .3 0]"], **EVEN),
    "eq11": seed("oilseed_rape"),
}


def curves(model):
    found = {}
    for row in workbench.sweep(model, 5):
        found.setdefault(row["path"], []).append(row["elasticity"])
    return {path: np.array(values) for path, values in found.items()}


@pytest.mark.parametrize("name", MODELS)
def test_the_three_models_against_an_independent_simulation(name, reference):
    expected = json.loads((reference / "expected" / "claessen_2005.json").read_text())[name]
    model = MODELS[name]
    found = workbench.describe(model)
    assert found["log_growth_rate"] == pytest.approx(
        expected["log_stochastic_growth_rate"], abs=0.02
    )
    assert found["mean_growth_rate"] == pytest.approx(expected["mean_matrix_growth_rate"], abs=1e-6)
    np.testing.assert_allclose(
        workbench.elasticities(model), expected["stochastic_elasticity"], atol=0.01
    )
    mean = workbench.elasticities(with_variability(model, 0))
    np.testing.assert_allclose(mean, expected["mean_matrix_elasticity"], atol=1e-6)


def test_figure_2a_the_self_loop_gains_until_it_is_the_top_transition():
    found = curves(MODELS["eq9"])
    assert (np.diff(found["3"]) > 0).all()
    assert found["3"][0] < found["1-2-3"][0] / 3 and found["3"][-1] > found["1-2-3"][-1] / 3


def test_figure_2b_the_shared_transition_stays_on_top():
    matrix = workbench.elasticities(MODELS["eq10"])
    assert matrix[1, 0] == pytest.approx(matrix[0, 1] + matrix[0, 2])
    assert (np.diff(curves(MODELS["eq10"])["1-2"]) < 0).all()
    (reversal,) = workbench.reversals(MODELS["eq10"])["reversals"]
    assert (reversal["promoted"], reversal["significant"], reversal["overlap"]) == (
        "1-2-3",
        True,
        True,
    )


def test_figure_2c_the_deep_seed_bank_overtakes_the_annual_loop():
    found = curves(MODELS["eq11"])
    assert found["1"][0] > found["3"][0] and found["3"][-1] == max(
        each[-1] for each in found.values()
    )
    first = next(iter(workbench.reversals(MODELS["eq11"])["reversals"]))
    assert (first["promoted"], first["demoted"], first["significant"], first["overlap"]) == (
        "3",
        "1",
        True,
        False,
    )


def test_figure_2d_the_elasticity_to_the_mean():
    rows = {
        (r["from_stage"], r["to_stage"]): r
        for r in workbench.describe(MODELS["eq11"])["transitions"]
    }
    assert rows[3, 3]["to_mean"] == pytest.approx(rows[3, 3]["elasticity"], abs=1e-3)
    assert rows[1, 1]["to_mean"] > 5 * rows[1, 1]["elasticity"]


@cache
def entries(name, column="elasticity"):
    """By the paper's subscripts, which are to and from: the values at v = 0, 0.2, ... 1."""
    found = {}
    for row in workbench.sweep(MODELS[name], 6, of="transitions"):
        found.setdefault(10 * row["to_stage"] + row["from_stage"], []).append(row[column])
    return {entry: np.array(values) for entry, values in found.items()}


def test_figure_2a_by_transition():
    e = entries("eq9")
    assert e[13] == pytest.approx(e[21]) and e[13] == pytest.approx(e[32])
    assert (np.diff(e[13]) < 0).all() and (np.diff(e[33]) > 0).all()
    assert e[33][0] < e[13][0] and e[33][-1] > e[13][-1]


def test_figure_2b_by_transition():
    e = entries("eq10")
    assert e[21] == pytest.approx(e[12] + e[13]) and e[13] == pytest.approx(e[32])
    assert (np.diff(e[12]) < 0).all() and (np.diff(e[13]) > 0).all()
    assert e[12][0] > e[13][0] and e[12][-1] < e[13][-1]


def test_figure_2c_three_pathways_lead_in_turn():
    e = entries("eq11")
    leaders = [max(e, key=lambda entry: e[entry][k]) for k in (0, 3, 5)]
    assert leaders in ([11, 13, 33], [11, 31, 33])
    for entry, mirrored in ((21, 12), (31, 13), (32, 23)):
        assert e[entry] == pytest.approx(e[mirrored], abs=5e-4)
    assert sum(e.values()) == pytest.approx(1)


def test_figure_2d_only_variable_rates_part_from_figure_2c():
    """The text has e31 among both the alike and the unlike; the second is e13, of CV 2.98."""
    e, to_mean = entries("eq11"), entries("eq11", "to_mean")
    assert all(to_mean[entry][0] == pytest.approx(e[entry][0]) for entry in e)
    assert to_mean[33] == pytest.approx(e[33], abs=1e-4)
    assert to_mean[31] == pytest.approx(e[31], rel=0.15)
    assert to_mean[11][-1] > 10 * e[11][-1] and to_mean[13][-1] > 10 * e[13][-1]


def test_figure_2d_against_equation_a4_written_out():
    good, bad = (state.A for state in MODELS["eq11"].projections)
    mean = 0.1 * good + 0.9 * bad
    states = [mean + 0.8 * (each - mean) for each in (good, bad)]
    years = [states[int(draw > 0.1)] for draw in np.random.default_rng(1).random(20_000)]
    w, v = [np.ones(3)], [np.ones(3)]
    for early, late in zip(years, reversed(years), strict=True):
        w.append(early @ w[-1] / (early @ w[-1]).sum())
        v.append(v[-1] @ late / (v[-1] @ late).sum())
    steps = zip(years, w[:-1], v[-2::-1], strict=True)
    expected = mean * np.mean([np.outer(b, a) / (b @ x @ a) for x, a, b in steps], axis=0)
    for entry, values in entries("eq11", "to_mean").items():
        assert values[4] == pytest.approx(expected[entry // 10 - 1, entry % 10 - 1], rel=0.03)
