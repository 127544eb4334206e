"""From a model's matrices to its life cycle graph, with a rate on each edge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.analysis.graph.multigraph import (
    CLONAL,
    SEXUAL,
    SURVIVAL,
    UNSPLIT,
    Graph,
    Ints,
    graph_of,
)
from workbench.model import Floats, Model
from workbench.transform.usable_split import ROUNDING, usable_split


@dataclass(frozen=True, eq=False)
class LifeCycle:
    """A graph and its rates: one row of them for each state of the environment, else one row."""

    graph: Graph
    rates: Floats
    flags: frozenset[str]

    @property
    def split(self) -> bool:
        return "unsplit" not in self.flags


def fault(model: Model) -> str | None:
    """The status of a model whose matrices can't be analysed at all."""
    lowest = [each.A.min() for each in model.projections]
    if any(map(math.isnan, lowest)):
        return "missing_values"
    return "negative_values" if min(lowest) < 0 else None


def life_cycle(model: Model) -> LifeCycle:
    """One edge for each positive entry of U, F and C, or of A where that split is not usable."""
    splits = [usable_split(each) for each in model.projections]
    flags = set().union(*(flags for _, flags in splits))
    if "unsplit" in flags:
        flags.discard("split_rescaled")
        layers, offset = [each.A[None] for each in model.projections], UNSPLIT
    else:
        layers, offset = [parts for parts, _ in splits], SURVIVAL
        if model.kind != "elasticity" and any(
            parts[SURVIVAL].sum(axis=0).max() > 1 + ROUNDING for parts in layers
        ):
            flags.add("survival_over_one")

    sizes = tuple(len(phase.stages) for phase in model.phases)
    if len(layers) == 1:  # nearly every model, which is worth sparing the joining below
        tail, head, process = layers[0].T.nonzero()
        graph = graph_of(sizes, tail, head, process + offset)
        return LifeCycle(graph, layers[0][None, process, head, tail], frozenset(flags))
    phases = [each[None] for each in layers] if model.kind == "periodic" else [np.array(layers)]
    edges, rates, start = [], [], 0
    for size, states in zip(sizes, phases, strict=True):
        tail, head, process = np.nonzero(states.any(axis=0).T)
        rates.append(states[:, process, head, tail])
        edges.append((tail + start, head + (start + size) % sum(sizes), process + offset))
        start += size
    graph = graph_of(sizes, *np.concatenate(edges, axis=1))
    return LifeCycle(graph, np.concatenate(rates, axis=1), frozenset(flags))


def aligned(cycles: Sequence[LifeCycle]) -> tuple[Graph, Floats, list[Ints]]:
    """Put life cycles with the same nodes on one graph, which has the edges of them all.

    Also return their rates as `[model, edge]`, and the places of each one's edges in that graph.
    """
    graphs = [each.graph for each in cycles]
    shape, counts = (graphs[0].nodes, graphs[0].nodes, 4), [each.edges for each in graphs]
    edges = np.concatenate([(each.tail, each.head, each.process) for each in graphs], axis=1)
    union, places = np.unique(np.ravel_multi_index(tuple(edges), shape), return_inverse=True)
    rates, owners = np.zeros((len(cycles), len(union))), np.arange(len(cycles)).repeat(counts)
    rates[owners, places] = np.concatenate([each.rates[0] for each in cycles])
    graph = graph_of(graphs[0].sizes, *np.unravel_index(union, shape))
    return graph, rates, np.split(places, np.cumsum(counts[:-1], dtype=int))


def matrices_by_process(graph: Graph, values: Floats) -> list[Floats]:
    """One value for each edge of a split graph, as the matrices U, F and C."""
    return [graph.matrix(values * (graph.process == each)) for each in (SURVIVAL, SEXUAL, CLONAL)]
