"""The uncertainty that comes from which species were studied."""

from collections.abc import Iterator

import numpy as np

from workbench.model import Floats

LEVEL = 0.95
_AT_ONCE = 1000


def _batches(total: int) -> Iterator[int]:
    return (min(_AT_ONCE, total - done) for done in range(0, total, _AT_ONCE))


def resampled_sums(values: Floats, resamples: int, random: np.random.Generator) -> Floats:
    """Column sums, for each of many draws of the rows with replacement."""
    count = len(values)
    if not count:
        return np.zeros((resamples, values.shape[1]))
    sums = []
    for size in _batches(resamples):
        drawn = random.integers(count, size=(size, count)) + count * np.arange(size)[:, None]
        sums.append(
            np.bincount(drawn.ravel(), minlength=size * count).reshape(size, count) @ values
        )
    return np.concatenate(sums)


def interval(estimates: Floats) -> Floats:
    """The percentile interval of each column, as two rows."""
    return np.quantile(estimates, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0)


def mean_interval(values: Floats, resamples: int, seed: int) -> Floats:
    """NaN for a single row. Each group starts from the seed, so no other group affects it."""
    if len(values) < 2:
        return np.full((2, values.shape[1]), np.nan)
    return interval(resampled_sums(values, resamples, np.random.default_rng(seed)) / len(values))


def difference_interval(
    only_first: Floats, only_second: Floats, pairs: Floats, resamples: int, seed: int
) -> Floats:
    """Of the first group's mean less the second's.

    A species that is in both groups is a row of `pairs`, of shape (species, 2, categories), and is
    drawn for both at once.
    """
    sizes = len(only_first) + len(pairs), len(only_second) + len(pairs)
    if min(sizes) < 2:
        return np.full((2, pairs.shape[2]), np.nan)
    random = np.random.default_rng(seed)
    parts = (
        only_first / sizes[0],
        -only_second / sizes[1],
        pairs[:, 0] / sizes[0] - pairs[:, 1] / sizes[1],
    )
    return interval(np.sum([resampled_sums(part, resamples, random) for part in parts], axis=0))


def permutation_p(
    only_first: Floats, only_second: Floats, pairs: Floats, permutations: int, seed: int
) -> Floats:
    """Two-sided, for the difference of means. A species in both groups swaps its two values."""
    sizes = len(only_first) + len(pairs), len(only_second) + len(pairs)
    pool = np.concatenate([only_first, only_second])
    total = pool.sum(axis=0) + pairs.sum(axis=(0, 1))

    def difference(first_sum: Floats) -> Floats:
        return np.abs(first_sum / sizes[0] - (total - first_sum) / sizes[1])

    observed = difference(only_first.sum(axis=0) + pairs[:, 0].sum(axis=0))
    random, extreme = np.random.default_rng(seed), np.zeros(len(total))
    for size in _batches(permutations):
        in_first = random.permuted(
            np.tile(np.arange(len(pool)) < len(only_first), (size, 1)), axis=1
        )
        swapped = random.integers(2, size=(size, len(pairs)))
        sums = in_first @ pool + (1 - swapped) @ pairs[:, 0] + swapped @ pairs[:, 1]
        extreme += (difference(sums) >= observed - 1e-12).sum(axis=0)
    return (extreme + 1) / (permutations + 1)


def holm(p_values: Floats) -> Floats:
    """Holm's (1979) adjustment for testing them all."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
