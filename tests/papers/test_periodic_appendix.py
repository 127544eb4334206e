"""Appendix C, loop analysis in a periodic environment: Thlaspi perfoliatum, Table C1."""

from functools import reduce

import numpy as np
import pytest

import workbench
from tests.examples import by_path, seed

THLASPI = seed("thlaspi")
C1 = [
    [0.0047, *[0.0068] * 3],
    [0.0006, *[0.0009] * 3],
    [0.0362, *[0.0518] * 3],
    [0.6583, *[0.9426] * 3],
]
W = [
    [23.1, 3, 176, 3201.8],
    [53858, 3, 1, 47],
    [1491.1, 8538, 1.9, 0.6],
    [21.8, 234.6, 6403.5, 0.9],
]
# The table prints 0.071 in v3. Its own scalar product of 1818.9, and v4 times B3, give 0.0701.
V = [
    [0.374, 0.5355, 0.5355, 0.5355],
    [0.0338, 0, 0, 0],
    [0.0701, 0.2008, 0, 0],
    [0.4712, 0.4016, 0.2677, 0],
]
E = [
    {(1, 1): 0.47, (1, 2): 0.09, (1, 3): 5.18, (1, 4): 94.26},
    {(1, 1): 5.74, (2, 1): 94.26},
    {(1, 1): 0.56, (2, 1): 5.18, (3, 2): 94.26},
    {(1, 1): 0.47, (2, 1): 0.09, (3, 2): 5.18, (4, 3): 94.26},
]


def test_the_cycle_matrix_and_its_growth_rate():
    product = reduce(lambda a, b: b @ a, [phase.A for phase in THLASPI.phases])
    np.testing.assert_allclose(product, C1, atol=3e-4)
    assert workbench.describe(THLASPI)["growth_rate"] == pytest.approx(1, abs=3e-4)


def test_the_vectors_of_each_phase():
    stages = workbench.describe(THLASPI)["stage_table"]
    stable, values = (
        np.reshape(stages[name], (4, 4)) for name in ("stable_stage", "reproductive_value")
    )
    np.testing.assert_allclose(stable, W / np.sum(W, axis=1, keepdims=True), atol=1e-4)
    np.testing.assert_allclose(values, V / np.array(V)[:, :1], rtol=2e-3)


def test_the_elasticities_of_each_phase():
    for matrix, printed in zip(workbench.elasticities(THLASPI), E, strict=True):
        ours = {(i + 1, j + 1): 100 * value for (i, j), value in np.ndenumerate(matrix) if value}
        assert ours == pytest.approx(printed, abs=0.02)


def test_the_four_loops():
    table = workbench.loops(THLASPI)
    printed = {
        "1:1-2:1-3:1-4:1": 0.47,
        "1:2-2:1-3:1-4:1": 0.09,
        "1:3-2:1-3:1-4:2": 5.18,
        "1:4-2:1-3:2-4:3": 94.26,
    }
    assert {path: 100 * value for path, value in by_path(table).items()} == pytest.approx(
        printed, abs=0.02
    )
    assert table["effective_length"] == [1] * 4
    assert table["characteristic"] == pytest.approx(table["elasticity"])


# Row 4 of C2 is printed as 0. Its own D2 times B2, and its w2, give 0.0009.
C = [
    C1,
    "[1 0 0 0; 0 0 0 0; 0 0 0 0; .0009 0 0 0]",
    "[.0574 .1646 0 0; .3289 .9426 0 0; .0013 0 0 0; .0004 0 0 0]",
    "[.0056 .0048 .0032 0; .0608 .0518 .0345 0; 1.6588 1.4138 .9426 0; .0431 0 0 0]",
]
D = [
    "[.0004 0 0 0; .0001 0 0 0; .0033 0 0 0; .0594 0 0 0]",
    "[2.0747 5.9457 0 0; .0017 0 0 0; .0008 0 0 0; .0317 0 0 0]",
    "[.3863 .3292 .2195 0; 2.2117 1.8851 1.2567 0; .0861 0 0 0; .0281 0 0 0]",
    "[.0045 .0064 .0064 .0064; .0482 .0691 .0691 .0691; 1.3165 1.8851 1.8851 1.8851; .0406 0 0 0]",
]


def test_the_products_of_each_phase():
    """To the printed digits, and to the rounding of the printed matrices that they multiply."""
    whole, partial = workbench.cycle_products(THLASPI)
    for ours, printed in zip([*whole, *partial], [*C, *D], strict=True):
        np.testing.assert_allclose(ours, workbench.Model(printed).A, rtol=6e-4, atol=5e-5)


def test_equation_c7_gives_the_printed_elasticities():
    _, partial = workbench.cycle_products(THLASPI)
    for phase, product, v, w, printed in zip(THLASPI.phases, partial, V, W, E, strict=True):
        found = 100 * phase.A * (product.T @ np.outer(v, w)) / np.dot(v, w)
        ours = {(i + 1, j + 1): value for (i, j), value in np.ndenumerate(found) if value}
        assert ours == pytest.approx(printed, abs=0.03)
