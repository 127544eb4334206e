"""Permutation tests, and the intervals that hold every value that such a test does not reject.

SciPy rearranges the units once, or in every possible way if there are few. Only sums are kept from
each arrangement, and the statistic for any supposed true value follows from those sums.
"""

from collections.abc import Callable

import numpy as np

from workbench.model import Floats
from workbench.statistics.inference import ALPHA
from workbench.statistics.student import difference_error, t_test

# Statistics that differ by less than this are tied.
_TIE = 1e-9
# This many steps of bisection find an interval's ends to a millionth.
_STEPS = 22
_VALUES_AT_ONCE = 2**20


def sign_flip_test(
    values: Floats, lowest: float, draws: int, seed: int
) -> tuple[Floats, Floats, Floats]:
    """Return the interval and p-value of each column's mean, which lies from `lowest` to 1.

    The test flips the signs of the deviations from a supposed mean, so it assumes symmetry.
    Studentising would not change the order of the arrangements, and so is not needed.
    """
    sums = _rearranged_sums([np.c_[values, np.ones(len(values))]], "samples", draws, seed)
    gained = sums - np.r_[values.sum(axis=0), len(values)]

    def p_value(mean: Floats) -> Floats:
        return _two_sided(gained[:, :-1] - mean * gained[:, -1:], draws)

    return _inverted(p_value, values.mean(axis=0), lowest)


def two_sample_test(
    first: Floats, second: Floats, draws: int, seed: int
) -> tuple[Floats, Floats, Floats]:
    """Return the interval and p-value of the difference of each column's means.

    The statistic is Welch's. Where the smaller group varies more, permuting a plain difference
    rejects far too often, and permuting Welch's statistic still rejects up to 16% of true nulls.
    In that case the result is therefore never allowed to be stronger than that of Welch's test.
    """
    # The smaller group goes first. The draws depend on the order, and the answer must not.
    if (len(first), first.tobytes()) > (len(second), second.tobytes()):
        low, high, p_value = two_sample_test(second, first, draws, seed)
        return -high, -low, p_value
    low, high, p_value = _studentised_test(first, second, draws, seed)
    liberal = (len(first) < len(second)) & (first.var(axis=0, ddof=1) > second.var(axis=0, ddof=1))
    welch = t_test(first.mean(axis=0) - second.mean(axis=0), *difference_error(first, second, 0))
    bounded = np.minimum(low, welch[0]), np.maximum(high, welch[1]), np.maximum(p_value, welch[2])
    low, high, p_value = np.where(liberal, bounded, (low, high, p_value))
    return low, high, p_value


def _studentised_test(
    first: Floats, second: Floats, draws: int, seed: int
) -> tuple[Floats, Floats, Floats]:
    size, other_size = len(first), len(second)
    estimate, pooled = first.mean(axis=0) - second.mean(axis=0), np.r_[first, second]
    pooled, in_first = pooled - pooled.mean(axis=0), np.c_[np.arange(len(pooled)) < size]
    terms = np.c_[pooled, pooled**2, pooled * in_first, in_first]
    sums = _rearranged_sums([terms[:size], terms[size:]], "independent", draws, seed)
    # The first row is the observed arrangement, and the last has the sums over both groups.
    sums = np.vstack([terms[:size].sum(axis=0), sums, terms.sum(axis=0)])
    plain, squared, of_first = np.split(sums[:, :-1], 3, axis=1)

    def p_value(shift: Floats) -> Floats:
        moved = shift * sums[:, -1:]
        total, squares = plain - moved, squared + shift * (moved - 2 * of_first)
        mean, variance = _moments(total[:-1], squares[:-1], size)
        other_mean, other = _moments(total[-1] - total[:-1], squares[-1] - squares[:-1], other_size)
        t = (mean - other_mean) / np.sqrt(np.maximum(variance + other, _TIE**2))
        return _two_sided((t[1:] - t[0]) / (1 + abs(t[0])), draws)

    return _inverted(p_value, estimate, -1)


def _moments(total: Floats, squares: Floats, size: int) -> tuple[Floats, Floats]:
    """Return the mean and its variance."""
    mean = total / size
    return mean, (squares / size - mean**2) / (size - 1)


def _rearranged_sums(samples: list[Floats], kind: str, draws: int, seed: int) -> Floats:
    """Return the sums of the first sample's columns, as `[arrangement, column]`."""
    from scipy.stats import permutation_test

    found = permutation_test(
        samples,
        lambda first, *others, axis: first.sum(axis=axis),
        permutation_type=kind,
        vectorized=True,
        n_resamples=draws,
        batch=max(1, _VALUES_AT_ONCE // sum(each.size for each in samples)),
        random_state=np.random.default_rng(seed),
    )
    return np.asarray(found.null_distribution)


def _two_sided(excess: Floats, draws: int) -> Floats:
    """Return twice the smaller tail, from each arrangement's statistic minus the observed one."""
    tail = np.minimum((excess >= -_TIE).sum(axis=0), (excess <= _TIE).sum(axis=0))
    # A complete list has the observed arrangement already. It is added to a random sample.
    added = int(len(excess) == draws)
    return np.asarray(np.minimum(2 * (tail + added) / (len(excess) + added), 1))


def _inverted(
    p_value: Callable[[Floats], Floats], estimate: Floats, lowest: float
) -> tuple[Floats, Floats, Floats]:
    """Find by bisection where the test starts to reject, and return the ends with p at 0."""
    ends = []
    for limit in (lowest, 1.0):
        inside, outside = estimate, np.full_like(estimate, limit)
        for _ in range(_STEPS):
            # Trying 0 first makes the interval agree with the p-value.
            tried = np.where(inside * outside < 0, 0, (inside + outside) / 2)
            kept = p_value(tried) >= ALPHA
            inside, outside = np.where(kept, tried, inside), np.where(kept, outside, tried)
        ends.append(np.where(outside == limit, limit, (inside + outside) / 2))
    return ends[0], ends[1], p_value(np.zeros_like(estimate))
