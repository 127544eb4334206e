"""Each model's stored life-history traits with their units, or the reasons that some are absent."""

import math
from collections.abc import Sequence
from typing import Any

from workbench.analysis.life_history.missing_reasons import WHY_ABSENT
from workbench.diagnostics import message
from workbench.query.catalogue import Catalogue
from workbench.results.units import IN_YEARS

# Each trait's name on the page, and its unit unless it is a time.
TRAIT_LABELS = {
    "life_expectancy": ("Life expectancy", ""),
    "life_expectancy_variance": ("Variance of lifespan", ""),
    "longevity": ("Longevity, until 1% are left", ""),
    "adult_life_expectancy": ("Adult life expectancy, from maturity", ""),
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
_NOT_COMPUTED = "this has not been computed from the current data (use “workbench run”)"


class ModelTraits:
    def __init__(self, catalogue: Catalogue) -> None:
        names = [*TRAIT_LABELS, *IN_YEARS.values(), "start_stage", "life_history_absent"]
        # If a user's field has a trait's name, the trait is called computed_NAME.
        self._columns = {
            name: catalogue[name if name in catalogue.own else f"computed_{name}"] for name in names
        }
        self._steps, self._flags = catalogue["time_step"], catalogue["flags"]

    def of(self, row: int, stage_names: Sequence[str]) -> dict[str, Any]:
        """Return `values` in the order of `TRAIT_LABELS`, and the `absent` indices by reason."""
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
            notes.append(message("page_cohort_start", stage=start, name=stage_names[start - 1]))
            applies = {
                "page_times_in_steps": self._steps[row] is None,
                "survival_over_one": "survival_over_one" in self._flags[row],
                "infinite_life_expectancy": own["life_expectancy"] == math.inf,
                "no_reproduction": "no_reproduction" in self._flags[row],
            }
            notes += [message(code) for code in applies if applies[code]]
            notes.append(message("longevity_of_newborns").as_detail())
        return {"values": values, "absent": list(absent.items()), "notes": notes}


def _reasons(stored: str | None) -> dict[str, str]:
    """Parse the form `reducible: inertia_upper inertia_lower; never_matures: maturity_age`."""
    found: dict[str, str] = {}
    for part in filter(None, (stored or "").split("; ")):
        reason, names = part.split(": ")
        found |= dict.fromkeys(names.split(), _WHY[reason])
    # If generation_time_r0 is missing, its reason also explains a missing generation_time.
    if "generation_time_r0" in found:
        found["generation_time"] = found["generation_time_r0"]
    # Adult life expectancy is missing for the same reasons as the traits of maturity.
    if why := found.get("maturity_age") or found.get("maturity_probability"):
        found["adult_life_expectancy"] = why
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
