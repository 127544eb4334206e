"""The stochastic growth rate and elasticities, by simulation (Claessen 2005, A1 to A4)."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.analysis.circulation import Circulation, heaviest_class, rebalanced
from workbench.analysis.compiled import Kernel
from workbench.analysis.environment import can_die_out, draw_sequence, state_frequencies
from workbench.analysis.graph import Ints, LoopClass
from workbench.analysis.growth import Growth, Variation, leader, standard_error
from workbench.analysis.life_cycle import LifeCycle
from workbench.model import Floats, Model

STRETCHES = 20
# Student's t for a two-sided 95% interval on that many stretches.
SIGNIFICANT = 2.093
# Steps before and after those that count, in which the stage structure forgets its start.
MARGIN = 1000
# A stage's share is kept above this, so that only true extinction reads as zero.
FLOOR = 1e-120


@dataclass(frozen=True, eq=False)
class _Forward:
    """One class's stage structure at every step, and its log growth in each stretch."""

    structure: Floats
    log_growth: Floats
    died_at: int


def stochastic_growth(model: Model, cycle: LifeCycle) -> Growth:
    graph, frequencies = cycle.graph, state_frequencies(model)
    means = frequencies @ cycle.rates
    if not graph.classes:
        return Growth("no_loops", growth_rate=0.0, rates=means)
    assert model.steps is not None
    sequence = draw_sequence(model, model.steps + 2 * MARGIN)
    stretch = np.full(len(sequence), STRETCHES)
    stretch[MARGIN:-MARGIN] = np.arange(model.steps) * STRETCHES // model.steps
    lengths = np.bincount(stretch)[:STRETCHES]

    runs = [_run_forward(group, cycle.rates, sequence, stretch) for group in graph.classes]
    log_rates = [run.log_growth.sum() / model.steps for run in runs]
    if all(run.died_at >= 0 for run in runs):
        note = _obituary(model, sequence, max(run.died_at for run in runs))
        return Growth("extinct", rates=means, growth_rate=0.0, note=note)
    best, tied = leader(log_rates)
    group, run, log_rate = graph.classes[best], runs[best], float(log_rates[best])
    rates = np.ascontiguousarray(cycle.rates[:, group.edges])

    sums = np.zeros((2, STRETCHES + 1, group.graph.edges))
    work = 3 * len(sequence) * group.graph.edges
    scratch = np.ones((2, len(group.nodes)))
    _backward(
        work, rates, group.rows, group.columns, sequence, stretch, run.structure, scratch, sums
    )
    flows, sensitivities = sums[:, :STRETCHES] / lengths[:, None]
    overall = lengths @ flows / model.steps
    core = heaviest_class(group.graph, overall)
    # Lines of descent that share stages yet never mix carry flows that no loop connects.
    if tied or overall[core.edges].sum() < 0.99:
        return Growth("tied_classes", frozenset(), None, means, math.exp(log_rate), log_rate)

    def balanced(flow: Floats) -> Circulation:
        return Circulation(core.graph, rebalanced(core, flow[core.edges]), group.edges[core.edges])

    circulation = balanced(overall)
    replicates = tuple(balanced(flow + 1e-9 * overall) for flow in flows)
    whole = np.array([each.spread(graph.edges) for each in replicates])
    to_mean, to_deviation = np.zeros((2, *whole.shape))
    to_mean[:, group.edges] = sensitivities * means[group.edges]
    to_deviation[:, group.edges] = flows - to_mean[:, group.edges]
    flags = set()
    for other in runs:
        if other is not run and other.died_at < 0:
            lead = (run.log_growth - other.log_growth) / lengths
            if lead.mean() < SIGNIFICANT * standard_error(lead):
                flags.add("near_tie")
    if can_die_out(model, group, rates):
        flags.add("extinction_possible")
    return Growth(
        "ok",
        frozenset(flags),
        rates=means,
        growth_rate=math.exp(log_rate),
        log_growth_rate=log_rate,
        circulation=circulation,
        variation=Variation(
            log_growth_rate_error=float(standard_error(run.log_growth / lengths)),
            elasticity_error=standard_error(whole),
            to_mean=lengths @ to_mean / model.steps,
            to_mean_error=standard_error(to_mean),
            to_deviation=lengths @ to_deviation / model.steps,
            to_deviation_error=standard_error(to_deviation),
            replicates=replicates,
        ),
    )


def _run_forward(group: LoopClass, rates: Floats, sequence: Ints, stretch: Ints) -> _Forward:
    structure = np.zeros((len(sequence) + 1, len(group.nodes)))
    structure[0] = 1 / len(group.nodes)
    log_growth = np.zeros(STRETCHES + 1)
    own = np.ascontiguousarray(rates[:, group.edges])
    work = 2 * len(sequence) * (group.graph.edges + len(group.nodes))
    arguments = own, group.rows, group.columns, sequence, stretch, structure, log_growth
    died_at = _forward(work, *arguments)
    if died_at >= 0:
        return _Forward(structure[:0].copy(), np.full(STRETCHES, -np.inf), died_at)
    return _Forward(structure, log_growth[:STRETCHES], died_at)


def _obituary(model: Model, sequence: Ints, died_at: int) -> str:
    last = sequence[max(0, died_at - 4) : died_at + 1]
    names = ", ".join(model.projections[state].name or f"state {state + 1}" for state in last)
    return (
        f"The drawn sequence of years kills the population, at step {died_at + 1:,}, after: "
        f"{names}. Its long-run growth rate is 0, and it has no elasticities."
    )


@Kernel
def _forward(
    rates: Floats,
    rows: Ints,
    columns: Ints,
    sequence: Ints,
    stretch: Ints,
    structure: Floats,
    log_growth: Floats,
) -> int:
    for t in range(len(sequence)):
        state, total = sequence[t], 0.0
        for edge in range(len(rows)):
            arriving = rates[state, edge] * structure[t, columns[edge]]
            structure[t + 1, rows[edge]] += arriving
            total += arriving
        if total == 0:
            return t
        for stage in range(structure.shape[1]):
            if structure[t + 1, stage] > 0:
                structure[t + 1, stage] = max(structure[t + 1, stage] / total, FLOOR)
        log_growth[stretch[t]] += math.log(total)
    return -1


@Kernel
def _backward(
    rates: Floats,
    rows: Ints,
    columns: Ints,
    sequence: Ints,
    stretch: Ints,
    structure: Floats,
    values: Floats,
    sums: Floats,
) -> None:
    """Add each step's elasticities to sums[0], and those over their rates to sums[1]."""
    stages = structure.shape[1]
    for t in range(len(sequence) - 1, -1, -1):
        state, part = sequence[t], stretch[t]
        for stage in range(stages):
            values[1, stage] = 0.0
        for edge in range(len(rows)):
            values[1, columns[edge]] += rates[state, edge] * values[0, rows[edge]]
        total, overlap = 0.0, 0.0
        for stage in range(stages):
            total += values[1, stage]
            overlap += values[1, stage] * structure[t, stage]
        scale = 1 / overlap
        for edge in range(len(rows)):
            term = values[0, rows[edge]] * structure[t, columns[edge]] * scale
            sums[0, part, edge] += term * rates[state, edge]
            sums[1, part, edge] += term
        for stage in range(stages):
            value = values[1, stage]
            values[0, stage] = max(value / total, FLOOR) if value > 0 else 0.0
