"""All life-history traits of many models. Models of the same size are computed together."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.analysis.batches import batches_by_size
from workbench.analysis.graph.life_cycle import LifeCycle
from workbench.analysis.graph.multigraph import CLONAL, PROCESSES, SEXUAL, SURVIVAL
from workbench.analysis.growth.result import Growth
from workbench.analysis.life_history.cohort import adult_life_expectancy, cohort_traits
from workbench.analysis.life_history.missing_reasons import Trait
from workbench.analysis.model_analysis import Analysis
from workbench.analysis.r0.reproduction import Reproduction
from workbench.model import Floats, Model

TRAITS = (
    *("life_expectancy", "life_expectancy_variance", "longevity"),
    *("maturity_probability", "maturity_age", "generation_time_r0"),
    *("reactivity", "attenuation", "inertia_upper", "inertia_lower"),
    *("mean_survival", "mean_growth", "mean_shrinkage", "mean_fecundity", "mean_clonality"),
    *("survival_entropy", "reproduction_entropy"),
)
# These are stored by a pipeline of their own.
ADULT_TRAITS = ("adult_life_expectancy",)
ALL_TRAITS = (*TRAITS, *ADULT_TRAITS)


@dataclass(frozen=True)
class LifeHistory:
    """One model's traits. For each one that is None, `absent` has a key of `WHY_ABSENT`."""

    values: dict[str, float | None]
    absent: dict[str, str]

    def absent_by_reason(self, names: Sequence[str] = ALL_TRAITS) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in names:
            if name in self.absent:
                found[self.absent[name]].append(name)
        return found

    def absent_text(self) -> str:
        """Return a text such as `never_matures: maturity_age; reducible: inertia_upper`."""
        stored = self.absent_by_reason(TRAITS)
        return "; ".join(f"{why}: {' '.join(own)}" for why, own in stored.items())


def first_active(model: Model) -> int:
    """Return the index of the first stage that is active or of unknown kind, or else 0."""
    return next((k for k, kind in enumerate(model.stage_kinds) if kind in ("active", None)), 0)


def why_no_traits(analysis: Analysis) -> str | None:
    if analysis.model.kind != "constant":
        return "not_constant"
    return analysis.growth.status if analysis.growth.graph is None else None


def has_cohort(analysis: Analysis) -> bool:
    return not why_no_traits(analysis) and analysis.cycle.split


def parts_of(cycles: Sequence[LifeCycle]) -> Floats:
    """Return the matrices by model and process, rescaled to sum to A as in the analysis."""
    size = cycles[0].graph.nodes
    parts = np.zeros((len(cycles), len(PROCESSES), size, size))
    for own, cycle in zip(parts, cycles, strict=True):
        own[cycle.graph.process, cycle.graph.head, cycle.graph.tail] = cycle.rates[0]
    return parts


def life_histories(
    analyses: Sequence[Analysis],
    starts: Sequence[Floats] | None = None,
    names: Sequence[str] = ALL_TRAITS,
) -> list[LifeHistory]:
    """Return each model's traits. By default each cohort starts in its first active stage.

    `names` may also be `TRAITS` or `ADULT_TRAITS` alone.
    """
    found: dict[int, LifeHistory] = {}
    alike: dict[bool, list[int]] = defaultdict(list)
    for k, analysis in enumerate(analyses):
        if reason := why_no_traits(analysis):
            found[k] = LifeHistory(dict.fromkeys(names), dict.fromkeys(names, reason))
        else:
            alike[analysis.cycle.split].append(k)
    for places in alike.values():
        for stack in batches_by_size(places, lambda k: analyses[k].cycle.graph.nodes):
            size = analyses[stack[0]].cycle.graph.nodes
            if starts is None:
                start = np.eye(size)[[first_active(analyses[k].model) for k in stack]]
            else:
                start = np.array([starts[k] for k in stack])
            own = _of_stack([analyses[k] for k in stack], start, names)
            found.update(zip(stack, own, strict=True))
    return [found[k] for k in range(len(analyses))]


def _of_stack(analyses: list[Analysis], start: Floats, names: Sequence[str]) -> list[LifeHistory]:
    parts, growths = parts_of([each.cycle for each in analyses]), [each.growth for each in analyses]
    survival, offspring = parts[:, SURVIVAL], (parts[:, SEXUAL] + parts[:, CLONAL]).sum(axis=1)
    traits: dict[str, Trait] = {}
    # The formulas run on every model of the stack, even those for which they mean nothing.
    with np.errstate(all="ignore"):
        if names != ADULT_TRAITS:
            traits |= _transient_traits(parts, growths)
            if reproductions := [each.reproduction for each in analyses if each.reproduction]:
                kinds = np.array([each.model.stage_kinds for each in analyses], object)
                traits |= cohort_traits(survival, offspring, start)
                traits |= _mean_rates(parts, growths, kinds)
                traits["generation_time_r0"] = _generation_time_r0(growths, reproductions)
        if names != TRAITS and analyses[0].cycle.split:
            traits["adult_life_expectancy"] = adult_life_expectancy(survival, offspring, start)
    unsplit = {name: "unsplit" for name in names if name not in traits}
    rows = np.reshape([each.values for each in traits.values()], (len(traits), len(analyses))).T
    found = [
        LifeHistory(dict.fromkeys(names) | dict(zip(traits, row, strict=True)), dict(unsplit))
        for row in rows.tolist()
    ]
    for name, trait in traits.items():
        for reason, lacking in (*trait.absent, ("out_of_range", np.isnan(trait.values))):
            for k in lacking.nonzero()[0].tolist():
                found[k].values[name] = None
                found[k].absent.setdefault(name, reason)
    return found


# The remaining traits are those of a population, which no starting stage affects.


def _transient_traits(parts: Floats, growths: list[Growth]) -> dict[str, Trait]:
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


def _mean_rates(parts: Floats, growths: list[Growth], kinds: np.ndarray) -> dict[str, Trait]:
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


def _generation_time_r0(growths: list[Growth], reproductions: list[Reproduction]) -> Trait:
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
