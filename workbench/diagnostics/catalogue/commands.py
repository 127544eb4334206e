"""Messages from individual commands."""

WARNINGS = {
    "run_had_failures": "Some models failed. The results of the others are stored, and the next "
    "`workbench run` will try the failed models again.",
}
STATUS = {
    "collapsed_model_made": "Merged {groups}. Merging does not preserve R0 or the loops.",
    "tree_names_cut": 'To see every name, run: workbench tree --name "{tree}" --limit 0',
}
