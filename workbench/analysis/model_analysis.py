"""All that can be computed about one model, each part when it is first asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.analysis.batches import batches_by_size
from workbench.analysis.bounds.category_bounds import (
    Bounds,
    category_bounds,
    kept_within,
    outer_bounds,
)
from workbench.analysis.bounds.loop_bounds import loop_bounds
from workbench.analysis.graph.age_classes import age_classified
from workbench.analysis.graph.common_stages import (
    COMMON_KINDS,
    COMMON_STAGES,
    common_graph,
    common_stage_of,
    main_breeders,
)
from workbench.analysis.graph.dead_ends import has_dead_ends
from workbench.analysis.graph.life_cycle import LifeCycle, fault, life_cycle, matrices_by_process
from workbench.analysis.graph.multigraph import Bools, Graph, Ints, totals
from workbench.analysis.growth.by_kind import growth, with_flags
from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.growth.constant import constant_growth, constant_growths
from workbench.analysis.growth.heavy_tails import heavy_tailed
from workbench.analysis.growth.result import Growth, standard_error
from workbench.analysis.growth.year_sequence import mean_cycle, without_unused_states
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decomposition import Decomposition, Shares
from workbench.analysis.loops.enumeration import Loops, joined
from workbench.analysis.loops.reversals import MeanComparison
from workbench.analysis.r0.reproduction import Reproduction, reproductions, stationary_growths
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.errors import WorkbenchError
from workbench.model import Floats, Model


class Analysis:
    """The array-level results behind every table about one model."""

    def __init__(self, model: Model) -> None:
        if not isinstance(model, Model):
            raise WorkbenchError(
                f"This takes a Model, not a {type(model).__name__}. Make one with Model(matrix), "
                "read_model(file) or Workbench().model(name)."
            )
        self.model = without_unused_states(model)
        self._fault = fault(self.model)
        self._shares: dict[object, Shares] = {}
        self._outer: dict[object, Bounds] = {}

    @cached_property
    def cycle(self) -> LifeCycle:
        if self._fault:
            raise self.unanalysable(self._fault)
        return life_cycle(self.model)

    @cached_property
    def growth(self) -> Growth:
        return Growth(self._fault) if self._fault else growth(self.model, self.cycle)

    @cached_property
    def cautions(self) -> frozenset[str]:
        """The flags that `growth` does not raise. They too depend only on the model's numbers."""
        circulation = self.growth.circulation
        if circulation is None:
            return frozenset()
        raised = {
            "age_classified": age_classified(circulation.graph),
            "dead_end_stages": has_dead_ends(self.cycle.graph, self.growth.elasticities),
            "heavy_tails": bool(self.heavy_tailed_edges),
        }
        return frozenset(flag for flag, found in raised.items() if found)

    @cached_property
    def heavy_tailed_edges(self) -> list[int]:
        """The edges whose `to_mean` and `to_deviation` have no reliable standard error."""
        if self.growth.variation is None:
            return []
        return heavy_tailed(self.model, self.cycle, self.growth).tolist()

    @cached_property
    def decomposition(self) -> Decomposition:
        if self.growth.circulation is None:
            raise self.unanalysable(self.growth.status)
        return Decomposition(self.growth.circulation)

    @cached_property
    def loops(self) -> Loops:
        """The decomposition's loops, by the edges of the whole life cycle."""
        return self.decomposition.loops_in(self.cycle.graph)

    @cached_property
    def loop_bounds(self) -> tuple[Floats, Floats]:
        return loop_bounds(self.decomposition)

    @cached_property
    def reproduction(self) -> Reproduction | None:
        """None unless the model is constant, and split into survival and reproduction."""
        if self._fault or self.model.kind != "constant" or not self.cycle.split:
            return None
        return reproductions([self.model], [self.cycle])[0]

    @cached_property
    def fertility_loops(self) -> tuple[Loops, Floats] | None:
        """The loops that make up R0, or the heaviest of them, and their contributions."""
        found = self.reproduction
        if found is None or found.decomposition is None:
            return None
        loops, shares = found.decomposition.loops_in(self.cycle.graph), found.decomposition.values
        if found.decomposition.dense and self.growth.status == "ok":
            loops = joined(loops, self.loops)
            shares = found.decomposition.values_along(loops)
        fertile = np.flatnonzero(shares)
        return loops.take(fertile), found.r0 * shares[fertile]

    def shares(self, classifier: Classifier) -> Shares:
        """Return the categories' shares. Their errors include that of any simulation."""
        if classifier.key not in self._shares:
            shares = self.decomposition.shares(classifier)
            if shares.sampled:
                self._outer[classifier.key] = outer_bounds(self.decomposition, classifier)
                shares = kept_within(shares, self._outer[classifier.key])
            if self._replicates:
                spread = np.array(
                    [each.shares(classifier, np.inf).values for each in self._replicates]
                )
                shares = replace(shares, errors=np.hypot(shares.errors, standard_error(spread)))
            self._shares[classifier.key] = shares
        return self._shares[classifier.key]

    def bounds(self, classifier: Classifier) -> Bounds:
        shares = self.shares(classifier)
        if shares.sampled:
            return self._outer[classifier.key]
        return category_bounds(self.decomposition, classifier, shares)

    @cached_property
    def loop_errors(self) -> Floats | None:
        """The standard error of each loop's elasticity, in a stochastic model."""
        return standard_error(self._replicated(self.loops)) if self._replicates else None

    @cached_property
    def mean_growth(self) -> Growth:
        """The growth of a stochastic model's mean matrix."""
        return constant_growth(mean_cycle(self.model, self.cycle))

    @cached_property
    def mean_comparison(self) -> MeanComparison | None:
        """None unless both a simulation and its mean matrix have elasticities."""
        if not self._replicates or (circulation := self.mean_growth.circulation) is None:
            return None
        mean = Decomposition(circulation)
        loops = joined(self.loops, mean.loops_in(self.cycle.graph))
        stochastic = self.decomposition.values_along(loops)
        replicated, settled = self._replicated(loops), "near_tie" not in self.growth.flags
        return MeanComparison(loops, stochastic, replicated, mean.values_along(loops), settled)

    @cached_property
    def node_kinds(self) -> tuple[str | None, ...]:
        """The stage kind of each node of the life cycle graph."""
        return tuple(kind for phase in self.model.phases for kind in phase.stage_kinds)

    @cached_property
    def on_common_stages(self) -> "CommonAnalysis | None":
        """None where the model is unsplit, since nothing then tells which stages reproduce."""
        return CommonAnalysis(self) if self.cycle.split else None

    @cached_property
    def with_trimmed_births(self) -> "CommonAnalysis | None":
        """The common stages, where the stages with the last 5% of births are non-reproductive."""
        return CommonAnalysis(self, main_breeders(self._births())) if self.cycle.split else None

    @cached_property
    def stationary(self) -> "Analysis | None":
        """The analysis of U + (F + C) / R0. None unless one class sets a positive, finite R0."""
        found = self.reproduction
        if found is None or found.group is None:
            return None
        return StationaryAnalysis(self, found)

    def _births(self) -> Floats:
        """Return each node's births within the dominant class, at the stable stage distribution.

        Only a constant model has one such distribution. The others use the elasticities, which
        weight each birth by its reproductive value.
        """
        circulation, stable = self.decomposition.circulation, self.growth.stable_stages
        graph, flow = circulation.graph, circulation.flow
        if self.model.kind == "constant" and stable is not None:
            flow = self.cycle.rates[0, circulation.edges] * stable[graph.tail]
        return graph.outflow(flow * graph.fertile)

    @cached_property
    def _replicates(self) -> list[Decomposition]:
        variation = self.growth.variation
        return [] if variation is None else [Decomposition(each) for each in variation.replicates]

    def _replicated(self, loops: Loops) -> Floats:
        return np.array([each.values_along(loops) for each in self._replicates])

    def unanalysable(self, status: str) -> WorkbenchError:
        return WorkbenchError(
            f"Model {self.model.name!r} has no elasticities, so no loops to weigh: "
            f"{WHY_NO_ELASTICITIES[status]} (status {status})."
        )


def find_growth(analyses: Sequence[Analysis]) -> None:
    """Compute `growth` in batches for the constant models, which is quicker than one at a time."""
    for batch in _constant_batches(analyses):
        cycles = [each.cycle for each in batch]
        for each, found in zip(batch, constant_growths(cycles), strict=True):
            each.growth = with_flags(found, each.cycle)


def find_reproduction(analyses: Sequence[Analysis]) -> None:
    """Compute `reproduction` and its `stationary_growth` in batches, where models have them."""
    for batch in _constant_batches([e for e in analyses if not e._fault and e.cycle.split]):
        models, cycles = [each.model for each in batch], [each.cycle for each in batch]
        for each, found in zip(batch, reproductions(models, cycles), strict=True):
            each.reproduction = found
        if divided := [e.reproduction for e in batch if e.reproduction and e.reproduction.group]:
            for found, stationary in zip(divided, stationary_growths(divided), strict=True):
                found.stationary_growth = stationary


def _constant_batches(analyses: Sequence[Analysis]) -> Iterator[list[Analysis]]:
    constant = [each for each in analyses if each.model.kind == "constant" and not each._fault]
    return batches_by_size(constant, lambda each: each.cycle.graph.nodes)


class StationaryAnalysis(Analysis):
    """A constant model whose fertility is divided by R0. Its `model` only supplies the labels.

    Only the class that sets R0 is analysed. Its growth rate is 1, so it is the dominant class
    unless a class without reproduction never dies out.
    """

    def __init__(self, analysis: Analysis, found: Reproduction) -> None:
        self.model, self._fault, self._shares, self._outer = analysis.model, None, {}, {}
        cycle = analysis.cycle
        self.cycle = replace(cycle, rates=cycle.rates / np.where(cycle.graph.fertile, found.r0, 1))
        self.growth = replace(found.stationary_growth, graph=cycle.graph, rates=self.cycle.rates[0])


class _Merger(NamedTuple):
    """Each node's common stage, their kinds, their graph, and the edge that each edge joins."""

    stage_of: Ints
    kinds: tuple[str | None, ...]
    graph: Graph
    joins: Ints


def _merger(
    whole: Graph, dominant: Graph, node_kinds: tuple[str | None, ...], breeds: Bools | None
) -> _Merger:
    stage_of = common_stage_of(whole, node_kinds, breeds)
    kinds: list[str | None] = list(COMMON_KINDS)
    for node, kind in enumerate(node_kinds):
        if kind is None and dominant.active[node]:
            kinds[stage_of[node]] = None
    return _Merger(stage_of, tuple(kinds), *common_graph(dominant, stage_of))


class CommonAnalysis(Analysis):
    """A model's circulation merged onto the common stages, and across its phases.

    Its `model` is the merged elasticity matrix, which has no rates and so no R0. `stage_of` gives
    the common stage of each node of the `published` model. `breeds` is as in `common_stage_of`.
    """

    def __init__(self, analysis: Analysis, breeds: Bools | None = None) -> None:
        whole = analysis.decomposition.circulation
        self.published, self._published_growth = analysis.model, analysis.growth
        # Models with the same graphs and kinds merge in the same way.
        memo, chosen = analysis.cycle.graph.memo, None if breeds is None else breeds.tobytes()
        key = _Merger, whole.edges.tobytes(), analysis.node_kinds, chosen
        if key not in memo:
            memo[key] = _merger(analysis.cycle.graph, whole.graph, analysis.node_kinds, breeds)
        merger: _Merger = memo[key]
        self.stage_of, self.node_kinds = merger.stage_of, merger.kinds
        self._graph, self._joins = merger.graph, merger.joins
        self._fault, self._shares, self._outer = None, {}, {}
        self.cautions = frozenset()  # merging removes the ages, and gives no to_mean
        merged = self._merged(whole)
        self.cycle = LifeCycle(self._graph, merged.flow[None], frozenset())
        self.growth = Growth(
            "ok", analysis.growth.flags, self._graph, circulation=merged, note=analysis.growth.note
        )

    @cached_property
    def model(self) -> Model:  # type: ignore[override]
        U, F, C = matrices_by_process(self._graph, self.cycle.rates[0])
        return Model(
            U=U,
            F=F,
            C=C,
            kind="elasticity",
            name=self.published.name,
            species=self.published.species,
            metadata=self.published.metadata,
            stages=COMMON_STAGES,
            stage_kinds=self.node_kinds,
        )

    @cached_property
    def _replicates(self) -> list[Decomposition]:
        variation = self._published_growth.variation
        replicates = () if variation is None else variation.replicates
        return [Decomposition(self._merged(each)) for each in replicates]

    def _merged(self, whole: Circulation) -> Circulation:
        edges = self._graph.edges
        return Circulation(self._graph, totals(self._joins, whole.flow, edges), np.arange(edges))
