"""Messages about the columns that give the sites and years of a user's own models."""

WARNINGS = {
    "split_columns_unrecognised": "{columns:list} {columns:was|were} not recognised as the "
    "{roles}. If needed, import again with {options}.",
    "set_column_unknown": "--set stores {field} as the text {value}, because no model has a "
    "single value in a column {column}. If you meant a column, check its spelling or add it to "
    "--split-by.{offer}",
    "sites_unknown": "{models:list} have no site, so those of one species count as one population. "
    "If they are from several sites, use {remedy}.",
    "site_has_parts": "Models that differ in {column} count as one population if they have the "
    "same {same}. To separate them, import again with {option}.",
    "namesakes_separate": "The {sites:site|sites} {sites:list} {sites:counts|count} as a separate "
    "population in each collection. If the collections are one study, import them again with the "
    "same --set SpeciesAuthor=STUDY.",
    "namesakes_joined": "The {sites:site|sites} {sites:list} {sites:counts|count} as the same "
    "population in several collections. If those are different studies, import each again with its "
    "own --set SpeciesAuthor=STUDY.",
    "environments_lack_fields": "{models:list} {models:is|are} in no environment for lack of "
    "{fields:list9}. Supply what is missing with {remedy}.",
}
STATUS = {
    "column_taken_as": "The {role} is read from {columns}. To change that, import with {option}.",
}
