"""Random weights on the units: the draws of the Bayesian bootstrap."""

import numpy as np

from workbench.model import Floats

# So many weights stay within the processor's cache.
_AT_ONCE = 2**16


def weighted_sums(values: Floats, draws: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Gives each unit an exponential weight in each draw: flat Dirichlet weights, unscaled.

    Returns:
        The weighted sums of `values[unit, column]` as `[column, draw]`, and each draw's weight.
    """
    columns = np.vstack([values.T, np.ones(len(values))])
    sums = np.empty((len(columns), draws))
    step = max(1, _AT_ONCE // max(1, len(values)))
    for start in range(0, draws, step):
        weights = random.standard_exponential((min(step, draws - start), len(values)))
        sums[:, start : start + step] = columns @ weights.T
    return sums[:-1], sums[-1]
