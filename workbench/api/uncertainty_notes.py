"""What the reader of a sampling interval must be told about it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from workbench.analysis.graph.multigraph import SURVIVAL, Bools, Ints
from workbench.analysis.loops.enumeration import all_loops
from workbench.analysis.model_analysis import Analysis
from workbench.analysis.sampling.doubts import FEW_EVENTS, FEW_INDIVIDUALS, WeakPoints
from workbench.analysis.sampling.draw_analysis import Drawn
from workbench.analysis.sampling.draws import RESAMPLES
from workbench.analysis.sampling.field_sample import FieldSample
from workbench.api.loop_selection import transition_names
from workbench.results.tables import Table
from workbench.transform.usable_split import ROUNDING
from workbench.wording import listing

DOUBTS = {
    "small_sample": f"a stage that matters had under {FEW_INDIVIDUALS} individuals",
    "few_events": f"rates that matter rest on under {FEW_EVENTS} events",
    "dominance": "the sample does not settle which part of the life cycle grows fastest",
    "unanswered_draws": "it leaves out many draws that had no answer",
    "no_spread": "the draws hardly ever differ, which does not make it certain",
}
COVERS_LESS = "An interval with a doubt can miss the truth far more often than 1 time in 20."


def method_notes(census: bool, resamples: int, seed: int) -> list[str]:
    """Those that are the same for every model."""
    notes = [
        f"ci_low and ci_high are 95% sampling intervals, from {resamples:,} draws with seed "
        f"{seed}. lower and upper are not sampling error: they bound the estimate over all "
        "decompositions. The draws use the canonical one.",
        "Census records are resampled within stages, as if independent: differences between "
        "years or plots, and individuals that recur, are not allowed for."
        if census
        else "Fates are drawn as multinomial, and offspring as Poisson. Real offspring usually "
        "vary more, and the intervals are then too narrow; a census would show how much.",
        "A transition that was never observed is 0 in every draw, though among N individuals a "
        "rate of up to 3/N can go unseen.",
    ]
    if resamples < RESAMPLES:
        notes.append(
            f"With under {RESAMPLES:,} draws, the intervals' ends depend much on the seed."
        )
    return notes


def sample_notes(analysis: Analysis, sample: FieldSample) -> list[str]:
    counts = sample.individuals.tolist()
    span = " to ".join(map(str, sorted({min(counts), max(counts)})))
    notes = [f"Individuals in each stage: {span if len(counts) > 10 else listing(counts, 10)}."]
    if analysis.model.census and not sample.census:
        notes.append("Its census records are not used, since --individuals was given.")
    if analysis.model.hidden:
        notes.append("Rates that share a hidden stage are drawn as if each was counted apart.")
    shared = {r.stage - 1 for r in sample.census for each in r.offspring if each.number % 1}
    if shared:
        notes.append(
            f"Offspring of {_stages(np.array(sorted(shared)))} are not whole numbers. If recruits "
            "were shared out among parents, resampling misses the chance in recruitment, and the "
            "intervals are too narrow."
        )
    seen = sample.followed > 0
    certain = {
        "nobody died in": sample.survival >= 1 - ROUNDING,
        "nobody survived from": seen & (sample.survival == 0),
        "no fate is known in": ~seen,
    }
    if found := [
        f"{text} {_stages(np.flatnonzero(own))}" for text, own in certain.items() if own.any()
    ]:
        notes.append(
            f"Survival of 0 or 1 has no spread: {'; '.join(found)}. Unless that must be so, the "
            "intervals are too narrow."
        )
    if (over := np.flatnonzero(sample.survival > 1 + ROUNDING)).size:
        notes.append(
            f"Survival from {_stages(over)} adds up to as much as {sample.survival.max():.6g}. "
            "That is taken for rounding, and is the same in every draw."
        )
    return notes


def draw_notes(analysis: Analysis, drawn: Drawn, weak: WeakPoints) -> list[str]:
    def among(draws: Bools) -> str:
        return f"In {int(draws.sum()):,} of {len(draws):,} draws"

    notes = []
    missing, dead = np.isnan(drawn.growth_rate), drawn.growth_rate == 0
    if missing.any():
        notes.append(f"{among(missing)} a stage had no known fate. They have no answer at all.")
    for draws, why in (
        (dead, "no loop was left"),
        (~drawn.weighed & ~missing & ~dead, "two parts of the life cycle tied"),
    ):
        if draws.any():
            notes.append(
                f"{among(draws)} {why}. They count toward the growth rate and R0, but have no "
                "answer for categories or loops."
            )
    if (endless := np.isinf(drawn.r0)).any():
        notes.append(f"{among(endless)} survival never ends, so R0 is infinite.")
    circulation = analysis.growth.circulation
    if circulation is None:
        return [*notes, "Two parts of its life cycle tie, so it has no categories or loops."]
    cut = drawn.weighed & ~weak.moved & (drawn.dominant != circulation.graph.active).any(axis=1)
    if cut.any():
        notes.append(f"{among(cut)} the dominant class lost stages, whose loops count as 0 there.")
    if weak.moved.any():
        notes.append(
            f"{among(weak.moved)} another part of the life cycle grew fastest, and took all the "
            "elasticity."
        )
    if all_loops(analysis.cycle.graph) is None:
        notes.append("It is dense, so loops are ranked among the heaviest that were found.")
    if (error := drawn.share_error.max()) > ROUNDING:
        notes.append(
            "Each draw's categories are simulated, with standard errors of up to "
            f"{100 * error:.2g} points, which widens their intervals a little."
        )
    return notes


def ranking_notes(table: Table) -> list[str]:
    """A loop may rank first in every draw, and yet only by the choice of decomposition."""
    loops = [row for row in table if row["kind"] == "loop" and row["ranks_first"] is not None]
    if not loops:
        return []
    notes, best = [], max(loops, key=lambda row: row["ranks_first"])
    if (rest := 1 - sum(row["ranks_first"] for row in loops)) >= 0.005:
        notes.append(f"A loop that is not listed ranks first in {rest:.1%} of the draws.")
    least = best["lower"] or 0
    rivals = [r["quantity"] for r in loops if r is not best and r["upper"] > least + ROUNDING]
    if rivals and best["ranks_first"] > 0.5 and best["upper"] > least + ROUNDING:
        notes.append(
            f"The bounds of {best['quantity']} overlap those of {listing(rivals)}, so under "
            "another decomposition it may not rank first, however large the sample."
        )
    return notes


def is_stray(row: Mapping[str, Any]) -> bool:
    """Whether its estimate lies outside its own interval."""
    return bool(row["draws"]) and not (
        row["ci_low"] * (1 - 1e-6) <= row["estimate"] <= row["ci_high"] * (1 + 1e-6)
    )


def stray_notes(table: Table) -> list[str]:
    """The draws may all lack a transition that is too rare for the sample, and yet vital."""
    strays = [row["quantity"] for row in table if is_stray(row)]
    if not strays:
        return []
    return [
        f"The estimate of {listing(strays)} lies outside its own interval, so the draws are "
        "unlike the model. Don't report that interval."
    ]


def doubt_notes(
    analysis: Analysis, sample: FieldSample, weak: WeakPoints, doubts: set[str | None]
) -> list[str]:
    details = {"small_sample": f" ({_stages(weak.small_stages)})"}
    if "few_events" in doubts:
        details["few_events"] = f" ({listing(_rarest(analysis, sample, weak), 6)})"
    notes = [
        f"Doubt {name}: {why}{details.get(name, '')}."
        for name, why in DOUBTS.items()
        if name in doubts
    ]
    if notes:
        notes.append(COVERS_LESS)
    graph = analysis.cycle.graph
    fates = weak.rare_edges[graph.process[weak.rare_edges] == SURVIVAL]
    if (unseen := fates[sample.events[SURVIVAL, graph.head[fates], graph.tail[fates]] < 0.5]).size:
        names = transition_names(graph)
        notes.append(
            "So few individuals can't have given the rates of "
            f"{listing([names[k] for k in unseen])}: each is under half an individual. Check "
            "--individuals."
        )
    return notes


def _rarest(analysis: Analysis, sample: FieldSample, weak: WeakPoints) -> list[str]:
    """Transitions, those with the most elasticity first, and then deaths."""
    graph, weights = analysis.cycle.graph, analysis.growth.elasticities
    names, events = transition_names(graph), sample.events[graph.process, graph.head, graph.tail]
    edges = weak.rare_edges
    if weights is not None:
        edges = edges[np.argsort(-weights[edges], kind="stable")]
    return [
        *(f"no death in stage {stage + 1}" for stage in weak.deathless_stages),
        *(
            [f"any unseen fate of {_stages(weak.unsettled_stages)}"]
            if weak.unsettled_stages.size
            else []
        ),
        *(f"{events[edge]:.2g} of {names[edge]}" for edge in edges),
        *(f"{sample.deaths[stage]:.2g} dead in stage {stage + 1}" for stage in weak.rare_deaths),
    ]


def _stages(stages: Ints) -> str:
    noun = "stage" if len(stages) == 1 else "stages"
    return f"{noun} {listing((stages + 1).tolist(), 8)}"
