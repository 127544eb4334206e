"""The percentile interval of a bootstrap."""

import numpy as np

from workbench.model import Floats
from workbench.statistics.inference import ALPHA


def percentile_interval(values: Floats) -> tuple[Floats, Floats]:
    """The ends of the 95% interval of each column of `values[draw, quantity]`.

    NaN is a draw with no answer, and is left out. The ends are draws themselves, the 25th from
    either end of 1,000, so an infinite value does no harm.
    """
    ordered, counts = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    beyond = np.maximum(np.floor((counts + 1) * ALPHA / 2 + 1e-9).astype(int) - 1, 0)
    columns = np.arange(values.shape[1])
    return ordered[beyond, columns], ordered[counts - 1 - beyond, columns]
