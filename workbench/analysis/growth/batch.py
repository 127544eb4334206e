"""Growth rates and elasticities of many constant models on one graph.

Rates are `[model, edge]`. A rate may be 0, so each model has its own strongly connected classes.
"""

from dataclasses import dataclass

import numpy as np

from workbench.analysis.batches import equal_rows
from workbench.analysis.graph.multigraph import Bools, Graph, LoopClass, transitive_closure
from workbench.analysis.growth.perron import perrons
from workbench.analysis.growth.result import TIE
from workbench.model import Floats

# Each class, and a mask of the models that have it.
Classes = dict[LoopClass, Bools]


@dataclass(frozen=True, eq=False)
class BatchGrowth:
    """The results for each model's fastest class, and `second_rate` for the next fastest.

    `flow` has the elasticities and `ancestry` the share of a stage that arrives by each edge. Both
    are `[model, edge]`, and 0 outside the fastest class. A model with no loop has only zeros.
    """

    growth_rate: Floats
    second_rate: Floats
    flow: Floats
    ancestry: Floats

    @property
    def tied(self) -> Bools:
        return self.second_rate > self.growth_rate * (1 - TIE)


def batch_classes(graph: Graph, rates: Floats) -> Classes:
    """Find each model's strongly connected classes, including their edges that have rate 0."""
    reach = transitive_closure(graph.matrix(rates))
    # There is a row for each node of each model, which marks the nodes of its class.
    classes, rows = {}, (reach & reach.swapaxes(1, 2)).reshape(-1, graph.nodes)
    for inside, positions in equal_rows(rows):
        if len(edges := np.flatnonzero(inside[graph.tail] & inside[graph.head])):
            group = LoopClass(np.flatnonzero(inside), edges, graph.only(edges))
            classes[group] = np.bincount(positions // graph.nodes, minlength=len(rates)) > 0
    return classes


def batch_growth(rates: Floats, classes: Classes, log_right: Floats | None = None) -> BatchGrowth:
    """Return each model's growth rate and elasticities.

    `log_right[model, node]` is a guess at the log of each class's stable structure, and is replaced
    by the true one, which saves iterations on similar rates.
    """
    (first, second), (flow, ancestry) = np.zeros((2, len(rates))), np.zeros((2, *rates.shape))
    for group, having in classes.items():
        models = np.flatnonzero(having & rates[:, group.edges].any(axis=1))
        if not len(models):
            continue
        own = rates[models][:, group.edges]
        if log_right is not None:
            guess = log_right[models[:, None], group.nodes]
            own *= np.exp(np.minimum(guess[:, group.columns] - guess[:, group.rows], 700))
        matrices = group.matrix(own)
        roots, correction, by_entry, weights = perrons(matrices)
        if log_right is not None:
            log_right[models[:, None], group.nodes] += correction
        # Parallel edges share their entry in proportion to their rates.
        cells = slice(None), group.rows, group.columns
        own = by_entry[cells] * np.divide(own, matrices[cells], out=own, where=own > 0)
        leads = roots > first[models]
        for whole, part in ((ancestry, own), (flow, own * weights[:, group.rows])):
            whole[models[leads]] = 0
            whole[models[leads, None], group.edges] = part[leads]
        second[models] = np.maximum(second[models], np.minimum(first[models], roots))
        first[models] = np.maximum(first[models], roots)
    return BatchGrowth(first, second, flow, ancestry)
