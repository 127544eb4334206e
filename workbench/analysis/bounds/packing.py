"""The most that a set of loops can carry, with no edge over its elasticity.

What is left over is still a circulation, so other loops can always carry it: this maximum is the
set's upper bound, and gives the lower bound of all the other loops. The empty packing is feasible,
so however small an elasticity is, no program is ever infeasible.
"""

import math
from collections.abc import Callable

import numpy as np

from workbench.analysis.bounds.packing_proof import proven_maximum
from workbench.analysis.bounds.programs import Program
from workbench.analysis.graph.multigraph import Bools, Ints
from workbench.analysis.loops.enumeration import Loops
from workbench.model import Floats

# A loop that would gain less than this for each unit of flow is not worth adding.
GAIN = 1e-8
# Up to so many loops, a program takes them all at once.
AT_ONCE = 500
MAX_ROUNDS = 5000
# A packing within this of all the flow there is has reached it.
FULL = 1e-11

Search = Callable[[Floats], Loops]


def packing(flow: Floats) -> Program:
    """A program with a row for each edge, and no loops yet."""
    return Program(np.full(len(flow), -np.inf), flow)


def ranges_from_maxima(sets: Bools, total: float, maximum: Callable[[Bools], float]) -> Floats:
    """Lower and upper bounds, as two rows, of disjoint sets of the items that share a total.

    A set holds least when all else holds most. Where `maximum` is only an upper bound, the ranges
    still contain the true ones.
    """
    known: dict[bytes, float] = {}

    def most(chosen: Bools) -> float:
        key = chosen.tobytes()
        if key not in known:
            count = np.count_nonzero(chosen)
            if count == 0:
                known[key] = 0.0
            else:
                known[key] = total if count == len(chosen) else min(total, maximum(chosen))
        return known[key]

    upper = [most(each) for each in sets]
    complete = np.count_nonzero(sets) == sets.shape[1]
    filled = [each > total - FULL for each in upper]
    lower = [0.0] * len(sets)
    for k, own in enumerate(upper):
        if own and sum(filled) == filled[k]:  # else another set can hold it all
            others = sum(upper) - own if complete else total
            lower[k] = total - min(most(~sets[k]), others)
    return np.array([lower, upper])


def most_packed(
    loops: Loops,
    measure: Floats,
    flow: Floats,
    chosen: Ints | None = None,
    ceiling: float = math.inf,
) -> float:
    """The most that the loops, or the chosen ones, can carry, each edge's load by its measure.

    `ceiling` is any upper bound that is known already.
    """
    chosen = np.arange(len(loops)) if chosen is None else chosen
    if (proven := proven_maximum(loops, chosen, measure, flow, ceiling)) is not None:
        return proven
    loops = loops.take(chosen)
    if len(loops) <= AT_ONCE:
        with packing(flow) as program:
            program.add_loops(loops, loops.fold(np.add, measure))
            return program.solve()

    def search(gains: Floats) -> Loops:
        totals = loops.fold(np.add, gains)
        best = np.flatnonzero(totals > GAIN)
        return loops.take(best[np.argsort(-totals[best], kind="stable")[: 2 * len(flow)]])

    return most_found(search, measure * (np.bincount(loops.steps, minlength=len(flow)) > 0), flow)


def most_found(search: Search, measure: Floats, flow: Floats) -> float:
    """Likewise by column generation: add loops that pay at the edges' prices, until none does.

    `search` returns some loops whose edges' gains sum to more than GAIN, if there are any. A loop
    through a faint edge fills it at once and achieves nothing, so the first searches count such
    edges against a loop. That and dropping idle loops make this five times quicker on real models.
    """
    faintness = np.log(flow.max() / flow)
    faintness /= max(faintness.max(), 1)
    prices, value, ceiling, caution = np.zeros(len(flow)), 0.0, float(measure @ flow), 2.0
    with packing(flow) as program:
        for _ in range(MAX_ROUNDS):
            loops = search(measure - prices - caution * faintness)
            if caution and len(loops) <= 3:
                caution = caution / 4 if caution > 0.02 else 0
                continue
            if not len(loops):
                return value
            if program.columns > 2 * len(flow):
                program.drop_idle(keep=3 * len(flow) // 2)
            program.add_loops(loops, loops.fold(np.add, measure))
            value, prices = program.solve(), program.prices
            if value > ceiling - FULL:
                return ceiling
    raise ArithmeticError("column generation did not converge")
