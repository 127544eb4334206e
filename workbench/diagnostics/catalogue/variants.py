"""Messages about stationary shares and trimmed births."""

STATUS = {
    "no_stationary_rows": "Skipped {count:#model} without stationary shares, which need "
    "elasticities and a positive, finite R0.",
}
DETAILS = {
    "shares_stationary": "Shares are those of U + (F + C) / R0, whose growth rate is 1. Growth "
    "rates and other fields are still those of the original model.",
    "births_trimmed": "On the common stages, the least productive stages, which together give at "
    "most 5% of births, count as non-reproductive.",
}
