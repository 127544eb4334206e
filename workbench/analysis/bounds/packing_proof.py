"""Packing loops greedily, with a proof that no packing is better.

Each loop in turn takes all that it can, which fills one of its edges. Pricing those edges so that
the packed loops just pay for themselves gives an upper bound, by weak duality. Where the two meet,
as in nine of ten real programs, no solver is needed.
"""

import math

import numpy as np

from workbench.analysis.compiled import Kernel
from workbench.analysis.graph.multigraph import Ints
from workbench.analysis.loops.enumeration import Loops
from workbench.model import Floats

# The relative gap between a packing and its bound that counts as none.
PROVEN = 1e-13
# Orders to try on up to so many loops. On more, a later order seldom does better than the first.
ORDERS, FEW = 16, 500


def proven_maximum(
    loops: Loops, chosen: Ints, measure: Floats, flow: Floats, ceiling: float
) -> float | None:
    """The most that the chosen loops can carry, known to be at most `ceiling`; None if unproven."""
    orders = ORDERS if len(chosen) <= FEW else 1
    work = 30 * len(flow) + 200 * len(chosen)
    found = _pack.sized(work)(
        loops.steps, loops.starts, chosen.copy(), measure, flow, ceiling, orders
    )
    return float(found) if found >= 0 else None


@Kernel
def _pack(
    steps: Ints,
    starts: Ints,
    order: Ints,
    measure: Floats,
    flow: Floats,
    ceiling: float,
    orders: int,
) -> float:
    """The first order puts last the loops whose edges are most in demand.

    Each later one brings forward those that would gain at the prices, and puts back those that
    filled an edge whose price came out negative.
    """
    demand, spare, price = np.zeros(len(flow)), np.zeros(len(flow)), np.zeros(len(flow))
    gain, weakest, rank = np.zeros(len(starts)), np.zeros(len(starts)), np.zeros(len(starts))
    filled = np.zeros(len(starts), np.int64)
    for loop in order:
        weakest[loop] = math.inf
        for k in range(starts[loop], starts[loop + 1]):
            gain[loop] += measure[steps[k]]
            weakest[loop] = min(weakest[loop], flow[steps[k]])
        for k in range(starts[loop], starts[loop + 1]):
            demand[steps[k]] += weakest[loop]
    for loop in order:
        for k in range(starts[loop], starts[loop + 1]):
            rank[loop] += demand[steps[k]] / flow[steps[k]] / max(gain[loop], 1e-9)
    best = 0.0
    for _ in range(orders):
        gap = len(order)
        while gap > 1:  # Shell's sort, since numba takes seconds to compile NumPy's
            gap = (gap + 1) // 3
            for i in range(gap, len(order)):
                loop, j = order[i], i
                while j >= gap and rank[order[j - gap]] > rank[loop]:
                    order[j] = order[j - gap]
                    j -= gap
                order[j] = loop

        packed = 0.0
        for edge in range(len(flow)):
            spare[edge], price[edge] = flow[edge], 0.0
        for loop in order:
            amount, filled[loop] = math.inf, -1
            for k in range(starts[loop], starts[loop + 1]):
                amount = min(amount, spare[steps[k]])
            if amount == 0:
                continue
            packed += amount * gain[loop]
            pressure = 0.0
            for k in range(starts[loop], starts[loop + 1]):
                edge = steps[k]
                spare[edge] -= amount
                if spare[edge] <= 1e-14 * flow[edge]:
                    spare[edge] = 0.0
                    if demand[edge] / flow[edge] > pressure:
                        filled[loop], pressure = edge, demand[edge] / flow[edge]

        for i in range(len(order) - 1, -1, -1):
            loop = order[i]
            if filled[loop] >= 0:
                profit = gain[loop]
                for k in range(starts[loop], starts[loop + 1]):
                    profit -= price[steps[k]]
                price[filled[loop]] = profit
        bound = 0.0
        for edge in range(len(flow)):
            bound += max(price[edge], 0.0) * flow[edge]
        for i in range(len(order)):
            loop = order[i]
            profit = gain[loop]
            for k in range(starts[loop], starts[loop + 1]):
                profit -= max(price[steps[k]], 0.0)
            rank[loop] = i
            if profit > 0:
                bound += profit * weakest[loop]
                rank[loop] -= len(order)
            elif filled[loop] >= 0 and price[filled[loop]] < 0:
                rank[loop] += len(order)
        best, ceiling = max(best, packed), min(ceiling, bound)
        if ceiling - best <= PROVEN * ceiling:
            return best
    return -1.0
