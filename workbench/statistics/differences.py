"""The difference between two groups' mean shares, with an interval and a p-value that agree.

The test allows for a unit that the sample missed. Giving it shares of 0 and 1 is always safe, but
leaves a few similar populations, or a few pairs, no power. So they are taken only where the sample
may hide a long tail. The constants were chosen by the simulation in tests/benchmarks/coverage.py.
"""

import math
from dataclasses import replace

import numpy as np

from workbench.model import Floats
from workbench.statistics.bootstrap import weighted_sums
from workbench.statistics.inference import ALPHA, Inference, NoInference, estimate_alone

# Holm's adjustment needs p-values from farther out in the tail than an interval does.
DRAWS_PER_RESAMPLE = 5
# Shares that differ by less than this differ only by rounding.
_ROUNDING = 1e-9
# The remaining constants place the unseen unit.
_NEAR_BOUND = 0.01
# At this distance from the mean, normal values get about the interval of Student's t.
_DEVIATIONS = 2
_FEW_PAIRS = 5
_RARE = 0.25


def difference(
    only_first: Floats, only_second: Floats, pairs: Floats, resamples: int, seed: int
) -> Inference:
    """The mean of the whole first group less that of the whole second.

    A Bayesian bootstrap in which each group gains one unseen unit, after the melded intervals of
    Fay, Proschan & Brittain (2015). A unit that is in both groups has one weight for both.

    Args:
        only_first: The shares of the units in the first group alone, as `[unit, category]`.
        only_second: Likewise for the second.
        pairs: The shares of the units in both, as `[unit, group, category]`. Any of the three may
            have no units.
        resamples: There are 5 * resamples - 1 draws, so p is at least 0.4 / resamples.
        seed: Of the draws.

    Returns:
        Intervals that exclude 0 exactly where p < 0.05. Exchanging the groups only turns the signs.
    """
    first = np.concatenate([only_first, pairs[:, 0]])
    second = np.concatenate([only_second, pairs[:, 1]])
    if not len(first) or not len(second):
        return estimate_alone(np.full(pairs.shape[2], np.nan), NoInference.NO_UNITS)
    # The draws depend on which group comes first, and the answer must not.
    if first.tobytes() > second.tobytes():
        turned = difference(only_second, only_first, pairs[:, ::-1], resamples, seed)
        # Negation would turn 0 into -0.
        return replace(
            turned,
            estimate=0 - turned.estimate,
            ci_low=0 - turned.ci_high,
            ci_high=0 - turned.ci_low,
        )
    estimate = first.mean(axis=0) - second.mean(axis=0)
    all_paired = len(first) == len(second) == len(pairs)
    if min(len(first), len(second)) == 1:
        return estimate_alone(
            estimate, NoInference.ONE_PAIR if all_paired else NoInference.ONE_UNIT
        )
    drawn = _drawn_differences(first, second, pairs, DRAWS_PER_RESAMPLE * resamples - 1, seed)
    low, high, p_value = _interval_and_p(drawn)
    reasons = _reasons(first, second, all_paired)
    untested = [reason is not None for reason in reasons]
    low[untested] = high[untested] = p_value[untested] = np.nan
    return Inference(estimate, low, high, p_value, reasons)


def _reasons(first: Floats, second: Floats, all_paired: bool) -> tuple[NoInference | None, ...]:
    reasons = np.full(first.shape[1], None)
    if all_paired:
        reasons[abs(first - second).max(axis=0) <= _ROUNDING] = NoInference.NO_PAIR_DIFFERS
    reasons[np.ptp(np.concatenate([first, second]), axis=0) <= _ROUNDING] = NoInference.NO_VARIATION
    return tuple(reasons)


def _drawn_differences(
    first: Floats, second: Floats, pairs: Floats, draws: int, seed: int
) -> Floats:
    """As `[category, draw]`. Each group ends with its side of the pairs."""
    random = np.random.default_rng(seed)
    shared_sums, shared_total = weighted_sums(np.hstack([pairs[:, 0], pairs[:, 1]]), draws, random)
    # The unseen unit is in both groups as often as the seen ones are.
    paired = random.random(draws) < len(pairs) / (len(first) + len(second) - len(pairs))
    pair_weight = random.standard_exponential(paired.sum())
    pair_side = np.arange(paired.sum()) % 2
    means = []
    for k, (group, other) in enumerate([(first, second), (second, first)]):
        sums, total = weighted_sums(group[: len(group) - len(pairs)], draws, random)
        sums, total = sums + np.split(shared_sums, 2)[k], total + shared_total
        weight = random.standard_exponential(draws)
        # Low and high take turns, so that the four combinations are equally frequent.
        unseen = _unseen_unit(group, other)[np.arange(draws) // (k + 1) % 2]
        if len(pairs):
            weight[paired], unseen[paired] = pair_weight, _unseen_pair(pairs)[k][pair_side]
        means.append((sums + weight * unseen.T) / (total + weight))
    return means[0] - means[1]


def _interval_and_p(drawn: Floats) -> tuple[Floats, Floats, Floats]:
    """The interval holds every value that the same count of draws would not reject."""
    draws = drawn.shape[1]
    beyond_zero = np.minimum((drawn <= 0).sum(axis=1), (drawn >= 0).sum(axis=1))
    p_value = np.minimum(2 * (beyond_zero + 1) / (draws + 1), 1)
    rank = math.ceil((draws + 1) / (2 / ALPHA)) - 1
    ordered = np.sort(drawn, axis=1)
    return ordered[:, rank - 1].copy(), ordered[:, -rank].copy(), p_value


def _unseen_unit(group: Floats, other: Floats) -> Floats:
    """Return an unseen unit's low and high share, as `[side, category]`."""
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


def _unseen_pair(pairs: Floats) -> tuple[Floats, Floats]:
    """Return an unseen pair's two shares, each as `[side, category]`, the low difference first."""
    within = pairs[:, 0] - pairs[:, 1]
    differing = (abs(within) > _ROUNDING).sum(axis=0)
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
