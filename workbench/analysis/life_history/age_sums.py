"""Sums and searches over every age of a cohort, in a time that grows with the log of its life."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from workbench.analysis.graph.multigraph import Bools, Ints
from workbench.analysis.life_history.fates import applied, transposed
from workbench.model import Floats

# From what is observed of a cohort, on the last axis, to that age's term of a sum.
Term = Callable[[Floats], Floats]

# The first 4**4 + 4**5 + 4**6 = 5,376 ages are taken one by one. Most cohorts need only 256.
_ROUNDS = (4, 5, 6)
# No chain of stages that are not immortal lasts 2**48 steps.
_DOUBLINGS = 48
# After 2**30 steps, a cohort that counts as immortal dwindles only by the rounding of its rates.
_ENDLESS_DOUBLINGS = 30
_NEGLIGIBLE = 1e-13
_LONGEST_PERIOD = 5000


def sum_over_ages(
    survival: Floats, cohort: Floats, observed: Floats, to_come: Floats, term: Term
) -> Floats:
    """The sum over x = 0, 1, … of the term of (Uˣ cohort)ᵀ observed.

    `to_come` gives, for an individual in each stage, about how much of the sum is still ahead.
    """
    totals, cohort = np.zeros(len(cohort)), cohort.copy()

    def unfinished() -> Ints:
        return np.flatnonzero((to_come * cohort).sum(axis=1) > _NEGLIGIBLE)

    for doublings in _ROUNDS:
        if not len(left := unfinished()):
            return totals
        values, cohort[left] = _schedule(survival[left], cohort[left], observed[left], doublings)
        totals[left] += term(values).sum(axis=1)
    if not len(left := unfinished()):
        return totals
    periods = np.array([_period(roots) for roots in np.linalg.eigvals(survival[left])])
    for period in set(periods.tolist()):
        own = left[periods == period]
        totals[own] += _old_age(
            survival[own], cohort[own], observed[own], to_come[own], term, period
        )
    return totals


def age_at_share(survival: Floats, cohort: Floats, share: float, endless: Bools) -> Floats:
    """The fewest steps after which at most this share of the cohort lives, or else infinity."""
    ages, left, passed = np.empty(len(cohort)), np.arange(len(cohort)), 0
    # Survival over 1 lets a cohort fall and rise again, so its youth is not left to bisection.
    for doublings in _ROUNDS:
        alive, cohort = _schedule(survival, cohort, np.ones((*cohort.shape, 1)), doublings)
        few = alive[:, :, 0] <= share
        ages[left] = passed + few.argmax(axis=1)
        going = ~few.any(axis=1)
        if not going.any():
            return ages
        left, survival, cohort = left[going], survival[going], cohort[going]
        passed += 4**doublings
    for k, own, survivors in zip(left, survival, cohort, strict=True):
        most = _ENDLESS_DOUBLINGS if endless[k] else _DOUBLINGS
        ages[k] = passed + _bisected(own, survivors, share, most)
    return ages


def _bisected(survival: Floats, cohort: Floats, share: float, most_doublings: int) -> float:
    if cohort.sum() <= share:
        return 0
    powers = [survival]
    while not (powers[-1] @ cohort).sum() <= share:  # a cohort that overflowed is NaN
        if len(powers) > most_doublings:
            return math.inf
        powers.append(powers[-1] @ powers[-1])
    steps = 1
    for k in reversed(range(len(powers) - 1)):
        if (later := powers[k] @ cohort).sum() > share:
            cohort, steps = later, steps + 2**k
    return steps


def _powers(matrix: Floats, columns: Floats, doublings: int) -> tuple[Floats, Floats]:
    """[X, MX, M²X, …] side by side, 2**doublings of them, and M to that power."""
    for _ in range(doublings):
        columns = np.concatenate([columns, matrix @ columns], axis=2)
        matrix = matrix @ matrix
    return columns, matrix


def _schedule(
    survival: Floats, cohort: Floats, observed: Floats, doublings: int
) -> tuple[Floats, Floats]:
    """What is observed at each of the next 4**doublings ages, and the cohort after them."""
    near, leap = _powers(transposed(survival), observed, doublings)
    far, whole = _powers(transposed(leap), cohort[:, :, None], doublings)
    values = transposed(far) @ near
    return values.reshape(len(cohort), -1, observed.shape[2]), applied(whole, cohort)


def _period(roots: np.ndarray) -> int:
    """After how many steps the oldest survivors' stages repeat: 1, unless they go round a ring."""
    turns = np.angle(roots[np.abs(roots) > 0.995]) / (2 * np.pi)
    period = math.lcm(*(Fraction(each).limit_denominator(len(roots)).denominator for each in turns))
    if period > _LONGEST_PERIOD:
        raise ArithmeticError(f"the survivors' stages repeat only every {period:,} steps")
    return period


def _old_age(
    survival: Floats, cohort: Floats, observed: Floats, to_come: Floats, term: Term, period: int
) -> Floats:
    """The rest of the sum, from 129 ages in each of a row of spans that double in length.

    By now the terms, added up over a period, change smoothly. So the trapezoid sums at two strides
    give the one at stride 1 by Richardson's extrapolation.
    """
    count, stride = len(cohort), max(1, 16 // period)
    seen = [observed]
    for _ in range(period - 1):
        seen.append(transposed(survival) @ seen[-1])
    over_period = np.concatenate(seen, axis=2)

    def terms(cohorts: Floats) -> Floats:
        values = transposed(cohorts) @ over_period
        return term(values.reshape(count, -1, period, observed.shape[2])).sum(axis=2)

    leap, totals = np.linalg.matrix_power(survival, period * stride), terms(cohort[:, :, None]) / 2
    for _ in range(_DOUBLINGS):
        cohorts, span = _powers(leap, cohort[:, :, None], 7)
        cohort = applied(span, cohort)
        values = terms(np.concatenate([cohorts, cohort[:, :, None]], axis=2))
        values[:, [0, -1]] /= 2
        fine, coarse = values.sum(axis=1), 2 * values[:, ::2].sum(axis=1)
        totals[:, 0] += stride * (fine + (fine - coarse) * (1 - stride**-2) / 3)
        cohort *= (to_come * cohort).sum(axis=1, keepdims=True) > _NEGLIGIBLE
        if not cohort.any():
            break
        leap, stride = leap @ leap, 2 * stride
    return totals[:, 0]
