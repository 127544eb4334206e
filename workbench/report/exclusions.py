"""A comparison's short reasons for leaving a model out, in words for a reader."""

import re

from workbench.analysis.model_analysis import WHY_NO_ELASTICITIES

STALE = "its results are stale: they have not been computed from its current data"
_WORDS = WHY_NO_ELASTICITIES | {
    "stale": STALE,
    "no_reproduction": "its dominant class does not reproduce, so it would read as pure survival",
    r"of another kind \((\w+)\)": r"its kind is \1, and the comparison is of another kind of model",
    r"unclassified \(the scheme needs (.*)\)": r"the scheme can't classify its loops without \1",
    "R0 .*": r"its \g<0>",
    "no .*": r"it has \g<0>",
}


def in_words(reason: str) -> str:
    for pattern, words in _WORDS.items():
        if found := re.fullmatch(pattern, reason):
            return found.expand(words)
    return reason
