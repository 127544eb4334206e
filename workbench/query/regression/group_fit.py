"""Fitting every response among the species of one group."""

from dataclasses import dataclass

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.language.formula_variables import FormulaVariable
from workbench.model import Floats
from workbench.model.limits import LONGEST_GENERATION
from workbench.query.compare import phylogeny
from workbench.query.compare.comparison import PLURALS
from workbench.query.compare.pool import ModelValues, Pool
from workbench.query.field_values import checked_fields
from workbench.query.phylogenies import SpeciesTree
from workbench.query.regression.model_columns import ModelColumn
from workbench.query.regression.model_frame import ModelFrame, logit
from workbench.results.doubtful_values import GENERATIONS
from workbench.statistics.influence import Influence, influence, outliers
from workbench.statistics.least_squares import LinearFit, least_squares
from workbench.statistics.regression_faults import NoFit, RegressionFault


@dataclass(frozen=True, eq=False)
class ResponseFit:
    """One response's fit. `lower` and `upper` are each unit's bounds on its scale, or NaN.

    `is_share` is true for an untransformed share, which is printed in percentage points.
    `influence` is None unless a few units change a coefficient.
    """

    response: FormulaVariable
    fit: LinearFit
    lower: Floats
    upper: Floats
    is_share: bool
    influence: Influence | None


@dataclass(frozen=True, eq=False)
class GroupFit:
    """One group's fits. `name` is None without --by. `unfitted` explains each missing fit."""

    name: str | None
    frame: ModelFrame
    terms: list[str]
    responses: list[ResponseFit]
    unfitted: list[Message]


def fit_group(
    pool: Pool,
    name: str | None,
    frame: ModelFrame,
    columns: list[ModelColumn],
    bounds: ModelValues,
    tips: SpeciesTree | None,
    reml: bool,
) -> GroupFit:
    terms, units = frame.coefficient_names(), PLURALS[pool.question.unit]
    design, responses = frame.design(), columns[: len(frame.formula.responses)]
    observed = np.column_stack([frame.values[each.variable] for each in responses])
    shared = phylogeny.shared_lengths(tips, frame.species) if tips else None
    try:
        fits = least_squares(design, observed, shared, restricted=reml)
    except RegressionFault as fault:
        raise WorkbenchError(phylogeny.fault_sentence(fault, frame.species, terms, units)) from None
    found = GroupFit(name, frame, terms, [], [])
    lone = [k for each in frame.levels for k in frame.alone_in_level(each)]
    for column, fit in zip(responses, fits, strict=True):
        variable = column.variable
        if isinstance(fit, NoFit):
            code = "response_constant" if fit is NoFit.NO_VARIATION else "response_exact"
            note = message(code, name=variable.name, count=len(frame.units), units=units)
            found.unfitted.append(note)
            continue
        own = np.full((2, len(frame.units)), np.nan)
        is_share = column.category is not None and not variable.scaled
        if is_share:
            own = np.array(
                [frame.mean_of(end[:, column.category]) for end in (bounds.lower, bounds.upper)]
            )
        if variable.logit_margin is not None:
            own, is_share = logit(own, variable.logit_margin), False
        doubtful = _implausible_units(pool, frame, [column, *columns[len(responses) :]])
        if not is_share:  # In a rare category, every large share would be an outlier.
            doubtful += outliers(fit)
        moved = influence(design, fit, shared, reml, doubtful, lone)
        found.responses.append(ResponseFit(variable, fit, own[0], own[1], is_share, moved))
    if not found.responses:
        raise WorkbenchError(
            " ".join([*found.unfitted, "Choose another response or other models."])
        )
    return found


def _implausible_units(pool: Pool, frame: ModelFrame, columns: list[ModelColumn]) -> list[int]:
    """Return the units whose geometric mean of a generation time in the fit is implausible."""
    catalogue, found = pool.catalogue, []
    steps = np.array([each or 1 for each in catalogue["time_step"]])
    used = checked_fields(catalogue, [name for each in columns for name in each.fields])
    for name in (used[each] for each in GENERATIONS if each in used):
        with np.errstate(divide="ignore", invalid="ignore"):
            means = frame.mean_of(np.log(np.array(catalogue[name], float) * steps))
        found += np.flatnonzero(means > np.log(LONGEST_GENERATION)).tolist()
    return found
