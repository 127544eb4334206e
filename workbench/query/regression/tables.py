"""A regression's tables: its coefficients, a summary of each fit, and the model frame."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from workbench.language.formula import ModelFormula
from workbench.language.formula_variables import FormulaVariable
from workbench.query.compare.difference import signs_hold
from workbench.query.compare.pool import Pool
from workbench.query.compare.species_tables import UNIT_FIELDS, unit_members, unit_summary
from workbench.query.phylogenies import SpeciesTree
from workbench.query.regression.group_fit import GroupFit, ResponseFit
from workbench.results.tables import Table, table_of
from workbench.statistics.inference import holm

IN_RESPONSE_UNITS = frozenset({"estimate", "standard_error", "ci_low", "ci_high", "lower", "upper"})
QUANTILES = ("residual_min", "residual_q1", "residual_median", "residual_q3", "residual_max")
_OF_RESPONSE = ("fitted", "residual", "lower", "upper")
_OWN = {"group", "species", "tip", "models", *_OF_RESPONSE}


def _stacked(parts: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Join the columns of several fits, which all have the columns of the first."""
    return {
        name: [value for part in parts for value in np.asarray(part[name], object).tolist()]
        for name in parts[0]
    }


def coefficient_table(groups: Sequence[GroupFit], bounded: bool) -> Table:
    """List the coefficients. They are not `bounded` if a term depends on the decomposition."""
    parts = []
    for group in groups:
        for each in group.responses:
            fit, size = each.fit, len(group.terms)
            lower = upper = np.full(size, np.nan)
            if bounded and np.isfinite([each.lower, each.upper]).all():
                lower, upper = fit.coefficient_range(each.lower, each.upper)
            parts.append(
                {
                    "response": [each.response.name] * size,
                    "term": group.terms,
                    "estimate": fit.estimates,
                    "standard_error": fit.standard_errors,
                    "ci_low": fit.ci_low,
                    "ci_high": fit.ci_high,
                    "p_value": fit.p_values,
                    "lower": np.minimum(lower, fit.estimates),
                    "upper": np.maximum(upper, fit.estimates),
                    "species": [len(set(group.frame.species))] * size,
                    "pagel_lambda": [fit.pagel_lambda and fit.pagel_lambda.estimate] * size,
                    "t_value": fit.t_values,
                    "sign_holds": signs_hold(lower, upper, 1e-9 * fit.standard_errors),
                    "p_adjusted": fit.p_values,
                    "group": [group.name] * size,
                }
            )
    columns = _stacked(parts)
    terms, adjusted = np.array(columns["term"]), np.array(columns["p_value"])
    for term in set(columns["term"]):
        adjusted[terms == term] = holm(adjusted[terms == term])
    table = table_of(columns | {"p_adjusted": adjusted})
    return table.identified_by("term estimate ci_low | term estimate t_value")


def fit_table(groups: Sequence[GroupFit], method: str) -> Table:
    rows = [_about(group, each, method) for group in groups for each in group.responses]
    table = Table(tuple(rows[0]), [tuple(row.values()) for row in rows], "Fits")
    return table.identified_by("response residual_error residual_df")


def _about(group: GroupFit, own: ResponseFit, method: str) -> dict[str, Any]:
    fit, test, pagel = own.fit, own.fit.f_test, own.fit.pagel_lambda
    quantiles = np.quantile(fit.residuals, [0, 0.25, 0.5, 0.75, 1]).tolist()
    return {
        "response": own.response.name,
        "group": group.name,
        "method": method,
        "species": len(set(group.frame.species)),
        "units": len(group.frame.units),
        "models": len(group.frame.rows),
        "residual_error": fit.residual_error,
        "residual_df": fit.residual_freedom,
        "r_squared": fit.r_squared,
        "adjusted_r_squared": fit.adjusted_r_squared,
        "f_value": test and test.statistic,
        "f_df": test and test.freedom,
        "f_p_value": test and test.p_value,
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "bic": fit.bic,
        "pagel_lambda": pagel and pagel.estimate,
        "lambda_ci_low": pagel and pagel.ci_low,
        "lambda_ci_high": pagel and pagel.ci_high,
        "lambda_p_zero": pagel and pagel.p_zero,
        "lambda_p_one": pagel and pagel.p_one,
        **dict(zip(QUANTILES, quantiles, strict=True)),
    }


def _heading(name: str) -> str:
    name = name[1:-1] if re.fullmatch(r"`[^`]*`", name) else name
    return f"field_{name}" if name in _OWN else name


def frame_table(pool: Pool, groups: Sequence[GroupFit], tips: SpeciesTree | None) -> Table:
    """One row a unit. With several responses, each one's columns start with its name."""
    formula, level = groups[0].frame.formula, pool.question.unit
    fields = [*UNIT_FIELDS[level], *map(pool.catalogue.field_named, pool.question.fields)]
    labels = {}
    if tips and tips.phylogeny:
        labels = dict(zip(tips.species, tips.phylogeny.tip_labels, strict=True))
    parts = []
    for group in groups:
        frame = group.frame
        members = unit_members(pool, frame.rows, level, frame.weights)
        part: dict[str, Any] = {"group": [group.name] * len(frame.units)} if group.name else {}
        part["species"] = frame.species
        if labels:
            part["tip"] = [labels[name] for name in frame.species]
        part["models"] = [len(members[unit]) for unit in frame.units]
        for each in (*formula.responses, *formula.variables):
            values, levels = frame.values[each], frame.levels.get(each)
            part[_heading(each.name)] = [levels[k] for k in values] if levels else values
        fitted = {
            each.response: (each.fit.fitted, each.fit.residuals, each.lower, each.upper)
            for each in group.responses
        }
        for each in formula.responses:
            start = f"{_heading(each.name)}_" if len(formula.responses) > 1 else ""
            found = fitted.get(each, np.full((len(_OF_RESPONSE), len(frame.units)), np.nan))
            part |= {start + name: own for name, own in zip(_OF_RESPONSE, found, strict=True)}
        for name in fields:
            if name != "species" and _heading(name) not in part:
                column = pool.catalogue.optional(name)
                part[_heading(name)] = [unit_summary(column, members[u]) for u in frame.units]
        distances = {each.response: each.fit.cooks_distances for each in group.responses}
        for each in formula.responses:
            start = f"{_heading(each.name)}_" if len(formula.responses) > 1 else ""
            found = distances.get(each, np.full(len(frame.units), np.nan))
            part.setdefault(f"{start}cooks_distance", found)
        parts.append(part)
    columns = _stacked(parts)
    brief = tuple(name for name in columns if name not in ("tip", "lower", "upper"))
    table = table_of(columns, title="The model frame; shares are fractions", brief=brief)
    return table.identified_by("species models fitted residual") if "fitted" in columns else table


def r_formula(formula: ModelFormula) -> str:
    """Return the first response's formula, with the column names that R's `read.csv` makes."""

    def named(variable: FormulaVariable) -> str:
        name = re.sub(r"[^\w.]", ".", _heading(variable.name))
        name = name if re.match(r"[^\W\d_]|\.(?!\d)", _heading(variable.name)) else f"X{name}"
        if variable.reference is not None:
            return f"relevel(factor({name}), {variable.reference!r})"
        return f"factor({name})" if variable.factor else name

    terms = [":".join(map(named, term)) for term in formula.terms] or ["1"]
    return (
        f"{named(formula.responses[0])} ~ {'' if formula.intercept else '0 + '}{' + '.join(terms)}"
    )
