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
    first, second = len(only_first), len(only_second)
    if min(first, second) + len(pairs) < 2:
        return np.full((2, pairs.shape[2]), np.nan)
    # Each species has a value and a count of 1 for each group that it is in, else zeros.
    species = np.zeros((first + second + len(pairs), 2, pairs.shape[2] + 1))
    species[:first, 0], species[first : first + second, 1] = (
        _counted(only_first),
        _counted(only_second),
    )
    species[first + second :] = _counted(pairs)
    strata = [species] if len(pairs) else [species[:first], species[first:]]
    random = np.random.default_rng(seed)
    drawn = [resampled_sums(each.reshape(len(each), -1), resamples, random) for each in strata]
    sums = np.sum(drawn, axis=0).reshape(resamples, 2, -1)
    sums = sums[sums[:, :, -1].all(axis=1)]
    means = sums[:, :, :-1] / sums[:, :, -1:]
    return interval(means[:, 0] - means[:, 1])


def _counted(values: Floats) -> Floats:
    return np.concatenate([values, np.ones((*values.shape[:-1], 1))], axis=-1)


def permutation_p(
    only_first: Floats, only_second: Floats, pairs: Floats, permutations: int, seed: int
) -> Floats:
    """Two-sided. A species in both groups swaps its two values.

    The statistic is Welch's t. The plain difference of means would give far too small a p where the
    smaller group varies more.
    """
    sizes, width = (len(only_first) + len(pairs), len(only_second) + len(pairs)), pairs.shape[2]
    pool = np.concatenate([only_first, only_second])
    pool, pairs = (np.concatenate([each, each**2], axis=-1) for each in (pool, pairs))
    total = pool.sum(axis=0) + pairs.sum(axis=(0, 1))

    def welch(first_sums: Floats) -> Floats:
        means, variance = [], np.full(width, 1e-12)
        for sums, size in ((first_sums, sizes[0]), (total - first_sums, sizes[1])):
            means.append(sums[..., :width] / size)
            spread = np.maximum(sums[..., width:] / size - means[-1] ** 2, 0)
            variance = variance + spread / max(size - 1, 1)
        return np.abs(means[0] - means[1]) / np.sqrt(variance)

    observed = welch(pool[: len(only_first)].sum(axis=0) + pairs[:, 0].sum(axis=0))
    random, extreme = np.random.default_rng(seed), np.zeros(width)
    for size in _batches(permutations):
        in_first = random.permuted(
            np.tile(np.arange(len(pool)) < len(only_first), (size, 1)), axis=1
        )
        swapped = random.integers(2, size=(size, len(pairs)))
        sums = in_first @ pool + (1 - swapped) @ pairs[:, 0] + swapped @ pairs[:, 1]
        # The margin counts a permutation that differs from the data only by rounding as equal to
        # it.
        extreme += (welch(sums) >= 0.9999 * observed - 1e-6).sum(axis=0)
    return (extreme + 1) / (permutations + 1)


def holm(p_values: Floats) -> Floats:
    """Holm's (1979) adjustment for testing them all."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
