"""The flow from all the models in a store to those that count in a comparison."""

from typing import NamedTuple

from workbench.query.compare.exclusions import Screening


class FlowStep(NamedTuple):
    """A total, or what is `lost` for one reason. `left` counts the models after it."""

    words: str
    models: int
    species: int
    left: int
    lost: bool = False


def flow(screening: Screening) -> list[FlowStep]:
    """List the steps. Each total is the previous total minus the losses between them."""
    totals, stored = screening.totals(), screening.catalogue.size
    left, selected = totals["models_selected"], totals["species_selected"]
    species = len(set(screening.catalogue.species) - {None})
    steps = [FlowStep("All models in the store", stored, species, stored)]
    if left < stored:
        steps.append(FlowStep("Not selected", stored - left, species - selected, left, True))
        steps.append(FlowStep("Selected", left, selected, left))
    for reason, models, lost, _ in screening.by_reason():
        left -= models
        steps.append(FlowStep(f"Excluded because {reason.clause}", models, lost, left, True))
    return [*steps, FlowStep("Counted", totals["models_counted"], totals["species_counted"], left)]
