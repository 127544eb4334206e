"""What a table about one model must tell its reader: its name, and what qualifies its numbers."""

from workbench.analysis.model_analysis import WHY_IN_DOUBT, Analysis
from workbench.api.loop_selection import transition_names
from workbench.errors import WorkbenchError
from workbench.model import Model
from workbench.model.metadata_flags import METADATA_DOUBTS, metadata_flags
from workbench.wording import counted, listing

R0_MEANINGS = {
    "offspring": "Contributions to R0 are numbers of offspring (Rueffler & Metz, equation 6).",
    "elasticity_share": "No stage is common to all fertility loops, or one of them reproduces "
    "twice, so contributions to R0 are not numbers of offspring: they are shares of R0's "
    "elasticity to fertility, scaled to sum to R0.",
}


def require_circulation(elasticity: str) -> None:
    """Loop analysis is for E^S alone: refuse the other two stochastic elasticities."""
    others = {"mean": "E^Sμ", "deviation": "E^Sσ"}
    if elasticity in others:
        raise WorkbenchError(
            f"Loops and bounds can't be taken from {others[elasticity]}: it neither sums to 1 nor "
            "balances at each stage, so it is no sum of loops (Claessen 2005). Only E^S is. "
            "`workbench show` gives all three for each transition."
        )
    if elasticity != "stochastic":
        raise WorkbenchError(f"--elasticity is stochastic, mean or deviation, not {elasticity!r}.")


def title(model: Model) -> str:
    return f"{model.name} ({model.species})" if model.species else model.name


def cautions(analysis: Analysis) -> tuple[str, ...]:
    """What qualifies every number that comes from the model's elasticities."""
    growth = analysis.growth
    flags = sorted((growth.flags | analysis.cautions) & WHY_IN_DOUBT.keys())
    transitions = _heavy_tailed(analysis) if "heavy_tails" in flags else ""
    sentences = [WHY_IN_DOUBT[flag].format(transitions=transitions) for flag in flags]
    sentences += [METADATA_DOUBTS[flag] for flag in metadata_flags(analysis.model)]
    return tuple(filter(None, [growth.note, *sentences]))


def _heavy_tailed(analysis: Analysis) -> str:
    names = transition_names(analysis.cycle.graph)
    return listing([names[edge] for edge in analysis.heavy_tailed_edges], 20)


def coverage_note(analysis: Analysis) -> list[str]:
    decomposition = analysis.decomposition
    if not decomposition.dense:
        return []
    total = (
        "too many loops to count"
        if decomposition.count is None
        else counted(decomposition.count, "loop")
    )
    return [
        f"This dense model has {total}. The {len(decomposition.loops):,} heaviest found, with "
        f"exact values, cover {decomposition.values.sum():.1%} of the elasticity. Categories "
        "cover it all."
    ]
