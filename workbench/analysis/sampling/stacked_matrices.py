"""Growth rates, R0 and minors of many small matrices at once.

The draw is the last axis of every array, so each step of an elimination is one operation on all the
draws. The methods are those of `perron`, `canonical` and `reproduction`.
"""

from dataclasses import dataclass

import numpy as np

from workbench.analysis.graph.multigraph import Bools, Ints
from workbench.analysis.growth.result import TIE
from workbench.analysis.r0.reproduction import IMMORTAL
from workbench.model import Floats


@dataclass(frozen=True, eq=False)
class StackedGrowth:
    """`dominant[stage, draw]` marks the class that grows fastest: none if two tie or none loops.

    `ancestry[i, j, draw]` is as in `Perron` within that class, and 0 elsewhere.
    """

    growth_rate: Floats
    dominant: Bools
    ancestry: Floats


def same_class(matrices: Floats) -> Bools:
    """Mark the pairs of stages that lead to each other in a draw, by Warshall's algorithm."""
    reach = (matrices > 0) | np.eye(len(matrices), dtype=bool)[..., None]
    for via in range(len(reach)):
        reach |= reach[:, via, None] & reach[via]
    return reach & reach.swapaxes(0, 1)


def stacked_growth(matrices: Floats, together: Bools) -> StackedGrowth:
    """Return the growth of `matrices[row, column, draw]`. `together` is from `same_class`."""
    within = matrices * together
    looping = within.any(axis=1)
    stages = np.arange(len(within))
    within[stages, stages] += ~looping  # so that every class has a root
    roots, ancestry = _roots(within, together)
    roots *= looping
    growth_rate = roots.max(axis=0)
    fastest = np.take_along_axis(together, roots.argmax(axis=0)[None, None], axis=0)[0]
    tied = (~fastest & (roots >= growth_rate * (1 - TIE))).any(axis=0)
    dominant = fastest & looping & ~tied
    return StackedGrowth(growth_rate, dominant, ancestry * dominant[:, None])


def _roots(matrices: Floats, together: Bools) -> tuple[Floats, Floats]:
    """Return each stage's class's root, and the ancestry, by Noda's iteration within classes."""
    size = len(matrices)
    roots, ancestry = np.empty(matrices.shape[1:]), np.empty(matrices.shape)
    waiting = np.arange(matrices.shape[-1])
    for _ in range(300 + 30 * size):
        sums = matrices.sum(axis=1)
        highest = (together * sums).max(axis=1)
        done = (highest - sums <= (8 + size) * 4e-16 * highest).all(axis=0)
        if done.any():
            roots[:, waiting[done]] = highest[:, done]
            ancestry[..., waiting[done]] = matrices[..., done] / sums[:, None, done]
            if done.all():
                return roots, ancestry
            waiting, matrices, together, sums, highest = (
                each.compress(~done, axis=-1)
                for each in (waiting, matrices, together, sums, highest)
            )
        solution = _solved(matrices, highest - sums + 1e-16 * highest, highest)
        matrices *= solution
        matrices /= solution[:, None]
    raise ArithmeticError("the growth rate did not converge; the rates span too wide a range")


def _solved(matrices: Floats, slack: Floats, sides: Floats) -> Floats:
    """Solve M x = `sides`, where M is −`matrices` off the diagonal and its rows sum to `slack`."""
    size = len(matrices)
    system = np.concatenate([matrices, slack[:, None], sides[:, None]], axis=1)
    pivots, solution = np.empty((2, *sides.shape))
    for k in range(size):
        pivots[k] = system[k, k + 1 : -1].sum(axis=0)
        _eliminate(system[k:, k:], pivots[k])
    for k in reversed(range(size)):
        later = (system[k, k + 1 : size] * solution[k + 1 :]).sum(axis=0)
        solution[k] = (system[k, -1] + later) / pivots[k]
    return solution


def _eliminate(system: Floats, pivot: Floats) -> None:
    """Add the first row to those that lead to it, which in a life cycle are few."""
    for row in np.flatnonzero(system[1:, 0].any(axis=-1)) + 1:
        system[row, 1:] += system[row, 0] / pivot * system[0, 1:]


def stacked_log_minors(growth: StackedGrowth, removed: Bools) -> Floats:
    """log D(S) as `[set, draw]`, for the set in each row. It needs a stage of the dominant class.

    Sets that agree on the first stages share the elimination of those.
    """
    logs = np.empty((len(removed), len(growth.growth_rate)))

    def descend(chain: Floats, sets: Ints, so_far: Floats) -> None:
        """The last column of `chain` is the chance of reaching a removed stage."""
        if not len(chain):
            logs[sets] = so_far
            return
        without = removed[sets, -len(chain)]
        if without.any():
            rest = chain[1:, 1:] if without.all() else chain[1:, 1:].copy()
            rest[:, -1] += chain[1:, 0]
            descend(rest, sets[without], so_far)
        if not without.all():
            pivot = chain[0, 1:].sum(axis=0) + 1e-200
            _eliminate(chain, pivot)
            descend(chain[1:, 1:], sets[~without], so_far + np.log(pivot))

    outside = (~growth.dominant).astype(float)
    whole = np.concatenate([growth.ancestry, outside[:, None]], axis=1)
    descend(whole, np.arange(len(removed)), np.zeros(logs.shape[1]))
    return logs


def stacked_r0(survival: Floats, fertility: Floats, together: Bools) -> Floats:
    """Return the largest R0 of a class that reproduces. It is infinite if survival never ends."""
    fertility = fertility * together
    reproduces = (together & fertility.any(axis=1)).any(axis=1)
    paths = survival * (together & reproduces)
    endless = np.zeros(paths.shape[-1], bool)
    for k in range(len(paths)):
        endless |= paths[k, k] >= IMMORTAL
        paths[k] *= ~endless / np.where(endless, 1, 1 - paths[k, k])
        for row in np.flatnonzero(paths[:, k].any(axis=-1)):
            if row != k:
                paths[row] += paths[row, k] * paths[k]
    lifetime = paths + np.eye(len(paths))[..., None]
    births, parents = fertility.any(axis=(1, 2)), fertility.any(axis=(0, 2))
    if not births.any():
        return np.zeros(len(endless))
    factors = [fertility[births][:, parents], lifetime[parents][:, births]]
    if parents.sum() < births.sum():  # either order has the same root
        factors.reverse()
    generation = np.einsum("ijd,jkd->dik", *factors)
    return np.where(endless, np.inf, np.abs(np.linalg.eigvals(generation)).max(axis=1))
