"""Rueffler & Metz, Necessary and sufficient conditions for R0 to be a sum of fertility loops.

The paper's examples are symbolic, so the rates here are arbitrary.
"""

import numpy as np
import pytest
import sympy

import workbench
from tests.examples import by_path
from workbench import HiddenStage, Model

GEUM = Model(
    U="[0 0 0 0 0; .3 .4 0 0 0; 0 .2 0 0 0; 0 0 .5 .4 .2; 0 0 0 .3 .6]",
    F="[0 0 1 2 9; 0 0 0 0 0; 0 0 .1 .2 .9; 0 0 0 0 0; 0 0 0 0 0]",
)
ADULTS = "((1 - s44)*(1 - s55) - s45*s54)"
MEDIUM = "((1 - s44) - s45*s54/(1 - s55))"
EQUATION_13 = {
    "3": "f33",
    "3-4": f"f34*s43/{MEDIUM}",
    "3-4-5": f"f35*s54*s43/{ADULTS}",
    "1-2-3": "f13*s32*s21/(1 - s22)",
    "1-2-3-4": f"f14*s43*s32*s21/((1 - s22)*{MEDIUM})",
    "1-2-3-4-5": f"f15*s54*s43*s32*s21/((1 - s22)*{ADULTS})",
}
BIRTHS = "[0 0 3 0; 0 0 0 5; 0 0 0 0; 0 0 0 0]"
RESTRICTED = Model(U="[0 0 0 0; 0 0 0 0; .4 .1 0 0; .2 .3 0 0]", F=BIRTHS)
GLOBAL = Model(U="[0 0 0 0; 0 0 0 0; .15 .1 0 0; .45 .3 0 0]", F=BIRTHS)


def right_side(equation):
    return sympy.sympify(equation.partition("=")[2], evaluate=False)


def test_the_six_terms_of_equation_13():
    found = workbench.r0(GEUM)
    terms = right_side(found["formula"]).args
    assert len(terms) == 6
    for path, term in zip(found["loops"]["path"], terms, strict=True):
        assert sympy.simplify(term - sympy.sympify(EQUATION_13[path])) == 0
        assert ("s22" in str(term)) == path.startswith("1")
    assert (
        found["common_stages"] == (3,)
        and found["theorem_1"]
        and found["theorem_3"]
        and found["theorem_4"]
    )
    assert r"\frac{f_{13} s_{21} s_{32}}{1 - s_{22}}" in found["latex"]


def test_loops_that_alone_keep_r0_above_1():
    found = workbench.r0(GEUM.replace(F=2 * GEUM.F))
    marked = {path for path, sustains in by_path(found["loops"], "sustains").items() if sustains}
    assert marked == {"3-4-5", "1-2-3-4-5"}


def test_equation_15_for_restricted_dispersal():
    found = workbench.r0(RESTRICTED)
    printed = "f13*s31/z + f24*s42/z + f13*s32*f24*s41/z**2 - f13*s31*f24*s42/z**2"
    assert sympy.expand(right_side(found["equation"]) - sympy.sympify(printed)) == 0
    assert found["coefficients"] == pytest.approx((3 * 0.4 + 5 * 0.3, 15 * (0.1 * 0.2 - 0.4 * 0.3)))
    assert (found["case"], found["one_fertility_step"], found["mutually_connected"]) == (
        "general",
        False,
        False,
    )
    assert set(found["breaking_loops"]) == {"1-4-2-3/UFUF", "1-3/UF", "2-4/UF"}
    assert "formula" not in found.facts and found["meaning"] == "elasticity_share"


@pytest.mark.parametrize(
    ("model", "case"),
    [
        (GLOBAL, "rank_one_maturation"),
        (GLOBAL.replace(hidden=[HiddenStage("pool", "U", (1, 2), (3, 4))]), "hidden_stage"),
    ],
)
def test_equation_16_for_global_dispersal(model, case):
    found = workbench.r0(model)
    assert found["case"] == case
    assert (
        sympy.expand(right_side(found["formula"]) - sympy.sympify("f13*s3H*sH1 + f24*s4H*sH2")) == 0
    )
    assert by_path(found["hidden_loops"], "contribution") == pytest.approx(
        {"1-H-3": 0.45, "2-H-4": 1.5}
    )
    assert found["r0"] == pytest.approx(1.95) and found["coefficients"] == pytest.approx((1.95,))


def test_equation_12():
    random = np.random.default_rng(0)
    S11, S22, F12 = 0.3 * random.random((3, 2, 2))
    u1, u2 = 0.4 * random.random((2, 2))
    zero = np.zeros((2, 2))
    found = workbench.r0(
        Model(
            U=np.block([[S11, zero], [np.outer(u2, u1), S22]]),
            F=np.block([[zero, F12], [zero, zero]]),
        )
    )
    expected = u1 @ np.linalg.inv(np.eye(2) - S11) @ F12 @ np.linalg.inv(np.eye(2) - S22) @ u2
    assert (found["case"], found["r0"]) == ("rank_one_maturation", pytest.approx(expected))
    assert sum(found["hidden_loops"]["contribution"]) == pytest.approx(expected)
