"""Stages passed between censuses, which show as blocks of rank one (Rueffler & Metz, 2.2.1)."""

from dataclasses import dataclass

import numpy as np

from workbench.analysis.graph.life_cycle import life_cycle
from workbench.analysis.graph.multigraph import (
    CLONAL,
    PROCESSES,
    SEXUAL,
    SURVIVAL,
    Bools,
    LoopClass,
    transitive_closure,
)
from workbench.analysis.r0.conditions import has_common_stage
from workbench.model import MAX_STAGES, Floats, Model, has_rank_one


@dataclass(frozen=True, eq=False)
class RankOne:
    """The edges of a class that pass through one hidden stage.

    Where only the sum of F and C has rank one, they are `pooled`: both count as F.
    """

    name: str
    edges: Bools
    pooled: bool = False


def declared(model: Model, group: LoopClass) -> tuple[RankOne, ...]:
    graph = group.graph
    found = (
        RankOne(
            stage.name,
            (graph.process == PROCESSES.index(stage.process))
            & np.isin(graph.tail + 1, stage.sources)
            & np.isin(graph.head + 1, stage.targets),
        )
        for stage in model.hidden
    )
    return tuple(each for each in found if each.edges.any())


def detect(
    group: LoopClass, rates: Floats, given: tuple[RankOne, ...]
) -> tuple[str, tuple[RankOne, ...]]:
    """The case of a class with no common stage in view, and the hidden stages that give it one."""
    if given and group.graph.nodes + len(given) <= MAX_STAGES:
        (whole,) = life_cycle(explicit(group, rates, given)).graph.classes
        if has_common_stage(whole.graph):
            return "hidden_stage", given
    fertile = group.graph.fertile
    if has_rank_one(group.matrix(rates * fertile)):
        apart = [group.matrix(rates * (group.graph.process == each)) for each in (SEXUAL, CLONAL)]
        pooled = not has_rank_one(np.hstack(apart))
        name = "newborn pool, with f for F + C" if pooled else "newborn pool"
        return "rank_one_fertility", (RankOne(name, fertile, pooled),)
    for crossing in _maturations(group):
        if has_rank_one(group.matrix(rates * crossing)):
            return "rank_one_maturation", (RankOne("maturation pool", crossing),)
    return "general", ()


def _maturations(group: LoopClass) -> list[Bools]:
    """The edges S21 of equation 11, for ways to part the stages into the young and the adults.

    Adults include all parents, stay adults, and are never born.
    """
    fertile, size = group.graph.fertile, len(group.nodes)
    if fertile[np.isin(group.columns, group.rows[fertile])].any():
        return []
    step = np.eye(size) + group.matrix((~fertile).astype(float))
    reach = transitive_closure(step)
    adults = reach[:, group.columns[fertile]].sum(axis=1) > 0
    young = reach[group.rows[fertile]].sum(axis=0) > 0
    if (adults & young).any():
        return []
    choices = [adults, ~young, *(adults | column for column in reach.T[~young & ~adults])]
    # The line may also run between any two steps of the way from birth to reproduction.
    older, younger = adults, young
    for _ in range(size):
        older = reach @ ((step.T @ older > 0) & ~young)
        younger = reach.T @ ((step @ younger > 0) & ~adults)
        choices += [older, ~younger]
    choices = list(np.unique(choices, axis=0))
    return [~fertile & each[group.rows] & ~each[group.columns] for each in choices]


def explicit(group: LoopClass, rates: Floats, hidden: tuple[RankOne, ...]) -> Model:
    """The class with its hidden stages added after the others. It has the same R0.

    Passing a hidden stage takes a step here, so the growth rate is not the model's own.
    """
    graph = group.graph
    size = graph.nodes + len(hidden)
    parts = np.zeros((3, size, size))
    parts[graph.process, graph.head, graph.tail] = rates
    for node, stage in enumerate(hidden, graph.nodes):
        process, head, tail = (
            each[stage.edges] for each in (graph.process, graph.head, graph.tail)
        )
        passing = rates[stage.edges]
        parts[process, head, tail] = 0
        np.add.at(parts[:, node], (np.where(stage.pooled, SEXUAL, process), tail), passing)
        np.add.at(parts[SURVIVAL, :, node], head, passing / passing.sum())
    return Model(U=parts[0], F=parts[1], C=parts[2])
