"""The clearest difference between two groups, and its test, which allows for its being chosen."""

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
# The smallest p-value is then a fifth of the adjusted level.
_RESAMPLES_PER_TEST = 40


class ClearestGap(NamedTuple):
    """`high` and `low` are places among the groups, and `tests` counts the gaps to choose from."""

    high: int
    low: int
    category: int
    tests: int
    beyond_chance: bool


def clearest_gap(
    sides: Sequence[Side], intervals: Sequence[Sequence[tuple[float, float]]], question: Question
) -> ClearestGap | None:
    """The two groups whose intervals lie farthest apart in any one category.

    The test is that of `contrast`, with Bonferroni's adjustment for every pair of groups in every
    category that varies.

    Args:
        sides: Each group's units and their shares.
        intervals: Those of the means, as `[group][category]`.
        question: For the seed and the least number of draws.

    Returns:
        None where all the intervals of each category overlap.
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
