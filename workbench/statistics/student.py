"""Student's t intervals and tests, and the rule that says where they cannot be trusted."""

import numpy as np
from numpy.typing import NDArray

from workbench.model import Floats
from workbench.statistics.inference import ALPHA

# A standard error below this comes only from rounding.
ROUNDING = 1e-9
# Cochran's rule asks for this many units times the squared skewness. The other two constants were
# chosen by the simulation in tests/benchmarks/coverage.py.
_COCHRAN = 25
_RARE = 0.05
_TIGHT = 0.25


def standard_error(values: Floats) -> Floats:
    """Return the standard error of the mean of each column."""
    return np.asarray(values.std(axis=0, ddof=1) / np.sqrt(len(values)))


def difference_error(first: Floats, second: Floats, shared: int) -> tuple[Floats, Floats]:
    """Return the standard error of a difference of means, and its degrees of freedom.

    The last `shared` units of the two groups are pairs. This is the test for partially overlapping
    samples of Derrick, Toher & White (2017). Without pairs it is Welch's test, and with only pairs
    it is the paired test.
    """
    sizes = np.array([[len(first)], [len(second)]])
    errors = np.stack([standard_error(first), standard_error(second)])
    variance = (errors**2).sum(axis=0)
    welch = _ratio(variance**2, (errors**4 / (sizes - 1)).sum(axis=0))
    if shared > 1:
        one, other = (x[-shared:] - x[-shared:].mean(axis=0) for x in (first, second))
        one, other = (_ratio(x, np.linalg.norm(x, axis=0), ROUNDING) for x in (one, other))
        overlap = shared / np.sqrt(sizes.prod())
        # Written with 1 - correlation, so that nothing cancels when all pairs differ equally.
        apart = np.where(one.any(axis=0) & other.any(axis=0), ((one - other) ** 2).sum(0) / 2, 1)
        variance = (errors[0] - errors[1]) ** 2
        variance += 2 * errors.prod(axis=0) * (1 - overlap + overlap * apart)
    unpaired = 1 - 2 * shared / sizes.sum()
    return np.sqrt(variance), shared - 1 + (welch - shared + 1) * unpaired


def t_test(estimate: Floats, error: Floats, freedom: Floats | int) -> tuple[Floats, Floats, Floats]:
    """Return the ends of the 95% interval, and the two-sided p-value for a true value of 0."""
    from scipy.special import stdtr, stdtrit

    margin = stdtrit(freedom, 1 - ALPHA / 2) * error
    return estimate - margin, estimate + margin, 2 * stdtr(freedom, -abs(estimate) / error)


def too_skewed(shares: Floats, tested: Floats | None = None) -> NDArray[np.bool_]:
    """Return whether each category is too rare, or too skewed, for a standard method.

    Shares that lie close together, compared with their distance from 0 and 1, always pass. The
    skewness is that of `tested`, which by default is the shares themselves.
    """
    mean, tested = shares.mean(axis=0), shares if tested is None else tested
    room, centred = np.minimum(mean, 1 - mean), tested - tested.mean(axis=0)
    skewness = (_ratio(centred, centred.std(axis=0), ROUNDING) ** 3).mean(axis=0)
    tight = shares.std(axis=0) + ROUNDING < _TIGHT * room
    return np.asarray(~tight & ((room < _RARE) | (len(shares) < _COCHRAN * skewness**2)))


def too_skewed_to_differ(first: Floats, second: Floats, paired: bool) -> NDArray[np.bool_]:
    """Apply `too_skewed` to both groups. If all units are pairs, their differences are tested."""
    within = first - second if paired else None
    return too_skewed(first, within) | too_skewed(second, within)


def _ratio(top: Floats, bottom: Floats, smallest: float = 0) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(top), where=bottom > smallest))
