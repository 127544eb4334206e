"""Analysing each draw in full: its dominant class, growth rate, R0, loops and categories."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np

from workbench.analysis.graph.multigraph import Bools, LoopClass, totals
from workbench.analysis.growth.batch import batch_classes, batch_growth
from workbench.analysis.growth.circulation import NEGLIGIBLE, circulation_on
from workbench.analysis.loops.canonical import verified_elasticities
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decomposition import Decomposition
from workbench.analysis.loops.enumeration import Loops, all_loops
from workbench.analysis.loops.walk import Walks
from workbench.analysis.r0.reproduction import batch_r0
from workbench.model import Floats
from workbench.progress import tracked

# A dense draw's categories need only be known well within their sampling error.
WALK_LENGTH, WALK_ERROR = 1000, 0.003


@dataclass(frozen=True, eq=False)
class Drawn:
    """The results, with a row for each draw, and NaN where a draw has no answer.

    `rates` and `elasticities` have a column for each edge of the model's life cycle, and `loops`
    for each loop that was asked about, 0 where the draw lacks it. `heaviest` is the most that any
    loop is known to hold. `dominant` marks the stages of the dominant class. `share_error` is the
    largest standard error of the `categories`, which is 0 unless they were sampled.
    """

    rates: Floats
    growth_rate: Floats
    r0: Floats
    dominant: Bools
    elasticities: Floats
    loops: Floats
    heaviest: Floats
    categories: Floats
    share_error: Floats

    @property
    def weighed(self) -> Bools:
        """The draws that have elasticities."""
        return ~np.isnan(self.heaviest)

    def ranks_first(self) -> Floats:
        """Return how often each loop is the heaviest. Loops that tie share a draw equally."""
        first = self.loops >= self.heaviest[:, None] * (1 - 1e-9)
        counts = np.einsum("dl,d->l", first, 1 / np.maximum(first.sum(axis=1), 1))
        return counts / (self.weighed.sum() or np.nan)


def analyse_draws(batches: Iterable[Floats], loops: Loops, classifier: Classifier | None) -> Drawn:
    """Analyse stacks of `[draw, process, row, column]`.

    `loops` are of the whole life cycle that was drawn from: all of them, unless it is dense.
    """
    graph, found = loops.graph, []
    for parts in batches:
        found.append(
            _unanswered(parts[:, graph.process, graph.head, graph.tail], loops, classifier)
        )
        _fill(found[-1], loops, classifier)
    names = [each.name for each in fields(Drawn)]
    return Drawn(**{name: np.concatenate([getattr(d, name) for d in found]) for name in names})


def _unanswered(rates: Floats, loops: Loops, classifier: Classifier | None) -> Drawn:
    def absent(*columns: int) -> Floats:
        return np.full((len(rates), *columns), np.nan)

    return Drawn(
        rates,
        growth_rate=absent(),
        r0=absent(),
        dominant=np.zeros((len(rates), loops.graph.nodes), bool),
        elasticities=absent(loops.graph.edges),
        loops=absent(len(loops)),
        heaviest=absent(),
        categories=absent(classifier.categories if classifier else 0),
        share_error=np.zeros(len(rates)),
    )


def _fill(drawn: Drawn, loops: Loops, classifier: Classifier | None) -> None:
    graph, whole = loops.graph, np.flatnonzero(~np.isnan(drawn.rates).any(axis=1))
    rates = drawn.rates[whole]
    classes = batch_classes(graph, rates)
    # The draws are alike, so starting from the stable structure of their mean saves iterations.
    mean, log_right = rates.sum(axis=0)[None] / max(1, len(rates)), np.zeros((1, graph.nodes))
    batch_growth(mean, batch_classes(graph, mean), log_right)
    growth = batch_growth(rates, classes, log_right.repeat(len(rates), axis=0))
    drawn.growth_rate[whole] = growth.growth_rate
    drawn.r0[whole] = batch_r0(rates, classes).max(axis=0, initial=0)
    weighed = (growth.growth_rate > 0) & ~growth.tied
    rows, flows = whole[weighed], growth.flow[weighed]
    drawn.elasticities[rows] = flows
    drawn.dominant[rows] = graph.outflow(flows) > 0
    if all_loops(graph) is None:
        for draw in tracked(rows.tolist()):
            _fill_dense(drawn, draw, loops, classifier)
    elif len(rows):
        values = np.minimum(1, verified_elasticities(flows, loops) * loops.lengths)
        drawn.loops[rows], drawn.heaviest[rows] = values, values.max(axis=1)
        if classifier is not None:
            shares = totals(classifier.classify(loops), values, classifier.categories)
            drawn.categories[rows] = np.minimum(1, shares)


def _fill_dense(drawn: Drawn, draw: int, loops: Loops, classifier: Classifier | None) -> None:
    """Add the loops and categories of one draw from a dense model. The draw need not be dense."""
    graph = loops.graph
    whole = LoopClass(np.arange(graph.nodes), np.arange(graph.edges), graph)
    circulation = circulation_on(whole, drawn.elasticities[draw])
    decomposition = Decomposition(circulation)
    drawn.loops[draw] = decomposition.values_along(loops)
    # A dense draw's own loops are not listed, but for its self-loops.
    own = (
        circulation.flow[~circulation.graph.moves] if decomposition.dense else decomposition.values
    )
    drawn.heaviest[draw] = max(drawn.loops[draw].max(), own.max(initial=NEGLIGIBLE))
    if classifier is None:
        return
    if not decomposition.dense:
        drawn.categories[draw] = decomposition.shares(classifier).values
        return
    # A diagram would be exact, but each draw has its own graph, and one can take seconds to build.
    walks = Walks(circulation, np.ones(circulation.graph.edges), WALK_LENGTH)
    shares, errors = walks.shares(classifier, circulation.moving, WALK_ERROR)
    drawn.categories[draw] = decomposition.self_loop_shares(classifier) + shares
    drawn.share_error[draw] = errors.max()
