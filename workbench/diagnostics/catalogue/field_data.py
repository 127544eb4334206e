"""Messages about reading censuses and life tables."""

WARNINGS = {
    "missing_offspring_as_zero": "Missing offspring were read as 0, in the stages where no "
    "individual has any. If those stages can reproduce, fill in the counts.",
}
