"""Messages about selecting, searching and exporting stored models."""

WARNINGS = {
    "stale_models_missing": "Results are stale for {count:#model}, and are missing from this "
    "answer. Run `workbench {command}`.",
    "stale_fields_missing": "Results are stale for {count:#model}, so {count:its|their} values of "
    "{fields:list} are treated as missing. Run `workbench {command}`.",
    "preset_field_missing": "The preset excludes {count:#model} with no value of {field}. To "
    "include {count:it|them}, select with --where instead.",
    "own_models_lack_fields": "{models:list} {models:is|are} excluded for lack of {fields:list}. "
    "Supply what is missing with {commands:list}.",
}
STATUS = {
    "no_model_matches": "`{condition}` is true of none of the {count:#model}.",
    "no_remaining_model_matches": "`{condition}` is true of none of the {count:#model} left by the "
    "conditions before it.",
}
