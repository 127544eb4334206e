"""Why each of a report's models does not count in its comparison, in words for a reader."""

from workbench.analysis.model_analysis import WHY_NO_ELASTICITIES
from workbench.query.catalogue import Catalogue
from workbench.query.grouping import groupings
from workbench.query.question import Question
from workbench.query.schemes import UNCLASSIFIED, Scheme

STALE = "its results are stale: they have not been computed from its current data"


def exclusions(
    catalogue: Catalogue, question: Question, scheme: Scheme, rows: list[int], account: str
) -> dict[int, str]:
    """For the `rows` that the comparison left out, the first reason that holds, in its order.

    `account` is what the comparison said of them: it alone knows which kinds of model it took.
    """
    kinds, status, flags, species = (
        catalogue[name] for name in ("kind", "status", "flags", "species")
    )
    shares = catalogue.category_values(scheme, "r0" if question.measure == "r0" else "loops", rows)
    by = groupings(catalogue, question.by)

    def reason(row: int, current: bool, method: str | None) -> str:
        if f"{kinds[row]} model" in account:
            return f"its kind is {kinds[row]}, and the comparison is of another kind of model"
        if status[row] in WHY_NO_ELASTICITIES:
            return WHY_NO_ELASTICITIES[status[row]]
        if status[row] != "ok" or not current:
            return STALE
        if method == UNCLASSIFIED and UNCLASSIFIED not in question.include:
            return f"the scheme can't classify its loops without {scheme.needs}"
        if "no_reproduction" in flags[row] and "no_reproduction" not in question.include:
            return "its dominant class does not reproduce, so it would read as pure survival"
        if method is None:
            return "its R0 is absent, zero or infinite"
        if species[row] is None:
            return "it has no species name"
        lacking = next((each for each in by if each.values[row] is None), by[-1])
        if f"no value of {lacking.name}" not in account:
            return "no comparison could be made"
        binned = question.bins and lacking is by[-1]
        return f"it has no value of {lacking.name}" + (" within the bins" if binned else "")

    return {
        row: reason(row, current, method)
        for row, current, method in zip(rows, shares.current, shares.methods, strict=True)
    }
