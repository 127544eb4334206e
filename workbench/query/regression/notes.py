"""What a referee would ask of a regression."""

from collections.abc import Sequence

import numpy as np

from workbench.language.formula import ModelFormula
from workbench.query.compare import confounders, exclusions, phylogeny
from workbench.query.compare.comparison import PLURALS
from workbench.query.compare.confounders import WeightedModels
from workbench.query.compare.pool import Pool
from workbench.query.regression.group_fit import GroupFit
from workbench.query.regression.model_columns import ModelColumn
from workbench.query.regression.model_frame import ModelFrame
from workbench.query.remark_topics import Topic, all_marked, marked, prefixed
from workbench.wording import counted, listing

# Past this leverage, a unit has more say in its own fitted value than all the others together.
_HIGH_LEVERAGE = 0.5
_NEARLY_ALL = 0.9
# In standard deviations of the residuals. Normal errors pass it once in over a million.
_OUTLYING = 5


def formula_notes(pool: Pool, formula: ModelFormula, columns: Sequence[ModelColumn]) -> list[str]:
    """On how the formula was read. `columns` start with the responses."""
    count, notes = len(formula.responses), []
    if formula.summed:
        notes.append("Each response is fitted apart. For their sum, write I(a + b).")
    margins = {each.variable.logit_margin for each in columns}
    for margin in sorted(filter(None, margins)):
        notes.append(
            f"The logit is of the {pool.question.unit} mean p, moved to {margin:g} + "
            f"{1 - 2 * margin:g} p so that 0 and 1 have one. Check with another margin, as in "
            f"logit(x, {margin / 5:g})."
        )
    if moving := [each.variable.name for each in columns[count:] if each.reads_shares]:
        text = (
            f"There are no bounds, since a term depends on the decomposition: {listing(moving)}. "
            "Shares sum to 1, so any two are related by that alone."
        )
        notes.append(marked(text, Topic.ARITHMETIC_LINK))
    elif unbounded := [
        each.variable.name
        for each in columns[:count]
        if each.reads_shares and (each.category is None or each.variable.scaled)
    ]:
        notes.append(
            f"{listing(unbounded)} depends on the decomposition, but only a category or its logit "
            "has bounds. For a sum of categories, write a scheme that makes them one."
        )
    if fixed := [name for each in columns for name in each.share_fields]:
        notes.append(
            f"{listing(fixed)} is always a share of elasticity on the published stages. A "
            "category's own name follows --scheme, --stages and --measure."
        )
    return notes + _field_notes(pool, columns)


def _field_notes(pool: Pool, columns: Sequence[ModelColumn]) -> list[str]:
    catalogue, notes = pool.catalogue, []
    computed = dict.fromkeys(
        name
        for each in columns
        for name in each.fields
        if catalogue.origin[name] == "computed"
        and not (each.has_levels or name in each.share_fields)
    )
    if computed and any(each.reads_shares for each in columns):
        text = (
            f"The shares come from the same matrices as {listing([*computed])}, so part of any "
            "link is arithmetic, not biology. Generation time, for one, is the inverse of the "
            "elasticity of reproduction."
        )
        notes.append(marked(text, Topic.ARITHMETIC_LINK))
    results = [name for name in computed if not name.endswith("_years")]
    if results and len({catalogue["time_step"][row] for row in pool.screening.rows}) > 1:
        text = (
            "The models' time steps differ, so what is counted in steps or by the step is not "
            f"comparable. If that goes for {listing(results)}, use a field in "
            'years, or --where "time_step == 1".'
        )
        notes.append(marked(text, Topic.TIMES_IN_STEPS))
    barren = sum(each == exclusions.NO_REPRODUCTION for each in pool.screening.reasons.values())
    if barren and not any(each.reads_shares for each in columns):
        notes.append(
            f"The formula reads no share, but as in a comparison {counted(barren, 'model')} "
            "without reproduction did not count. --include all lets such in."
        )
    return notes


def group_fit_notes(pool: Pool, found: GroupFit) -> list[str]:
    frame, units = found.frame, PLURALS[pool.question.unit]
    influence = all_marked(_influence_notes(frame, pool.question.unit), Topic.INFLUENTIAL_UNITS)
    notes = [*found.unfitted, *influence]
    if references := [
        f"{levels[0]} for {each.name}"
        for each, levels in frame.levels.items()
        if levels != ["FALSE", "TRUE"] and each.name + levels[0] not in found.terms
    ]:
        notes.insert(0, f"The reference level is {', and '.join(references)}.")
    for each in found.responses:
        outside = np.count_nonzero(abs(each.fit.fitted - 0.5) > 0.5 + 1e-9)
        if each.is_share and outside:
            name = each.response.name
            text = (
                f"The fitted {name} is outside 0 to 100% for {outside:,} of {len(frame.units):,} "
                f"{units}, as no share can be. Check with the response logit({name})."
            )
            notes.append(marked(text, Topic.IMPOSSIBLE_FIT))
        distances = abs(each.fit.residuals - each.fit.residuals.mean())
        far = np.flatnonzero(distances > _OUTLYING * each.fit.residuals.std())
        if len(far) and not each.is_share:
            text = (
                f"{each.response.name} is over {_OUTLYING} standard deviations from the fit for "
                f"{listing([frame.species[k] for k in far])}. Check those, or take its logarithm."
            )
            notes.append(marked(text, Topic.INFLUENTIAL_UNITS))
        if np.isinf([each.lower, each.upper]).any():
            notes.append(f"{each.response.name} has no bounds, since some are infinite.")
    observed = {each.response.name: frame.values[each.response] for each in found.responses}
    return notes + all_marked(phylogeny.heap_notes(observed), Topic.HEAPED_VALUES)


def _influence_notes(frame: ModelFrame, unit: str) -> list[str]:
    notes, species, lone = [], frame.species, set()
    for variable, levels in frame.levels.items():
        places = frame.values[variable]
        alone = np.flatnonzero(np.bincount(places)[places] == 1).tolist()
        if alone:
            lone |= set(alone)
            named = [f"{levels[places[k]]} ({species[k]})" for k in alone]
            reference = " As it is the reference, so do the others'." if 0 in places[alone] else ""
            notes.append(
                f"{variable.name} has only one {unit} at {listing(named)}. Such a level's "
                f"coefficient describes that {unit}, and not its kind.{reference}"
            )
    design = frame.design()
    leverages = np.square(np.linalg.qr(design).Q).sum(axis=1)
    limit = min(max(_HIGH_LEVERAGE + 1e-6, 3 * design.shape[1] / len(design)), _NEARLY_ALL)
    if high := [k for k in np.argsort(-leverages) if leverages[k] > limit and k not in lone]:
        named = [f"{species[k]} ({leverages[k]:.2f})" for k in high]
        notes.append(
            f"Leverage is high for {listing(named)}: a coefficient rests largely on each. Check "
            "without them, or take the logarithm of a skewed term."
        )
    return notes


def drawing_notes(pool: Pool, frame: ModelFrame) -> list[str]:
    """Where a term goes with how the matrices were drawn: between its levels, or its two halves."""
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
        found = confounders.drawing_notes(
            pool, groups, confounders.age_classified_shares(pool, groups)
        )
        notes += [prefixed(f"By {variable.name}: ", each) for each in found]
    return notes


def many_tests_notes(fits: Sequence[GroupFit]) -> list[str]:
    count = sum(len(each.responses) for each in fits)
    if count < 2:
        return []
    notes = [
        f"With {count:,} fits, some p-values will be small by chance. p_adj has Holm's "
        "adjustment for all the tests of its term."
    ]
    if len(fits) > 1:
        notes.append(
            "That a term is significant in one group and not in another does not show that they "
            "differ. An interaction tests that."
        )
    return notes
