"""The adjustment for testing several categories at once."""

import numpy as np

from workbench.model import Floats


def holm(p_values: Floats) -> Floats:
    """Holm's step-down adjustment.

    Args:
        p_values: NaN stands for a test that was not made, and does not count.

    Returns:
        The adjusted values in the same order, with NaN in the same places.
    """
    made = np.count_nonzero(~np.isnan(p_values))
    order = np.argsort(p_values, kind="stable")[:made]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(made, 0, -1))
    return np.minimum(adjusted, 1)
