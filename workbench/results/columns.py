"""What the columns of results have in common, whichever table they are in."""

# Fractions that print as percentages.
PERCENT = frozenset(
    {"elasticity", "standard_error", "mean_elasticity", "coverage"}
    | {"lower", "upper", "at_lower", "at_upper", "r0_share", "r0_standard_error"}
    | {"to_mean", "to_mean_error", "to_deviation", "to_deviation_error"}
)
# These apply only to one model's tables, since a user's traits in a store may have these names.
ONE_MODEL_PERCENT = PERCENT | {"characteristic", "lead", "share"}
