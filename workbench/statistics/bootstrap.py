"""Bootstrap intervals: the Bayesian one of a group's mean share, and the percentile interval."""

import numpy as np

from workbench.model import Floats
from workbench.statistics.inference import ALPHA, Inference, NoInference, estimate_alone

# So many weights stay within the processor's cache.
_AT_ONCE = 2**16


def mean_interval(values: Floats, resamples: int, seed: int) -> Inference:
    """Each category's mean, with a 95% interval that allows for a unit unlike any in the sample.

    A Bayesian bootstrap with one more unit, whose share is 0 in half of the draws and 1 in the
    others. It is the mid-p form of the bound of Learned-Miller & Thomas (2019, arXiv:1905.06208).

    Args:
        values: Shares within [0, 1], as `[unit, category]`, of at least one unit.
        resamples: The number of draws.
        seed: Each call starts from it, so that no other group affects this one.

    Returns:
        Intervals that hold the estimate and lie within [0, 1]; none for a single unit.
    """
    # Rounding can leave a share just over 1.
    values = values.clip(0, 1)
    estimate = values.mean(axis=0)
    if len(values) == 1:
        return estimate_alone(estimate, NoInference.ONE_UNIT)
    random = np.random.default_rng(seed)
    sums, total = weighted_sums(values, resamples, random)
    weight, unseen = random.standard_exponential(resamples), np.arange(resamples) % 2
    means = (sums + weight * unseen) / (total + weight)
    # This rule leaves 2.5% in each tail on average, however few the draws are.
    low, high = np.quantile(means, [ALPHA / 2, 1 - ALPHA / 2], axis=1, method="weibull")
    return Inference(
        estimate,
        low.clip(0, estimate),
        high.clip(estimate, 1),
        np.full(len(estimate), np.nan),
        (None,) * len(estimate),
    )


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


def percentile_interval(values: Floats) -> tuple[Floats, Floats]:
    """The ends of the 95% interval of each column of `values[draw, quantity]`.

    NaN is a draw with no answer, and is left out. The ends are draws themselves, the 25th from
    either end of 1,000, so an infinite value does no harm.
    """
    ordered, counts = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    beyond = np.maximum(np.floor((counts + 1) * ALPHA / 2 + 1e-9).astype(int) - 1, 0)
    columns = np.arange(values.shape[1])
    return ordered[beyond, columns], ordered[counts - 1 - beyond, columns]
