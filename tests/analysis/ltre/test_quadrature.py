import numpy as np
import pytest

from workbench.analysis.ltre.quadrature import integrate


def test_each_element_of_a_smooth_function_reaches_the_tolerance():
    def function(x):
        return np.column_stack([np.exp(x), 1 / (x + 1e-3), np.cos(40 * x)])

    values, error = integrate(function, 0, 1, 1e-12, 200)
    assert error <= 1e-12
    assert values == pytest.approx([np.e - 1, np.log(1001), np.sin(40) / 40], rel=0, abs=1e-12)


@pytest.mark.parametrize("pieces", [1, 2, 5])
def test_the_error_at_a_kink_is_overestimated(pieces):
    for kink in np.linspace(0.013, 0.987, 40):
        value, error = integrate(lambda x, kink=kink: np.abs(x - kink), 0, 1, 0, pieces)
        assert abs(value - (kink**2 + (1 - kink) ** 2) / 2) < error


def test_rounding_error_does_not_cause_more_halving():
    calls = []

    def constant(x):
        calls.append(len(x))
        return np.full(len(x), 1e9)

    assert integrate(constant, 0, 1, 0, 200) == (pytest.approx(1e9, rel=1e-14), 0)
    assert calls == [21, 21]
