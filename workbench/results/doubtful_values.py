"""Warnings about values that would mislead in a table or a fit."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from workbench.diagnostics import Message, message
from workbench.model.limits import LONGEST_GENERATION, implausible_generation
from workbench.results.units import IN_YEARS

# Each measure of generation time, with the code of its warning.
GENERATIONS = {
    "generation_time": "implausible_generation",
    "generation_time_r0": "implausible_generation_r0",
}
_LIFESPANS = ("life_expectancy", "longevity", "adult_life_expectancy")
# The field in steps that each checked field stands for.
CHECKED_FIELDS = {"r0": "r0"} | {
    each: name for name in (*GENERATIONS, *_LIFESPANS) for each in (name, IN_YEARS[name])
}


def doubtful_value_notes(
    names: Sequence[str],
    time_steps: Sequence[float | None],
    columns: Mapping[str, Sequence[Any]],
    requested: bool = False,
) -> list[Message]:
    """Warn about implausible generation times and infinite values, and explain `longevity`.

    Args:
        names: What to call each model.
        time_steps: Each model's time step.
        columns: The models' values of each field that is shown or used, with times in steps.
        requested: Whether the user asked for these fields by name.
    """
    notes, reported = [], set[int]()
    for field in filter(columns.__contains__, GENERATIONS):
        years = {
            k: value * (time_steps[k] or 1)
            for k, value in enumerate(columns[field])
            if implausible_generation(value, time_steps[k]) and value != math.inf
        }
        if years.keys() - reported:
            worst = max(years, key=years.__getitem__)
            found = {"count": len(years), "name": names[worst], "years": years[worst]}
            notes.append(message(GENERATIONS[field], limit=LONGEST_GENERATION, **found))
        reported |= years.keys()
    if fields := [field for field, values in columns.items() if math.inf in values]:
        infinite = [
            n for k, n in enumerate(names) if any(columns[f][k] == math.inf for f in fields)
        ]
        found = {"count": len(infinite), "names": list(dict.fromkeys(infinite))}
        notes.append(message("infinite_values", fields=fields, **found))
    if "longevity" in columns:
        note = message("longevity_of_newborns")
        notes.append(note if requested else note.as_detail())
    return notes
