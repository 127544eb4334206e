"""The clearest difference between two groups, with a test that allows for having selected it."""

from collections.abc import Sequence
from dataclasses import replace
from math import comb
from typing import NamedTuple

import numpy as np

from workbench.query.compare.difference import Side, ordinary_difference
from workbench.query.compare.question import MAX_RESAMPLES, Question
from workbench.statistics.inference import ALPHA

# With fewer units in a group, the level of the test is uncertain.
FEWEST_UNITS = 5
# With this many, the smallest possible p-value is a fifth of the adjusted significance level.
_RESAMPLES_PER_TEST = 40


class ClearestGap(NamedTuple):
    """`high` and `low` are indices of groups. `tests` is the number of candidate differences."""

    high: int
    low: int
    category: int
    tests: int
    beyond_chance: bool


def clearest_gap(
    sides: Sequence[Side], intervals: Sequence[Sequence[tuple[float, float]]], question: Question
) -> ClearestGap | None:
    """Find the two groups whose intervals are farthest apart in any one category.

    The test is that of `contrast`, with Bonferroni's adjustment for every pair of groups in every
    category that varies.

    Args:
        sides: Each group's units and their shares.
        intervals: The intervals of the means, indexed by group and category.
        question: Supplies the seed and the minimum number of draws.

    Returns:
        None if all the intervals of each category overlap.
    """
    lows, highs = np.moveaxis(np.array(intervals), 2, 0)
    apart = lows.max(axis=0) - highs.min(axis=0)
    if apart.max() <= 0:
        return None
    k = int(apart.argmax())
    high, low = int(lows[:, k].argmax()), int(highs[:, k].argmin())
    varying = np.ptp(np.concatenate([each.shares for each in sides]), axis=0) > 0
    tests = comb(len(sides), 2) * int(varying.sum())
    draws = min(MAX_RESAMPLES, max(question.resamples, _RESAMPLES_PER_TEST * tests))
    one, other = (Side(sides[n].units, sides[n].shares[:, [k]]) for n in (high, low))
    (p_value,) = ordinary_difference(one, other, replace(question, resamples=draws)).tested.p_value
    return ClearestGap(high, low, k, tests, bool(p_value * tests < ALPHA))
