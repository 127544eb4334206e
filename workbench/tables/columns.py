"""What the columns of results have in common, whichever table they are in."""

PERCENT = frozenset(
    {
        "elasticity",
        "lower",
        "upper",
        "characteristic",
        "standard_error",
        "mean_elasticity",
        "r0_share",
        "r0_standard_error",
    }
)
