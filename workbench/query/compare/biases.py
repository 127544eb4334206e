"""Remarks on what, other than the organisms, may lie behind an answer across species."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from workbench.language.loop_fields import Stage, misfits
from workbench.model import species_key
from workbench.query.catalogue import STALE
from workbench.query.compare import exclusions
from workbench.query.compare.pool import ModelValues, Pool
from workbench.query.compare.population_means import parted_by
from workbench.query.compare.published_means import coverage
from workbench.query.compare.sample import Group
from workbench.query.false_environments import false_environment_notes
from workbench.query.selection import criteria
from workbench.store.inputs.revisions import stage_names
from workbench.wording import counted, listing

# Groups differ much where so large a share of one would have to change to match the other.
MUCH = 0.1
# Time steps count as alike between these: days, weeks, months, seasons, a year, a few, many.
_STEP_CLASSES = np.log([0.01, 0.05, 0.15, 0.75, 1.5, 3.5])
_FLAGGED = {
    "seasonal": "of a single season",
    "doubtful_clonal": "of animals whose C may not be clonal growth",
}


def pool_notes(pool: Pool, values: ModelValues) -> list[str]:
    """On the models that count, however they are grouped."""
    question, catalogue, rows = pool.question, pool.catalogue, pool.sieve.rows
    notes = [*_result_notes(pool, values), *_mean_notes(pool)]
    notes += false_environment_notes(catalogue, rows)
    present = {species_key(name) for name in pool.sieve.species()}
    if absent := [name for name in question.species if species_key(name) not in present]:
        notes.append(f"No model is left of: {', '.join(absent)}.")
    flags = [catalogue["flags"][row] for row in rows]
    counts = {flag: sum(flag in each for each in flags) for flag in _FLAGGED}
    if doubts := [
        f"{counted(n, 'model')} {_FLAGGED[flag]} (flag {flag})" for flag, n in counts.items() if n
    ]:
        notes.append(f"Counted are {' and '.join(doubts)}. --preset strict leaves such out.")
    if question.stages == "common":
        notes.append(
            "Shares are on the common stages: propagule, non-reproductive, reproductive and "
            "dormant."
        )
    return notes + _period_notes(pool)


def _period_notes(pool: Pool) -> list[str]:
    kind, period, step = (pool.catalogue[name] for name in ("kind", "period", "time_step"))
    periods = {period[row] if kind[row] == "periodic" else 1 for row in pool.sieve.rows}
    if len(periods) < 2:
        return []
    start = f"Periods differ ({listing(sorted(periods))} phases)."
    steps = {step[row] for row in pool.sieve.rows}
    equal_steps = len(steps) == 1 and None not in steps
    if pool.question.stages == "published":
        remedy = (
            "--stages common removes that."
            if equal_steps
            else "--stages common removes that only if a phase is as long as the others' step."
        )
        return [
            f"{start} Over a longer period more loops pass through reproduction, even if every "
            f"year is alike, so these shares are not comparable. {remedy}"
        ]
    if equal_steps:
        return []
    return [
        f"{start} On the common stages a step is one phase, so a year cut into seasons reads as "
        "far more stasis than the same year whole. These shares are comparable only if every "
        "phase and step is equally long, and the time steps don't show that."
    ]


def _result_notes(pool: Pool, values: ModelValues) -> list[str]:
    catalogue, rows, notes = pool.catalogue, pool.sieve.rows, []
    if pool.question.measure == "r0":
        meanings = Counter(catalogue["r0_meaning"][row] for row in rows)
        notes.append(
            f"These are shares of R0, which have no bounds: of offspring in "
            f"{counted(meanings['offspring'], 'model')}, and of R0's elasticity to fertility in "
            f"{meanings['elasticity_share']:,}."
        )
    if outer := values.bound_methods.count("outer"):
        notes.append(
            f"The bounds of {counted(outer, 'model')} are outer: safe, but maybe too wide."
        )
    if stale := values.bound_methods.count(None):
        notes.append(
            f"Bounds are stale for {counted(stale, 'model')}, so their groups have none. {STALE}"
        )
    if pool.scheme.reads_names and pool.question.stages == "published":
        names = stage_names(catalogue.db, [catalogue.revisions[row] for row in rows])
        notes += misfits(pool.scheme.conditions, [Stage(*each, None) for each in names])
    return notes


def _mean_notes(pool: Pool) -> list[str]:
    if pool.question.means:
        return _notes_with_means(pool)
    faults = []
    if twice := coverage(pool.catalogue, pool.sieve.rows).beside_members:
        faults.append(f"{counted(len(twice), 'published mean')} counted beside their own members")
    if barren := _without_bad_years(pool):
        faults.append(barren)
    return [f"This has {' and '.join(faults)}. --means avoids that."] if faults else []


def _notes_with_means(pool: Pool) -> list[str]:
    rows, published = pool.sieve.rows, pool.published_means
    members = [pool.mean_of[row] for row in rows if row in pool.mean_of]
    notes = [
        f"{len(members):,} of the models count through "
        f"{counted(len(set(members)), 'population mean')}, and "
        f"{len(rows) - len(members):,} as they were published."
    ]
    if parting := parted_by(pool.catalogue, rows, pool.fields):
        notes.append(
            f"No mean is taken across values of {listing(parting)}, which differ within "
            "populations, even where they fall in one group."
        )
    if barren := _without_bad_years(pool):
        notes.append(f"This still has {barren}, which fit in no mean that reproduces.")
    if in_part := published.in_part & pool.sieve.reasons.keys():
        notes.append(
            f"{counted(len(in_part), 'published mean')} gave way to matrices that have only some "
            f"of the same years, sites or treatments: {_named(pool, in_part)}."
        )
    if doubtful := published.doubtful.intersection(rows):
        notes.append(
            f"{counted(len(doubtful), 'published mean')} over several sites may still count beside "
            f"members whose sites are named otherwise: {_named(pool, doubtful)}."
        )
    return notes


def _named(pool: Pool, rows: set[int]) -> str:
    return listing([pool.catalogue["model"][row] for row in sorted(rows)])


def _without_bad_years(pool: Pool) -> str | None:
    """The populations that count although years were dropped for not reproducing, in words."""
    sieve, flags = pool.sieve, pool.catalogue["flags"]
    of_the_mean = [
        each for each in criteria(pool.catalogue, pool.question.preset) if each.of_the_mean
    ]
    causes = {exclusions.NO_REPRODUCTION, *(exclusions.by_preset(c.failing) for c in of_the_mean)}
    barren = {
        pool.unit_of(row, "population")
        for row, reason in sieve.reasons.items()
        if reason in causes and "no_reproduction" in flags[row]
    }
    if barren := barren & {pool.unit_of(row, "population") for row in sieve.rows}:
        return f"{counted(len(barren), 'population')} without their years of no reproduction"
    return None


def age_classified_shares(pool: Pool, groups: Sequence[Group]) -> list[float | None]:
    """Of each group, by its models' weights; None while that is not known."""
    catalogue = pool.catalogue
    if catalogue.stale_note(pool.sieve.rows, "", ["cautions"]):
        return [None] * len(groups)
    flagged = np.array(["age_classified" in (each or "") for each in catalogue["flags"]])
    return [min(1.0, float(each.weights @ flagged[each.rows])) for each in groups]


def group_notes(pool: Pool, groups: Sequence[Group], by_age: Sequence[float | None]) -> list[str]:
    """Where the groups differ in how their matrices were drawn."""
    question, notes = pool.question, []
    if question.unit != "species" and any(each.species > 1 for each in groups):
        notes.append(
            f"The unit is the {question.unit}, though there are several species. One with many "
            "counts for more, and its own are not independent, so intervals and tests overstate "
            "the evidence. Choose one with --species, or leave out --unit."
        )
    elif question.unit == "model":
        notes.append(
            "The unit is the model, though the years of one population are not independent."
        )
    if len(groups) < 2:
        return notes
    if question.stages == "published":
        notes += _age_notes(groups, by_age)
    return notes + _time_step_notes(pool, groups) + _unknown_step_notes(pool, groups)


def _age_notes(groups: Sequence[Group], by_age: Sequence[float | None]) -> list[str]:
    known = [
        (share, group.name)
        for share, group in zip(by_age, groups, strict=True)
        if share is not None
    ]
    if not known:
        return [f"It is not yet known which models are age-classified. {STALE}"]
    (least, low), (most, high) = min(known), max(known)
    if most - least < MUCH:
        return []
    return [
        f"Groups differ in their share of age-classified models, from {least:.0%} in {low} to "
        f"{most:.0%} in {high}. Those read as mostly sexual, whatever the organism. Check "
        "with --stages common."
    ]


def _time_step_notes(pool: Pool, groups: Sequence[Group]) -> list[str]:
    steps = np.array([step or np.nan for step in pool.catalogue["time_step"]])
    typical, spread = {}, {}
    for group in groups:
        logs = np.log(steps[group.rows])
        if (given := ~np.isnan(logs)).any():
            weights = group.weights[given] / group.weights[given].sum()
            typical[group.name] = float(np.exp(weights @ logs[given]))
            spread[group.name] = np.bincount(
                np.digitize(logs[given], _STEP_CLASSES), weights, len(_STEP_CLASSES) + 1
            )
    if not typical:
        return []
    short, long = min(typical, key=typical.__getitem__), max(typical, key=typical.__getitem__)
    if (
        np.abs(spread[short] - spread[long]).sum() / 2 < MUCH
        and typical[long] < 1.5 * typical[short]
    ):
        return []
    return [
        "Groups differ in their time steps, whose geometric mean in years is "
        f"{typical[short]:.2g} in {short} and {typical[long]:.2g} in {long}. A shorter step adds "
        "stasis, on the common "
        'stages too. Check with --where "time_step == 1".'
    ]


def _unknown_step_notes(pool: Pool, groups: Sequence[Group]) -> list[str]:
    unknown = np.array([step is None for step in pool.catalogue["time_step"]])
    lacking = [each.name for each in groups if each.weights @ unknown[each.rows] >= 0.5]
    if not lacking:
        return []
    return [
        f"The time step is unknown for most of {listing(lacking)}. A shorter step adds stasis, so "
        "the groups are comparable only if their steps are alike."
    ]
