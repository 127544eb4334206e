"""One model's life-history traits, and its life table."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.analysis.life_history.life_table import CohortSchedule, cohort_schedule
from workbench.analysis.life_history.missing_reasons import WHY_ABSENT
from workbench.analysis.life_history.traits import (
    TRAITS,
    LifeHistory,
    has_cohort,
    life_histories,
    why_no_traits,
)
from workbench.analysis.model_analysis import Analysis
from workbench.api.notes import title
from workbench.api.starting_stage import Start, StartingCohort, starting_cohort
from workbench.errors import WorkbenchError
from workbench.model import Model, plain
from workbench.results.tables import Summary, Table, table_of
from workbench.results.units import in_years
from workbench.wording import counted, listing

MOST_AGES = 100_000
_ABRIDGED_ROWS = 15
_COLUMNS = ("age", "age_years", "lx", "dx", "qx", "ex", "ex_years", "mx", "lxmx")


def life_history(model: Model, start: Start = None, oldest: int | None = None) -> Summary:
    """A model's life-history traits, and its life table.

    The traits of a cohort come from the Markov chain of survival (Caswell 2001, chapter 5), as in
    Rage; the transient bounds are popdemo's. The manual's page on life histories defines each.

    Args:
        model: A `Model`. Most traits need a constant one that is split into U, F and C.
        start: Where the cohort starts: a stage's number, from 1, or its name; a weight for each
            stage; or "stable-offspring", the offspring of a population at its stable stages. By
            default, the first active stage.
        oldest: The life table's last age, in steps. No trait depends on it.

    Returns:
        A `Summary` with facts such as `life_expectancy`, `longevity`, `maturity_age` and
        `survival_entropy`, and the table `life_table`. Times are in steps, of which the starting
        one counts as 1, and again in years as `longevity_years` and so on. A trait that has no
        value is None, and `life_history_absent` and the `notes` say why.
    """
    return history_summary(Analysis(model), start, oldest)


def life_table(model: Model, start: Start = None, oldest: int | None = None) -> Table:
    """The survival and reproduction of a cohort by age (Caswell 2001, chapter 5).

    Args:
        model: A constant `Model` that is split into U, F and C.
        start: As for `life_history`.
        oldest: The last age, in steps. By default the table runs until 99% of the cohort have died
            and 99% of its offspring are born, but not past 1,000 steps.

    Returns:
        A `Table` with a row for each `age`, from 0 at the start: the share alive `lx`, the share
        that dies before the next age `dx`, a survivor's chance of that `qx`, the steps that it can
        expect `ex`, counting this one, its offspring `mx`, sexual and clonal, and `lxmx`.
        `age_years` and `ex_years` are in years. The `notes` say what lies past the last row.
    """
    analysis = Analysis(model)
    _require_cohort(analysis, "life table")
    cohort = starting_cohort(analysis, start)
    table = _life_table(analysis, cohort, oldest)
    return replace(table, notes=(*cohort.notes, *_over_one(analysis), *table.notes))


def history_summary(analysis: Analysis, start: Start, oldest: int | None) -> Summary:
    model = analysis.model
    if start is not None or oldest is not None:
        _require_cohort(analysis, "cohort to follow")
    cohort = starting_cohort(analysis, start) if has_cohort(analysis) else None
    (found,) = life_histories([analysis], [cohort.shares] if cohort else None)
    values: dict[str, Any] = dict(found.values)
    if values["longevity"] not in (None, math.inf):
        values["longevity"] = int(values["longevity"])
    facts = {
        "model": model.name,
        "species": model.species,
        "time_step": model.time_step,
        "start": cohort and cohort.label(model),
        "start_stage": cohort and cohort.stage,
        **in_years(values, model.time_step),
        "life_history_absent": found.absent_text(),
    }
    notes, table = _absences(found), Table(_COLUMNS, [])
    if cohort:
        table = _life_table(analysis, cohort, oldest)
        notes = [*cohort.notes, *_cautions(analysis, found), *notes, *table.notes]
    unprinted = frozenset({"start_stage", "life_history_absent"})
    return Summary(facts, {"life_table": table}, notes=tuple(notes), unprinted=unprinted)


def abridged(table: Table) -> Table:
    """A life table that prints a few evenly spaced ages, and still holds them all."""
    if len(table) <= _ABRIDGED_ROWS:
        return table
    every = next(k for k in (2, 5, 10, 20, 50, 100) if len(table) <= k * _ABRIDGED_ROWS)
    return replace(
        table,
        title=f"{table.title}; one age in {every}, and --table life-table gives all",
        printed_as=replace(table, rows=table.rows[::every]),
    )


def _require_cohort(analysis: Analysis, wanted: str) -> None:
    if has_cohort(analysis):
        return
    reason = why_no_traits(analysis) or "unsplit"
    remedies = {
        "unsplit": "For a file, --sexual and --clonal say which entries are reproduction.",
        "not_constant": "Take a constant model, such as one of its years.",
    }
    raise WorkbenchError(
        f"Model {analysis.model.name!r} has no {wanted}: {WHY_ABSENT[reason]}. "
        + remedies.get(reason, "Correct its rates.")
    )


def _absences(found: LifeHistory) -> list[str]:
    return [
        f"No {'life-history traits' if len(names) == len(TRAITS) else listing(names, 5)}: "
        f"{WHY_ABSENT[reason]}."
        for reason, names in found.absent_by_reason().items()
    ]


def _over_one(analysis: Analysis) -> list[str]:
    if "survival_over_one" not in analysis.growth.flags:
        return []
    return [
        "Survival out of some stage is over 1, so a cohort that gets there gains members, and its "
        "life table and traits overstate survival (flag survival_over_one)."
    ]


def _cautions(analysis: Analysis, found: LifeHistory) -> list[str]:
    notes = _over_one(analysis)
    if found.values["life_expectancy"] == math.inf:
        notes.append(
            "The cohort reaches stages in which the matrix has no deaths on balance, so its life "
            "expectancy is infinite. Often the study just saw none."
        )
    if "no_reproduction" in analysis.growth.flags:
        notes.append(
            "The mean rates are those of stable stages that reproduction does not renew (flag "
            "no_reproduction)."
        )
    return notes


def _life_table(analysis: Analysis, cohort: StartingCohort, oldest: int | None) -> Table:
    model, oldest = analysis.model, plain(oldest)
    if oldest is not None and not (type(oldest) is int and 0 <= oldest <= MOST_AGES):
        raise WorkbenchError(f"--oldest must be a whole number of steps, from 0 to {MOST_AGES:,}.")
    schedule = cohort_schedule(analysis.cycle, cohort.shares, oldest)
    columns: dict[str, Any] = {"age": np.arange(len(schedule.columns["lx"])), **schedule.columns}
    columns |= {
        f"{name}_years": columns[name] * (model.time_step or np.nan) for name in ("age", "ex")
    }
    shown = ["age", "lx", "qx", "ex", "mx", "lxmx"]
    if model.time_step not in (None, 1):
        shown.insert(1, "age_years")
    unit = "years" if model.time_step == 1 else "steps"
    return table_of(
        {name: columns[name] for name in _COLUMNS},
        title=f"Life table of {title(model)}, from {cohort.label(model)}",
        notes=_cut(schedule),
        brief=tuple(shown),
        units={"age": unit, "ex": unit},
    )


def _cut(schedule: CohortSchedule) -> tuple[str, ...]:
    if not schedule.alive_after:
        return ()
    left = f"{100 * schedule.alive_after:.3g}% of the cohort live on"
    if schedule.births_after is None:
        left += ", and reproduction never ends"
    elif schedule.births_after:
        left += f", with {100 * schedule.births_after:.3g}% of its offspring to come"
    last = counted(len(schedule.columns["lx"]) - 1, "step")
    return (f"The life table stops at {last} (see --oldest): {left}. The traits cover all ages.",)
