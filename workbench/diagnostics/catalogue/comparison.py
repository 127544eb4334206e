"""Messages about the sample of a comparison or regression, and about contrasts.

They must hold for any scheme, so they name no category. A caption can also use `{units}`, the
plural of the unit, and `{compared}`, which names what the figure compares.
"""

from workbench.diagnostics.templates import Wording

_AGES = "Age-classified models make up {least:.0%} of {low} but {most:.0%} of {high}, which can "
_AGES_CAPTION = (
    "Age-classified models are unevenly spread among the {compared}, and their shares reflect the "
    "age classes as well as the organism."
)
_PERIODS = "The models' periods differ ({periods:list} phases), so their shares are not comparable."
_PERIODS_CAPTION = "The models' periods differ, so their shares may not be comparable."
_DEPENDENT_CAPTION = "The {units} are not independent, so the intervals may be too narrow."
_BAD_YEARS_CAPTION = "In some populations, the years without reproduction were excluded."
_OUTSIDE_MEANS = (
    "In {count:#population}, years without reproduction were excluded, because they could not be "
    "averaged with years that have it."
)
_ARTEFACT = "It may come from how the matrices were built. Test it with --stages common."
_ARTEFACT_CAPTION = (
    "A difference that shrinks on the common stages may come from how the matrices were built, and "
    "not from the organisms."
)

WARNINGS = {
    "sample_incomplete": Wording(
        "This answer is incomplete, because some results are stale. Run `workbench run`.",
        "The sample is incomplete, since some models had not been analysed.",
    ),
    "named_species_excluded": "No model of {species:list10} is included. See --part excluded.",
    "named_species_not_selected": "--where selects no model of the species that you named.",
    "means_beside_members": Wording(
        "{count:#published mean} {count:is|are} counted beside the matrices that "
        "{count:it averages|they average}. Add --means.",
        "The sample includes published mean matrices beside those that they average.",
        "Some years count twice, since the sample has {count:#published mean} as well as the "
        "matrices that went into {count:it|them}. --means avoids that.",
        "Years",
    ),
    "means_may_count_twice": "Published means over several sites may repeat other matrices. Check "
    "{models:list}.",
    "bad_years_excluded": Wording(
        "Years without reproduction were excluded from {count:#population}. Add --means to "
        "include them.",
        _BAD_YEARS_CAPTION,
        heading="Bad years",
    ),
    "many_bad_years_outside_means": Wording(
        _OUTSIDE_MEANS + " Check with --include no_reproduction.",
        _BAD_YEARS_CAPTION,
        heading="Bad years",
    ),
    "sample_has_seasonal": Wording(
        "{count:#model} {count:covers|cover} only one season. Exclude {count:it|them} with "
        "--preset strict.",
        "The sample includes matrices of a single season.",
        heading="Seasons",
    ),
    "sample_has_doubtful_clonal": Wording(
        "In {count:#animal model}, clonal reproduction may really be immigration. Exclude "
        "{count:it|them} with --preset strict.",
        "The sample includes animals whose clonal transitions may not be clonal growth.",
        heading="Doubtful models",
    ),
    "false_environments": Wording(
        "In {names:#environment} ({names:list}), the states are not distinct years of one sex. Run "
        "`workbench environment --all` again to fix or retire {names:it|them}.",
        "The sample includes stochastic models whose states are not distinct years.",
    ),
    "impossible_coordinates": Wording(
        "{field} is outside ±{limit}° in {count:#model} (the worst is {worst:g}). To exclude such "
        'errors, put "abs({field}) <= {limit}" in --where.',
        "The sample includes models with an impossible latitude or longitude.",
    ),
    "sample_bounds_stale": Wording(
        "Some bounds are missing, because those of {count:#model} are stale. Run `workbench run`.",
        "Some ranges had not been computed, and are not drawn.",
    ),
    "age_classes_unknown": "It is not known which models are age-classified. Run `workbench run`.",
    "uneven_age_classes": Wording(
        _AGES + "change the shares. Check with --stages common.", _AGES_CAPTION, heading="Stages"
    ),
    "uneven_age_classes_no_common": Wording(
        _AGES + "change the shares. Check with --where \"'age_classified' not in flags\".",
        _AGES_CAPTION,
        heading="Stages",
    ),
    "age_classified_tips": Wording(
        "{count:#species} {count:has|have} age-classified models, whose shares reflect the age "
        "classes as well as the organism. Check with --where \"'age_classified' not in flags\".",
        _AGES_CAPTION,
    ),
    "uneven_time_steps": Wording(
        "Time steps differ, which changes the shares on any stages: their geometric mean in years "
        "is {shortest:.2g} in {short} and {longest:.2g} in {long}. Check with "
        '--where "time_step == 1".',
        "Time steps differ among the {compared}, which affects the shares.",
        heading="Time steps",
    ),
    "shares_not_of_offspring": Wording(
        "These shares of R0 are shares of the offspring in {offspring:#model}, but of R0's "
        "elasticity to fertility in {others:,}. Do not report them all as shares of offspring.",
        "In some models the shares are of the elasticity of R₀ to fertility, and not of offspring.",
    ),
    "unknown_time_steps": Wording(
        "The time step, which affects the shares, is unknown for most of {groups:list}. Check that "
        "the steps are alike.",
        "The time step, which affects the shares, is unknown for many models.",
        heading="Time steps",
    ),
    "periods_differ": Wording(_PERIODS + " Use --stages common.", _PERIODS_CAPTION),
    "periods_differ_no_common": Wording(
        _PERIODS + " Select one period with --where.", _PERIODS_CAPTION
    ),
    "periods_and_steps_differ": Wording(
        _PERIODS + " On the common stages a step is one phase, so they are comparable there only "
        "if all phases and steps are equally long. Check the time steps.",
        _PERIODS_CAPTION,
    ),
    "units_of_several_species": Wording(
        "The unit is the {unit}, but {unit}s of one species are not independent, and a species "
        "with many has more weight. Intervals and tests overstate the evidence. Choose one "
        "--species, or omit --unit.",
        _DEPENDENT_CAPTION,
    ),
    "units_are_years": Wording(
        "The unit is the model, but the years of one population are not independent. Check with "
        "--unit population.",
        _DEPENDENT_CAPTION,
    ),
    "bins_cut_as_named": "The groups are cut at the edges in their names, although --bins {bins} "
    "would now cut at {edges}.",
    "groups_overlap": "The groups share {count:,} {units}, so the difference also reflects which "
    "other {units} each holds. For the effect within {units}, use --paired.",
    "few_units_in_group": "With only {count} {units} in a group, the test is weak and its p-value "
    "is uncertain.",
    "common_sign_changes": Wording(
        "On the common stages, the difference changes sign in {changes:list10}. " + _ARTEFACT,
        _ARTEFACT_CAPTION,
    ),
    "common_difference_shrinks": Wording(
        "On the common stages, the difference loses most of its size in {changes:list10}. "
        + _ARTEFACT,
        _ARTEFACT_CAPTION,
    ),
    "common_category_empty": Wording(
        "On the common stages, nothing falls in {changes:list10}, so that difference is lost. "
        + _ARTEFACT,
        _ARTEFACT_CAPTION,
    ),
}
STATUS = {
    "sample_size": "Included {species_counted:,} of {species_selected:,} species and "
    "{models_counted:,} of {models_selected:#model}.",
    "choose_a_kind": "Choose a kind of model with --kind.",
    "group_is_empty": "No model is left in the group {group!r}.",
    "no_test_possible": "There is no test for {categories:list10}: {reason}.",
    "one_species_no_test": "To test within one species, use --unit population or --unit model.",
    "no_common_for_r0": "There is no common_difference, because merging stages changes R0.",
    "no_common_for_scheme": "There is no common_difference, because this scheme has no meaning on "
    "the common stages.",
    "no_common_fit": "There is no common_difference. {error}",
    "common_excludes_models": "common_difference excludes {count:#model} without common stages.",
}
DETAILS = {
    "exclusion_reason": "Excluded {models:#model} for this reason: {clause}. Species lost: "
    "{species:,}.",
    "group_described": "{group} has {species:,} species and {models:#model}, with a median of "
    "{stages:g} stages. Time steps: {time_steps}. Age-classified: {age_classified}.",
    "population_means_used": "Of the models, {members:,} were averaged into "
    "{means:#population mean}, and {others:,} are used as they were published.",
    "means_split_by_fields": "No mean is taken across different values of {fields:list} within a "
    "population, even if they fall in one group.",
    "bad_years_outside_means": Wording(_OUTSIDE_MEANS, _BAD_YEARS_CAPTION, heading="Bad years"),
    "means_partly_replaced": "{models:#published mean} ({models:list}) {models:was|were} replaced "
    "by matrices that cover only some of the same years, sites or treatments.",
    "shares_on_common_stages": "Shares are on the common stages: propagule, non-reproductive, "
    "reproductive and dormant.",
    "shares_of_offspring": "These shares of R0 are shares of the offspring in every model.",
    "r0_without_bounds": "Shares of R0 have no bounds.",
    "sample_bounds_outer": Wording(
        "The bounds of {count:#model} with very many loops hold, but may be too wide.",
        "Some ranges may be wider than the true ones.",
        heading="Bounds",
    ),
    "design_and_process": "Age classes move elasticity from stasis to sexual loops, whatever the "
    "organism, and so do longer periods. A shorter time step adds stasis.",
    "paired_difference": "This is the mean difference within the {count:,} {units} in both groups.",
    "all_units_paired": "All {count:,} {units} are in both groups, so --paired gives the "
    "same result.",
    "comparison_key": "ci is the 95% interval over {units}, and is missing for a group of one. "
    "Shares depend on the number of stages and the time step.",
    "comparison_bounds_key": "lower and upper are the range over all decompositions.",
    "contrast_key": "ci is the 95% interval over {units}, and p_adj is its p-value with Holm's "
    "adjustment for {tests:#test}. Where they are given, sign_holds says whether the difference "
    "keeps its sign in every decomposition, and common is the difference on the common stages.",
}
