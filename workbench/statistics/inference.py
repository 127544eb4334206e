"""What a sample of units says about each category, and why it sometimes says nothing."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from workbench.model import Floats

ALPHA = 0.05


class NoInference(Enum):
    """Why a category has no interval and no p-value. Each value is a phrase for the reader."""

    NO_UNITS = "nothing to compare"
    ONE_UNIT = "a group has only one value"
    ONE_PAIR = "only one pair"
    NO_VARIATION = "the share is the same throughout"
    NO_PAIR_DIFFERS = "no pair differs"
    NO_ERROR = "all species give exactly the same difference"


@dataclass(frozen=True, eq=False)
class Inference:
    """An estimate for each category, with its 95% interval and two-sided p-value.

    What is absent is NaN, and `reasons` then says why; it holds None for the other categories.
    A group's mean is tested against nothing, so its `p_value` is always NaN, with no reason.
    `fell_back` numbers the categories that have the guarded result in place of a standard one.
    """

    estimate: Floats
    ci_low: Floats
    ci_high: Floats
    p_value: Floats
    reasons: tuple[NoInference | None, ...]
    fell_back: tuple[int, ...] = ()


def estimate_alone(estimate: Floats, reason: NoInference) -> Inference:
    low, high, p_value = np.full((3, len(estimate)), np.nan)
    return Inference(estimate, low, high, p_value, (reason,) * len(estimate))


def holm(p_values: Floats) -> Floats:
    """Apply Holm's step-down adjustment for testing several categories at once.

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
