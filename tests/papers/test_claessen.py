"""Claessen 2005, on loops in stochastic matrix models: equations 9 to 11, and figure 2."""

import json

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
