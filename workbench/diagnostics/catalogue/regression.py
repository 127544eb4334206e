"""Messages about a regression's formula, its variables and its fits."""

from workbench.diagnostics.templates import Wording

_ARITHMETIC_CAPTION = (
    "Both sides of the regression come from the same matrices, so part of any relation is "
    "arithmetic."
)
_INFLUENCE_CAPTION = "Some coefficients rest largely on single {units}."
_INFLUENCE = (
    "The effect of {term} on {name} changes from {estimate:.4g} to {without:.4g}{points} without "
)

WARNINGS = {
    "responses_not_summed": "Each response is fitted separately. For their sum, write I(a + b).",
    "response_is_category": "The response uses the category {name}, and not the field {field}. "
    "If you meant the field, rename one of them.",
    "text_among_numbers": "{name} is read as numbers, so its text counts as missing: {texts:list}. "
    "For levels, write factor({name}).",
    "variable_missing": "Excluded {count:#model} in which {name} is missing or undefined.",
    "variable_infinite": "Excluded {count:#model} in which {name} is infinite.",
    "several_levels_in_unit": "Excluded {count:,} {units} ({species:list}) with several values of "
    "{name}. For an effect within species, use `contrast --paired`.",
    "barren_models_excluded": "Excluded {count:#model} without reproduction, although the formula "
    "uses no share. Add --include all to keep {count:it|them}.",
    "fixed_share_fields": "--scheme, --stages and --measure do not affect {fields:list}, which "
    "{fields:is|are} always elasticity on the published stages. To apply those options, use the "
    "category's own name.",
    "share_as_term": Wording(
        "There are no bounds, because a term depends on the decomposition: {terms:list}. Shares "
        "sum to 1, which alone makes any two of them related.",
        _ARITHMETIC_CAPTION,
    ),
    "arithmetic_link": Wording(
        "The shares come from the same matrices as {fields:list}, so part of any relation is "
        "arithmetic, not biology. For example, generation time is the inverse of the elasticity "
        "of reproduction.",
        _ARITHMETIC_CAPTION,
    ),
    "fields_in_steps": Wording(
        "The models' time steps differ, so values in steps or per step are not comparable. If that "
        'applies to {fields:list}, use a field in years, or --where "time_step == 1".',
        "Time steps differ among the models, so values counted in steps are not comparable.",
    ),
    "impossible_fit": Wording(
        "The fitted {name} is outside 0–100% for {count:,} {units}. Check with logit({name}).",
        "Some fitted shares lie outside 0–100%.",
    ),
    "influential_units": Wording(
        _INFLUENCE + "{named:list3}. Check those values, and report both fits.",
        _INFLUENCE + "{species:list3}.",
    ),
    "fit_rests_on_few": Wording(
        "{name} cannot be fitted without {named:list3}. Check those values, or simplify the "
        "formula.",
        _INFLUENCE_CAPTION,
    ),
    "level_of_one": Wording(
        "{name} has only one {unit} at {levels:list}. The coefficient of such a level describes "
        "only that {unit}.",
        _INFLUENCE_CAPTION,
    ),
    "reference_of_one": "The reference level of {name} has only one {unit}, so all its "
    "coefficients depend on that {unit}. Choose another with relevel().",
    "mostly_one_value": Wording(
        "Most values are identical in {responses:list10}. The errors are far from normal, so do "
        "not rely on those intervals and tests.",
        "Where most values are identical, intervals and tests are unreliable.",
    ),
    "logit_margin": "Before the logit, each {unit} mean p is moved to {margin:g} + {scale:g} p, so "
    "that 0 and 1 have a logit. Check with another margin, as in logit(x, {other:g}).",
    "fit_failed": "No regression was fitted. {error}",
    "seed_ignored": "--seed and --resamples change nothing here, because nothing is random.",
}
STATUS = {
    "influence_on_others": "A few values also change the fit of {names:list}. See --verbose.",
    "response_constant": "{name} is the same in all {count:,} {units}, so it has no fit.",
    "response_exact": "{name} follows from the terms in all {count:,} {units}, which leaves no "
    "error to estimate, so it has no fit.",
    "response_unbounded": "The fit of {names:list} depends on the decomposition, but only a "
    "category or its logit has bounds. For a sum, write a scheme that makes it one category.",
    "response_bounds_infinite": "{name} has no bounds, because some are infinite.",
    "reml_likelihoods": "With REML, AIC and BIC cannot be used to compare formulas.",
    "repeat_in_r": "To repeat the fit in R, read this table with read.csv, and fit this formula "
    "(separately in each group, if there are groups): {formula}",
}
DETAILS = {
    "influential_units_listed": "The check of {name} removed {species:list100}.",
    "variable_loses_species": "No model with a usable {name} is left for {species:#species}: "
    "{species:list}.",
    "variable_thins_species": "Only some models have a usable {name} in {species:#species}: "
    "{species:list}.",
    "reference_level": "The reference level is {level} for {name}.",
    "several_fits": "With {count:,} fits, some p-values will be small by chance. p_adj has Holm's "
    "adjustment for all the tests of its term.",
    "groups_not_compared": "A term that is significant in one group and not in another does not "
    "show that the groups differ. Test that with an interaction.",
    "regression_key": "ci is the 95% interval over {units}.",
    "regression_bounds_key": "lower and upper are the range over all decompositions (on a tree, at "
    "the fitted λ). sign_holds says whether the coefficient keeps its sign in all of them, and is "
    "not a test.",
}
