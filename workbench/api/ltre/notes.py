"""What a reader must know before concluding anything from the difference between two models."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from workbench.analysis.graph.multigraph import SURVIVAL, Bools
from workbench.analysis.loops.decomposition import Shares
from workbench.analysis.ltre.contribution_bounds import SignedBounds
from workbench.analysis.ltre.contributions import Contributions
from workbench.analysis.ltre.straight_path import Stretch
from workbench.analysis.model_analysis import WHY_IN_DOUBT, Analysis
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.api.loop_selection import transition_names
from workbench.model.metadata_flags import METADATA_DOUBTS, metadata_flags
from workbench.wording import listing

NO_TREATMENT = (
    "There is nothing to set against the reference. Name a second model, or select some with "
    '--treatment-where, or change rates with --scale "[2,1]=0.5" or --set-rate "[2,1]=0.3".'
)
# A stretch of the path that is shorter than this is a rounding of its end, or of a kink.
_SLIVER = 1e-6
# Rates that were published to two decimals can add up to this.
_ROUNDED_ONE = 1.015


def about_models(sides: Sequence[Analysis], hypothetical: bool) -> Iterator[str]:
    """A what-if inherits its doubts from the reference, so they are said once."""
    for k, analysis in enumerate(sides):
        name, growth = analysis.model.name, analysis.growth
        if growth.status != "ok":
            why = WHY_NO_ELASTICITIES[growth.status]
            yield f"{name} has no elasticities to show, as {why}. The contributions still hold."
        if "near_tie" in growth.flags:
            yield f"{name}: {WHY_IN_DOUBT['near_tie']}"
        if hypothetical and k:
            continue
        graph, rates = analysis.cycle.graph, analysis.cycle.rates[0]
        if (most := graph.outflow(rates * (graph.process == SURVIVAL)).max()) > _ROUNDED_ONE:
            yield f"{name} has a survival of {most:.3g}, so its U may hold reproduction."
        for flag in metadata_flags(analysis.model):
            yield f"{name}: {METADATA_DOUBTS[flag]}"
    if any("age_classified" in each.cautions for each in sides):
        yield (
            "Adults are cut into ages, so a change in their survival counts toward the loops that "
            "reproduce, not as stasis. The transitions tell survival from reproduction."
        )
    if sides[0].cycle.graph.period > 1:
        yield "Growth rates and contributions are for one whole period."


def about_path(found: Contributions, hypothetical: bool) -> Iterator[str]:
    pair = found.pair
    changed = pair.reference != pair.treatment
    if not changed.any():
        yield "The two models have the same rates."
        return
    if not found.stretches:
        yield "Neither model has a loop, nor do their transitions make one together."
        return
    lasting = [tied for tied in found.stretches if tied[0].end - tied[0].start > _SLIVER]
    for before, after in pairwise(lasting):
        if _stages(before) != _stages(after):
            yield (
                f"At {after[0].span[0]:.1%} of the way to the treatment, the growth rate passes "
                f"from {_stages(before)} to {_stages(after)}. Each part of the life cycle "
                "contributes only while it sets the growth rate."
            )
    for tied in lasting:
        if len(tied) > 1:
            yield (
                f"Separate parts of the life cycle, {_stages(tied)}, share the growth rate along "
                "the way. Each is given an equal part of its change; the bounds let any take all."
            )
    inside = np.zeros(found.graph.edges, bool)
    for tied in found.stretches:
        for each in tied:
            inside[each.group.edges] = True
    if (changed & ~inside).any():
        yield (
            "Some rates differ outside the part of the life cycle that sets the growth rate, and "
            f"so contribute 0, however much they changed: {_named(found, changed & ~inside)}."
        )
    lone = inside & ((pair.reference == 0) | (pair.treatment == 0))
    if lone.any() and not hypothetical:
        yield (
            f"Transitions that only one model has contribute {found.by_transition[lone].sum():+.3g}"
            f": {_named(found, lone)}. A rate of 0 may only mean that no individual was seen to "
            "take that step."
        )
    if abs(found.remainder) > 1e-8 * found.scale:
        yield (
            f"The quadrature left {found.remainder:.2g} of the difference undivided, so any "
            "contribution may be out by about as much."
        )


def about_loops(found: Contributions, bounds: SignedBounds) -> list[str]:
    notes, names = [], found.loops.names
    order = np.argsort(-np.abs(found.by_loop), kind="stable")
    if found.dense:
        rest = found.by_transition.sum() - found.by_loop.sum()
        notes.append(
            f"There are too many loops to list. The {len(names):,} with most elasticity along the "
            f"way contribute {found.by_loop.sum():+.3g}, and the rest {rest:+.3g} on balance "
            "(unlisted). Categories and transitions cover them all."
        )
    if either := [names[k] for k in order[:10] if bounds.lower[k] < 0 < bounds.upper[k]]:
        notes.append(
            f"Among the largest loops, the bounds of {listing(either)} lie on both sides of 0, so "
            "the sign is not settled."
        )
    if len(order) > 1 and found.by_loop[order[0]]:
        top, rest = order[0], order[1:]
        least = max(bounds.lower[top], -bounds.upper[top], 0)
        if least < np.maximum(bounds.upper[rest], -bounds.lower[rest]).max() * (1 - 1e-9):
            notes.append(
                f"Loop {names[top]} contributes most in the canonical decomposition, but its "
                "bounds overlap another's in size, so that ranking may not hold in all."
            )
    return [*notes, *_precision(found, bounds, "loops")]


def about_categories(
    found: Contributions, names: Sequence[str], shares: Shares, bounds: SignedBounds
) -> list[str]:
    notes = []
    if either := [name for k, name in enumerate(names) if bounds.lower[k] < 0 < bounds.upper[k]]:
        verb = "depends" if bounds.exact else "may depend"
        notes.append(
            f"For {listing(either, 8)}, the sign {verb} on the decomposition: the bounds lie on "
            "both sides of 0. Don't report a gain or a loss without saying so."
        )
    if shares.sampled:
        notes.append(
            "Categories' contributions come from sampling loops, with standard errors of up to "
            f"{shares.errors.max():.2g}. Those say nothing of the field data's error."
        )
    return [*notes, *_precision(found, bounds, "categories")]


def about_meaning(hypothetical: bool, intervals: bool) -> list[str]:
    loops = (
        "A loop contributes through a change in any of its steps, so a sexual loop can lose "
        "though no fecundity fell; the transitions say which rates did it."
    )
    if hypothetical:
        return [f"{loops} All other rates are held fixed, and λ is the long-run growth rate."]
    if intervals:
        return [loops]
    return [
        f"{loops} Sampling error is not in these numbers or their bounds, so they don't show that "
        "the populations differ. `ltre --intervals` adds it, for two single models."
    ]


def _precision(found: Contributions, bounds: SignedBounds, what: str) -> Iterator[str]:
    if not bounds.exact:
        yield f"The bounds of {what} are outer: they contain the true range, and may be wider."
    # The quadrature's own estimate runs some 1,000 times too high on these bent integrands.
    if bounds.error > 0.1 * np.abs(found.by_transition).sum():
        yield f"The bounds of {what} may be out by up to {bounds.error:.1g}."


def _stages(tied: Sequence[Stretch]) -> str:
    names = []
    for each in tied:
        labels = [each.group.graph.labels[node] for node in each.group.nodes]
        names.append(f"stage{'s' if len(labels) > 1 else ''} {listing(labels, 6)}")
    return " and ".join(names)


def _named(found: Contributions, edges: Bools) -> str:
    """The largest contributions first."""
    names = transition_names(found.graph)
    order = np.argsort(-np.abs(found.by_transition), kind="stable")
    return listing([names[k] for k in order if edges[k]])
