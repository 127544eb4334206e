import math

import numpy as np
import pytest
from pytest import approx

from workbench import Model, life_history


@pytest.mark.parametrize("seed", range(5))
def test_adult_life_expectancy_equals_that_of_a_cohort_followed_step_by_step(seed):
    U, F = np.random.default_rng(seed).uniform(0, 0.22, (4, 4)), np.zeros((4, 4))
    F[0, 2:] = 1
    young, adults = np.eye(4)[0], np.zeros(4)
    matured = lived = 0
    for _ in range(400):
        maturing = young * F[0]
        adults += maturing
        matured, lived = matured + maturing.sum(), lived + adults.sum()
        young, adults = U @ (young - maturing), U @ adults
    found = life_history(Model(U=U, F=F, time_step=2))
    assert found["adult_life_expectancy"] == approx(lived / matured)
    assert found["adult_life_expectancy_years"] == approx(2 * lived / matured)


@pytest.mark.parametrize(
    "U, wanted",
    [
        ("[0 0 0; .001 .98 0; 0 0 0]", 50),  # Deaths of the young do not count.
        ("[0 0 0; .5 0 0; 0 1 .5]", 3),  # Life after reproduction counts.
        ("[0 0 0; .5 .5 0; .5 0 1]", 2),  # Immortals that never mature do not count.
        ("[0 0 0; .5 1 0; 0 0 0]", math.inf),
        ("[.5 0 0; 0 .5 0; 0 0 0]", None),
    ],
)
def test_adult_life_expectancy_in_special_cases(U, wanted):
    found = life_history(Model(U=U, F="[0 3 0; 0 0 0; 0 0 0]"))
    assert found["adult_life_expectancy"] == approx(wanted)
