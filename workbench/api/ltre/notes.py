"""The notes that accompany the difference between two models."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from workbench.analysis.graph.multigraph import SURVIVAL, Bools
from workbench.analysis.loops.decomposition import Shares
from workbench.analysis.ltre.contribution_bounds import SignedBounds
from workbench.analysis.ltre.contributions import Contributions
from workbench.analysis.ltre.straight_path import Stretch
from workbench.analysis.model_analysis import Analysis
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.api.loop_selection import transition_names
from workbench.diagnostics import Message, message
from workbench.model.metadata_flags import metadata_flags
from workbench.transform.usable_split import MAX_SURVIVAL
from workbench.wording import listing

# A stretch of the path that is shorter than this is only rounding error.
_NEGLIGIBLE_STRETCH = 1e-6


def about_models(sides: Sequence[Analysis], hypothetical: bool) -> Iterator[Message]:
    for k, analysis in enumerate(sides):
        name, growth = analysis.model.name, analysis.growth
        if growth.status != "ok":
            reason = WHY_NO_ELASTICITIES[growth.status]
            yield message("side_without_elasticities", model=name, reason=reason)
        if "near_tie" in growth.flags:
            yield message("near_tie").at(name)
        if hypothetical and k:  # a what-if would only repeat the reference's warnings
            continue
        graph, rates = analysis.cycle.graph, analysis.cycle.rates[0]
        if (most := graph.outflow(rates * (graph.process == SURVIVAL)).max()) > MAX_SURVIVAL:
            yield message("side_survival_over_one", model=name, survival=most)
        yield from (message(flag).at(name) for flag in metadata_flags(analysis.model))
    if any("age_classified" in each.cautions for each in sides):
        yield message("ltre_age_classes")
    if sides[0].cycle.graph.period > 1:
        yield message("contributions_per_period")


def about_path(found: Contributions, hypothetical: bool) -> Iterator[Message]:
    pair = found.pair
    changed = pair.reference != pair.treatment
    if not changed.any() or not found.stretches:
        yield message("no_loops_on_path" if changed.any() else "same_rates")
        return
    lasting = [t for t in found.stretches if t[0].end - t[0].start > _NEGLIGIBLE_STRETCH]
    for first, second in pairwise(lasting):
        if (before := _stages(first)) != (after := _stages(second)):
            share = second[0].span[0]
            yield message("dominant_class_changes", share=share, before=before, after=after)
    yield from (message("classes_tie_on_path", parts=_stages(t)) for t in lasting if len(t) > 1)
    inside = np.zeros(found.graph.edges, bool)
    for tied in found.stretches:
        for each in tied:
            inside[each.group.edges] = True
    if outside := _named(found, changed & ~inside):
        yield message("changes_outside_class", transitions=outside)
    lone = inside & ((pair.reference == 0) | (pair.treatment == 0))
    if lone.any() and not hypothetical:
        total = found.by_transition[lone].sum()
        yield message("one_sided_transitions", total=total, transitions=_named(found, lone))
    if abs(found.remainder) > 1e-8 * found.scale:
        yield message("difference_undivided", remainder=found.remainder)


def about_loops(found: Contributions, bounds: SignedBounds) -> Iterator[Message]:
    names, order = found.loops.names, np.argsort(-np.abs(found.by_loop), kind="stable")
    if found.dense:
        listed = found.by_loop.sum()
        yield message("loops_unlisted", count=len(names), listed=listed, rest=found.unlisted)
    if either := [names[k] for k in order[:10] if bounds.lower[k] < 0 < bounds.upper[k]]:
        yield message("loop_sign_unsettled", loops=either)
    if len(order) > 1 and found.by_loop[order[0]]:
        top, rest = order[0], order[1:]
        least = max(bounds.lower[top], -bounds.upper[top], 0)
        if least < np.maximum(bounds.upper[rest], -bounds.lower[rest]).max() * (1 - 1e-9):
            yield message("top_contribution_unsettled", loop=names[top])
    yield from about_precision(found, bounds, "loops")


def about_categories(
    found: Contributions, names: Sequence[str], shares: Shares, bounds: SignedBounds
) -> Iterator[Message]:
    if either := [name for k, name in enumerate(names) if bounds.lower[k] < 0 < bounds.upper[k]]:
        yield message("category_sign_unsettled", categories=either)
    if shares.sampled:
        yield message("contributions_sampled", error=shares.errors.max())
    yield from about_precision(found, bounds, "categories")


def about_meaning(hypothetical: bool, intervals: bool) -> Iterator[Message]:
    yield message("loop_contribution_meaning")
    if hypothetical or not intervals:
        yield message("what_if_meaning" if hypothetical else "ltre_without_intervals")


def about_precision(found: Contributions, bounds: SignedBounds, rows: str) -> Iterator[Message]:
    if not bounds.exact:
        yield message("contribution_bounds_outer", rows=rows)
    # The quadrature overestimates its error about 100-fold, because these integrands have kinks.
    if bounds.error > 0.01 * np.abs(found.by_transition).sum():
        yield message("contribution_bounds_imprecise", rows=rows, error=bounds.error)


def _stages(tied: Sequence[Stretch]) -> str:
    names = []
    for each in tied:
        labels = [each.group.graph.labels[node] for node in each.group.nodes]
        names.append(f"stage{'s' if len(labels) > 1 else ''} {listing(labels, 6)}")
    return " and ".join(names)


def _named(found: Contributions, edges: Bools) -> list[str]:
    """Return the names of these edges, largest contribution first."""
    names = transition_names(found.graph)
    order = np.argsort(-np.abs(found.by_transition), kind="stable")
    return [names[k] for k in order if edges[k]]
