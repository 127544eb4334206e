"""Why a trait has no value."""

from typing import NamedTuple

from workbench.analysis.graph.multigraph import Bools
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.model import Floats

WHY_ABSENT = WHY_NO_ELASTICITIES | {
    "not_constant": "it is not one constant matrix of rates",
    "unsplit": "it has no usable split into U, F and C",
    "never_matures": "the cohort reaches no stage that reproduces",
    "endless_survival": "some of the cohort never die",
    "survival_over_one": "survival over 1 gives an impossible value",
    "no_reproduction": "the part of its life cycle that sets the growth rate does not reproduce",
    "different_classes": "R0 and the growth rate come from separate parts of its life cycle",
    "reducible": "its matrix is reducible",
    "imprimitive": "its matrix is imprimitive",
    "out_of_range": "its rates span too wide a range",
}


class Trait(NamedTuple):
    """One trait's value for each model of a stack, and masks of the missing values by reason."""

    values: Floats
    absent: tuple[tuple[str, Bools], ...] = ()
