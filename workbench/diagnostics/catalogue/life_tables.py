"""Messages about reading life tables."""

WARNINGS = {
    "life_table_rest_skipped": "The life table ends above this row, so the rest of the sheet was "
    "skipped. If the table continues, remove the gap.",
    "percent_read_as_proportion": "{column!r} was read as proportions, so 0.5 means 50%. That is "
    "right for cells that are formatted as percentages. Otherwise, divide the values by 100.",
    "ages_taken_as_years": "Ages were taken as years, so the rates are for a time step of "
    "{step:g}. If they are not years, use --time-step.",
    "survival_columns_disagree": "{column!r} disagrees with {used!r}, and was not used. Check both "
    "columns. To use it instead, add {option}.",
    "survival_may_be_into_age": "{column!r} was read as {meaning}, but it starts at 1 and may be "
    'survival from the previous age. Choose --column "px_into={column}" if it is, or --column '
    '"{role}={column}" if it is not.',
    "survival_may_be_time_lived": "{column!r} may be the time lived in each age class, which gives "
    'wrong rates. If it counts the survivors, confirm it with --column "{role}={column}".',
    "life_table_starts_late": "The table starts at age {age} with no earlier deaths, so fecundity "
    "was taken to count the offspring that reach that age. If the first row is the newborns, "
    "number the ages from 0.",
    "life_table_ends_alive": "The table ends with some individuals alive at age {age}, and none "
    "was taken to breed later. If they live on at the same rates, write that age as {age}+ and "
    "give its px.",
}
STATUS = {
    "life_tables_split": "One life table was read for each {by}.",
    "life_table_read": "{age!r} was read as the age, {column!r} as {meaning}, and "
    "{fecundity!r} as the offspring of one individual of that age.",
    "age_class_time_step": "The rates are for a time step of one age class, {years:.4g} years.",
}
