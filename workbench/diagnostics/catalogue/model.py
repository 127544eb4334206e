"""Messages about the analysis of one model. A message about a flag has the flag's name as code."""

# The next three texts are stored in the `note` column of a model. Do not change their wording.
_REBALANCED = (
    "The elasticities as given sum to {percent:.6g}%. They were adjusted for rounding, by at most "
    "{points:.2g} percentage points each, to balance and sum to 100%."
)
_DROPPED = " {dropped:.2g}% lay on no loop of the rest, and was dropped: {transitions:list10}."
_EXTINCT = (
    "The drawn sequence of years kills the population, at step {step:,}, after: {states:list5}. "
    "Its long-run growth rate is 0, and it has no elasticities."
)

WARNINGS = {
    "near_tie": "Two parts of the life cycle grow almost equally fast, so it is uncertain which "
    "of them holds the elasticity. Do not rely on the shares, even if their standard errors are "
    "small (flag near_tie).",
    "slow_mixing": "The stage structure or the environment settles slowly, so the standard errors "
    "may be too small. Simulate more steps to check them (flag slow_mixing).",
    "extinction_possible": "A sequence of years that was not simulated would kill the "
    "fastest-growing part of the population. Treat the growth rate as valid only until that "
    "happens (flag extinction_possible).",
    "age_classified": "Adults are classified by age, so their survival is not counted as stasis "
    "and belongs to the loops that reproduce. To compare this model with others, use --stages "
    "common (flag age_classified).",
    "heavy_tails": "Rare runs of years dominate to_mean and to_deviation of {transitions:list20}, "
    "so do not rely on those values or their standard errors. The growth rate, E^S and the loops "
    "are not affected (flag heavy_tails).",
    "seasonal": "The matrix covers only one season, so its loops are not those of a whole year "
    "(flag seasonal). Join the seasons with `workbench environment --periodic`.",
    "doubtful_clonal": "This kind of animal does not bud or divide, so its C matrix may describe "
    "something else, such as immigration. Check the source before you report clonal growth (flag "
    "doubtful_clonal).",
    "rebalanced_and_dropped": _REBALANCED + _DROPPED,
    "no_such_stage": "No stage matches {stage!r}, so no loop visits it.{suggestion}",
    "no_such_value": "No value of {field} is {value!r}.{suggestion}",
    "no_value_contains": "No value of {field} contains {part}. Check the spelling.",
    "r0_not_offspring": "Contributions to R0 are not numbers of offspring here, because no stage "
    "is common to all fertility loops or a loop reproduces twice. Report them as shares of R0's "
    "elasticity to fertility, scaled to sum to R0.",
}
STATUS = {
    "rebalanced": _REBALANCED,
    "extinct": _EXTINCT,
    "dense_model": "This dense model has {loops:#loop}. The {listed:,} heaviest that were found "
    "have exact values and cover {coverage:.1%} of the elasticity. Categories cover all of it.",
    "dense_model_uncounted": "This dense model has too many loops to count. The {listed:,} "
    "heaviest that were found have exact values and cover {coverage:.1%} of the elasticity. "
    "Categories cover all of it.",
}
DETAILS = {
    "r0_in_offspring": "Contributions to R0 are numbers of offspring (Rueffler & Metz, "
    "equation 6).",
}
