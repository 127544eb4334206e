"""The growth rate and elasticities of a model of any kind."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.analysis.graph.multigraph import Graph
from workbench.analysis.growth.circulation import Circulation
from workbench.diagnostics import Message
from workbench.model import Floats

# Two growth rates that are this close, relative to their size, count as equal.
TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Variation:
    """A simulation's standard errors and extra elasticities, with one value for each edge.

    `replicates` are the circulations of equal stretches of the simulation: the spread of any
    function of them gives that function's standard error.
    """

    log_growth_rate_error: float
    elasticity_error: Floats
    to_mean: Floats
    to_mean_error: Floats
    to_deviation: Floats
    to_deviation_error: Floats
    total_deviation_error: float
    replicates: tuple[Circulation, ...]


@dataclass(frozen=True, eq=False)
class Growth:
    """A model's growth rate and elasticities, or in `status` the reason that it has none.

    `stable_stages` sums to 1 in each phase. `reproductive_values` is 1 for each phase's first
    stage with a positive value. `rates` has each edge's rate, or its mean in a stochastic model.
    """

    status: str
    flags: frozenset[str] = frozenset()
    graph: Graph | None = None
    rates: Floats | None = None
    growth_rate: float | None = None
    log_growth_rate: float | None = None
    circulation: Circulation | None = None
    stable_stages: Floats | None = None
    reproductive_values: Floats | None = None
    damping_ratio: float | None = None
    variation: Variation | None = None
    note: Message | None = None

    @cached_property
    def elasticities(self) -> Floats | None:
        """The elasticity of each edge. They sum to the number of phases."""
        if self.graph is None or self.circulation is None:
            return None
        return self.circulation.spread(self.graph.edges) * self.graph.period

    @property
    def sensitivities(self) -> Floats | None:
        """The derivative of the growth rate by each edge's rate."""
        elasticities = self.elasticities
        if elasticities is None or self.growth_rate is None or self.variation is not None:
            return None
        with np.errstate(over="ignore"):
            return elasticities * self.growth_rate / self.rates  # type: ignore[operator]

    @property
    def generation_time(self) -> float | None:
        """The mean age of parents, in steps: 1 over the elasticity to all fertility.

        This is Bienvenu & Legendre's (2015) measure. It counts clonal offspring too.
        """
        if self.circulation is None or not self.circulation.graph.reproduces:
            return None
        return float(1 / self.circulation.flow[self.circulation.graph.fertile].sum())


def leader(log_rates: Sequence[float]) -> tuple[int, bool]:
    """Return the index of the class that grows fastest, and whether another class ties with it."""
    best = max(range(len(log_rates)), key=log_rates.__getitem__)
    return best, sum(rate >= log_rates[best] - TIE for rate in log_rates) > 1


def stage_vectors(log_right: Floats, log_left: Floats) -> tuple[Floats, Floats]:
    """Return stable stages and reproductive values from their logarithms, scaled as in `Growth`.

    The stages are on the last axis.
    """
    right = np.exp(log_right - log_right.max(axis=-1, keepdims=True))
    first = np.isfinite(log_left).argmax(axis=-1, keepdims=True)
    with np.errstate(over="ignore"):
        left = np.exp(log_left - np.take_along_axis(log_left, first, -1))
    return right / right.sum(axis=-1, keepdims=True), left


def standard_error(replicates: Floats) -> Floats:
    """Return the standard error of the mean over the first axis."""
    return replicates.std(axis=0, ddof=1) / np.sqrt(len(replicates))
