"""Each model's stored life-history traits, with their units, or the reason that it has none."""

import math
from collections.abc import Sequence
from typing import Any

from workbench.analysis.life_history.missing_reasons import WHY_ABSENT
from workbench.query.catalogue import Catalogue
from workbench.results.units import IN_YEARS

# Each trait's name on the page, and its unit unless it is a time.
TRAIT_LABELS = {
    "life_expectancy": ("Life expectancy", ""),
    "life_expectancy_variance": ("Variance of lifespan", ""),
    "longevity": ("Longevity, until 1% are left", ""),
    "maturity_probability": ("Chance of maturing", "probability"),
    "maturity_age": ("Age at maturity", ""),
    "generation_time": ("Generation time (parents' age)", ""),
    "generation_time_r0": ("Generation time (log R0 / log λ)", ""),
    "mean_survival": ("Mean survival", "probability per step"),
    "mean_growth": ("Mean growth", "probability per step"),
    "mean_shrinkage": ("Mean shrinkage", "probability per step"),
    "mean_fecundity": ("Mean sexual reproduction", "offspring per step"),
    "mean_clonality": ("Mean clonal reproduction", "offspring per step"),
    "survival_entropy": ("Entropy of survival (Keyfitz)", "no unit"),
    "reproduction_entropy": ("Entropy of reproduction (Demetrius)", "nats"),
    "reactivity": ("Reactivity", "ratio"),
    "attenuation": ("First-step attenuation", "ratio"),
    "inertia_upper": ("Inertia, upper bound", "ratio"),
    "inertia_lower": ("Inertia, lower bound", "ratio"),
}
_WHY = WHY_ABSENT | {"unsplit": "its matrix is not split into survival and reproduction"}
_NOT_COMPUTED = "that has not been computed from its current data, as “workbench run” would do"


class ModelTraits:
    def __init__(self, catalogue: Catalogue) -> None:
        names = [*TRAIT_LABELS, *IN_YEARS.values(), "start_stage", "life_history_absent"]
        # A user's field of the same name keeps that name.
        self._columns = {
            name: catalogue[name if name in catalogue.own else f"computed_{name}"] for name in names
        }
        self._steps, self._flags = catalogue["time_step"], catalogue["flags"]

    def of(self, row: int, stage_names: Sequence[str]) -> dict[str, Any]:
        """`values` are in the order of `TRAIT_LABELS`. `absent` has places there, by reason."""
        own = {name: column[row] for name, column in self._columns.items()}
        reasons = _reasons(own["life_history_absent"])
        values: list[str | None] = []
        absent: dict[str, list[int]] = {}
        for k, name in enumerate(TRAIT_LABELS):
            if own[name] is None:
                values.append(None)
                absent.setdefault(reasons.get(name, _NOT_COMPUTED), []).append(k)
            elif name in IN_YEARS:
                values.append(_time(name, own[name], own[IN_YEARS[name]], self._steps[row]))
            else:
                values.append(_number(own[name]))
        notes = []
        if start := own["start_stage"]:
            notes.append(
                f"Lifespan, maturity and entropies are of a cohort that starts in stage {start} "
                f"({stage_names[start - 1]}); its first step counts as 1."
            )
            if self._steps[row] is None:
                notes.append("Its time step is unknown, so times are in steps.")
            if "survival_over_one" in self._flags[row]:
                notes.append("Survival from some stage is over 1, so these overstate survival.")
            if own["life_expectancy"] == math.inf:
                notes.append("The cohort reaches stages in which the matrix has no deaths.")
            if "no_reproduction" in self._flags[row]:
                notes.append("The mean rates are of stages that reproduction does not renew.")
        return {"values": values, "absent": list(absent.items()), "notes": notes}


def _reasons(stored: str | None) -> dict[str, str]:
    """From the form `reducible: inertia_upper inertia_lower; never_matures: maturity_age`."""
    found: dict[str, str] = {}
    for part in filter(None, (stored or "").split("; ")):
        reason, names = part.split(": ")
        found |= dict.fromkeys(names.split(), _WHY[reason])
    # Whatever leaves a model without the first generation time leaves it without both.
    if "generation_time_r0" in found:
        found["generation_time"] = found["generation_time_r0"]
    return found


def _number(value: float) -> str:
    if value == math.inf:
        return "infinite"
    return f"{value:,.0f}" if 1e3 <= value < 1e9 else f"{value:.4g}"


def _time(name: str, steps: float, years: float | None, time_step: float | None) -> str:
    def amount(value: float, unit: str) -> str:
        if name == "life_expectancy_variance":
            return f"{_number(value)} {unit}s²"
        return f"{_number(value)} {unit}{'' if _number(value) == '1' else 's'}"

    if steps == math.inf:
        return "infinite"
    if years is None:
        return amount(steps, "step")
    return amount(years, "year") + ("" if time_step == 1 else f" ({amount(steps, 'step')})")
