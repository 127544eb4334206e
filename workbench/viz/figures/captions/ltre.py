"""The title and the caption of an LTRE's figure."""

from collections import Counter
from collections.abc import Sequence

from workbench.analysis.model_analysis import Analysis
from workbench.api.ltre.tables import Ltre
from workbench.diagnostics import message
from workbench.viz.common.rounding import growth_text, signed
from workbench.viz.figures.captions import model as words
from workbench.viz.figures.lettering import taxon
from workbench.viz.figures.rows import Row, has_range, spans_zero
from workbench.wording import counted

_MOST_NAMED = 8
_SIDES = ("reference", "treatment")


def title(result: Ltre) -> str:
    if result.hypothetical:
        return words.model_title(result.models[0], "effect of changed rates on λ")
    reference, treatment = _side_names(result)
    sides = f"{treatment} against {reference}"
    if "members" in result.tables:
        sides = "treatment against reference"
    start = f"{species} ({sides})" if (species := _species(result)) else sides
    return f"{start}: contributions to the difference in λ"


def caption(
    result: Ltre, categories: Sequence[Row], loops: Sequence[Row], legend: Sequence[str]
) -> list[str]:
    """Return the caption for the bars that are drawn. `legend` explains the diagram."""
    bars, paths = [*categories, *loops], [row for row in loops if "path" in row]
    groups = "categories of loop and of single loops" if categories else "loops"
    interval = ""
    if "doubt" in result.facts:
        low, high = (signed(result[f"difference_{end}"]) for end in ("ci_low", "ci_high"))
        interval = f" (95% confidence interval {low} to {high})"
    found = [
        f"Life table response experiment: contributions (Δλ) of (a) {groups}, and of (b) "
        f"transitions, to a difference in λ of {signed(result['difference'])}{interval}.",
        "Each set of contributions adds up to that difference.",
        words.loop_naming([row["path"] for row in paths], [row["processes"] for row in paths]),
    ]
    if any(map(has_range, bars)):
        found.append(
            "Bars give the canonical loop decomposition, and capped whiskers span all "
            "decompositions."
        )
    found += ["The width of an arrow shows the size of its contribution.", *legend]
    if any(map(spans_zero, bars)):
        found.append("The sign of a hollow bar depends on the decomposition.")
    untested = [] if interval else [message("ltre_without_intervals")]
    return [*found, _sides(result), *words.cautions_in([*untested, *result.notes])]


def _side_names(result: Ltre) -> list[str]:
    used = Counter(row["side"] for row in result.tables.get("members", ()) if row["used"])
    return [
        f"the mean of {used[side]:,} matrices" if used[side] > 1 else words.identifier(model)
        for side, model in zip(_SIDES, result.models, strict=True)
    ]


def _species(result: Ltre) -> str:
    names = dict.fromkeys(filter(None, (each.species for each in result.models)))
    return " and ".join(map(taxon, names))


def _change(result: Ltre) -> str:
    """Describe how a hypothetical treatment changes the reference model."""
    rows = [row for row in result["transitions"] if row["reference_rate"] != row["treatment_rate"]]
    what = counted(len(rows), "transition")
    if len(rows) <= _MOST_NAMED and len(result.models[0].phases) == 1:
        ends = sorted({(row["from_stage"], row["to_stage"]) for row in rows})
        what = words.in_prose([f"{start}→{end}" for start, end in ends])
    kinds = [name for k, name in words.PROCESS_WORDS.items() if k in {r["process"] for r in rows}]
    factors = {
        f"{row['treatment_rate'] / row['reference_rate']:.4g}" if row["reference_rate"] else None
        for row in rows
    }
    how = "changes" if len(factors) > 1 or None in factors else "multiplies"
    by = f" by {factors.pop()}" if how == "multiplies" else ""
    return f"{how} {words.in_prose(kinds) or 'the rate'} in {what}{by}"


def _sides(result: Ltre) -> str:
    if result.hypothetical:
        model = words.model_sentence(Analysis(result.models[0])).removesuffix(".")
        rate = growth_text(result["treatment_growth_rate"])
        return f"{model}; the hypothetical treatment (λ = {rate}) {_change(result)}."
    reference, treatment = (
        f"{name} (λ = {growth_text(result[f'{side}_growth_rate'])})"
        for name, side in zip(_side_names(result), _SIDES, strict=True)
    )
    whose = f" of {species}" if (species := _species(result)) else ""
    return (
        f"The treatment is {treatment} and the reference {reference}, models{whose} with "
        f"{words.in_prose(words.model_traits(result.models[0]))}."
    )
