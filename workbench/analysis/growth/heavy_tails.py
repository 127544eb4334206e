"""Which of a simulation's elasticities to a mean have tails too heavy for a standard error.

A year's sensitivity to a rate is at most 1 over that year's rate. So E^S is a mean of bounded
terms, but E^Sμ is not where a rate is zero, or nearly, in some years. A run of such years
multiplies the sensitivity step by step, which gives it a power-law tail. Where the tail's index is
under 2 its variance is infinite, and where under 1 its mean is.
"""

from dataclasses import replace

import numpy as np

from workbench.analysis.graph.life_cycle import LifeCycle
from workbench.analysis.graph.multigraph import Graph, Ints, LoopClass
from workbench.analysis.growth.perron import logarithm, perron
from workbench.analysis.growth.result import Growth
from workbench.analysis.growth.simulation import Forward, Years, forward
from workbench.analysis.growth.stochastic import MARGIN, end_vectors
from workbench.analysis.growth.year_sequence import draw_sequence, persistence
from workbench.model import Floats, Model
from workbench.model.chances import DEFAULT_SEED, DEFAULT_STEPS

HEAVY = 2.0
# The shares of the years that are taken for the tail. A power law shows in both, where one jump
# between two kinds of year would pass for it in either alone.
TAILS = (0.002, 0.01)
# A rate that never falls below this share of its mean keeps its terms within bounds.
FLOOR = 0.02
# Several arrays of so many numbers are held at once.
MAX_STAGE_STEPS = 5_000_000


def heavy_tailed(model: Model, cycle: LifeCycle, growth: Growth) -> Ints:
    """The edges of the whole life cycle whose `to_mean` and `to_deviation` have such a tail."""
    return np.flatnonzero(tail_indices(model, cycle, growth) < HEAVY)


def tail_indices(model: Model, cycle: LifeCycle, growth: Growth) -> Floats:
    """For each edge, Hill's (1975) estimate; infinite where its terms are bounded.

    The index belongs to the model and not to a run, so it is estimated on one sequence of years,
    whatever the model's own seed and steps.
    """
    assert growth.circulation is not None and growth.rates is not None
    group = next(g for g in cycle.graph.classes if growth.circulation.edges[0] in g.edges)
    rates, means = np.ascontiguousarray(cycle.rates[:, group.edges]), growth.rates[group.edges]
    indices = np.full(cycle.graph.edges, np.inf)
    suspects = np.flatnonzero(rates.min(axis=0) < FLOOR * means)
    if len(suspects) == 0:
        return indices
    steps = min(DEFAULT_STEPS, MAX_STAGE_STEPS // len(model.stages))
    found = _log_vectors(model.replace(seed=DEFAULT_SEED, steps=steps), group, rates, means)
    # Where those years kill the population, the model's own are known not to.
    found = found or _log_vectors(model, group, rates, means)
    if found is None:
        return indices
    values, structure = found
    for edge in suspects:
        indices[group.edges[edge]] = _hill(
            values[group.rows[edge]] + structure[group.columns[edge]]
        )
    return indices


def _log_vectors(
    model: Model, group: LoopClass, rates: Floats, means: Floats
) -> tuple[Floats, Floats] | None:
    """log v and log w, a row a stage, so that v_i w_j is a year's sensitivity; None if all die."""
    assert model.steps is not None
    states = draw_sequence(model, model.steps + 2 * MARGIN)
    steps, average = len(states), perron(group.matrix(means))
    start, end = end_vectors(group, average, steps, persistence(model)[0])
    ahead = forward(group, rates, Years(states, np.arange(steps), steps), start)
    if ahead.died_at is not None:
        return None
    # Reproductive values are the stage structure of the reversed graph, in the reversed years.
    graph = group.graph
    mirror = replace(group, graph=Graph(graph.sizes, graph.head, graph.tail, graph.process))
    back = forward(mirror, rates, Years(states[::-1].copy(), np.arange(steps), steps), end)
    if back.died_at is not None:
        return None
    structure, values = _logs(ahead), _logs(back)[:, ::-1]
    products = values[:, 1:] + structure[:, 1:]
    largest = products.max(axis=0)
    overlap = largest + np.log(np.exp(products - largest).sum(axis=0)) + ahead.log_growth
    counted = slice(MARGIN, steps - MARGIN)
    return (values[:, 1:] - overlap)[:, counted], structure[:, counted]


def _logs(run: Forward) -> Floats:
    return np.ascontiguousarray((run.structure if run.in_logs else logarithm(run.structure)).T)


def _hill(logs: Floats) -> float:
    """The larger of the estimates from the two tails: 1 over the mean excess of the logarithms."""
    counts = [max(10, round(share * len(logs))) for share in TAILS]
    top = np.sort(np.partition(logs, -counts[-1] - 1)[-counts[-1] - 1 :])[::-1]
    excesses = [top[:count].mean() - top[count] for count in counts if np.isfinite(top[count])]
    excess = float(min(excesses, default=0))
    return 1 / excess if excess > 0 else np.inf
