"""Notes on what may explain an answer across species, other than the organisms."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.diagnostics import Message, message
from workbench.formats.site_columns import SITE
from workbench.language.loop_fields import Stage, misfits
from workbench.language.schemes import BUILT_IN
from workbench.model import Floats, species_key
from workbench.query.compare import exclusions
from workbench.query.compare.pool import ModelValues, Pool
from workbench.query.compare.population_means import splitting_fields
from workbench.query.compare.published_means import coverage
from workbench.query.compare.question import Question, has_common_stages, variant_notes
from workbench.query.compare.sample import Group
from workbench.query.false_environments import false_environment_notes
from workbench.query.field_values import value_notes
from workbench.query.selection import coordinate_notes, criteria, own_models_notes
from workbench.store.inputs.revisions import stage_names

# Groups are uneven if this share of one would have to change to match the other.
_UNEVEN = 0.1
# These edges sort time steps into days, weeks, months, seasons, a year, a few years and many.
_STEP_CLASSES = np.log([0.01, 0.05, 0.15, 0.75, 1.5, 3.5])
_FLAG_CODES = {"seasonal": "sample_has_seasonal", "doubtful_clonal": "sample_has_doubtful_clonal"}
# With --means, it is a warning if this share of the populations still lack their bad years.
_MANY_POPULATIONS = 0.1


class WeightedModels(NamedTuple):
    """A named group of models, with weights that sum to 1."""

    name: str
    rows: list[int]
    weights: Floats


Groups = Sequence[Group | WeightedModels]


def pool_notes(pool: Pool, values: ModelValues) -> list[Message]:
    """Return all the notes on the sample that do not depend on how its models are grouped."""
    question, catalogue, rows = pool.question, pool.catalogue, pool.rows
    notes = [*pool.notes, *pool.screening.account(), *_result_notes(pool, values)]
    notes += _site_notes(pool) + _mean_notes(pool) + false_environment_notes(catalogue, rows)
    present = {species_key(name) for name in pool.screening.species()}
    if absent := [name for name in question.species if species_key(name) not in present]:
        notes.append(message("named_species_excluded", species=absent))
    flags = catalogue["flags"]
    for flag, code in _FLAG_CODES.items():
        if count := sum(flag in flags[row] for row in rows):
            notes.append(message(code, count=count))
    shown = list(map(catalogue.field_named, question.fields))
    used = [*pool.selected_by, *pool.fields, *shown]
    notes += catalogue.stale_field_notes(rows, shown) + coordinate_notes(catalogue, rows, used)
    notes += value_notes(catalogue, rows, used)
    if question.stages == "common":
        notes.append(message("shares_on_common_stages"))
    return notes + variant_notes(question) + _period_notes(pool)


def _site_notes(pool: Pool) -> list[Message]:
    """Say how the user's own models were assigned to populations."""
    sites, rows, missing = pool.catalogue.sites, pool.rows, pool.screening.missing
    unknown = {row: [SITE] for row in rows if SITE in missing.get(row, ())}
    return [
        *sites.source_notes(SITE, rows),
        *own_models_notes(pool.catalogue, unknown, "sites_unknown"),
        *([] if pool.question.paired else sites.part_notes(rows, pool.fields)),
        *sites.namesake_notes(rows),
    ]


def _period_notes(pool: Pool) -> list[Message]:
    kind, step = pool.catalogue["kind"], pool.catalogue["time_step"]
    if all(kind[row] != "periodic" for row in pool.rows):
        return []  # reading the periods would take a fifth of a comparison's time
    period = pool.catalogue["period"]
    periods = sorted({period[row] if kind[row] == "periodic" else 1 for row in pool.rows})
    if len(periods) < 2:
        return []
    if not has_common_stages(pool.question, pool.scheme):
        return [message("periods_differ_no_common", periods=periods)]
    steps = {step[row] for row in pool.rows}
    if len(steps) > 1 or None in steps:
        return [message("periods_and_steps_differ", periods=periods)]
    return [] if pool.question.stages == "common" else [message("periods_differ", periods=periods)]


def _result_notes(pool: Pool, values: ModelValues) -> list[Message]:
    catalogue, rows, notes = pool.catalogue, pool.rows, []
    if pool.question.measure == "r0":
        meanings = Counter(catalogue["r0_meaning"][row] for row in rows)
        others = meanings["elasticity_share"]
        code = "shares_not_of_offspring" if others else "shares_of_offspring"
        notes.append(message(code, offspring=meanings["offspring"], others=others))
        notes.append(message("r0_without_bounds"))
    methods = [values.bound_methods[row] for row in rows if row in values.bound_methods]
    if outer := methods.count("outer"):
        notes.append(message("sample_bounds_outer", count=outer))
    if stale := methods.count(None):
        notes.append(message("sample_bounds_stale", count=stale))
    if pool.scheme.reads_names and pool.question.stages == "published":
        names = stage_names(catalogue.db, [catalogue.revisions[row] for row in rows])
        notes += misfits(pool.scheme.conditions, [Stage(*each, None) for each in names])
    return notes


def age_classified_shares(pool: Pool, groups: Groups) -> list[float | None]:
    """Return each group's weighted share of age-classified models, or None if it is stale."""
    catalogue = pool.catalogue
    if catalogue.stale_count(pool.rows, ["cautions"]):
        return [None] * len(groups)
    flagged = np.array(["age_classified" in (each or "") for each in catalogue["flags"]])
    return [min(1.0, float(each.weights @ flagged[each.rows])) for each in groups]


def group_notes(
    pool: Pool, groups: Sequence[Group], by_age: Sequence[float | None]
) -> list[Message]:
    several = any(each.species > 1 for each in groups)
    return unit_notes(pool.question, several) + design_notes(pool, groups, by_age)


def unit_notes(question: Question, several_species: bool) -> list[Message]:
    if question.unit != "species" and several_species:
        return [message("units_of_several_species", unit=question.unit)]
    return [message("units_are_years")] if question.unit == "model" else []


def depends_on_design(pool: Pool) -> bool:
    """Return False for shares of R0 by process, which age classes and time steps do not change."""
    return pool.question.measure != "r0" or pool.scheme != BUILT_IN["process"]


def design_notes(pool: Pool, groups: Groups, by_age: Sequence[float | None]) -> list[Message]:
    """Warn if the groups differ in how their matrices were built."""
    if len(groups) < 2 or not depends_on_design(pool):
        return []
    notes = _age_notes(pool, groups, by_age) if pool.question.stages == "published" else []
    notes += _time_step_notes(pool, groups)
    unknown = np.array([step is None for step in pool.catalogue["time_step"]])
    if lacking := [each.name for each in groups if each.weights @ unknown[each.rows] >= 0.5]:
        notes.append(message("unknown_time_steps", groups=lacking))
    if notes and pool.scheme == BUILT_IN["process"]:
        notes.append(message("design_and_process"))
    return notes


def _age_notes(pool: Pool, groups: Groups, by_age: Sequence[float | None]) -> list[Message]:
    pairs = zip(by_age, groups, strict=True)
    if not (shares := [(share, group.name) for share, group in pairs if share is not None]):
        return [message("age_classes_unknown")]
    (least, low), (most, high) = min(shares), max(shares)
    if most - least < _UNEVEN:
        return []
    can_merge = has_common_stages(pool.question, pool.scheme)
    code = "uneven_age_classes" if can_merge else "uneven_age_classes_no_common"
    return [message(code, least=least, low=low, most=most, high=high)]


def _time_step_notes(pool: Pool, groups: Groups) -> list[Message]:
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
    shortest, longest = typical[short], typical[long]
    if np.abs(spread[short] - spread[long]).sum() / 2 < _UNEVEN and longest < 1.5 * shortest:
        return []
    return [
        message("uneven_time_steps", short=short, shortest=shortest, long=long, longest=longest)
    ]


def _mean_notes(pool: Pool) -> list[Message]:
    """Say whether populations are counted by their years, by their means, or by both."""
    if pool.question.means:
        return _notes_with_means(pool)
    notes = []
    if twice := coverage(pool.catalogue, pool.rows).beside_members:
        notes.append(message("means_beside_members", count=len(twice)))
    if count := _count_without_bad_years(pool):
        can_average = any(pool.catalogue["kind"][row] == "constant" for row in pool.rows)
        code = "bad_years_excluded" if can_average else "many_bad_years_outside_means"
        notes.append(message(code, count=count))
    return notes


def _notes_with_means(pool: Pool) -> list[Message]:
    rows, published, names = pool.rows, pool.published_means, pool.catalogue["model"]
    means = [pool.mean_of[row] for row in rows if row in pool.mean_of]
    counts = {"members": len(means), "means": len(set(means)), "others": len(rows) - len(means)}
    notes = [message("population_means_used", **counts)]
    if fields := splitting_fields(pool.catalogue, rows, pool.fields):
        notes.append(message("means_split_by_fields", fields=fields))
    if count := _count_without_bad_years(pool):
        many = count >= _MANY_POPULATIONS * len({pool.unit_of(row, "population") for row in rows})
        code = "many_bad_years_outside_means" if many else "bad_years_outside_means"
        notes.append(message(code, count=count))
    if replaced := sorted(published.in_part & pool.screening.reasons.keys()):
        notes.append(message("means_partly_replaced", models=[names[row] for row in replaced]))
    if doubtful := sorted(published.doubtful.intersection(rows)):
        notes.append(message("means_may_count_twice", models=[names[row] for row in doubtful]))
    return notes


def _count_without_bad_years(pool: Pool) -> int:
    """Count the included populations whose years without reproduction were excluded."""
    preset, flags = criteria(pool.catalogue, pool.question.preset), pool.catalogue["flags"]
    causes = {exclusions.NO_REPRODUCTION}
    causes.update(exclusions.by_preset(each) for each in preset if each.of_the_mean)
    # A stochastic model keeps all its years, even if they are excluded as separate models.
    kind = pool.catalogue["kind"]
    compared = {kind[row] for row in pool.rows} - {"stochastic"}
    affected = {
        pool.unit_of(row, "population")
        for row, reason in pool.screening.reasons.items()
        if reason in causes and "no_reproduction" in flags[row] and kind[row] in compared
    }
    yearly = [row for row in pool.rows if kind[row] in compared]
    return len(affected & {pool.unit_of(row, "population") for row in yearly})
