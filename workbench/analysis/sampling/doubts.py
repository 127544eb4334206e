"""Detecting intervals that cover less often than they claim, by rules chosen in simulations."""

from dataclasses import dataclass

import numpy as np

from workbench.analysis.graph.multigraph import SURVIVAL, Bools, Graph, Ints
from workbench.analysis.growth.result import Growth
from workbench.analysis.sampling.draw_analysis import Drawn
from workbench.analysis.sampling.field_sample import FieldSample
from workbench.model import Floats
from workbench.transform.usable_split import ROUNDING

FEW_EVENTS = 5
_FEW = FEW_EVENTS - 1e-6  # a rate times a count may fall just short of the whole number
FEW_INDIVIDUALS = 30
# The elasticity from which a stage, or all the rare transitions together, matter.
MATTERS = 0.01
# The share of a quantity's variance that may come from rates with few events.
RARE_VARIANCE = 0.1
# The share of draws that fills one tail of an interval, and so can set its end.
TAIL = 0.025


@dataclass(frozen=True, eq=False)
class WeakPoints:
    """The weak points of a sample.

    `rare_edges` and `rare_deaths` rest on few events; `rare_elasticity` is that of those edges.
    `small_stages` had few individuals. Nobody died in the `deathless_stages`, and the
    `unsettled_stages` may well have a fate that went unseen; in both, one such individual would
    matter. `moved` marks the draws whose dominant class shares no stage with the model's.
    """

    rare_edges: Ints
    rare_deaths: Ints
    small_stages: Ints
    deathless_stages: Ints
    unsettled_stages: Ints
    rare_elasticity: float
    moved: Bools
    rare_rates: Floats

    def doubt(self, values: Floats, low: float, high: float) -> str | None:
        """Return the doubt, if any, about the interval of a quantity with these drawn values."""
        if np.isnan(values).mean() > TAIL:
            return "unanswered_draws"
        if high > 0 and low >= high * (1 - ROUNDING):
            return "no_spread"
        if self.small_stages.size:
            return "small_sample"
        if self.moved.mean() > TAIL:
            return "dominance"
        if (
            self.deathless_stages.size
            or self.unsettled_stages.size
            or self.rare_elasticity >= MATTERS
            or self._rare_variance(values) > RARE_VARIANCE
        ):
            return "few_events"
        return None

    def _rare_variance(self, values: Floats) -> float:
        """Sum the squared correlations with the rare rates, minus what chance would give."""
        if not self.rare_rates.size:
            return 0.0
        if np.isinf(values).any():  # only for lack of deaths
            return 1.0
        correlations = np.einsum("d,dr->r", _standardised(values), self.rare_rates)
        return float((correlations**2 - 1 / len(values)).sum())


def weak_points(sample: FieldSample, graph: Graph, growth: Growth, drawn: Drawn) -> WeakPoints:
    """Find the weak points of a sample, given its model's life cycle and growth."""
    # Where classes tie, any transition may matter.
    elasticities = np.ones(graph.edges) if growth.elasticities is None else growth.elasticities
    through = graph.outflow(elasticities)
    inside = through > 0
    events = sample.events[graph.process, graph.head, graph.tail]
    rare_edges = np.flatnonzero((elasticities > 0) & (events < _FEW))
    deathless = sample.survival >= 1 - ROUNDING
    rare_deaths = np.flatnonzero(inside & ~deathless & (sample.deaths < _FEW))
    survival = [
        drawn.rates[:, (graph.tail == stage) & (graph.process == SURVIVAL)].sum(axis=1)
        for stage in rare_deaths
    ]
    rates = drawn.growth_rate[drawn.growth_rate > 0]
    # The least change in log λ that would add noticeably to its variance.
    noticed = np.sqrt(RARE_VARIANCE) * (np.log(rates).std() if rates.size else 0.0)
    followed, unseen = np.maximum(sample.followed, 1), _unseen_sensitivity(sample, growth, inside)
    # A stage may lie outside the class only because none of its few individuals was seen to return.
    matters = (through >= MATTERS) | (~inside & np.isin(np.arange(graph.nodes), graph.head))
    return WeakPoints(
        rare_edges,
        rare_deaths,
        small_stages=np.flatnonzero(matters & (sample.followed < FEW_INDIVIDUALS)),
        deathless_stages=np.flatnonzero(deathless & (through / followed > noticed)),
        unsettled_stages=np.flatnonzero(unseen / followed > noticed),
        rare_elasticity=float(elasticities[rare_edges].sum()),
        moved=drawn.weighed & ~drawn.dominant[:, inside].any(axis=1),
        rare_rates=_standardised(np.column_stack([drawn.rates[:, rare_edges], *survival])),
    )


def _unseen_sensitivity(sample: FieldSample, growth: Growth, inside: Bools) -> Floats:
    """Return the largest sensitivity of log λ to an unobserved fate of each stage.

    It is 0 unless another fate is rare, or no individual returned to the dominant class.
    """
    stable, values = growth.stable_stages, growth.reproductive_values
    if stable is None or values is None or growth.growth_rate is None:
        return np.zeros(len(inside))
    fates, values = sample.events[SURVIVAL], values[inside]
    suspect = ~inside | ((fates > 0) & (fates < _FEW)).any(axis=0)
    with np.errstate(all="ignore"):  # reproductive values can pass the range of a float
        return (
            suspect * stable * values.max() / (growth.growth_rate * (values * stable[inside]).sum())
        )


def _standardised(values: Floats) -> Floats:
    """Centre each column and scale it to length 1. Missing values become 0."""
    known = ~np.isnan(values)
    means = np.where(known, values, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    centred = np.where(known, values - means, 0)
    return centred / np.maximum(np.sqrt((centred**2).sum(axis=0)), 1e-150)
