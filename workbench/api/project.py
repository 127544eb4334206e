"""The size of a population over time, and its risk of quasi-extinction."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.analysis.graph.life_cycle import fault
from workbench.analysis.growth.year_sequence import draw_states
from workbench.analysis.projection.matrices import known_phases, sampled_phases
from workbench.analysis.projection.runs import Runs
from workbench.analysis.projection.trajectories import STATISTICS, Trajectories, share_by_step
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.api.notes import title
from workbench.api.starting_population import Start, starting_population
from workbench.api.uncertainty_notes import survey_notes
from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError, located
from workbench.model import Model, plain
from workbench.model.arguments import whole
from workbench.progress import tracked
from workbench.results.tables import Summary, table_of
from workbench.transform.combine import combined, shared_species
from workbench.transform.stage_groups import Group, named_stages
from workbench.transform.what_if import RateChanges, parsed_changes, what_if

MAX_STEPS, MAX_RUNS = 100_000, 1_000_000
# The limits on the numbers held at one step, the rows of the table of stages, and the products.
MAX_NUMBERS, MAX_ROWS, MAX_WORK = 20_000_000, 2_000_000, 2 * 10**10


def project(
    model: Model | Sequence[Model],
    start: Start = None,
    steps: int = 50,
    *,
    count: Group | None = None,
    threshold: float | None = None,
    demographic: bool = False,
    sampling_error: bool = False,
    scale: RateChanges = (),
    set_rates: RateChanges = (),
    runs: int = 10_000,
    seed: int = 1,
) -> Summary:
    """Project a population, and estimate its risk of falling below a threshold.

    >>> wb.project(wb.Model([[0.5]]), start=80, steps=3, threshold=15)["total"]["mean"]
    [80.0, 40.0, 20.0, 10.0]

    Args:
        model: A `Model` of rates, or a list of constant models, which are equally likely years.
        start: A number for each stage, or one total of the counted stages at the stable stage
            distribution. The default is a census's last counts, and {"seed": 500} or "seed=500"
            supplies or replaces some of those.
        steps: The number of steps. One step of a periodic model is a whole cycle of its phases.
        count: The stages in the total, by number, range or name, as "2-6". The default is all.
        threshold: A run is quasi-extinct once its total has been below this number.
        demographic: Draw each individual's fate and offspring.
        sampling_error: Give each run its own rates, by resampling the census of each model.
        scale: Rates to multiply in a scenario, as in `what_if`.
        set_rates: Rates to set in a scenario, as in `what_if`.
        runs: The number of runs. A projection in which nothing is random needs only one.
        seed: The random seed.

    Returns:
        A `Summary` with facts such as `median_extinction_time`, and two tables. `total` has the
        `mean`, `median` and 95% range (`low`, `high`) at each `step`, and the cumulative
        probability of `extinction` with its Monte Carlo `extinction_error`. `stages` has the `mean`
        of each `stage`. A scenario adds the same columns with the prefix `scenario_`, and its
        `extinction_difference` from the baseline, with `extinction_difference_error`.
    """
    notes: list[Message] = []
    years = list(model) if isinstance(model, Sequence) else [model]
    model = _one_model(years, notes)
    steps, runs, seed = whole("--steps", steps), whole("--runs", runs), whole("--seed", seed, 0)
    threshold = plain(threshold)
    if threshold is not None and not (type(threshold) in (int, float) and 0 < threshold < 1e308):
        raise WorkbenchError("--threshold must be a number above 0, such as 10.")
    is_random = model.kind == "stochastic" or demographic or sampling_error
    runs = _checked_runs(model, steps, runs if is_random else 1)
    with located("--count"):
        given = range(1, len(model.stages) + 1) if count is None else count
        counted = np.array(named_stages(given, model.stages, notes.append), int)
    numbers = starting_population(model, years, start, counted, demographic, notes)
    if not counted.size or not numbers.any():
        raise WorkbenchError("There is nothing to count. Check --start and --count.")

    models = [model]
    if changes := parsed_changes(years[0], scale, set_rates):
        # The combined model has no formulas, so a parameter is changed in each year.
        by_year = any(c.parameter for c in changes) and not any(c.matrix for c in changes)
        if by_year and len(years) > 1:
            changed = [what_if(each, scale, set_rates, remark=notes.append) for each in years]
            models.append(_one_model(changed, []).replace(name=", ".join(c.text for c in changes)))
        else:
            models.append(what_if(model, scale, set_rates, remark=notes.append))
    phases = [known_phases(each, demographic) for each in models]
    if sampling_error:
        phases = sampled_phases(years, models, (scale, set_rates), runs, seed, notes)
        surveys = [survey_notes(each.stages, each.survey) for each in years if each.survey]
        notes += [note for own in surveys for note in own if note.code == "held_fixed"]
    of_years, *of_individuals = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(3))
    states, paths = draw_states(model, runs, of_years), []
    with np.errstate(all="ignore"):  # Runs checks its own range, and takes logarithms of 0
        for own, random in zip(phases, of_individuals, strict=False):
            population = Runs(own, numbers, runs, random if demographic else None)
            paths.append(Trajectories(population, counted, threshold))
        for _ in tracked(range(steps)):
            matrices = next(states) * runs + np.arange(runs) if sampling_error else next(states)
            for path in paths:
                path.runs.advance(matrices)
                path.record()

    notes.append(message("projection_defined"))
    if not sampling_error:
        notes.append(message("rates_treated_as_known"))
    if model.kind == "periodic":
        notes.append(message("step_is_a_cycle", phases=len(model.phases)))
    facts = {
        "start_numbers": tuple(numbers.tolist()),
        "counted": tuple(model.stages[k] for k in counted),
        "threshold": threshold,
        "steps": steps,
        "runs": runs,
        "seed": seed if is_random else None,
        "demographic": bool(demographic),
        "sampling_error": bool(sampling_error),
        "scenario": models[-1].name if len(models) > 1 else None,
    }
    return _summary(model, paths, facts, is_random, notes)


def _one_model(years: list[Model], notes: list[Message]) -> Model:
    if not years or not all(isinstance(m, Model) and m.kind != "elasticity" for m in years):
        raise WorkbenchError("A projection needs a model of rates, or one for each year.")
    for each in years:
        if status := fault(each):
            raise WorkbenchError(
                f"{each.name!r} can't be projected: {WHY_NO_ELASTICITIES[status]}."
            )
    if len(years) == 1:
        return years[0]
    notes.append(message("models_taken_as_years", names=[each.name for each in years]))
    if any(each.species for each in years) and not shared_species(years):
        notes.append(message("members_differ_in_species"))
    chances = [1 / len(years)] * len(years)
    return combined(years, "stochastic", f"{len(years)} matrices", chances, None, None)


def _checked_runs(model: Model, steps: int, runs: int) -> int:
    size = max(len(each.stages) for each in model.phases)
    if steps > (most := min(MAX_STEPS // len(model.phases), MAX_ROWS // size)):
        raise WorkbenchError(f"--steps can be at most {most:,} for this model.")
    work = steps * sum(int(np.count_nonzero(each.A)) + size for each in model.phases)
    if runs > (most := min(MAX_RUNS, MAX_NUMBERS // size, MAX_WORK // work)):
        raise WorkbenchError(f"--runs can be at most {most:,} for this model and {steps:,} steps.")
    return runs


def _summary(
    model: Model,
    paths: list[Trajectories],
    facts: dict[str, Any],
    is_random: bool,
    notes: list[Message],
) -> Summary:
    steps, runs, size = facts["steps"], facts["runs"], len(model.stages)
    total: dict[str, Any] = {"step": np.arange(steps + 1)}
    stages = {"step": np.repeat(total["step"], size), "stage": model.stages * (steps + 1)}
    risks = [share_by_step(path.extinct_at, steps) for path in paths]
    if facts["threshold"] is None:
        risks = [np.full(steps + 1, np.nan) for _ in paths]
    values = [path.values() for path in paths]
    out_of_range = any(np.isnan(numbers).any() for numbers, _ in values)
    for prefix, risk, (numbers, logs) in zip(("", "scenario_"), risks, values, strict=False):
        forms = {"": numbers, "log10_": np.where(np.isfinite(logs), logs, np.nan)}
        for form in forms if out_of_range else [""]:
            total |= {prefix + form + name: forms[form][:, k] for k, name in enumerate(STATISTICS)}
            stages[f"{prefix}{form}mean"] = forms[form][:, len(STATISTICS) :].ravel()
        total[f"{prefix}extinction"] = risk
        total[f"{prefix}extinction_error"] = np.sqrt(risk * (1 - risk) / runs)
        median = int(np.argmax(risk >= 0.5)) if risk[-1] >= 0.5 else None
        facts[f"{prefix}median_extinction_time"] = median
    if len(paths) > 1:
        difference = total["extinction_difference"] = risks[1] - risks[0]
        both = share_by_step(np.maximum(*(path.extinct_at for path in paths)), steps)
        variance = np.maximum(0, (risks[0] - both) + (risks[1] - both) - difference**2)
        total["extinction_difference_error"] = np.sqrt(variance / runs)
    final = {name: each[-1].item() for name, each in total.items() if "extinction" in name}
    facts |= {name: None if math.isnan(each) else each for name, each in final.items()}

    if out_of_range:
        notes.append(message("projection_out_of_range"))
    if risks[0][0] == 1:
        notes.append(message("start_below_threshold"))
    if any(risk[-1] < 0.5 for risk in risks):
        notes.append(message("median_time_not_reached", steps=steps))
    if is_random and any(risk[-1] == 0 for risk in risks):
        notes.append(message("no_run_extinct", bound=1 - 0.05 ** (1 / runs)))
    # The last word of a column's name decides whether the terminal prints it.
    has_risk, has_room = facts["threshold"] is not None, not is_random or len(paths) == 1
    printed = dict.fromkeys(("median", "low", "high"), is_random)
    printed |= {"mean": has_room, "extinction": has_risk, "difference": has_risk and has_room}
    printed["error"] = has_risk and has_room and is_random
    brief = tuple(name for name in total if printed.get(name.rpartition("_")[2], True))
    tables = {
        "total": table_of(total, title="Total of the counted stages", brief=brief).identified_by(
            "step mean median low high extinction"
        ),
        "stages": table_of(stages, title="Mean of each stage").identified_by("step stage mean"),
    }
    heading, said = f"Projection of {title(model)}", tuple(dict.fromkeys(notes))
    summary = Summary(facts, tables, heading, said, main="total", unprinted=frozenset({"stages"}))
    return summary.identified_by("start_numbers counted steps runs")
