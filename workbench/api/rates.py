"""Which vital rate matters, through which loops, and how far it must change."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from workbench.analysis.graph.multigraph import totals
from workbench.analysis.growth.parameter_curve import ParameterCurve
from workbench.analysis.growth.parameter_effects import ParameterEffects
from workbench.analysis.growth.result import standard_error
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decomposition import Shares
from workbench.analysis.ltre.contribution_bounds import (
    SignedBounds,
    bounds_by_category,
    bounds_by_loop,
)
from workbench.analysis.ltre.parameter_parts import ParameterParts
from workbench.analysis.model_analysis import Analysis
from workbench.api.category_shares import Categorised
from workbench.api.implied_rates import implied_rates
from workbench.api.notes import cautions, coverage_note, title
from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.formats.scheme_file import scheme_named
from workbench.language.loop_fields import misfits, stages_of
from workbench.language.schemes import Scheme
from workbench.model import Floats, Model, plain
from workbench.progress import tracked
from workbench.results.tables import Table, table_of
from workbench.transform.usable_split import ROUNDING
from workbench.wording import offer, one_of

_PERCENT = frozenset({"elasticity", "standard_error", "lower", "upper", "change"})


def rates(
    model: Model,
    table: str = "parameters",
    *,
    scheme: Scheme | str | Path = "process",
    solve: str | None = None,
    target: float | None = None,
) -> Table:
    """Return the sensitivity and elasticity of λ to each vital rate, or solve for one rate.

    >>> model = wb.Model([["2 * s"]], parameters={"s": 0.4})
    >>> round(wb.rates(model, solve="s")["needed"][0], 6)
    0.5

    Args:
        model: A `Model` with parameters. If it has none, the rates that its matrix implies are
            used.
        table: "parameters"; or "loops" or "categories", to divide each elasticity among those.
        scheme: How loops are sorted into categories: a scheme's name, its TOML file or a `Scheme`.
        solve: The name of a parameter, to find the value at which λ is `target`.
        target: The growth rate to solve for. The default is 1.

    Returns:
        A `Table` with each numeric `parameter`, its `value`, `sensitivity` and `elasticity`. By
        `path` or `category`, the `elasticity` has the bounds `lower` and `upper`. With `solve`,
        there are the value `needed`, its relative `change`, and whether it is `possible`.
    """
    table = one_of("table", str(plain(table)), ("parameters", "loops", "categories"))
    analysis = Analysis(model)
    if solve is None and target is not None:
        raise WorkbenchError("--target needs --solve, with the name of the parameter to change.")
    if solve is not None and table != "parameters":
        raise WorkbenchError("Give either --solve or --table, but not both.")
    if not model.parameters or not model.equations().names:
        if solve is None and table == "parameters":
            return implied_rates(model)
        raise WorkbenchError(
            f"Model {model.name!r} has no numeric parameters, which --table and --solve need. List "
            "them under [parameters] in its model file, and write its entries as formulas."
        )
    if solve is not None:
        return _solution(model, analysis, plain(solve), 1.0 if target is None else plain(target))
    effects = ParameterEffects(model)
    if table == "parameters":
        return _parameter_table(effects)
    return _divided_table(effects, scheme_named(scheme) if table == "categories" else None)


def _cautions(analysis: Analysis) -> list[Message]:
    """Skip the warning about age classes, which concerns comparisons between models."""
    return [note for note in cautions(analysis) if note.code != "age_classified"]


def _notes(effects: ParameterEffects) -> list[Message]:
    notes = _cautions(effects.analysis)
    if missing := np.compress(np.isnan(effects.slopes[0]).any(axis=0), effects.names).tolist():
        notes.append(message("parameter_without_slope", names=missing))
    return notes


def _parameter_table(effects: ParameterEffects) -> Table:
    slopes = effects.slopes.sum(axis=1)
    columns = {
        "parameter": effects.names,
        "value": effects.values,
        "sensitivity": slopes[0] * effects.growth_rate,
        "elasticity": slopes[0] * effects.values + 0.0,
    }
    if len(slopes) > 1:
        errors = standard_error(slopes[1:])
        columns["standard_error"] = errors * np.abs(effects.values)
        columns["sensitivity_error"] = errors * effects.growth_rate
    heading = f"Parameters of {title(effects.model)}, λ = {effects.growth_rate:.4g}"
    notes = (*_notes(effects), message("parameter_elasticities_defined"))
    table = table_of(columns, title=heading, notes=notes, percent=_PERCENT)
    return table.identified_by("parameter value sensitivity elasticity")


def _divided_table(effects: ParameterEffects, scheme: Scheme | None) -> Table:
    """Divide each elasticity among the scheme's categories or, without one, among the loops."""
    analysis, notes, rows = effects.analysis, _notes(effects), []
    variation = analysis.growth.variation
    circulations = [effects.circulation, *(variation.replicates if variation else ())]
    if scheme is None:
        notes += coverage_note(analysis)
    else:
        sorter = Categorised(analysis, scheme).sorter(effects.circulation.graph)
        if sorter is None:
            raise WorkbenchError(
                message("model_unclassified", scheme=scheme.name, needs=scheme.needs)
            )
        notes += [*scheme.remarks, *misfits(scheme.conditions, stages_of(effects.model))]
    for k in tracked(np.flatnonzero(~np.isnan(effects.slopes).any(axis=(0, 1))).tolist()):
        by_edge, remainder = effects.by_edge(k)
        parts = list(map(ParameterParts, circulations, by_edge))
        name = effects.names[k]
        own = _loop_rows(parts) if scheme is None else _category_rows(parts, scheme, sorter)
        rows += [(name, *row) for row in own]
        if remainder[0]:
            label = ("remainder", None) if scheme is None else ("remainder",)
            value = remainder.item(0)
            rows.append((name, *label, value, float(_error(remainder)), value, value, "exact"))
            notes.append(message("parameter_remainder"))
    labels = ("path", "processes") if scheme is None else ("category",)
    columns = ("parameter", *labels, "elasticity", "standard_error", "lower", "upper", "bounds")
    hidden = {"parameter"} if any(row[-4] for row in rows) else {"parameter", "standard_error"}
    by = "loop" if scheme is None else f"category of {scheme.name}"
    return Table(
        columns,
        rows,
        f"Elasticities of the parameters of {title(effects.model)}, by {by}",
        tuple(dict.fromkeys(notes)),
        _PERCENT,
        brief=tuple(name for name in columns if name not in hidden),
        sections=("parameter",),
    ).identified_by("parameter elasticity lower upper")


def _error(estimates: Floats) -> Floats:
    """Return the simulation's error, given the answer and then the estimate from each stretch."""
    return standard_error(estimates[1:]) if len(estimates) > 1 else np.zeros_like(estimates[0])


def _rows(labels: list[Any], values: Floats, errors: Floats, bounds: SignedBounds) -> list[Any]:
    numbers = (np.array([values, errors, bounds.lower, bounds.upper]) + 0.0).tolist()
    method = "exact" if bounds.exact else "outer"
    return [(*row, method) for row in zip(*labels, *numbers, strict=True)]


def _loop_rows(parts: list[ParameterParts]) -> list[Any]:
    found, loops = parts[0], parts[0].loops
    values = np.concatenate([each.point.by_loop(loops) for each in parts])
    rows = _rows([loops.paths, loops.processes], values[0], _error(values), bounds_by_loop(found))
    rows = sorted((row for row in rows if any(row[2:6])), key=lambda row: -abs(row[2]))
    if found.unlisted:
        rest = np.array([each.by_transition.sum() for each in parts]) - values.sum(axis=1)
        rows.append(("unlisted", None, rest.item(0), float(_error(rest)), None, None, None))
    return rows


def _category_rows(parts: list[ParameterParts], scheme: Scheme, sorter: Any) -> list[Any]:
    size = len(scheme.categories)
    if isinstance(sorter, Classifier):
        shares = [each.by_category(sorter) for each in parts]
        bounds = bounds_by_category(parts[0], sorter, shares[0].values)
    else:
        shares = [Shares(totals(sorter, p.by_transition, size), np.zeros(size)) for p in parts]
        bounds = SignedBounds(shares[0].values, shares[0].values)
    errors = np.hypot(shares[0].errors, _error(np.array([each.values for each in shares])))
    return _rows([scheme.categories], shares[0].values, errors, bounds)


def _solution(model: Model, analysis: Analysis, name: str, target: float) -> Table:
    if name not in (names := model.equations().names):
        raise WorkbenchError(f"--solve: {name!r} is not a numeric parameter.{offer(name, names)}")
    if not isinstance(target, int | float) or not 0 < target < math.inf:
        raise WorkbenchError("--target must be a growth rate above 0, such as 1.")
    analysis.cycle  # noqa: B018 - it refuses missing and negative rates
    curve, notes = ParameterCurve(model, name), _cautions(analysis)
    row: dict[str, Any] = {"parameter": name, "value": curve.value}
    if found := curve.solutions(target):
        row["needed"] = found[0]
        row["change"] = (found[0] - curve.value) / abs(curve.value) if curve.value else None
        row["possible"] = _possible(curve, found[0], notes)
        if others := [f"{each:.6g}" for each in found[1:]]:
            notes.append(message("other_solutions", name=name, values=others))
        if model.kind == "stochastic":
            row["needed_error"] = _solution_error(model.replace(parameters={name: found[0]}), name)
    else:
        row.update(needed=None, change=None, possible=False)
        notes.append(message("no_solution", name=name, target=target))
    heading = f"The value that gives {title(model)} a growth rate of {target:g}"
    table = Table(tuple(row), [tuple(row.values())], heading, tuple(notes), _PERCENT)
    return table.identified_by("parameter value needed")


def _possible(curve: ParameterCurve, needed: float, notes: list[Message]) -> bool | None:
    """Return whether a value is possible, or None if that is unknown, and add a note on why not."""
    over: set[int] = set()
    for before, after in curve.survival(np.array([curve.value, needed])):
        over.update(np.flatnonzero((after > 1 + ROUNDING) & (abs(after - before) > ROUNDING)))
    if over:
        stages = [str(j + 1) for j in sorted(over)]
        notes.append(message("solution_survival_over_one", stages=stages))
        return False
    if any(each.U is None for each in curve.model.projections):
        notes.append(message("solution_survival_unchecked"))
        return None
    if 0 <= curve.value <= 1 and needed > 1 + ROUNDING:
        notes.append(message("solution_over_one", name=curve.name))
        return None
    return True


def _solution_error(solved: Model, name: str) -> float | None:
    """Return the simulation's error in log λs, divided by the slope of log λs."""
    if (variation := Analysis(solved).growth.variation) is None:
        return None
    effects = ParameterEffects(solved)
    slope = abs(float(effects.slopes[0, :, effects.names.index(name)].sum()))
    return variation.log_growth_rate_error / slope if slope > 0 else None
