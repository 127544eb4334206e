"""Messages about the checks of a contrast. Most are printed as part of its table."""

DETAILS = {
    "checks_hold": "{category}: no check that ran changes the sign of the difference ({points} "
    "points) or halves it{more}.",
    "checks_change": "{category}: the difference ({points} points) {changes}{more}.",
    "checks_find_nothing": "{category}: there is no clear difference ({points} points), and no "
    "check that ran reveals a much larger one{more}.",
    "checks_reveal": "{category}: there is no clear difference as asked ({points} points), but one "
    "{changes}{more}.",
    "check_not_run": "Not run {check}: {reason}",
    "check_note": "{check}: {note}",
    "check_already_asked": "This is the contrast as asked.",
    "check_lacks_covariate": "The sample is smaller by {count:#model}, because {field} is missing "
    "or infinite.",
    "check_excludes_shared": "The sample lacks the {units} that are in both groups ({count:,}).",
    "check_implausible_generation": "Generation time is implausibly long in {species:#species} "
    "({species:list2}). Exclude those with --where \"'implausible_generation' not in flags\".",
    "check_study": "{label} is {citation}",
    "checks_key": "Each check changes one thing in the contrast as asked. A difference is clear if "
    "it is at least 1 point and its 95% interval excludes 0. The intervals are not adjusted for "
    "the number of checks. Generation time is a mediator and not a confounder: it is part of the "
    "life history, so adjusting for it shows how a difference arises, and not that it is spurious.",
}
