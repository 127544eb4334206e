"""A model's loops, its categories, and the two together with R0."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from workbench.analysis.loops.enumeration import Loops
from workbench.analysis.model_analysis import WHY_IN_DOUBT, Analysis
from workbench.errors import WorkbenchError
from workbench.language.loop_fields import misfits, stages_of
from workbench.language.schemes import UNCLASSIFIED, Scheme, scheme_named
from workbench.model import Floats, Model
from workbench.query.categories import ByCategory, Categorised
from workbench.query.single.choosing import chosen, transition_names
from workbench.tables.values import Table, table_of
from workbench.wording import counted

PERCENT = frozenset(
    {
        "elasticity",
        "lower",
        "upper",
        "characteristic",
        "standard_error",
        "mean_elasticity",
        "r0_share",
        "r0_standard_error",
    }
)
R0_MEANINGS = {
    "offspring": "Contributions to R0 are numbers of offspring (Rueffler & Metz, equation 6).",
    "elasticity_share": "No stage is common to all fertility loops, so contributions to R0 are not "
    "numbers of offspring: they are shares of R0's elasticity to fertility, scaled to sum to R0.",
}


def loops(model: Model, matching: str | None = None, *, elasticity: str = "stochastic") -> Table:
    """Its loops, heaviest first, or those `matching` an expression.

    `characteristic` is the elasticity that a loop gives each of its transitions, and `elasticity`
    that times its length (van Groenendael et al. 1994). Both are canonical; `lower` and `upper`
    span every decomposition (Adams 2008). `unique` lists the transitions that no other loop takes.
    """
    require_circulation(elasticity)
    return loop_table(Analysis(model), matching)


def loop_table(analysis: Analysis, matching: str | None = None) -> Table:
    decomposition, found = analysis.decomposition, analysis.loops
    lower, upper = analysis.loop_bounds
    columns: dict[str, Any] = {
        **described(found),
        "elasticity": decomposition.values,
        "lower": lower,
        "upper": upper,
        "r0_contribution": _r0_contributions(analysis),
        "characteristic": decomposition.characteristic * found.graph.period,
        "unique": [None] * len(found) if decomposition.dense else unique_transitions(found),
    }
    brief = ["path", "processes", "elasticity", "lower", "upper"]
    notes = [*cautions(analysis), *coverage_note(analysis)]
    if found.graph.period > 1:
        columns["effective_length"] = found.lengths / found.graph.period
    if analysis.loop_errors is not None:
        columns["standard_error"] = analysis.loop_errors
        brief.insert(3, "standard_error")
    if (reproduction := analysis.reproduction) and reproduction.meaning:
        brief.append("r0_contribution")
        notes.append(R0_MEANINGS[reproduction.meaning])
        if reproduction.group and reproduction.group.edges[0] != decomposition.circulation.edges[0]:
            notes.append(
                "R0 comes from loops outside the dominant class; `workbench r0` lists them."
            )
    elif not decomposition.dense:
        brief.append("unique")
    table = table_of(columns, percent=PERCENT, brief=tuple(brief), notes=tuple(notes))
    wanted = np.ones(len(found), bool) if matching is None else chosen(analysis, matching)
    rows = [table.rows[k] for k in heaviest_first(decomposition.values) if wanted[k]]
    return replace(table, rows=rows, title=f"Loops of {title(analysis.model)}")


def require_circulation(elasticity: str) -> None:
    """Loop analysis is for E^S alone: refuse the other two stochastic elasticities."""
    others = {"mean": "E^Sμ", "deviation": "E^Sσ"}
    if elasticity in others:
        raise WorkbenchError(
            f"Loops and bounds can't be taken from {others[elasticity]}: it neither sums to 1 nor "
            "balances at each stage, so it is no sum of loops (Claessen 2005). Only E^S is. "
            "`workbench show` gives all three for each transition."
        )
    if elasticity != "stochastic":
        raise WorkbenchError(f"--elasticity is stochastic, mean or deviation, not {elasticity!r}.")


def described(found: Loops) -> dict[str, Any]:
    return {"path": found.paths, "processes": found.processes, "length": found.lengths}


def heaviest_first(values: Floats) -> list[int]:
    return np.argsort(-values, kind="stable").tolist()


def title(model: Model) -> str:
    return f"{model.name} ({model.species})" if model.species else model.name


def unique_transitions(found: Loops) -> list[str]:
    """For each loop, the transitions that none of the others takes."""
    uses, names = np.bincount(found.steps).tolist(), transition_names(found.graph)
    return [" ".join(names[edge] for edge in route if uses[edge] == 1) for route in found.routes]


def cautions(analysis: Analysis) -> tuple[str, ...]:
    """What qualifies every number that comes from the model's elasticities."""
    growth = analysis.growth
    return tuple(filter(None, [growth.note, *map(WHY_IN_DOUBT.get, sorted(growth.flags))]))


def coverage_note(analysis: Analysis) -> list[str]:
    decomposition = analysis.decomposition
    if not decomposition.dense:
        return []
    total = (
        "too many loops to count"
        if decomposition.count is None
        else counted(decomposition.count, "loop")
    )
    return [
        f"This dense model has {total}. The {len(decomposition.loops):,} heaviest found, with "
        "exact "
        f"values, cover {decomposition.values.sum():.1%} of the elasticity. Categories cover it "
        "all."
    ]


def _r0_contributions(analysis: Analysis) -> list[float | None]:
    if analysis.fertility_loops is None:
        sterile = analysis.reproduction is not None and analysis.reproduction.r0 == 0
        return [0.0 if sterile else None] * len(analysis.loops)
    found, contributions = analysis.fertility_loops
    by_route = dict(zip(found.routes, contributions.tolist(), strict=True))
    return [by_route.get(route, 0.0) for route in analysis.loops.routes]


def categories(
    model: Model, scheme: Scheme | str | Path = "process", *, elasticity: str = "stochastic"
) -> Table:
    """Each category's share of elasticity, with its bounds, and its share of R0."""
    require_circulation(elasticity)
    return category_table(Analysis(model), scheme_named(scheme))


def category_table(analysis: Analysis, scheme: Scheme) -> Table:
    found = Categorised(analysis, scheme)
    shares, bounds, of_r0 = found.shares, found.bounds, found.r0_shares
    size = len(scheme.categories) + 1
    table = table_of(
        {
            "category": (*scheme.categories, UNCLASSIFIED),
            "elasticity": shares.first,
            "standard_error": shares.second,
            "lower": bounds.first,
            "upper": bounds.second,
            "bounds": [bounds.method] * size,
            "r0_share": [None] * size if of_r0 is None else of_r0.first,
            "r0_standard_error": [None] * size if of_r0 is None else of_r0.second,
        },
        notes=(
            *cautions(analysis),
            *misfits(scheme.conditions, stages_of(analysis.model)),
            *_sampling_notes(shares, bounds, of_r0),
        ),
        title=f"Categories of {title(analysis.model)}, by {scheme.name}",
        percent=PERCENT,
    )
    hidden = {
        "standard_error": not any(shares.second),
        "r0_share": of_r0 is None,
        "r0_standard_error": True,
    }
    table = replace(table, brief=tuple(name for name in table.columns if not hidden.get(name)))
    if shares.method == UNCLASSIFIED:
        return replace(
            table, rows=table.rows[-1:], notes=(f"The scheme {scheme.name} needs {scheme.needs}.",)
        )
    return replace(table, rows=table.rows[:-1])


def _sampling_notes(shares: ByCategory, bounds: ByCategory, of_r0: ByCategory | None) -> list[str]:
    notes = [
        f"Shares of {what} are sampled, with standard errors of up to "
        f"{100 * max(found.second):.2g} points."
        for what, found in (("elasticity", shares), ("R0", of_r0))
        if found and found.method == "sampled"
    ]
    return notes + ["Outer bounds contain the true range, and may be wider."] * (
        bounds.method == "outer"
    )
