"""Sampling intervals of the contributions to a difference, from the draws of both models."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from workbench.analysis.graph.multigraph import Graph, Ints
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.enumeration import all_loops
from workbench.analysis.ltre.contributions import Contributions
from workbench.analysis.ltre.stacked_pairs import stacked_contributions
from workbench.analysis.model_analysis import Analysis
from workbench.analysis.sampling.draws import checked_draws, draw_batches
from workbench.analysis.sampling.field_sample import (
    FieldSample,
    Individuals,
    checked_individuals,
    field_sample,
)
from workbench.api.uncertainty import MAX_VALUES, uncertainty
from workbench.api.uncertainty_notes import COVERS_LESS, DOUBTS, method_notes
from workbench.errors import WorkbenchError
from workbench.model import Floats, Model
from workbench.statistics.percentiles import percentile_interval
from workbench.transform.pairing import stage_order
from workbench.transform.usable_split import usable_split
from workbench.transform.what_if import RateChanges, what_if
from workbench.wording import listing


class Sampled(NamedTuple):
    """A model as it was observed. `order` has its place for each of the reference's stages."""

    model: Model
    individuals: Individuals | None
    order: list[int]


class WhatIf(NamedTuple):
    """`model` is the treatment before these changes, with its stages in the reference's order."""

    model: Model
    scale: RateChanges
    set_rates: RateChanges


@dataclass(frozen=True, eq=False)
class LtreIntervals:
    """What they add to an answer: facts, columns of each table, and remarks."""

    facts: dict[str, Any] = field(default_factory=dict)
    categories: dict[str, Floats] = field(default_factory=dict)
    loops: dict[str, Floats] = field(default_factory=dict)
    transitions: dict[str, Floats] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def sampled_sides(
    reference: Model,
    treatment: Model | None,
    individuals: Individuals | None,
    treatment_individuals: Individuals | None,
    by_position: bool,
) -> list[Sampled]:
    """A what-if has one. A census is always used, so numbers that no model needs are an error."""
    takers = [] if reference.census else [reference]
    sides = [Sampled(reference, individuals if takers else None, [*range(len(reference.stages))])]
    if treatment_individuals is not None and (treatment is None or treatment.census):
        raise WorkbenchError(
            "--treatment-individuals is for a second model with no census. Leave it out."
        )
    if treatment is not None:
        if treatment_individuals is None and not treatment.census:
            takers.append(treatment)
            treatment_individuals = individuals
        order = stage_order(reference, treatment, by_position)
        if treatment_individuals is not None:
            counts = checked_individuals(treatment_individuals)
            if len(counts) == len(order):
                treatment_individuals = np.take(counts, np.argsort(order))
        sides.append(Sampled(treatment, treatment_individuals, order))
    if individuals is not None and not takers:
        raise WorkbenchError(
            "No model needs --individuals, since a census has its own. Use --intervals instead."
        )
    return sides


def ltre_intervals(
    found: Contributions,
    categories: tuple[str, ...],
    sorter: Classifier | Ints,
    sides: list[Sampled],
    change: WhatIf | None,
    resamples: int,
    seed: int,
) -> LtreIntervals:
    """`sorter` classifies loops, or has each edge's category."""
    resamples, seed = checked_draws(resamples, seed)
    samples = [field_sample(each.model, each.individuals) for each in sides]
    rates = _drawn_rates(sides, samples, found.graph, resamples, seed)
    first, second = rates[0], rates[-1]
    if change:
        second = _changed_rates(second, found.graph, change)
    whole = ~np.isnan(first + second).any(axis=1)
    if not whole.any():
        raise WorkbenchError("In every draw a stage had no known fate. Too few were followed.")
    stack = stacked_contributions(found.graph, first[whole], second[whole])
    if isinstance(sorter, Classifier):
        values, category = stack.by_loop, sorter.classify(stack.loops)
    else:
        values, category = stack.by_transition, sorter
    place = {route: k for k, route in enumerate(stack.loops.routes)}
    low, high = percentile_interval(stack.difference[:, None])
    doubts = _doubts(sides, resamples, seed)
    return LtreIntervals(
        {
            "difference_ci_low": low.item(),
            "difference_ci_high": high.item(),
            "doubt": " ".join(dict.fromkeys(doubt for _, doubt in doubts)) or None,
        },
        _columns(values @ (category[:, None] == np.arange(len(categories)))),
        _columns(stack.by_loop[:, [place[route] for route in found.loops.routes]]),
        _columns(stack.by_transition),
        _notes(sides, samples, doubts, int(whole.sum()), resamples, seed),
    )


def _columns(values: Floats) -> dict[str, Floats]:
    low, high = percentile_interval(values)
    return {"ci_low": low, "ci_high": high}


def _drawn_rates(
    sides: list[Sampled], samples: list[FieldSample], graph: Graph, resamples: int, seed: int
) -> list[Floats]:
    """Each side's, as `[draw, edge]`. They are independent, and the same whichever comes first."""
    loops = all_loops(graph)
    if loops is None:
        raise WorkbenchError(
            "These models have too many loops to divide the difference in every draw. Merge stages "
            "with `workbench collapse`, or use `workbench uncertainty` on each."
        )
    if (most := MAX_VALUES // (len(loops) + 3 * graph.edges)) < resamples:
        raise WorkbenchError(
            f"These models have too many loops to keep {resamples:,} draws in memory. Lower "
            f"--resamples to {most:,}."
        )
    keys = [(each.parts.tobytes(), each.individuals.tobytes()) for each in samples]
    streams = np.argsort(sorted(range(len(sides)), key=keys.__getitem__)).tolist()
    found = []
    for side, sample, stream in zip(sides, samples, streams, strict=True):
        edges = graph.process, np.take(side.order, graph.head), np.take(side.order, graph.tail)
        batches = draw_batches(sample, resamples, seed, stream)
        found.append(np.concatenate([parts[:, *edges] for parts in batches]))
    return found


def _changed_rates(rates: Floats, graph: Graph, change: WhatIf) -> Floats:
    """The same what-if in every draw: a scaled rate keeps its error, and a set one has none."""

    def along_edges(model: Model) -> Floats:
        return usable_split(model.projections[0])[0][graph.process, graph.head, graph.tail]

    model = change.model
    U, F, C = 2 * usable_split(model.projections[0])[0]
    once, twice = (
        along_edges(what_if(each, change.scale, change.set_rates, remark=lambda _: None))
        for each in (model, model.replace(U=U, F=F, C=C))
    )
    scaled = twice > 1.5 * once
    return np.where(scaled, rates * (once / np.where(scaled, along_edges(model), 1)), once)


def _doubts(sides: list[Sampled], resamples: int, seed: int) -> list[tuple[str, str]]:
    """Each side's name with each doubt that `uncertainty` has of it."""
    found = []
    for side in sides:
        doubts = {"no_spread"}
        if Analysis(side.model).growth.status != "no_loops":
            table = uncertainty(side.model, side.individuals, resamples=resamples, seed=seed)
            # A share that is certain, such as 100%, leaves contributions free to vary.
            doubts = {
                row["doubt"]
                for row in table
                if row["kind"] == "rate" or row["doubt"] != "no_spread"
            }
        found += [(side.model.name, doubt) for doubt in DOUBTS if doubt in doubts]
    return found


def _notes(
    sides: list[Sampled],
    samples: list[FieldSample],
    doubts: list[tuple[str, str]],
    answered: int,
    resamples: int,
    seed: int,
) -> list[str]:
    notes = []
    for side in sides:
        notes += method_notes(side.individuals is None, resamples, seed)
    for side, sample in zip(sides, samples, strict=True):
        counts = sample.individuals[side.order].tolist()
        notes.append(f"Individuals in each stage of {side.model.name}: {listing(counts, 20)}.")
    if len(sides) > 1:
        notes.append(
            "The intervals are of these two samples, taken as independent. To credit a difference "
            "to a treatment takes replicate plots or years. Each interval is for its own row, with "
            "no allowance for how many are read."
        )
    if answered < resamples:
        notes.append(
            f"In {resamples - answered:,} of {resamples:,} draws a stage had no known fate. They "
            "have no answer."
        )
    notes += [f"Doubt {doubt} in {name}: {DOUBTS[doubt]}." for name, doubt in doubts]
    if doubts:
        notes.append(f"{COVERS_LESS} `workbench uncertainty` names the weak rates.")
    return notes
