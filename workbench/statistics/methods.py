"""Means and differences of shares by any of the methods: guarded, t or permutation.

The standard methods need a standard error. A category that has none keeps the guarded result,
because an interval of no width would claim certainty.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from workbench.model import Floats
from workbench.statistics.bootstrap import mean_interval
from workbench.statistics.differences import DRAWS_PER_RESAMPLE, difference
from workbench.statistics.inference import ALPHA, Inference
from workbench.statistics.permutation import sign_flip_test, two_sample_test
from workbench.statistics.student import ROUNDING, difference_error, standard_error, t_test


def mean_by(method: str, values: Floats, resamples: int, seed: int) -> Inference:
    """Return each category's mean and its interval. The arguments are those of `mean_interval`."""
    guarded = mean_interval(values, resamples, seed)
    if method == "guarded" or len(values) == 1:
        return guarded
    error = standard_error(values)
    varies = error > ROUNDING
    if method == "t" or not varies.any():
        low, high, _ = t_test(guarded.estimate[varies], error[varies], len(values) - 1)
    else:
        low, high, _ = sign_flip_test(values[:, varies].clip(0, 1), 0, resamples - 1, seed)
    return _replaced(guarded, varies, low.clip(0, 1), high.clip(0, 1), np.nan)


def difference_by(
    method: str, only_first: Floats, only_second: Floats, pairs: Floats, resamples: int, seed: int
) -> Inference:
    """Return the first group's mean minus the second's. The arguments are those of `difference`.

    For a permutation test, either all units or none must be in `pairs`.
    """
    guarded = difference(only_first, only_second, pairs, resamples, seed)
    first, second = np.r_[only_first, pairs[:, 0]], np.r_[only_second, pairs[:, 1]]
    if method == "guarded" or min(len(first), len(second)) < 2:
        return guarded
    error, freedom = difference_error(first, second, len(pairs))
    varies = (error > ROUNDING) & ~np.isnan(guarded.p_value)
    first, second, draws = first[:, varies], second[:, varies], DRAWS_PER_RESAMPLE * resamples - 1
    if method == "t" or not varies.any():
        low, high, p_value = t_test(guarded.estimate[varies], error[varies], freedom[varies])
    elif len(pairs):
        low, high, p_value = sign_flip_test(first - second, -1, draws, seed)
    else:
        low, high, p_value = two_sample_test(first, second, draws, seed)
    return _replaced(guarded, varies, low.clip(-1, 1), high.clip(-1, 1), p_value)


def guarded_is_weak(
    guarded: Inference, first: Floats, second: Floats, paired: bool
) -> NDArray[np.bool_]:
    """Return where only the t test finds a difference, and with an interval under half as wide."""
    error, freedom = difference_error(first, second, len(first) if paired else 0)
    width = guarded.ci_high - guarded.ci_low
    # A t interval is over 3.9 standard errors wide, so most answers need not load SciPy.
    weak = (guarded.p_value >= ALPHA) & (error > ROUNDING) & (width > 2 * 3.9 * error)
    weak &= abs(guarded.estimate) > 3.9 / 2 * error
    if weak.any():
        low, high, p_value = t_test(guarded.estimate[weak], error[weak], freedom[weak])
        weak[weak.copy()] = (p_value < ALPHA) & (width[weak] > 2 * (high - low))
    return np.asarray(weak)


def _replaced(guarded: Inference, varies: NDArray[np.bool_], *found: Floats | float) -> Inference:
    columns = np.array([guarded.ci_low, guarded.ci_high, guarded.p_value])
    fell_back = tuple(np.flatnonzero(~varies & ~np.isnan(guarded.ci_low)).tolist())
    for column, values in zip(columns, found, strict=True):
        column[varies] = values
    low, high, p_value = columns
    return replace(guarded, ci_low=low, ci_high=high, p_value=p_value, fell_back=fell_back)
