"""The sentences of a figure across species: what its shares are, its sample, and its cautions.

A caption has only the cautions that bear on its figure. The figure's `remarks` have them all.
"""

import re
from collections.abc import Collection, Iterable, Sequence

from workbench.query.compare.comparison import PLURALS
from workbench.results.tables import Summary
from workbench.results.units import UNITS
from workbench.viz.figures.captions.model import capitalised, cautions_in
from workbench.viz.figures.lettering import taxon
from workbench.wording import counted, in_prose

_TAXON_FIELDS = {"species", "speciesaccepted", "speciesauthor", "genus", "genusaccepted"}
_FIELD_WORDS = {
    "speciesaccepted": "species",
    "speciesauthor": "species",
    "stages": "number of stages",
    "lat": "latitude",
    "lon": "longitude",
    "r0": "R₀",
    "generation_years": "generation time",
    "generation_time_r0": "generation time from R₀",
}
_FIELD_UNITS = UNITS | {"lat": "°", "lon": "°", "altitude": "m"}

# The codes of the messages that concern only bounds, and only intervals.
ON_BOUNDS = frozenset({"sample_bounds_outer", "sample_bounds_stale"})
ON_INTERVALS = frozenset(
    {"units_of_several_species", "units_are_years", "few_tips", "few_tips_reml", "mostly_one_value"}
    | {"guarded_method", "standard_method", "guarded_where_constant"}
    | {"too_skewed_for_method", "too_few_to_permute"}
)
RELATED = "Shared ancestry is not allowed for, so the intervals may be too narrow."
BANDS = (
    "Estimates are of the canonical loop decomposition; shaded bands, where wide enough to see, "
    "span all decompositions."
)
FEW_UNITS = 5
COMMON_STAGES = "four common stages (propagule, dormant, non-reproductive and reproductive)"


def measure_words(provenance: Summary) -> str:
    return "R₀" if provenance["measure"] == "r0" else "elasticity"


def category_words(provenance: Summary) -> str:
    """Describe the categories, in words that follow "the share of elasticity in"."""
    known = {
        "process": "each type of loop",
        "length": "loops of each length (in steps)",
        "dormancy": "loops through propagule, dormant or only active stages",
    }
    return known.get(provenance["scheme"], "each category")


def category_label(provenance: Summary, category: str) -> str:
    return f"length {category}" if provenance["scheme"] == "length" else category


def stage_words(provenance: Summary) -> str:
    return f", on {COMMON_STAGES}" if provenance["stages"] == "common" else ""


def field_words(expression: str) -> str:
    """Write an expression's fields in words with units, such as Lat as latitude (°)."""
    if inner := re.fullmatch(r"abs\((\w+)\)", expression):
        return f"absolute {field_words(inner[1])}"

    def words(found: re.Match[str]) -> str:
        if found[0][0] in "'\"":
            return found[0]
        name = found[0].strip("`")
        unit = _FIELD_UNITS.get(name.casefold(), "").replace("^2", "²")
        text = name.removesuffix("_years") if unit else name
        text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text)
        text = re.sub(r"\b[A-Z](?=[a-z]{2})", lambda initial: initial[0].lower(), text)
        text = _FIELD_WORDS.get(name.casefold(), text)
        if not unit:
            return text
        return f"{text} ({unit})" if found[0] == expression else f"{text} [{unit}]"

    text = re.sub(r"""'[^']*'|"[^"]*"|`[^`]*`|\b[^\W\d]\w*""", words, expression)
    return re.sub(r"(\^|\*\*)2(?![\d.])", "²", text).replace(" == ", " = ")


def by_words(by: Sequence[str]) -> str:
    return " and ".join(map(field_words, by))


def names_taxa(field: str) -> bool:
    return field.casefold() in _TAXON_FIELDS


def group_label(name: str, by: Sequence[str]) -> str:
    """Return a group's name, in italics if it is a species or a genus."""
    parts = name.split(" / ") if len(by) > 1 else [name]
    if len(parts) != len(by):
        return name
    return " / ".join(
        taxon(part) if names_taxa(field) else part for part, field in zip(parts, by, strict=True)
    )


def sample_title(provenance: Summary, species: Collection[str], shown: str) -> str:
    """Return a figure's title, which starts with the species if there is only one."""
    if provenance["stages"] == "common":
        shown += ", on common stages"
    if provenance["trim_births"]:
        shown += " with trimmed births"
    if provenance["stationary"]:
        shown += ", stationary"
    if len(set(species)) == 1:
        return f"{taxon(next(iter(species)))}: {shown}"
    return capitalised(shown)


def sample_sentence(provenance: Summary, species: Collection[str]) -> str:
    """Say how many models and species are included, their source, and how many are excluded."""
    counted_models, lost = provenance["models_counted"], provenance["models_left_out"]
    names = sorted(set(species))
    whose = taxon(names[0]) if len(names) == 1 else counted(len(names), "species")
    if provenance["preset"]:
        whose += " (wild, unmanipulated, with yearly steps)"
    text = f"The sample is {counted(counted_models, 'matrix model')} of {whose}"
    if releases := provenance["releases"]:
        others = None in provenance.tables["imports"]["release"]
        text += f" from {in_prose([*releases, *(['other sources'] if others else [])])}"
    if provenance["means"]:
        text += ", each population counted through its mean matrix"
    if lost:
        text += f", after excluding {lost:,} of the {provenance['models_selected']:,} selected"
    if provenance["stationary"]:
        text += ". Each model was made stationary by dividing its reproduction by R0"
    if provenance["trim_births"]:
        text += ". The stages that give the last 5% of births were counted as non-reproductive"
    return f"{text}."


def sample_cautions(
    notes: Iterable[str],
    provenance: Summary,
    without: Collection[str] = (),
    compared: str = "groups",
) -> list[str]:
    """Word the notes for a caption, `without` the codes about what the figure does not draw."""
    return cautions_in(notes, without, compared=compared, units=PLURALS[provenance["unit"]])
