"""Notes on how a regression's formula was read, and on what could make its fits misleading."""

from collections.abc import Sequence

import numpy as np

from workbench.diagnostics import Message, message
from workbench.language.formula import ModelFormula
from workbench.query.compare import confounders, exclusions, phylogeny
from workbench.query.compare.comparison import PLURALS
from workbench.query.compare.confounders import WeightedModels
from workbench.query.compare.pool import Pool
from workbench.query.regression.group_fit import GroupFit, ResponseFit
from workbench.query.regression.model_columns import ModelColumn
from workbench.query.regression.model_frame import ModelFrame
from workbench.statistics.influence import Influence


def formula_notes(
    pool: Pool, formula: ModelFormula, columns: Sequence[ModelColumn]
) -> list[Message]:
    """Return notes on how the formula was read. `columns` starts with the responses."""
    count, notes = len(formula.responses), []
    if formula.summed:
        notes.append(message("responses_not_summed"))
    margins = {each.variable.logit_margin for each in columns}
    for margin in sorted(filter(None, margins)):
        numbers = {"margin": margin, "scale": 1 - 2 * margin, "other": margin / 5}
        notes.append(message("logit_margin", unit=pool.question.unit, **numbers))
    if terms := [each.variable.name for each in columns[count:] if each.reads_shares]:
        notes.append(message("share_as_term", terms=terms))
    elif unbounded := [
        each.variable.name
        for each in columns[:count]
        if each.reads_shares and (each.category is None or each.variable.scaled)
    ]:
        notes.append(message("response_unbounded", names=unbounded))
    if fixed := [name for each in columns for name in each.share_fields]:
        notes.append(message("fixed_share_fields", fields=fixed))
    return notes + _field_notes(pool, columns)


def _field_notes(pool: Pool, columns: Sequence[ModelColumn]) -> list[Message]:
    catalogue, notes = pool.catalogue, []
    computed = dict.fromkeys(
        name
        for each in columns
        for name in each.fields
        if catalogue.origin[name] == "computed"
        and not (each.has_levels or name in each.share_fields)
    )
    if computed and any(each.reads_shares for each in columns):
        notes.append(message("arithmetic_link", fields=list(computed)))
    results = [name for name in computed if not name.endswith("_years")]
    if results and len({catalogue["time_step"][row] for row in pool.rows}) > 1:
        notes.append(message("fields_in_steps", fields=results))
    barren = sum(each == exclusions.NO_REPRODUCTION for each in pool.screening.reasons.values())
    if barren and not any(each.reads_shares for each in columns):
        notes.append(message("barren_models_excluded", count=barren))
    return notes


def group_fit_notes(pool: Pool, found: GroupFit) -> list[Message]:
    frame, units = found.frame, PLURALS[pool.question.unit]
    notes = [
        message("reference_level", name=each.name, level=level)
        for each, level in frame.references()
    ]
    notes += found.unfitted + _level_notes(frame, pool.question.unit) + _influence_notes(found)
    for each in found.responses:
        name, outside = each.response.name, int((abs(each.fit.fitted - 0.5) > 0.5 + 1e-9).sum())
        if each.is_share and outside:
            notes.append(message("impossible_fit", name=name, count=outside, units=units))
        if np.isinf([each.lower, each.upper]).any():
            notes.append(message("response_bounds_infinite", name=name))
    observed = {each.response.name: frame.values[each.response] for each in found.responses}
    return notes + phylogeny.tied_value_notes(observed)


def _level_notes(frame: ModelFrame, unit: str) -> list[Message]:
    notes, species = [], frame.species
    for variable, levels in frame.levels.items():
        places, alone = frame.values[variable], frame.alone_in_level(variable)
        if alone:
            named = [f"{levels[places[k]]} ({species[k]})" for k in alone]
            notes.append(message("level_of_one", name=variable.name, unit=unit, levels=named))
        if 0 in places[alone]:
            notes.append(message("reference_of_one", name=variable.name, unit=unit))
    return notes


def _influence_notes(found: GroupFit) -> list[Message]:
    """Warn about the response that is most affected. The other responses are details."""
    affected = [(each, each.influence) for each in found.responses if each.influence]
    affected.sort(key=lambda pair: -pair[1].shift)
    warnings = [_influence_note(found, *pair) for pair in affected]
    notes = warnings[:1]
    if others := warnings[1:]:
        notes.append(message("influence_on_others", names=[n.values["name"] for n in others]))
    notes += [each.as_detail() for each in others]
    abridged = [each for each in warnings if len(each.values["species"]) > 3]
    return notes + [message("influential_units_listed", **each.values) for each in abridged]


def _influence_note(found: GroupFit, response: ResponseFit, moved: Influence) -> Message:
    # A population or a model is named by its species and its population.
    species = [" / ".join(map(str, filter(None, found.frame.units[k][::2]))) for k in moved.units]
    named, distance = list(species), response.fit.cooks_distances[moved.units[0]]
    if not np.isnan(distance):
        named[0] += f" (Cook's distance {distance:.2f})"
    about = {"name": response.response.name, "species": species, "named": named}
    if moved.without is None:
        return message("fit_rests_on_few", **about)
    scale, points = (100, " points") if response.is_share else (1, "")
    return message(
        "influential_units",
        term=found.terms[moved.coefficient],
        estimate=scale * float(response.fit.estimates[moved.coefficient]),
        without=scale * moved.without,
        points=points,
        **about,
    )


def design_notes(pool: Pool, frame: ModelFrame) -> list[Message]:
    """Warn if the matrices' design differs among a term's levels, or between its two halves."""
    notes, rows = [], np.array(frame.rows)
    for variable in frame.formula.variables:
        own, names = frame.values[variable], frame.levels.get(variable)
        if names is None:
            middle = np.median(own)
            own = own > middle if own.max() > middle else own >= middle
            names = ["its lower half", "its upper half"]
        groups = []
        for k, name in enumerate(names):
            if (inside := own[frame.places] == k).any():
                weights = frame.weights[inside]
                groups.append(WeightedModels(name, rows[inside].tolist(), weights / weights.sum()))
        by_age = confounders.age_classified_shares(pool, groups)
        found = confounders.design_notes(pool, groups, by_age)
        notes += [each.at(f"By {variable.name}") for each in found]
    return notes


def many_tests_notes(fits: Sequence[GroupFit]) -> list[Message]:
    count = sum(len(each.responses) for each in fits)
    notes = [message("several_fits", count=count)] if count > 1 else []
    if len(fits) > 1:
        notes.append(message("groups_not_compared"))
    return notes
