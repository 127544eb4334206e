"""Where a unit that the sample missed may lie, for the test of a difference.

Shares of 0 and 1 are always safe, but leave a few similar populations, or a few pairs, no power.
So they are taken only where the sample may hide a long tail. The constants were chosen by the
simulation in tests/benchmarks/coverage.py.
"""

import numpy as np

from workbench.model import Floats

# Shares that differ by less than this differ only by rounding.
ROUNDING = 1e-9
_NEAR_BOUND = 0.01
# At this distance from the mean, normal values get about the interval of Student's t.
_DEVIATIONS = 2
_FEW_PAIRS = 5
_RARE = 0.25


def unseen_unit(group: Floats, other: Floats) -> Floats:
    """Its low and its high share, as `[side, category]`."""
    mean, reach = group.mean(axis=0), _DEVIATIONS * group.std(axis=0, ddof=1)
    # The other group shows what shares there can be. With its two extremes, four units that lie
    # well clear of four others would not differ from them.
    seen = np.concatenate([group, np.sort(other, axis=0)[[1, -2]]])
    low = np.minimum(seen.min(axis=0), mean - reach)
    high = np.maximum(seen.max(axis=0), mean + reach)
    # Where some units all but lack a category, a rare one can have a great deal of it.
    high[group.min(axis=0) < _NEAR_BOUND] = 1
    low[group.max(axis=0) > 1 - _NEAR_BOUND] = 0
    return np.stack([low, high]).clip(0, 1)


def unseen_pair(pairs: Floats) -> tuple[Floats, Floats]:
    """Its first and its second share, each as `[side, category]`, the low difference first."""
    within = pairs[:, 0] - pairs[:, 1]
    differing = (abs(within) > ROUNDING).sum(axis=0)
    enough = differing >= max(_FEW_PAIRS, _RARE * len(pairs))
    gap = np.tile([[-1.0], [1.0]], len(enough))
    if enough.any():
        gap[:, enough] = _unseen_difference(within[:, enough])
    # A category that is rare on one side can have a long tail there, however many pairs differ.
    first_rare, second_rare = (pairs >= _NEAR_BOUND).mean(axis=0) < _RARE
    first_full, second_full = (pairs <= 1 - _NEAR_BOUND).mean(axis=0) < _RARE
    gap[0, second_rare | first_full] = -1
    gap[1, first_rare | second_full] = 1
    middle = pairs.mean(axis=(0, 1)).clip(abs(gap) / 2, 1 - abs(gap) / 2)
    return middle + gap / 2, middle - gap / 2


def _unseen_difference(within: Floats) -> Floats:
    mean = within.mean(axis=0)
    # Weighted by size, so that pairs which do not differ leave it alone.
    typical = (within**2).sum(axis=0) / abs(within).sum(axis=0)
    deviations = _DEVIATIONS * within.std(axis=0, ddof=1)
    farthest = abs(within - mean).max(axis=0)
    # The unseen pair can always go the other way, or two equal differences would prove an effect.
    reversal = abs(mean) + typical
    reach = np.max([deviations, farthest, reversal], axis=0)
    return np.stack([mean - reach, mean + reach]).clip(-1, 1)
