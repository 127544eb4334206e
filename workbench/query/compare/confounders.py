"""Remarks on what, other than the organisms, may lie behind an answer across species."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.language.loop_fields import Stage, misfits
from workbench.model import Floats, species_key
from workbench.query.catalogue import STALE
from workbench.query.compare.mean_notes import mean_notes
from workbench.query.compare.pool import ModelValues, Pool
from workbench.query.compare.question import Question
from workbench.query.compare.sample import Group
from workbench.query.coordinates import coordinate_notes
from workbench.query.false_environments import false_environment_notes
from workbench.query.remark_topics import Topic, all_marked, marked
from workbench.store.inputs.revisions import stage_names
from workbench.wording import counted, listing

# Groups differ much where so large a share of one would have to change to match the other.
MUCH = 0.1
# Time steps count as alike between these: days, weeks, months, seasons, a year, a few, many.
_STEP_CLASSES = np.log([0.01, 0.05, 0.15, 0.75, 1.5, 3.5])
FLAGGED = {
    "seasonal": "of a single season",
    "doubtful_clonal": "of animals whose C may not be clonal growth",
}
ON_COMMON_STAGES = (
    "Shares are on the common stages: propagule, non-reproductive, reproductive and dormant."
)


class WeightedModels(NamedTuple):
    """As much of a group as the remarks on its matrices need. The weights sum to 1."""

    name: str
    rows: list[int]
    weights: Floats


Groups = Sequence[Group | WeightedModels]


def pool_notes(pool: Pool, values: ModelValues) -> list[str]:
    """On the models that count, however they are grouped."""
    question, catalogue, rows = pool.question, pool.catalogue, pool.screening.rows
    notes = [*_result_notes(pool, values), *mean_notes(pool)]
    notes += all_marked(false_environment_notes(catalogue, rows), Topic.FALSE_ENVIRONMENTS)
    present = {species_key(name) for name in pool.screening.species()}
    if absent := [name for name in question.species if species_key(name) not in present]:
        notes.append(f"No model is left of: {listing(absent, 10)}.")
    notes += flag_notes(pool)
    notes += coordinate_notes(catalogue, rows, [*pool.selected_by, *pool.fields, *question.fields])
    if question.stages == "common":
        notes.append(ON_COMMON_STAGES)
    return notes + all_marked(_period_notes(pool), Topic.PERIODS)


def flag_notes(pool: Pool) -> list[str]:
    flags = [pool.catalogue["flags"][row] for row in pool.screening.rows]
    counts = {flag: sum(flag in each for each in flags) for flag in FLAGGED}
    if doubts := [
        f"{counted(n, 'model')} {FLAGGED[flag]} (flag {flag})" for flag, n in counts.items() if n
    ]:
        text = f"Counted are {' and '.join(doubts)}. --preset strict leaves such out."
        return [marked(text, *(Topic[flag.upper()] for flag, n in counts.items() if n))]
    return []


def _period_notes(pool: Pool) -> list[str]:
    kind, step = pool.catalogue["kind"], pool.catalogue["time_step"]
    if all(kind[row] != "periodic" for row in pool.screening.rows):
        return []  # reading the periods would take a fifth of a comparison's time
    period = pool.catalogue["period"]
    periods = {period[row] if kind[row] == "periodic" else 1 for row in pool.screening.rows}
    if len(periods) < 2:
        return []
    start = f"Periods differ ({listing(sorted(periods))} phases)."
    steps = {step[row] for row in pool.screening.rows}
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
    catalogue, rows, notes = pool.catalogue, pool.screening.rows, []
    if pool.question.measure == "r0":
        meanings = Counter(catalogue["r0_meaning"][row] for row in rows)
        notes.append(
            f"These are shares of R0, which have no bounds: of offspring in "
            f"{counted(meanings['offspring'], 'model')}, and of R0's elasticity to fertility in "
            f"{meanings['elasticity_share']:,}."
        )
        if meanings["elasticity_share"]:
            notes[-1] = marked(notes[-1], Topic.NOT_OFFSPRING)
    methods = [values.bound_methods[row] for row in rows if row in values.bound_methods]
    if outer := methods.count("outer"):
        notes.append(marked(outer_note(outer), Topic.OUTER_BOUNDS))
    if stale := methods.count(None):
        text = f"Bounds are stale for {counted(stale, 'model')}, so their groups have none. {STALE}"
        notes.append(marked(text, Topic.STALE_BOUNDS))
    if pool.scheme.reads_names and pool.question.stages == "published":
        names = stage_names(catalogue.db, [catalogue.revisions[row] for row in rows])
        unmatched = misfits(pool.scheme.conditions, [Stage(*each, None) for each in names])
        notes += all_marked(unmatched, Topic.ABSENT_STAGE_NAMES)
    return notes


def outer_note(models: int) -> str:
    return f"The bounds of {counted(models, 'model')} are outer: safe, but maybe too wide."


def age_classified_shares(pool: Pool, groups: Groups) -> list[float | None]:
    """Of each group, by its models' weights; None while that is not known."""
    catalogue = pool.catalogue
    if catalogue.stale_note(pool.screening.rows, "", ["cautions"]):
        return [None] * len(groups)
    flagged = np.array(["age_classified" in (each or "") for each in catalogue["flags"]])
    return [min(1.0, float(each.weights @ flagged[each.rows])) for each in groups]


def group_notes(pool: Pool, groups: Sequence[Group], by_age: Sequence[float | None]) -> list[str]:
    several = any(each.species > 1 for each in groups)
    notes = all_marked(unit_notes(pool.question, several), Topic.DEPENDENT_UNITS)
    return notes + drawing_notes(pool, groups, by_age)


def unit_notes(question: Question, several_species: bool) -> list[str]:
    if question.unit != "species" and several_species:
        return [
            f"The unit is the {question.unit}, though there are several species. One with many "
            "counts for more, and its own are not independent, so intervals and tests overstate "
            "the evidence. Choose one with --species, or leave out --unit."
        ]
    if question.unit == "model":
        return ["The unit is the model, though the years of one population are not independent."]
    return []


def drawing_notes(pool: Pool, groups: Groups, by_age: Sequence[float | None]) -> list[str]:
    """Where the groups differ in how their matrices were drawn."""
    if len(groups) < 2:
        return []
    notes = age_notes(groups, by_age) if pool.question.stages == "published" else []
    notes += all_marked(_time_step_notes(pool, groups), Topic.TIME_STEPS)
    return notes + all_marked(_unknown_step_notes(pool, groups), Topic.UNKNOWN_STEPS)


def age_notes(groups: Groups, by_age: Sequence[float | None]) -> list[str]:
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
    text = (
        f"Groups differ in their share of age-classified models, from {least:.0%} in {low} to "
        f"{most:.0%} in {high}. Those read as mostly sexual, whatever the organism. Check "
        "with --stages common."
    )
    return [marked(text, Topic.AGE_CLASSES)]


def _time_step_notes(pool: Pool, groups: Groups) -> list[str]:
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


def _unknown_step_notes(pool: Pool, groups: Groups) -> list[str]:
    unknown = np.array([step is None for step in pool.catalogue["time_step"]])
    lacking = [each.name for each in groups if each.weights @ unknown[each.rows] >= 0.5]
    if not lacking:
        return []
    return [
        f"The time step is unknown for most of {listing(lacking)}. A shorter step adds stasis, so "
        "the groups are comparable only if their steps are alike."
    ]
