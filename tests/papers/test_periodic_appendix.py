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
