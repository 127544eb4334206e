"""The reasons for which a comparison leaves a model out."""

from typing import NamedTuple

from workbench.analysis.statuses import WHY_NO_ELASTICITIES


class Reason(NamedTuple):
    """`label` is short, for a table; `clause` follows "it is left out because"."""

    label: str
    clause: str


STALE_RESULTS = Reason(
    "stale", "its results are stale: they have not been computed from its current data"
)
NO_REPRODUCTION = Reason(
    "no_reproduction", "its dominant class does not reproduce, so it would read as pure survival"
)
NO_R0 = Reason("R0 is absent, zero or infinite", "its R0 is absent, zero or infinite")
OTHER_GROUP = Reason("in other groups", "it is in neither of the two groups")


def lacking(what: str) -> Reason:
    return Reason(f"no {what}", f"it has no {what}")


def other_kind(kind: str) -> Reason:
    clause = f"its kind is {kind}, and the comparison is of another kind of model"
    return Reason(f"of another kind ({kind})", clause)


def unclassified(needs: str) -> Reason:
    clause = f"the scheme can't classify its loops without {needs}"
    return Reason(f"unclassified (the scheme needs {needs})", clause)


def not_ok(status: str) -> Reason:
    return STALE_RESULTS if status == "stale" else Reason(status, WHY_NO_ELASTICITIES[status])
