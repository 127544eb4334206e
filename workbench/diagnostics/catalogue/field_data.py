"""Messages about reading censuses."""

WARNINGS = {
    "missing_offspring_as_zero": "Missing offspring were read as 0, in the stages where no "
    "individual has any. If those stages can reproduce, fill in the counts.",
    "offspring_columns_unused": "{columns:list} {columns:is|are} named after a stage, but "
    "{columns:was|were} not read as offspring. Name every column of offspring with --offspring.",
    "census_rows_skipped": "Skipped {rows:row|rows} {rows:list}, where the stage at the start is "
    "missing or dead. Fill it in for any living individual.",
    "census_rows_new": "{rows:Row|Rows} {rows:list} {rows:has|have} a fate but no starting stage, "
    "and {rows:was|were} read as recruits. next_count therefore uses the fate column, not the "
    "next census. If they were present but not measured, delete their rows.",
    "census_spelling_merged": "{name!r} was read as {stage!r}. If they are different stages, "
    "rename one.",
    "census_fate_unknown": "The fate is unknown ({fates:list}) in {rows:#row}, which "
    "{rows:counts|count} toward reproduction but not toward survival. If those individuals died, "
    "use --dead, or write 0 in the survival column if there is one.",
    "dead_option_unused": "--dead names {fates:list}, but no row has such a fate. Check the "
    "spelling.",
    "census_without_deaths": "No individual in the census dies, so survival is 1 in every stage. "
    "If one of {stages:list8} means death, name it with --dead.",
    "census_numbers_unused": "The numbers in {columns:list8} were not used. If some are offspring, "
    "name them with --offspring. If one counts individuals, use --column count=HEADING.",
    "census_names_unused": "In [columns], {names:list} {names:is|are} neither a role nor used by a "
    "formula, and had no effect. The roles are {roles:list99}.",
    "census_status_unused": "{column!r} was not used, so every individual with a size was read as "
    'alive. If it marks the dead, use --column "stage={column}" and name its codes with --dead.',
    "census_stage_not_entered": "No individual grows or is born into {stages:list}, which "
    "{stages:is|are} therefore in no life cycle. Check the spelling, and the columns of offspring.",
    "stage_order_guessed": "The order of the stages is a guess, and it decides what counts as "
    "growth or shrinkage. If it is not from small to large, use --stage-order, or list the stages "
    "in a recipe.",
    "census_pooled": "The records of every {columns} were pooled. For one model of each, use "
    '--split-by "{split_by}".',
    "census_stage_not_followed": "No individual was followed from {stages:list}, so survival there "
    "is 0 for lack of data, and the growth rate may be too low. Merge stages or pool more records.",
    "census_species_pooled": "The species in {column!r} were pooled. To separate them, give that "
    "column the role of species.",
    "census_stage_very_few": "Fewer than {limit} individuals were followed from {stages:list}, so "
    "the rates there are very uncertain. Merge stages or pool more records.",
    "census_stage_empty": "No individual is ever in {stages:list}, which {stages:was|were} left "
    "out. Check the rules of the stages.",
    "census_not_seen_again": "In {count:#case}, an individual was not seen at the next census, and "
    "was left out of survival. If those never seen again died, use --dead NA, or "
    "after_last_sighting in a recipe. For dormancy, use between_sightings.",
    "census_survivors_unstaged": "The {rows:individual|individuals} in {rows:row|rows} {rows:list} "
    "survived, but {rows:has|have} no next stage and {rows:was|were} left out. That makes survival "
    "too low. Fill in the next stage if you can.",
    "census_dead_with_stage": "{rows:Row|Rows} {rows:list} {rows:has|have} a next stage or size, "
    "but {rows:was|were} read as dead because of the survival column. Check which is right.",
    "census_not_revisited": "Skipped {rows:row|rows} {rows:list}, whose group has no records at "
    "the next census. If those individuals died, add rows that say so.",
    "census_final_survival": "Survival was read as survival until the next census, but "
    "{rows:row|rows} {rows:list} of the final census {rows:has|have} a value. If it means alive at "
    "this census, use it in a recipe's `seen` instead.",
    "census_missing_code": "{code} was read as a missing value, here and elsewhere. If it is a "
    "real measurement, change its unit.",
    "census_size_zero": "A size of 0 was read as a living individual. If it means death, use "
    "--dead 0, or dead = [0] in a recipe.",
    "blank_offspring_as_zero": "Blank cells of {column!r} were read as 0 offspring. If they were "
    "not counted, write NA.",
    "offspring_may_be_flag": "{column!r} has only 0 and 1, and was read as offspring. If it is a "
    "yes-or-no column, name the real offspring with --offspring.",
    "offspring_missing": "The offspring of {count:#individual} are missing, and were left out of "
    "the mean. If all are missing, the mean is 0. If a blank means none, "
    "write 0, or use blank_is_zero in a recipe.",
    "shared_offspring_missing": "The offspring of {count:#individual} are missing, so all recruits "
    "were shared among the others and fecundity may be too high. Fill in an estimate, or use "
    "blank_is_zero if a blank means none.",
    "rate_values_missing": "{key} uses values that are missing for {count:#individual}, and "
    "total() counts those as 0. Fill in an estimate, or use blank_is_zero if a blank means none.",
    "nothing_to_share_by": "{key} divides by 0 at {times:time|times} {times:list}, and was taken "
    "as 0. Any recruits of {times:that interval|those intervals} have no parent, so fecundity may "
    "be too low. Share them by another column.",
    "step_in_recruits": "{key} changes abruptly at the observed next_count({stage!r}). Sampling "
    "intervals ignore that change, so they may be too narrow.",
    "recruits_not_new": "next_count({stage!r}) includes {count:#individual} that "
    "{count:was|were} already present and {count:counts|count} toward survival too, so fecundity "
    "is too high. Give new individuals a stage of their own.",
    "recruits_excluded_by_where": "next_count({stage!r}) includes individuals that `where` "
    "excludes, so fecundity may be too high. To separate sites, use split_by instead.",
}
DETAILS = {
    "census_interval_counts": "The interval from {time} starts with {stages:list99}.",
}
STATUS = {
    "census_read": "Read {records:#census record}. The stages, in order, are {stages:list12}.",
    "census_columns_guessed": "These columns were guessed: {roles:list99}. To change one, use "
    "--column ROLE=HEADING.",
    "census_offspring_read": "{column!r} counts {kind} offspring that enter stage {stage}.",
    "census_split": "There is one model for each {by}.",
    "census_counts_read": "Each row stands for as many individuals as {column!r} says. Its "
    "offspring are those of each individual, not their total.",
}
