"""Messages about reading censuses and life tables."""

WARNINGS = {
    "missing_offspring_as_zero": "Missing offspring were read as 0, in the stages where no "
    "individual has any. If those stages can reproduce, fill in the counts.",
    "offspring_columns_unused": "{columns:list} {columns:is|are} named after a stage, but "
    "{columns:was|were} not read as offspring. Name every column of offspring with --offspring.",
    "census_rows_skipped": "Skipped {rows:row|rows} {rows:list}, where the stage at the start is "
    "missing or dead. Fill it in for any living individual.",
    "census_spelling_merged": "{name!r} was read as {stage!r}. If they are different stages, "
    "rename one.",
    "census_fate_unknown": "The fate is unknown ({fates:list}) in {rows:#row}, which "
    "{rows:counts|count} toward reproduction but not toward survival. If those individuals died, "
    "use --dead.",
    "dead_option_unused": "--dead names {fates:list}, but no row has such a fate. Check the "
    "spelling.",
    "census_without_deaths": "No individual in the census dies, so survival is 1 in every stage. "
    "If one of {stages:list8} means death, name it with --dead.",
    "census_numbers_unused": "The numbers in {columns:list8} were not used. If some are offspring, "
    "name them with --offspring. A column of numbers of individuals must be named `count`.",
    "census_stage_not_entered": "No individual grows or is born into {stages:list}, which "
    "{stages:is|are} therefore in no life cycle. Check the spelling, and the columns of offspring.",
    "stage_order_guessed": "The order of the stages is a guess, and it decides what counts as "
    "growth or shrinkage. If it is not from small to large, use --stage-order.",
    "census_pooled": "The records of every {columns} were pooled. For one model of each, use "
    '--split-by "{split_by}".',
    "census_stage_not_followed": "No individual was followed from {stages:list}, so survival there "
    "is 0 for lack of data, and the growth rate may be too low. Merge stages or pool more records.",
    "life_table_rest_skipped": "The life table ends above this row, so the rest of the sheet was "
    "skipped. If the table continues, remove the gap.",
    "ages_taken_as_years": "Ages were taken as years, so the rates are for a time step of "
    "{step:g}. If they are not years, use --time-step.",
    "survival_columns_disagree": "{column!r} disagrees with {used!r}, and was not used. Check both "
    "columns.",
    "life_table_starts_late": "The table starts at age {age} with no earlier deaths, so fecundity "
    "was taken to count the offspring that reach that age. If the first row is the newborns, "
    "number the ages from 0.",
    "life_table_ends_alive": "The table ends with some individuals alive at age {age}, and none "
    "was taken to breed later. If they live on at the same rates, write that age as {age}+ and "
    "give its px.",
}
STATUS = {
    "census_read": "Read {records:#census record}, and {offspring:list99}.",
    "census_split": "There is one model for each {by}.",
    "census_counts_read": "Each row stands for as many individuals as {column!r} says. Its "
    "offspring are those of each individual, not their total.",
    "census_stage_order": "The stages, in order, are {stages:list12}.",
    "life_tables_split": "One life table was read for each {by}.",
    "life_table_read": "{survival!r} was read as {meaning}, and {fecundity!r} as the offspring of "
    "one individual of that age.",
    "age_class_time_step": "The rates are for a time step of one age class, {years:.4g} years.",
}
