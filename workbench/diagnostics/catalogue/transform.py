"""Messages about making one model from others: means, splits, merged stages and changed rates."""

_STASIS = (
    '{option} "{spec}" counts {entries:list} as reproduction, but a diagonal entry below 1 is '
    "usually survival in the same stage, as in a seed bank. This changes R0 and the categories. "
)
WARNINGS = {
    "stasis_in_selection": _STASIS + 'If it is survival, write "{rest}" instead. If it is '
    'reproduction, write "{whole}".',
    "selection_is_stasis": _STASIS + "If it is survival, remove this selection. If it is "
    'reproduction, write "{whole}".',
    "mean_has_missing_rates": "Rates are missing in {models:list}, so the mean has missing rates "
    "and no results. Fill in the rates, or exclude those models.",
    "mean_is_unsplit": "The mean is unsplit, because there is no usable split into U, F and C in "
    "{models:list}. To keep the split, exclude or split those models.",
    "stage_kinds_disagree": "The models disagree on the kind of {stages}, so it is left unknown. "
    "Give them the same stage kinds if your scheme needs those.",
    "hidden_stage_not_in_mean": "The hidden stage {stage!r} is dropped, because it does not fit "
    "the mean.",
    "hidden_stage_merged": "The hidden stage {stage!r} is dropped, because merging mixed its "
    "transitions with others.",
    "range_read_as_name": "{text!r} was read as the name of a stage. If you meant a range, list "
    "the stages' numbers separately.",
    "name_read_as_number": "{text} was read as the number of the stage {stage!r}. If you meant the "
    "stage named {text!r}, give its number.",
    "changed_in_every_matrix": "The entries were changed in each of the {count} matrices. To "
    'change only one matrix, put its number first, as in "2:[1,1]=0.5".',
    "changed_survival_over_one": "Survival from {stages} now exceeds 1, which is impossible. Make "
    "a smaller change, or lower the other entries of U in that column.",
    "changed_survival_unchecked": "Survival may now exceed 1, but this can't be checked in an "
    "unsplit model. Name its reproduction with --sexual.",
}
