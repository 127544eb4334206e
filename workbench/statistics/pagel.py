"""Pagel's λ: how much of the likeness that a tree predicts is found in a regression's residuals.

Pagel (1999), Nature 401: 877–884; Freckleton, Harvey & Pagel (2002), Am. Nat. 160: 712–726.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from workbench.model import Floats
from workbench.statistics.inference import ALPHA

# Even in the logit of λ, on which scale each species' weight changes equally smoothly. So the
# grid also finds the narrow maxima that short branches put just below 1.
_GRID = np.concatenate([[0], 1 / (1 + np.exp(-np.arange(-12, 20, 0.4))), [1]])
_GOLDEN = (math.sqrt(5) - 1) / 2
_STEPS = 24
# Log-likelihoods this close differ only by rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class PagelLambda:
    """The estimate, with its profile-likelihood interval and likelihood-ratio tests.

    The interval spans every value that is not rejected, across any dip between two maxima. The
    tests against 0 and against 1 use χ² with one degree of freedom, and so agree with it.
    """

    estimate: float
    ci_low: float
    ci_high: float
    p_zero: float
    p_one: float


class TreeCovariance:
    """The species' covariance at every λ, from one eigendecomposition.

    It is scaled to a mean variance of 1, so the unit of the branch lengths makes no difference.
    """

    def __init__(self, shared: Floats) -> None:
        depths = np.diag(shared)
        self._deviations = np.sqrt(depths / depths.mean())
        self._values, vectors = np.linalg.eigh(shared / np.sqrt(np.outer(depths, depths)))
        # Takes the species' values to combinations that are independent, whatever λ is.
        self.rotation: Floats = vectors.T / self._deviations
        self._log_scale = 2 * np.log(self._deviations).sum()

    def variances(self, pagel_lambda: float) -> Floats:
        """Of the rotated values."""
        return pagel_lambda * self._values + (1 - pagel_lambda)

    def log_determinant(self, variances: Floats) -> float:
        return float(np.log(variances).sum() + self._log_scale)


def log_likelihoods(
    design: Floats, responses: Floats, log_determinant: float, restricted: bool
) -> Floats:
    """Of each response, at its best coefficients and variance; restricted as nlme's is.

    The rows are scaled to independent errors of equal variance, from a covariance with this
    determinant.
    """
    basis, triangle = np.linalg.qr(design)
    squares = np.square(responses - basis @ (basis.T @ responses)).sum(axis=0)
    count = len(design)
    if restricted:
        count -= design.shape[1]
        log_determinant += 2 * np.log(abs(np.diag(triangle))).sum()
    return -(count * (np.log(2 * np.pi * squares / count) + 1) + log_determinant) / 2


def estimate_lambdas(
    tree: TreeCovariance, design: Floats, responses: Floats, restricted: bool
) -> list[PagelLambda]:
    """The likeliest within [0, 1], for each response. The design and responses come rotated."""

    def profile(pagel_lambda: float, columns: Floats) -> Floats:
        variances = tree.variances(pagel_lambda)
        scale, determinant = variances[:, None] ** -0.5, tree.log_determinant(variances)
        return log_likelihoods(design * scale, columns * scale, determinant, restricted)

    def estimate(k: int) -> PagelLambda:
        column = responses[:, [k]]
        return _from_profile(lambda at: float(profile(at, column)[0]), on_grid[:, k])

    on_grid = np.array([profile(at, responses) for at in _GRID])
    return [estimate(k) for k in range(responses.shape[1])]


def _from_profile(profile: Callable[[float], float], on_grid: Floats) -> PagelLambda:
    known = dict(zip(_GRID.tolist(), on_grid.tolist(), strict=True))
    before, here, after = on_grid[:-2], on_grid[1:-1], on_grid[2:]
    peaks = (here >= np.maximum(before, after)) & (here > np.minimum(before, after) + _ROUNDING)
    for k in np.flatnonzero(peaks):
        peak = _peak(profile, float(_GRID[k]), float(_GRID[k + 2]))
        known[peak] = profile(peak)
    highest = max(known.values())
    # An end wins a tie. A tree without shared branches says nothing about λ, and so gives 0.
    ends = [end for end in (0.0, 1.0) if known[end] >= highest - _ROUNDING]
    best = ends[0] if ends else max(known, key=known.__getitem__)

    floor = highest - NormalDist().inv_cdf(1 - ALPHA / 2) ** 2 / 2
    points = sorted(known)
    inside = [k for k, at in enumerate(points) if known[at] >= floor]
    first, last = inside[0], inside[-1]
    low = 0.0 if first == 0 else _crossing(profile, floor, points[first], points[first - 1])
    high = 1.0 if points[last] == 1 else _crossing(profile, floor, points[last], points[last + 1])
    p_zero, p_one = (math.erfc(math.sqrt(max(known[best] - known[end], 0))) for end in (0, 1))
    return PagelLambda(best, low, high, p_zero, p_one)


# Two short searches, since loading scipy.optimize takes longer than a whole fit.


def _peak(function: Callable[[float], float], low: float, high: float) -> float:
    """By golden sections."""
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = function(left), function(right)
    for _ in range(_STEPS):
        if at_left > at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = function(left)
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = function(right)
    return (low + high) / 2


def _crossing(
    function: Callable[[float], float], floor: float, above: float, below: float
) -> float:
    """By bisection."""
    for _ in range(_STEPS):
        middle = (above + below) / 2
        if function(middle) >= floor:
            above = middle
        else:
            below = middle
    return (above + below) / 2
