"""Messages about selecting, searching and exporting stored models."""

WARNINGS = {
    "stale_models_missing": "Results are stale for {count:#model}, and are missing from this "
    "answer. Run `workbench {command}`.",
    "stale_fields_missing": "Results are stale for {count:#model}, so {count:its|their} values of "
    "{fields:list} are treated as missing. Run `workbench {command}`.",
    "own_models_lack_fields": "{models:list} {models:is|are} excluded for lack of {fields:list9}. "
    "Supply what is missing with {remedy}.",
    "listed_time_steps_differ": "These models have time steps of different lengths, so compare "
    "them by {fields:list}.",
    "dense_loops_not_stored": "Only the heaviest loops of {count:#dense model} are stored. They "
    "cover at least {coverage:.1%} of each model's elasticity (see the field coverage).",
    "results_from_newer_version": "The results of {pipelines:list10} come from a newer version of "
    "workbench. This version shows them, but you must upgrade to compute more.",
}
STATUS = {
    "preset_field_missing": "The preset excludes {count:#model} with no value of {field}.",
    "no_model_matches": "`{condition}` is true of none of the {count:#model}.",
    "no_remaining_model_matches": "`{condition}` is true of none of the {count:#model} left by the "
    "conditions before it.",
    "no_loop_matches": "`{condition}` is true of none of the {count:#remaining loop}.",
    "no_loop_within_limits": "No loop has {limits}.",
    "loops_found": "Found {loops:#loop} in {models:#model}.",
    "same_graph_found": "Found {count:#other model} with this graph.",
    "run_needed": "Run `workbench run` to compute the stale results.",
    "exported_by_phase": "A periodic model's elasticities sum to 1 in each phase.",
    "sql_rows_cut": "The query has more than these {count:#row}. Add --limit 0 to read them all.",
}
