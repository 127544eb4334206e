import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

import workbench
from tests.examples import by_loop, random_model, random_models
from tests.naive import naive_elasticities, naive_loops, naive_r0
from workbench import Model, WorkbenchError
from workbench.analysis.graph.life_cycle import life_cycle
from workbench.analysis.model_analysis import Analysis
from workbench.analysis.r0 import conditions
from workbench.analysis.r0.reproduction import Reproduction


def fertility_loops(model):
    loops = naive_loops(naive_elasticities(model)[1])
    return {key: edges for key, edges in loops.items() if set(key[1]) != {"U"}}


@given(random_models(6))
def test_r0_is_the_spectral_radius_and_its_contributions_sum_to_it(model):
    analysis = Analysis(model)
    assert analysis.reproduction.r0 == pytest.approx(naive_r0(model), rel=1e-9)
    assert analysis.fertility_loops[1].sum() == pytest.approx(naive_r0(model), rel=1e-9)


@settings(max_examples=150)
@given(random_models(6))
def test_the_conditions_match_a_look_at_every_loop(model):
    loops = fertility_loops(model)
    stages = [{edge[0] for edge in edges} for edges in loops.values()]
    one_step = all(len(processes.replace("U", "")) == 1 for _, processes in loops)
    connected = all(a & b for a, b in combinations(set(map(frozenset, stages)), 2))
    analysis = Analysis(model)
    found = conditions.conditions(analysis.cycle.graph)
    assert set(found.common_stages) == set.intersection(*stages)
    assert (found.one_fertility_step, found.mutually_connected) == (one_step, connected)
    assert found.theorem_1 == found.theorem_3 == (one_step and connected)
    assert (analysis.reproduction.meaning == "offspring") == found.theorem_3
    for witnesses in (found.repeating, found.apart, found.scattered):
        assert set(zip(witnesses.paths, witnesses.processes, strict=True)) <= loops.keys()


@pytest.mark.parametrize("number", range(8))
def test_contributions_are_equation_6_and_the_formulas_evaluate_to_the_numbers(number):
    import sympy

    model = random_model(number, 4, 0.4)
    if number % 2:
        model = model.replace(F=model.F * (np.arange(4) == 0)[:, None], C=np.zeros((4, 4)))
    found = workbench.r0(model)
    rates = {
        f"{letter}{i + 1}{j + 1}": rate
        for letter, part in zip("sfc", model.projections[0].parts, strict=True)
        for (i, j), rate in np.ndenumerate(part)
    }
    equation = sympy.sympify(found["equation"].removeprefix("1 = "))
    assert float(equation.subs(rates | {"z": found["r0"]})) == pytest.approx(1)
    assert sum(
        c / found["r0"] ** k for k, c in enumerate(found["coefficients"], 1)
    ) == pytest.approx(1)
    G = (model.F + model.C) @ np.linalg.inv(np.eye(4) - model.U)
    assert found["Q_G"] == pytest.approx(-np.linalg.det(np.eye(4) - G))
    if number % 2:
        assert float(
            sympy.sympify(found["formula"].removeprefix("R0 = ")).subs(rates)
        ) == pytest.approx(found["r0"])
        assert found["Q_A"] == pytest.approx(-found["Q_S"] * (found["r0"] - 1))
        for key, edges in fertility_loops(model).items():
            rest = sorted(set(range(4)) - {edge[0] for edge in edges})
            weight = np.linalg.det(np.eye(len(rest)) - model.U[np.ix_(rest, rest)]) / -found["Q_S"]
            transmission = math.prod(getattr(model, process)[i, j] for j, i, process in edges)
            assert by_loop(found["loops"], "contribution")[key] == pytest.approx(
                transmission * weight
            )


@pytest.mark.parametrize(
    ("model", "ratio", "case"),
    [
        (Model(U="[.5 0; .2 1]", F="[1 0; 0 0]"), 2, "common_stage"),
        (Model(U="[1]", F="[1]"), math.inf, "infinite"),
        (Model(U="[.5 0; .2 .1]", F="[0 0; 3 0]"), 0, "no_reproduction"),
        (Model(U="[.9 0; .1 0]", F="[.05 0; 0 .8]"), 0.8, "several_classes"),
        (Model(U="[0 0; .5 0]", F="[0 0; .1 0]", C="[0 2; 0 0]"), (1 + 1.8**0.5) / 2, "general"),
        (Model(U="[0 0; 0 0]", F="[1 2; 2 4]"), 5, "rank_one_fertility"),
    ],
)
def test_cases(model, ratio, case):
    found = workbench.r0(model)
    assert (found["r0"], found["case"]) == (pytest.approx(ratio), case)


def test_r0_can_come_from_outside_the_dominant_class():
    model = Model(U="[0 0; .1 .9]", F="[.5 0; 0 0]")
    assert by_loop(workbench.r0(model)["loops"], "contribution") == {("1", "F"): 0.5}
    assert any(note.code == "r0_outside_dominant_class" for note in workbench.loops(model).notes)


def test_conditions_of_a_dense_model_need_no_list_of_loops():
    U, F = np.full((40, 40), 0.02), np.zeros((40, 40))
    F[0, 20:] = 1
    assert workbench.r0(Model(U=U, F=F))["common_stages"] == (1,)
    F[5, 7] = 1
    found = workbench.r0(Model(U=U, F=F))
    assert (
        not found["theorem_3"]
        and found["breaking_loops"]
        and found["meaning"] == "elasticity_share"
    )


def test_an_unsplit_model_has_no_r0():
    with pytest.raises(WorkbenchError, match="no usable split"):
        workbench.r0(Model("[0 2; .5 0]"))


@pytest.mark.parametrize("F", [np.diag([1e5, 2, 2, 2]) + 0.01, np.diag([1000, *[0.5] * 6])])
def test_roots_of_very_different_sizes(F):
    found = workbench.r0(Model(F=F))
    assert len(found["coefficients"]) == len(F)
    assert (
        found["Q_G"]
        == pytest.approx(-np.linalg.det(np.eye(len(F)) - F))
        == sum(found["coefficients"]) - 1
    )


def test_equation_11_midway_between_birth_and_reproduction():
    U, F = np.zeros((2, 8, 8))
    U[2, 0], U[3, 1], U[6, 4], U[7, 5], F[0, 6], F[1, 7] = 0.5, 0.4, 0.5, 0.8, 9, 7
    U[4:6, 2:4] = np.outer([0.3, 0.7], [0.5, 0.6])
    found = workbench.r0(Model(U=U, F=F))
    assert found["case"] == "rank_one_maturation"
    assert sum(found["hidden_loops"]["contribution"]) == pytest.approx(found["r0"])


def test_f_and_c_that_have_rank_one_only_together_are_written_as_one_rate():
    found = workbench.r0(Model(U="[0 0; .1 .5]", F="[1 10; 0 0]", C="[0 0; .1 1]"))
    assert "c" not in found["formula"] and any("f for F + C" in note for note in found.notes)
    assert sum(found["hidden_loops"]["contribution"]) == pytest.approx(found["r0"])


@pytest.mark.parametrize(
    ("F", "ratio"), [([[0, 1e-230], [1e40, 1e80]], 1e80), ([[1e100, 1], [1e-250, 0]], 1e100)]
)
def test_r0_is_right_where_the_ratio_of_two_rates_is_beyond_a_float(F, ratio):
    assert workbench.describe(Model(U=np.zeros((2, 2)), F=F))["r0"] == pytest.approx(ratio)


def test_r0_is_not_divided_among_loops_if_a_needed_rate_underflows():
    cycle = life_cycle(Model(U=np.zeros((3, 3)), F=np.roll(np.eye(3), 1, axis=0)))
    found = Reproduction(1e100, "general", cycle.graph.classes[0], np.array([1e-300, 1e300, 1e300]))
    with pytest.raises(ArithmeticError, match="can't be divided among loops"):
        _ = found.decomposition
