"""The title and the notes that the tables about one model share."""

from collections.abc import Mapping
from typing import Any

from workbench.analysis.model_analysis import Analysis
from workbench.api.loop_selection import transition_names
from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.model import Model
from workbench.model.metadata_flags import metadata_flags
from workbench.results.doubtful_values import doubtful_value_notes

# The flags raised by the analysis that have a warning in the catalogue.
_WARNED_FLAGS = {"near_tie", "slow_mixing", "extinction_possible", "age_classified", "heavy_tails"}


def r0_meaning_note(meaning: str) -> Message:
    return message("r0_in_offspring" if meaning == "offspring" else "r0_not_offspring")


def require_circulation(elasticity: str) -> None:
    """Raise an error unless the elasticity is E^S, the only one that loops can divide."""
    others = {"mean": "E^Sμ", "deviation": "E^Sσ"}
    if elasticity in others:
        raise WorkbenchError(
            f"Loops and bounds can't be computed from {others[elasticity]}. It neither sums to 1 "
            "nor balances at each stage, so it is not a sum of loops (Claessen 2005). Only E^S is. "
            "`workbench show` gives all three for each transition."
        )
    if elasticity != "stochastic":
        raise WorkbenchError(f"--elasticity is stochastic, mean or deviation, not {elasticity!r}.")


def title(model: Model) -> str:
    return f"{model.name} ({model.species})" if model.species else model.name


def cautions(analysis: Analysis) -> tuple[Message, ...]:
    """Return the notes that apply to every number computed from the model's elasticities."""
    growth = analysis.growth
    notes = [growth.note] if growth.note else []
    for flag in sorted((growth.flags | analysis.cautions) & _WARNED_FLAGS):
        if flag == "heavy_tails":
            names = transition_names(analysis.cycle.graph)
            notes.append(message(flag, transitions=[names[k] for k in analysis.heavy_tailed_edges]))
        else:
            notes.append(message(flag))
    notes += value_notes(analysis.model, {"generation_time": growth.generation_time})
    return (*notes, *map(message, metadata_flags(analysis.model)))


def value_notes(model: Model, facts: Mapping[str, Any]) -> list[Message]:
    """Warn about doubtful values among these facts about one model."""
    columns = {name: [value] for name, value in facts.items() if value is not None}
    return doubtful_value_notes([model.species or model.name], [model.time_step], columns)


def coverage_note(analysis: Analysis) -> list[Message]:
    """Return a note on how much elasticity the listed loops cover, if the model is dense."""
    found = analysis.decomposition
    if not found.dense:
        return []
    code = "dense_model_uncounted" if found.count is None else "dense_model"
    coverage = float(found.values.sum())
    return [message(code, loops=found.count, listed=len(found.loops), coverage=coverage)]
