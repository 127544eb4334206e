"""The interval of one group's mean share."""

import numpy as np

from workbench.model import Floats
from workbench.statistics.dirichlet import weighted_sums
from workbench.statistics.inference import ALPHA, Inference, NoInference, estimate_alone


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
