"""Messages about reading files, folders, sheets and the variables of R and MATLAB."""

WARNINGS = {
    "input_skipped": "Skipped {error}",
    "file_type_skipped": "Skipped {files:list}. To read such a file, save it as CSV or xlsx.",
    "reading_notes_cut": "{count:#more note} {count:is|are} not shown. Read fewer files at once to "
    "see all.",
    "model_names_shared": "Several models are named {names:list}. All were kept, with their file, "
    "their folder or a number added to the name. Check that they are not copies.",
    "only_mean_rates_read": "This table has only the mean rates of a stochastic model, which do "
    "not give its stochastic growth rate. For the whole model, use `workbench export matrices`.",
    "read_option_unused": "--{option} was not applied, because it is for {use}. Check the file, or "
    "leave the option out.",
    "maybe_transposed": "The {label:label|labels} {label:list} {label:suggests|suggest} that rows "
    "are 'from', but columns were read as 'from' and rows as 'to'. If yours are the other way "
    "round, use --transpose.",
    "hidden_sheet_skipped": "Skipped the hidden {sheets:sheet|sheets} {sheets:list}. To read a "
    "hidden sheet, use --sheet.",
    "cells_past_end": "--cells {given} extends past the last filled cell, so only {read} was read. "
    "Check the range.",
    "cells_skipped": "Read the cells {read:list}, and skipped the numbers in {skipped:list}. To "
    "read other cells, use --cells.",
    "note_rows_skipped": "Skipped {rows:row|rows} {rows:list} as notes, summaries or units. Check "
    "that no data were lost.",
    "rows_outside_matrix": "Skipped {rows:row|rows} {rows:list} as not part of a matrix. To choose "
    "the cells yourself, use --cells.",
    "columns_outside_matrix": "Skipped the {columns:column|columns} {columns:list} as not part of "
    "the matrix. To choose the cells yourself, use --cells.",
    "cells_without_heading": "Skipped the cells beyond the last heading. If they are data, give "
    "their column a heading.",
    "rows_too_short": "{rows:Row|Rows} {rows:list} {rows:has|have} fewer cells than the header, so "
    "the last cells were read as blank. Check that no value is in the wrong column.",
    "numbers_as_stage_names": "{names:list} were read as stage names. If they are rates, check "
    "that the matrix has as many rows as columns.",
    "samples_as_stage_names": "{names:list} were read as stage names. If they are samples or "
    "times, this is not a projection matrix. If they are stages, name both the rows and columns.",
    "blank_read_as_zero": "This and every other {what} was read as 0. Write NA for a missing rate.",
    "comma_read_as_thousands": "{text!r} was read as {value:g}, with the comma as a thousands "
    "separator. If it is a decimal mark, write a point instead.",
    "entries_without_column": "The entries that have no column were read as 0. Check that no "
    "column is missing.",
    "stage_orders_differ": "The rows and the header list the stages in different orders. The order "
    "{stages:list8} was used. If that is wrong, put both in the right order.",
    "clonal_taken_as_zero": "Every entry of C is missing. C was taken as 0, because U and F add up "
    "to A. If the species has clonal reproduction, fill in C and add it to A.",
    "bracket_columns_as_text": "{columns:list} {columns:was|were} kept as text, not read as rates. "
    "To read a column as a matrix, name it A, U, F or C.",
    "remainder_taken_as_sexual": "A minus U was taken as sexual reproduction. If some of it is "
    "clonal, give F and C too.",
    "survival_exceeds_whole": "In {models:list}, U is larger than A, so A was read without a split "
    "into U, F and C. Check both matrices.",
    "rows_share_name": "Several rows have the same {columns:list}. All were kept, with a number "
    "added to the name. Check that they are not copies.",
    "model_has_several_species": "The {models:model|models} {models:list} {models:has|have} "
    "several species ({species:list}), so one model was read for each species. Check their "
    "spelling.",
    "metadata_varies_in_model": "{columns:list} {columns:changes|change} within a model and "
    "{columns:was|were} not kept as metadata. If those rows belong to different models, they were "
    "merged: name the models in a column `model`.",
    "stage_only_from_or_to": "{stages:list} {stages:appears|appear} only under `from` or only "
    "under `to`, and so cannot be in a loop. Check the spelling.",
    "stage_spellings_merged": "Different spellings were read as one stage: {spellings:list}. If "
    "they are different stages, rename one.",
    "trait_rows_without_species": "Skipped {rows:row|rows} {rows:list}, where the species is "
    "missing. Fill it in.",
    "trait_header_doubtful": "This row looks like the header, but row {header} was used, so the "
    "traits may have the wrong names. Delete any title above the header.",
    "trait_partly_text": "The values of {trait} are numbers, except for {texts:list}. Write NA for "
    "a missing value.",
    "species_column_guessed": "The species were taken from {column}. If that is wrong, use "
    "--column species=HEADING.",
    "trait_rows_disagree": "Skipped {species:list}, whose rows disagree. No stored model is "
    "affected, but keep one row for each species that you will need.",
    "trait_missing_code": "-999 or -9999 was read as missing in {count:#cell} of {traits:list}. "
    "Check that it is never a real value.",
    "trait_lists": "The cells of {traits:list} look like lists, and were kept as text. If they are "
    "numbers, write them with a decimal point or use --decimal comma.",
    "traits_prefixed": "The models already have fields with some of these headings, so your "
    "{names:column is|columns are} named {names:list8}.",
    "array_sides_guessed": "No names show which dimensions of this {shape} array are the stages. "
    "Dimensions {rows} and {columns} were taken as the rows and columns of each matrix. If that is "
    "wrong, put the stages first.",
    "matrix_is_symmetric": "This matrix is symmetric, which is usual for correlations, covariances "
    "and distances but rare for life cycles. Check that it is a projection matrix.",
    "skipped_not_square": "Skipped {names:list8}: not a square matrix of numbers. Check that no "
    "model is missing.",
    "skipped_look_alike": "Skipped {names:list8}: it seems to be {detail}. If it is a projection "
    "matrix, use --as-matrix.",
    "skipped_incomplete": "Skipped {names:list8}, because the model's {detail} could not be read. "
    "Fix that part first.",
    "skipped_table": "Skipped {names:list8}: {detail}",
    "skipped_odd_column": "Skipped {names:list8}: a column of neither text nor numbers. Convert it "
    "if you need it.",
    "skipped_without_matrix": "Skipped {names:list8}, where the matrix is missing. Check that no "
    "model was lost.",
    "skipped_computed": "Skipped {names:list8}: computed by code, which is not run. If it is a "
    "model, save it from MATLAB as a .mat file.",
    "columns_differ_from_mat": "The columns {columns:list6} differ from `mat` in {rows:#row} "
    "({rows:list}). `mat` was used. To use the columns instead, save the table without it: "
    'x@data[names(x@data) != "mat"].',
    "script_matrix_repeated": "{name} is defined {count} times, and each definition was read as a "
    "separate model. Delete any that you do not want.",
    "script_matrix_conditional": "This matrix is inside a branch or a loop, and was read even if "
    "MATLAB would not reach it. Check that you want it.",
    "script_code_not_run": "The code in {lines:line|lines} {lines:list} can change any matrix, but "
    "was not run. If it does, save the matrices from MATLAB as a .mat file.",
}
STATUS = {
    "files_joined_as_parts": "These files were read as the parts of one model: {files:list}.",
    "sheets_read_as_models": "Each of the sheets {sheets:list} was read as a model.",
    "merged_cells_filled": "The value of a merged cell was repeated throughout {ranges:list}.",
    "result_sheets_skipped": "Skipped the workbench's own results in the {sheets:sheet|sheets} "
    "{sheets:list}.",
    "result_matrix_skipped": "Skipped {label!r}, which holds results and not rates. To read it, "
    "select it with --cells.",
    "skipped_phylogeny": "Skipped {names:list8}. Store a phylogeny with `workbench tree`.",
    "skipped_analysis_result": "Skipped {names:list8}: the result of an analysis, not a population "
    "model.",
    "entry_columns_read": "Each row was read as a matrix, and {heading} is row {row}, column "
    "{column}: the rate from stage {column} to stage {row}. If yours are the other way round, "
    "{remedy} --transpose.",
    "bracket_columns_read": "Each row was read as a model, with {columns:list}. The numbers in "
    "brackets were read row by row.",
    "stacked_matrices_read": "One matrix was read for each {by}, from the columns {columns:list}.",
    "stage_order_for_split": "--sexual and --clonal count the stages in the order {stages:list8}.",
}
