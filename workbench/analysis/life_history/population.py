"""The traits of a population, which no starting stage affects."""

import math

import numpy as np

from workbench.analysis.graph.multigraph import CLONAL, SEXUAL, SURVIVAL
from workbench.analysis.growth.result import Growth
from workbench.analysis.life_history.missing_reasons import Trait
from workbench.analysis.r0.reproduction import Reproduction
from workbench.model import Floats


def transient_traits(parts: Floats, growths: list[Growth]) -> dict[str, Trait]:
    """popdemo's bounds on the first step, and on the long run. `parts` are by model and process."""
    rates = np.array([each.growth_rate for each in growths])
    sums = parts.sum(axis=1).sum(axis=1) / rates[:, None]
    stable = _stacked([each.stable_stages for each in growths], parts)
    values = _stacked([each.reproductive_values for each in growths], parts)
    values /= (values * stable).sum(axis=1, keepdims=True)
    no_rate = (("no_loops", rates == 0),)
    unsettled = no_rate + tuple(
        (flag, np.array([flag in each.flags for each in growths]))
        for flag in ("reducible", "imprimitive")
    )
    return {
        "reactivity": Trait(sums.max(axis=1), no_rate),
        "attenuation": Trait(sums.min(axis=1), no_rate),
        "inertia_upper": Trait(values.max(axis=1), unsettled),
        "inertia_lower": Trait(values.min(axis=1), unsettled),
    }


def mean_rates(parts: Floats, growths: list[Growth], kinds: np.ndarray) -> dict[str, Trait]:
    """What an individual drawn from the stable stages does in one step.

    Stages rank as they are listed, but propagules share the lowest rank. Dormant stages have none:
    listed last, they would make falling dormant read as growth.
    """
    size = parts.shape[2]
    rank = np.where(kinds == "dorm", np.nan, np.where(kinds == "prop", -1, np.arange(size)))
    rise = rank[:, :, None] - rank[:, None, :]
    rates = {
        "mean_survival": parts[:, SURVIVAL],
        "mean_growth": parts[:, SURVIVAL] * (rise > 0),
        "mean_shrinkage": parts[:, SURVIVAL] * (rise < 0),
        "mean_fecundity": parts[:, SEXUAL],
        "mean_clonality": parts[:, CLONAL],
    }
    stable = _stacked([each.stable_stages for each in growths], parts)
    statuses = np.array([each.status for each in growths])
    absent = tuple((status, statuses == status) for status in ("no_loops", "tied_classes"))
    return {
        name: Trait((each.sum(axis=1) * stable).sum(axis=1), absent) for name, each in rates.items()
    }


def generation_time_r0(growths: list[Growth], reproductions: list[Reproduction]) -> Trait:
    """log R0 / log λ, whose limit at λ = 1 is the mean age of parents."""
    values, reasons = np.full(len(growths), np.nan), np.full(len(growths), "", object)
    for k, (growth, found) in enumerate(zip(growths, reproductions, strict=True)):
        parents_age, log_rate = growth.generation_time, growth.log_growth_rate
        if growth.circulation is None or log_rate is None:
            reasons[k] = growth.status
        elif parents_age is None:
            reasons[k] = "no_reproduction"
        elif found.r0 == math.inf:
            values[k] = math.inf
        elif found.group and growth.circulation.edges[0] not in found.group.edges:
            reasons[k] = "different_classes"
        # The limit errs by about log λ times the age; the ratio, by λ's rounding over log λ.
        elif log_rate**2 * parents_age < 1e-15:
            values[k] = parents_age
        else:
            values[k] = math.log(found.r0) / log_rate
    return Trait(values, tuple((reason, reasons == reason) for reason in set(reasons) - {""}))


def _stacked(vectors: list[Floats | None], parts: Floats) -> Floats:
    absent = np.full(parts.shape[2], np.nan)
    return np.array([absent if each is None else each for each in vectors])
