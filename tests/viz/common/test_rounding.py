import pytest

from workbench.viz.common.rounding import (
    growth_text,
    points,
    probability_text,
    rate_text,
    significant,
)


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (significant, 0.00778125, "0.00778"),
        (significant, 14.0, "14.0"),
        (significant, 99.96, "100"),
        (significant, 12345.6, "12,346"),
        (significant, -9.8123e-5, "−9.81 × 10⁻⁵"),
        (significant, float("inf"), "∞"),
        (rate_text, 1.0004, "1.0004"),
        (rate_text, 0.99996, "0.99996"),
        (rate_text, 1.0, "1.00"),
        (growth_text, 2.33388, "2.334"),
        (growth_text, 0.94213, "0.942"),
        (points, 0.53934, "53.9"),
        (points, -0.0091, "−0.91"),
        (points, 1e-6, "<0.01"),
        (probability_text, 0.0496, "0.0496"),
        (probability_text, 0.00228, "0.002"),
        (probability_text, 1e-20, "<0.001"),
    ],
)
def test_digits(write, value, text):
    assert write(value) == text
