"""The basic reproduction ratio, and what each fertility loop contributes (Rueffler & Metz)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.analysis.batches import equal_rows, run_batch
from workbench.analysis.compiled import Kernel
from workbench.analysis.graph.life_cycle import LifeCycle, aligned
from workbench.analysis.graph.multigraph import Bools, LoopClass
from workbench.analysis.growth.batch import Classes, batch_classes, batch_growth
from workbench.analysis.growth.circulation import circulation_on
from workbench.analysis.growth.perron import perrons
from workbench.analysis.growth.result import TIE, Growth, stage_vectors
from workbench.analysis.loops.decomposition import Decomposition
from workbench.analysis.r0.conditions import has_common_stage
from workbench.analysis.r0.hidden import RankOne, declared, detect
from workbench.model import Floats, Model

# Survival whose spectral radius comes this close to 1 never ends.
IMMORTAL = 1 - 1e-9


@dataclass(eq=False)
class Reproduction:
    """R0, the class that sets it, and which of the paper's cases the life cycle is.

    The cases are `common_stage` (Theorem 3 holds), `hidden_stage` (it holds once a declared stage
    is explicit), `rank_one_fertility`, `rank_one_maturation` (equations 11 and 12), `general`,
    `several_classes` (more than one reproduces), `infinite` and `no_reproduction`.
    """

    r0: float
    case: str
    group: LoopClass | None = None
    rates: Floats | None = None
    hidden: tuple[RankOne, ...] = ()

    @property
    def meaning(self) -> str | None:
        """What a loop's contribution is: `offspring` by equation 6, or an `elasticity_share`."""
        if self.group is None:
            return None
        return "offspring" if has_common_stage(self.group.graph) else "elasticity_share"

    @cached_property
    def stationary_growth(self) -> Growth:
        """The flow and stable stages of U + (F + C)/R0, within the class that sets R0."""
        return stationary_growths([self])[0]

    @cached_property
    def decomposition(self) -> Decomposition | None:
        """The loops of `stationary_growth`. Their shares times R0 are their contributions."""
        if self.group is None or self.stationary_growth.circulation is None:
            return None
        return Decomposition(self.stationary_growth.circulation, by_fertility=True)


def reproductions(models: Sequence[Model], cycles: Sequence[LifeCycle]) -> list[Reproduction]:
    """Return the R0 of each split model. All must have the same number of stages.

    R0 is the largest of any class that reproduces, so an immortal last stage leaves it finite.
    """
    graph, rates, _ = aligned(cycles)
    classes = batch_classes(graph, rates)
    ratios = batch_r0(rates, classes)
    r0 = ratios.max(axis=0, initial=0)
    leads, several = ratios >= r0 * (1 - TIE), np.count_nonzero(ratios, axis=0) > 1
    first_nodes = [group.nodes[0] for group in classes]

    def reproduction(k: int, cycle: LifeCycle) -> Reproduction:
        ratio, leaders = r0.item(k), leads[:, k].nonzero()[0]
        if ratio in (0, math.inf):
            return Reproduction(ratio, "infinite" if ratio else "no_reproduction")
        if len(leaders) > 1:  # no one class sets R0, so it can't be divided among loops
            return Reproduction(ratio, "several_classes")
        group = cycle.graph.class_with_lowest_node(first_nodes[leaders[0]])
        own = cycle.rates[0][group.edges]
        hidden: tuple[RankOne, ...] = ()
        if has_common_stage(group.graph):
            case = "common_stage"
        else:
            case, hidden = detect(group, own, declared(models[k], group))
        return Reproduction(ratio, "several_classes" if several[k] else case, group, own, hidden)

    return [reproduction(k, cycle) for k, cycle in enumerate(cycles)]


def stationary_growths(found: Sequence[Reproduction]) -> list[Growth]:
    """Return the `stationary_growth` of models of one size, in each of which one class sets R0."""
    groups, cycles = [], []
    for each in found:
        assert each.group is not None and each.rates is not None
        own = each.rates / np.where(each.group.graph.fertile, each.r0, 1)
        groups.append(each.group)
        cycles.append(LifeCycle(each.group.graph, own[None], frozenset()))
    graph, rates, places = aligned(cycles)
    log_right = np.zeros((len(found), graph.nodes))
    growth = batch_growth(rates, batch_classes(graph, rates), log_right)
    if not np.abs(growth.growth_rate - 1).max() <= 1e-8:  # a rate was lost to underflow
        raise ArithmeticError("R0 can't be divided among loops; the rates span too wide a range")
    log_right[graph.inflow(growth.ancestry) == 0] = -np.inf  # the stages outside the class
    stages, _ = stage_vectors(log_right, np.zeros_like(log_right))
    return [
        Growth(
            "ok",
            growth_rate=1.0,
            circulation=circulation_on(group, flow[edges]),
            stable_stages=stable,
        )
        for group, flow, edges, stable in zip(groups, growth.flow, places, stages, strict=True)
    ]


def batch_r0(rates: Floats, classes: Classes) -> Floats:
    """Return R0 as `[class, model]`. It is 0 where the model has no births in such a class."""
    ratios = np.zeros((len(classes), len(rates)))
    for r0, (group, having) in zip(ratios, classes.items(), strict=True):
        models = np.flatnonzero(having)
        own = rates[models][:, group.edges]
        for births, alike in equal_rows(group.graph.inflow(own * group.graph.fertile) > 0):
            if births.any():
                matrices, endless = next_generations(group, own[alike])
                matrices[endless] = 1
                r0[models[alike]] = np.where(endless, np.inf, perrons(matrices)[0])
    return ratios


def next_generations(group: LoopClass, rates: Floats) -> tuple[Floats, Bools]:
    """Return (F + C)(I − U)⁻¹ among a class's birth stages, and whether its survival never ends.

    `rates` are `[model, edge]`, and all the models have the same birth stages.
    """
    fertility = group.matrix(rates * group.graph.fertile)
    visits, endless = fundamental(group.matrix(rates * ~group.graph.fertile))
    births = fertility.any(axis=(0, 2))
    return fertility.compress(births, axis=1) @ visits.compress(births, axis=2), endless


def fundamental(survival: Floats) -> tuple[Floats, Bools]:
    """Return N = (I − U)⁻¹ for a batch, and whether survival never ends, in which case N is 0."""
    count, size, _ = survival.shape
    visits, ends = np.array(survival, order="C"), np.ones((count, size))
    run_batch(_lifetime, 30 + size**3, (), visits, ends)
    if survival.sum(axis=1).max() >= IMMORTAL:
        run_batch(_lifetime, 30 + size**3, (), np.divide(survival, IMMORTAL, order="C"), ends)
    endless = ends.min(axis=1) == 0
    visits[endless] = 0
    return visits, endless


@Kernel
def _lifetime(matrix: Floats, ends: Floats) -> None:
    """Turn U into (I − U)⁻¹ by adding up paths, which keeps zeros exact and small chances accurate.

    `ends` is 0 for a stage whose return is certain, which shows that the sum diverges.
    """
    n = len(matrix)
    for k in range(n):
        ends[k] = matrix[k, k] < 1
        stay = ends[k] / (1 - ends[k] * matrix[k, k])
        for i in range(n):
            if i != k and matrix[i, k] > 0:
                factor = matrix[i, k] * stay
                for j in range(n):
                    matrix[i, j] += factor * matrix[k, j]
        for j in range(n):
            matrix[k, j] *= stay
    for k in range(n):
        matrix[k, k] += 1
