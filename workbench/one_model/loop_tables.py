"""A model's loops, its categories, and the two together with R0."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.analysis.loops.enumeration import Loops
from workbench.analysis.model_analysis import Analysis
from workbench.model import Floats, Model
from workbench.one_model.choosing import chosen, transition_names
from workbench.one_model.remarks import (
    R0_MEANINGS,
    cautions,
    coverage_note,
    require_circulation,
    title,
)
from workbench.tables.columns import ONE_MODEL_PERCENT
from workbench.tables.values import Table, table_of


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
    table = table_of(columns, percent=ONE_MODEL_PERCENT, brief=tuple(brief), notes=tuple(notes))
    wanted = np.ones(len(found), bool) if matching is None else chosen(analysis, matching)
    rows = [table.rows[k] for k in heaviest_first(decomposition.values) if wanted[k]]
    return replace(table, rows=rows, title=f"Loops of {title(analysis.model)}")


def described(found: Loops) -> dict[str, Any]:
    return {"path": found.paths, "processes": found.processes, "length": found.lengths}


def heaviest_first(values: Floats) -> list[int]:
    return np.argsort(-values, kind="stable").tolist()


def unique_transitions(found: Loops) -> list[str]:
    """For each loop, the transitions that none of the others takes."""
    uses, names = np.bincount(found.steps).tolist(), transition_names(found.graph)
    return [" ".join(names[edge] for edge in route if uses[edge] == 1) for route in found.routes]


def _r0_contributions(analysis: Analysis) -> list[float | None]:
    if analysis.fertility_loops is None:
        sterile = analysis.reproduction is not None and analysis.reproduction.r0 == 0
        return [0.0 if sterile else None] * len(analysis.loops)
    found, contributions = analysis.fertility_loops
    by_route = dict(zip(found.routes, contributions.tolist(), strict=True))
    return [by_route.get(route, 0.0) for route in analysis.loops.routes]
