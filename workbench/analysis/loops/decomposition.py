"""The one loop engine: the canonical decomposition of any circulation, however dense.

Up to 10,000 loops are listed. Past that, sums over all loops come exactly from a diagram where one
fits, and otherwise from sampling.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.analysis.graph.multigraph import Graph, per_graph, totals
from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.loops import diagram_paths
from workbench.analysis.loops.canonical import characteristic_elasticities, verify
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decision_diagram import DecisionDiagram, diagram_of
from workbench.analysis.loops.enumeration import Loops, all_loops, chained, loops_along
from workbench.analysis.loops.walk import TARGET_ERROR, Walks
from workbench.model import Floats

# Of a dense graph, so many loops are kept besides the self-loops; fewer where each is costly.
HEAVIEST = 500
HEAVIEST_WORK = 3e9
HEAVIEST_STEPS = 200_000


@dataclass(frozen=True, eq=False)
class Shares:
    """Each category's share, and its standard error, which is 0 unless `sampled`."""

    values: Floats
    errors: Floats
    sampled: bool = False


@per_graph
def self_loops(graph: Graph) -> Loops:
    return loops_along(graph, [[edge] for edge in np.flatnonzero(~graph.moves).tolist()])


class Decomposition:
    """A circulation divided among its loops.

    A loop's share is its characteristic elasticity times its `measure`, scaled so that all shares
    sum to 1. The measure is its length, which gives its elasticity; or, `by_fertility`, its number
    of fertility steps.
    """

    def __init__(self, circulation: Circulation, by_fertility: bool = False) -> None:
        self.circulation = circulation
        self.graph = graph = circulation.graph
        self._by_fertility = by_fertility
        self._scale = 1 / float(self._measure @ circulation.flow) if by_fertility else 1.0
        self._listed = all_loops(graph)
        self.dense = self._listed is None

    @cached_property
    def _measure(self) -> Floats:
        return self.graph.fertile.astype(float) if self._by_fertility else np.ones(self.graph.edges)

    @cached_property
    def loops(self) -> Loops:
        """All of them or, in a dense graph, the self-loops and the heaviest others."""
        return self._heaviest() if self._listed is None else self._listed

    @cached_property
    def characteristic(self) -> Floats:
        values = characteristic_elasticities(self.circulation.flow[None], self.loops)[0]
        if not self.dense:
            verify(self.loops.load(values), self.circulation.flow)
        return values

    @cached_property
    def values(self) -> Floats:
        """The share of each of `loops`."""
        return self._measured(self.characteristic, self.loops)

    def values_of(self, loops: Loops) -> Floats:
        """The exact share of any of the graph's loops."""
        (characteristic,) = characteristic_elasticities(self.circulation.flow[None], loops)
        return self._measured(characteristic, loops)

    def _measured(self, characteristic: Floats, loops: Loops) -> Floats:
        if self._by_fertility:
            return characteristic * loops.fertility_steps * self._scale
        return characteristic * loops.lengths

    def values_along(self, loops: Loops) -> Floats:
        """Likewise for loops of the whole life cycle: 0 for those outside this circulation."""
        place = np.full(loops.graph.edges, -1)
        place[self.circulation.edges] = np.arange(self.graph.edges)
        inside = np.flatnonzero(loops.fold(np.minimum, place) >= 0)
        own, values = loops.take(inside), np.zeros(len(loops))
        values[inside] = self.values_of(Loops(self.graph, place[own.steps], own.starts))
        return values

    def loops_in(self, whole: Graph) -> Loops:
        """`loops`, by the edges of the whole life cycle."""
        if whole is self.graph:
            return self.loops
        # Listed loops are the same for every model with these graphs, and so are their names.
        memo, key = {} if self.dense else whole.memo, (Loops, self.circulation.edges.tobytes())
        if key not in memo:
            memo[key] = Loops(whole, self.circulation.edges[self.loops.steps], self.loops.starts)
        return memo[key]

    @cached_property
    def count(self) -> int | None:
        """How many loops there are in all; None where they can't be counted."""
        if self._listed is not None:
            return len(self._listed)
        if self.diagram is None:
            return None
        count = diagram_paths.loop_counts(self.diagram)[0] + len(self_loops(self.graph))
        return int(count) if count < 2**53 else None

    @cached_property
    def freedom(self) -> int | None:
        """The dimension of Adams's polytope: 0 where there is one decomposition."""
        return None if self.count is None else self.count - self.graph.rank

    @property
    def diagram(self) -> DecisionDiagram | None:
        return diagram_of(self.graph)

    def simplest_for(self, classifier: Classifier) -> "Decomposition":
        """Parallel edges multiply the loops, and change nothing for categories blind to process."""
        if classifier.reads_process or self._by_fertility or (self.count or np.inf) < 100:
            return self
        return self._merged

    @cached_property
    def _merged(self) -> "Decomposition":
        merged = self.circulation.merged()
        return self if merged.graph.edges == self.graph.edges else Decomposition(merged)

    def shares(self, classifier: Classifier, target_error: float = TARGET_ERROR) -> Shares:
        if self.dense and (simpler := self.simplest_for(classifier)) is not self:
            return simpler.shares(classifier, target_error)
        size = classifier.categories
        exact = np.zeros(size)
        if not self.dense:
            return Shares(totals(classifier.classify(self.loops), self.values, size), exact)
        known = self.self_loop_shares(classifier)
        rest = float((self.circulation.flow * self._measure)[self.graph.moves].sum()) * self._scale
        diagram = self.diagram and self.diagram.by_category(classifier)
        if diagram is not None:
            weights = diagram_paths.arc_weights(diagram, self.circulation, self._log_factors)
            sums = diagram_paths.measured_totals(diagram, weights, self._measure) * self._scale
            verify(sums.sum(), rest)
            return Shares(known + sums, exact)
        if rest == 0:
            return Shares(known, exact)
        sampled, errors = self._walks.shares(classifier, rest, target_error)
        return Shares(known + sampled, errors, sampled=True)

    def self_loop_shares(self, classifier: Classifier) -> Floats:
        stays = self_loops(self.graph)
        measured = (self.circulation.flow * self._measure)[stays.steps] * self._scale
        return totals(classifier.classify(stays), measured, classifier.categories)

    @cached_property
    def _walks(self) -> Walks:
        return Walks(self.circulation, self._measure)

    @cached_property
    def _log_factors(self) -> Floats:
        assert self.diagram is not None
        return diagram_paths.set_factors(self.diagram, self.circulation)

    def _heaviest(self) -> Loops:
        graph = self.graph
        work = graph.sizes[0] ** 3 / 3 + (graph.edges * graph.sizes[0] if graph.period > 1 else 0)
        wanted = int(max(1, min(HEAVIEST, HEAVIEST_WORK / work / 3, HEAVIEST_STEPS / graph.period)))
        if self.diagram is None:
            found = self._walks.frequent(3 * wanted)
        else:
            weights = diagram_paths.arc_weights(self.diagram, self.circulation, self._log_factors)
            found = diagram_paths.heaviest_loops(self.diagram, weights, self._measure, wanted)
        kept = found.take(np.argsort(-self.values_of(found), kind="stable")[:wanted])
        kept = chained([kept, self_loops(graph)])
        return kept.take(np.array(sorted(range(len(kept)), key=kept.routes.__getitem__)))
