"""Messages about shared ancestry, matching species to a tree, and fits on a tree."""

from workbench.diagnostics.templates import Wording

_FEW_TIPS_CAPTION = "With so few species, phylogenetic intervals may be too narrow."

WARNINGS = {
    "ancestry_ignored": "Related species are not independent, so p-values may be far too small. "
    "Check with --tree.",
    "few_tips": Wording(
        "With fewer than {enough} species, p-values on a tree can be too small. Add --reml.",
        _FEW_TIPS_CAPTION,
    ),
    "few_tips_reml": Wording(
        "With fewer than {enough} species, treat p-values near 0.05 with caution.",
        _FEW_TIPS_CAPTION,
    ),
    "uneven_tip_depths": "The tips differ in depth, so the fit gives deeper tips more variance. "
    "If you did not intend that, use a dated tree.",
    "names_share_a_tip": "No tip was given to {species:list}, because two names cannot share one. "
    "Exclude the other name from a regression to use the tip.",
    "no_tip_matches": "No tip matches a stored species. Name the tips as species, such as "
    "Poa_annua. Species that you import later will be matched too.",
}
STATUS = {
    "tips_missing": "The tree {tree} has no tip for {missing:,} of {total:,} species.",
    "no_tree_stored": "No tree is stored. Store one with `workbench tree FILE`.",
    "subspecies_would_match": "With --subspecies, {count:#more name} would match.",
}
DETAILS = {
    "species_are_related": Wording(
        "Related species are not independent, so any intervals and tests may overstate the "
        "evidence. `workbench regress --tree` allows for that.",
        heading="Ancestry",
    ),
    "species_without_tips": "These species have no tip: {species:list}.",
    "tips_of_other_names": "These species use a tip with another name: {pairs:list}.",
    "few_tips_simulations": "In simulations with 100 species or fewer, up to 12% of terms with no "
    "effect had p < 0.05, and λ was too low. With --reml it was up to 8%.",
    "contrast_on_tree": "The means, the difference, its interval, test and bounds, and common all "
    "come from generalised least squares on the tree {tree}, with one variance for all species.",
    "contrast_lambdas": "Pagel's λ, by {method}: {lambdas:list20}.",
}
