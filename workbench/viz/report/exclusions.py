"""The flow from all the models in a store to those that count in a comparison."""

from typing import NamedTuple

from workbench.query.compare.exclusions import Reason, Screening, other_kind

# By label, the reasons whose own clause has a flag, a column or a term of art in it.
_PLAINER = {
    "no_reproduction": (
        "the stages that set its growth rate do not reproduce, so it would read as pure survival"
    ),
    "unclassified (the scheme needs a split into U, F and C)": (
        "its matrix is not split into survival and reproduction"
    ),
    **{
        other_kind(kind).label: f"it is {words}, and one kind of model is compared at a time"
        for kind, words in (
            ("constant", "a constant matrix"),
            ("periodic", "a periodic model"),
            ("stochastic", "a stochastic model"),
            ("elasticity", "a published matrix of elasticities"),
        )
    },
    "stale": "its results have not been computed from its current data",
    "flagged survival_over_one (preset)": (
        "its survival from some stage is over 1, which the preset leaves out"
    ),
    "flagged seasonal (preset)": "it covers a single season, which the preset leaves out",
    "flagged doubtful_clonal (preset)": (
        "it is of an animal whose clonal reproduction may be immigration, which the preset leaves "
        "out"
    ),
    "flagged reducible (preset)": (
        "some of its stages can't be reached from others, which the preset leaves out"
    ),
    "without MatrixCaptivity (preset)": "it does not say that it is wild, as the preset requires",
    "without MatrixTreatment (preset)": (
        "it does not say that it is unmanipulated, as the preset requires"
    ),
    "without time_step (preset)": "it does not say that it is yearly, as the preset requires",
}


class FlowStep(NamedTuple):
    """A total, or what is `lost` for one reason. `left` counts the models after it."""

    words: str
    models: int
    species: int
    left: int
    lost: bool = False


def in_words(reason: Reason) -> str:
    """What follows "it is left out because"."""
    return _PLAINER.get(reason.label, reason.clause)


def flow(screening: Screening) -> list[FlowStep]:
    """Each total is the one before it, less the losses between them."""
    totals, stored = screening.totals(), screening.catalogue.size
    left, selected = totals["models_selected"], totals["species_selected"]
    species = len(set(screening.catalogue.species) - {None})
    steps = [FlowStep("All models in the store", stored, species, stored)]
    if left < stored:
        steps.append(FlowStep("Not selected", stored - left, species - selected, left, True))
        steps.append(FlowStep("Selected", left, selected, left))
    words = {why.label: f"Left out because {in_words(why)}" for why in screening.reasons.values()}
    for row in screening.left_out():
        left -= row["models"]
        steps.append(FlowStep(words[row["reason"]], row["models"], row["species"], left, True))
    return [*steps, FlowStep("Counted", totals["models_counted"], totals["species_counted"], left)]
