import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.analysis.life_history import slow_life_table as slow
from tests.examples import random_model, random_models, seed
from workbench import Model, describe, life_history, life_table
from workbench.analysis.life_history.missing_reasons import WHY_ABSENT
from workbench.analysis.life_history.traits import TRAITS, life_histories
from workbench.analysis.model_analysis import Analysis

INF = math.inf
AWKWARD = {
    "immortal_old_age": Model(U="[0 0 0; .5 .5 0; 0 .25 1]", F="[0 9 0; 0 0 0; 0 0 0]"),
    "growing_cohort": Model(U="[0 0; .5 30]", F="[0 1; 0 0]"),
    "near_immortal": Model(U="[0 0; .5 .9999999]", F="[0 1; 0 0]"),
    "ring": Model(U="[0 .9999; 1 0]", F="[0 1; 0 0]"),
    "barren": Model(U="[.5 0; .2 .4]", F="[0 0; 0 0]"),
    "no_loops": Model(U="[0 0; .2 0]", F="[0 0; 0 0]"),
    "tied": Model(U="[.5 0; .2 .5]", F="[0 0; 0 0]"),
    "biennial": Model(U="[0 0; .5 0]", F="[0 3; 0 0]"),
    "unsplit": Model("[.1 2; .5 .5]"),
    "missing": Model([[np.nan, 1], [1, 1]]),
    "periodic": seed("thlaspi"),
}


def assert_agrees(found, expected, rel=1e-8):
    for name, value in expected.items():
        near = None if value is None else pytest.approx(value, rel=rel, abs=1e-10)
        assert found[name] == near, name


def absent(model):
    return life_histories([Analysis(model)])[0].absent


@given(random_models(6), st.integers(0, 10**6))
def test_a_cohorts_traits_and_table_are_those_of_the_slow_life_table(model, number):
    random, size = np.random.default_rng(number), len(model.A)
    model = model.replace(U=model.U * (random.random((size, size)) < 0.8))
    start = random.random(size) * (random.random(size) < 0.4)
    start[random.integers(size)] = 1
    found = life_history(model, start)
    assert_agrees(found, slow.cohort_traits(model, start / start.sum()))
    table, (lx, lxmx, _) = found["life_table"], slow.life_table(model, start / start.sum(), 900)
    ages = range(len(table))
    columns = {"lx": lx[ages], "lxmx": lxmx[ages], "dx": -np.diff(lx)[ages]}
    columns |= {"mx": lxmx[ages] / lx[ages], "qx": columns["dx"] / lx[ages]}
    columns["ex"] = [lx[age:].sum() / lx[age] for age in ages]
    for name, column in columns.items():
        assert table[name] == pytest.approx(list(column), rel=1e-8, abs=1e-12), name
    assert lx[len(table)] <= 0.01 and lxmx[len(table) :].sum() <= 0.01 * lxmx.sum()


@given(random_models(6))
def test_a_populations_traits_are_the_textbooks(model):
    model = model.replace(stage_kinds=["active"] * len(model.A))
    assume(describe(model)["damping_ratio"] != 1)
    assert_agrees(life_history(model), slow.population_traits(model), rel=1e-6)


@pytest.mark.parametrize(
    "survival",
    [
        "[.3 0 0; .4 .999 0; 0 .0005 .9996]",
        "[0 0 .9988; 1 0 0; 0 1 0]",
        "[.00001 0 .9988; .99999 0 0; 0 1 0]",
        "[0 .9992 0; .9999 0 0; .0001 0 .9995]",
    ],
)
def test_sums_past_the_ages_taken_one_by_one_even_round_a_ring(survival):
    model = Model(U=survival, F="[0 2 0; 0 0 0; 0 0 0]")
    assert_agrees(life_history(model), slow.cohort_traits(model, [1, 0, 0], 90_000), rel=1e-7)


@pytest.mark.parametrize("deaths", [0.5, 1e-3, 2**-20, 2**-27])
def test_constant_mortality_however_low(deaths):
    lives = 1 - deaths
    expected = {
        "life_expectancy": 1 / deaths,
        "life_expectancy_variance": lives / deaths**2,
        "longevity": math.ceil(math.log(0.01) / math.log1p(-deaths)),
        "survival_entropy": 1,
        "reproduction_entropy": -math.log(deaths) - lives / deaths * math.log1p(-deaths),
    }
    assert_agrees(life_history(Model(U=[[lives]], F=[[1]])), expected, rel=1e-7)


def test_endless_survival_touches_only_the_traits_that_it_must():
    model = AWKWARD["immortal_old_age"]
    expected = {"life_expectancy": INF, "life_expectancy_variance": INF, "longevity": INF}
    expected |= {"maturity_probability": 0.5, "maturity_age": 2, "survival_entropy": None}
    assert_agrees(life_history(model), expected | {"reproduction_entropy": 2 * math.log(2)})
    assert set(life_table(model)["ex"]) == {INF}
    unreached = model.replace(U="[0 0 0; .5 .5 0; 0 0 1]")
    assert_agrees(life_history(unreached), slow.cohort_traits(unreached, [1, 0, 0]))
    few = life_history(model.replace(U="[0 0 0; .5 .5 0; 0 .001 1]"))
    assert (few["life_expectancy"], few["longevity"]) == (INF, 7)
    growing = life_history(AWKWARD["growing_cohort"])
    assert {growing[n] for n in ("longevity", "reproduction_entropy", "generation_time_r0")} == {
        INF
    }
    thirds = Model(U=np.full((3, 3), 0.3333333333), F=np.eye(3))
    assert life_history(thirds)["longevity"] == INF


def test_survival_over_one_is_taken_as_given_unless_the_value_is_impossible():
    revived = Model(U="[0 0 0; .005 0 0; 0 100 .5]", F="[0 0 1; 0 0 0; 0 0 0]")
    found = life_history(revived)
    assert_agrees(found, {"longevity": 1, "life_expectancy": 2.005, "maturity_probability": 0.5})
    assert found.notes[0].code == "survival_over_one"
    doubled = absent(Model(U="[0 0; 2 0]", F="[0 1; 0 0]"))
    assert doubled["maturity_probability"] == "survival_over_one"
    assert doubled["life_expectancy_variance"] == "survival_over_one"


@pytest.mark.parametrize("excess", [0, 1e-15, -1e-13, 1e-10, 1e-8, -1e-7, 1e-6])
def test_generation_time_is_smooth_through_a_growth_rate_of_one(excess):
    model = Model(U="[0 0; .5 .75]", F=[[0, 0.5 + excess], [0, 0]])
    assert life_history(model)["generation_time_r0"] == pytest.approx(5, rel=1e-6)


def test_no_generation_time_from_the_r0_of_one_class_and_the_growth_of_another():
    model = Model(U="[.9 0; .01 0]", F="[.5 0; 0 2]")
    assert absent(model)["generation_time_r0"] == "different_classes"


def test_dormancy_and_ageing_seeds_are_neither_growth_nor_shrinkage():
    U, kinds = np.full((5, 5), 0.1), ["active", "active", "dorm", "prop", "prop"]
    found = life_history(Model(U=U, F=U, stage_kinds=kinds))
    assert_agrees(found, {"mean_growth": 5 * 0.1 / 5, "mean_shrinkage": 5 * 0.1 / 5})


@pytest.mark.parametrize(
    ("name", "trait", "reason"),
    [
        ("immortal_old_age", "survival_entropy", "endless_survival"),
        ("immortal_old_age", "inertia_upper", "reducible"),
        ("barren", "maturity_age", "never_matures"),
        ("barren", "generation_time_r0", "no_reproduction"),
        ("no_loops", "reactivity", "no_loops"),
        ("tied", "mean_survival", "tied_classes"),
        ("biennial", "inertia_lower", "imprimitive"),
        ("unsplit", "longevity", "unsplit"),
        ("missing", "reactivity", "missing_values"),
        ("periodic", "longevity", "not_constant"),
    ],
)
def test_every_absent_value_has_its_reason(name, trait, reason):
    (found,) = life_histories([Analysis(AWKWARD[name])])
    assert found.absent[trait] == reason and "out_of_range" not in found.absent.values()
    every = (*TRAITS, "adult_life_expectancy")
    assert found.absent.keys() == {each for each in every if found.values[each] is None}
    assert any(WHY_ABSENT[reason] in note for note in describe(AWKWARD[name]).notes)


def test_no_digit_depends_on_the_rest_of_the_stack():
    models = [*AWKWARD.values(), *(random_model(k, (2, 3, 9, 20)[k % 4]) for k in range(24))]
    models += [each.replace(U=0.9995 * each.U / each.U.sum(axis=0)) for each in models[-10::4]]
    analyses = list(map(Analysis, models))
    assert life_histories(analyses) == [life_histories([each])[0] for each in analyses]
