import numpy as np
import pytest
from pytest import approx

import workbench as wb
from tests.analysis.ltre.interval_error import PAIRS, interval_shift
from tests.analysis.sampling.field_studies import ltre_coverage, share, studied
from tests.analysis.sampling.one_by_one import draw_parts
from tests.examples import by_code, by_loop
from workbench.analysis.sampling.field_sample import field_sample

pytestmark = pytest.mark.slow

STAGES = ["seedling", "small", "large"]
FIRST = wb.Model(
    U="[0 0 0; 0.3 0.5 0.2; 0 0.3 0.7]", F="[0 0.2 1.5; 0 0 0; 0 0 0]", stages=STAGES, name="first"
)
SECOND = FIRST.replace(U="[0 0 0; 0.4 0.4 0.3; 0.05 0.3 0.5]", name="second")


def ends(found):
    return found["difference_ci_low"], found["difference_ci_high"]


@pytest.mark.parametrize("scheme", ["process", "silvertown"])
def test_they_are_the_percentiles_of_each_draws_own_ltre(scheme):
    found = wb.ltre(FIRST, SECOND, scheme, individuals=40, resamples=10, seed=3)
    samples = [field_sample(each, 40) for each in (FIRST, SECOND)]
    streams = (0, 1) if samples[0].parts.tobytes() < samples[1].parts.tobytes() else (1, 0)
    draws = [draw_parts(each, 10, 3, k) for each, k in zip(samples, streams, strict=True)]
    alone = [
        wb.ltre(*(wb.Model(U=U, F=F, C=C) for U, F, C in pair), scheme)
        for pair in zip(*draws, strict=True)
    ]
    differences = [each["difference"] for each in alone]
    assert ends(found) == approx((min(differences), max(differences)))
    values = np.array([each["categories"]["contribution"] for each in alone])
    assert found["categories"]["ci_low"] == approx(values.min(axis=0), abs=1e-7)
    for key, high in by_loop(found["loops"], "ci_high").items():
        own = [by_loop(each["loops"], "contribution").get(key, 0) for each in alone]
        assert high == approx(max(own), abs=1e-7)


def test_swapping_the_models_only_flips_the_intervals():
    one = wb.ltre(FIRST, SECOND, individuals=50, treatment_individuals=[80, 60, 40], resamples=100)
    other = wb.ltre(
        SECOND, FIRST, individuals=[80, 60, 40], treatment_individuals=50, resamples=100
    )
    for name in ("categories", "loops", "transitions"):
        assert one[name]["ci_low"] == approx(-np.array(other[name]["ci_high"]), abs=1e-7)


def test_options_number_the_stages_as_the_reference_does():
    order = [2, 0, 1]
    turned = wb.Model(
        U=SECOND.U[np.ix_(order, order)],
        F=SECOND.F[np.ix_(order, order)],
        stages=[STAGES[k] for k in order],
    )
    found = wb.ltre(FIRST, turned, individuals=10**9, treatment_individuals=[10**9, 10**9, 30])
    rows = [row for row in found["transitions"] if row["ci_high"] - row["ci_low"] > 0.03]
    assert {row["from_stage"] for row in rows} == {3}
    options = {"scale": "U[,2]=0.5", "individuals": [10**9, 10**8, 10**9], "resamples": 20}
    one, other = (wb.ltre(FIRST, each, **options) for each in (SECOND, turned))
    assert one["difference"] == approx(other["difference"])
    assert ends(other) == approx([one["difference"]] * 2, abs=1e-3)


def test_a_what_if_changes_each_draw_of_the_one_sample():
    halved = wb.ltre(FIRST, scale={"U": 0.5, "F": 0.5}, individuals=60, resamples=200)
    rate = next(iter(wb.uncertainty(FIRST, 60, resamples=200)))
    assert ends(halved) == approx((-rate["ci_high"] / 2, -rate["ci_low"] / 2))
    fixed = wb.ltre(
        wb.Model(U="[.5]", F="[1]"), set_rates={"U": 0.5, "F": 2}, individuals=60, resamples=200
    )
    rate = next(iter(wb.uncertainty(fixed.models[0], 60, resamples=200)))
    assert ends(fixed) == approx((2.5 - rate["ci_high"], 2.5 - rate["ci_low"]))


def test_a_census_needs_no_numbers_and_no_size_is_invented():
    random = np.random.default_rng(1)
    one, other = (studied(each, 20, random, census=True) for each in (FIRST, SECOND))
    found = wb.ltre(one, other, intervals=True, resamples=50)
    assert ends(found)[0] < found["difference"] < ends(found)[1]
    assert "small_sample" in found["doubt"] and {"small_sample", "two_samples_only"} <= set(
        by_code(found.notes)
    )
    assert "ci_low" not in wb.ltre(one, other)["loops"].columns
    for models, options, message in (
        ((one, SECOND), {"intervals": True}, "has no census records"),
        ((one, other), {"individuals": 50}, "a census has its own"),
        ((FIRST, other), {"individuals": 50, "treatment_individuals": 9}, "Leave it out"),
    ):
        with pytest.raises(wb.WorkbenchError, match=message):
            wb.ltre(*models, **options)


def test_a_side_with_no_loops_has_intervals_and_a_doubt():
    dying = FIRST.replace(U="[0 0 0; 0.3 0 0; 0 0.3 0]", F=np.zeros((3, 3)))
    found = wb.ltre(FIRST, dying, individuals=200, resamples=10)
    assert ends(found)[1] < -0.9 and "no_spread" in found["doubt"]


def test_the_mean_of_a_selection_has_no_intervals(bench):
    bench.import_models([FIRST, SECOND], "plots")
    with pytest.raises(wb.WorkbenchError, match="how its plots and years differ"):
        bench.ltre("first", treatment_where="stages == 3", individuals=50)


@pytest.mark.parametrize("other", [FIRST, SECOND])
def test_the_intervals_cover(other):
    covered, count = share(ltre_coverage((FIRST, other), 300, False, studies=30, resamples=200))
    assert count > 400 and 0.91 < covered < 0.99


@pytest.mark.parametrize("name", [name for name in PAIRS if name != "60 stages"])
def test_quick_integration_moves_the_ends_far_less_than_their_monte_carlo_error(name):
    assert interval_shift(name, resamples=10) < 0.01


def test_models_without_any_transition_have_an_interval_of_zero():
    empty = wb.Model(U=[[0]], F=[[0]])
    found = wb.ltre(empty, empty, individuals=30)
    assert (found["difference_ci_low"], found["difference_ci_high"]) == (0, 0)
