"""The sentences of a figure across species: what its shares are, its sample, and its cautions.

A caption has only the cautions that bear on its figure. The figure's `remarks` have them all.
"""

import re
from collections.abc import Collection, Iterable, Sequence

from workbench.query.compare.comparison import PLURALS
from workbench.query.remark_topics import Topic, topics_in
from workbench.results.tables import Summary
from workbench.results.units import UNITS
from workbench.viz.figures.captions.model import capitalised, in_prose
from workbench.viz.figures.lettering import taxon
from workbench.wording import counted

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

# Each follows "The sample includes".
_IN_SAMPLE = {
    Topic.MEANS_BESIDE_MEMBERS: "published mean matrices beside those that they average",
    Topic.BAD_YEARS_DROPPED: "populations whose years without reproduction were excluded",
    Topic.SEASONAL: "matrices of a single season",
    Topic.DOUBTFUL_CLONAL: "animals whose clonal transitions may not be clonal growth",
    Topic.FALSE_ENVIRONMENTS: "stochastic models whose states are not distinct years",
    Topic.IMPOSSIBLE_COORDINATES: "models with an impossible latitude or longitude",
}
_SENTENCES = {
    Topic.STALE_RESULTS: "The sample is incomplete, since some models had not been analysed.",
    Topic.LOST_ON_COMMON_STAGES: "A difference that shrinks on the common stages may come from "
    "how the matrices were built, and not from the organisms.",
    Topic.NOT_OFFSPRING: "In some models the shares are of the elasticity of R₀ to fertility, "
    "and not of offspring.",
    Topic.AGE_CLASSES: "Age-classified models, which are unevenly spread among the {compared}, "
    "count adult survival toward {long} loops.",
    Topic.TIME_STEPS: "Time steps differ among the {compared}, {short}.",
    Topic.UNKNOWN_STEPS: "The time step, which affects the shares, is unknown for many models.",
    Topic.PERIODS: "The models' periods differ, so their shares may not be comparable.",
    Topic.ABSENT_STAGE_NAMES: "Some stages that the categories name are in none of the models.",
    Topic.OUTER_BOUNDS: "Some ranges may be wider than the true ones.",
    Topic.STALE_BOUNDS: "Some ranges had not been computed, and are not drawn.",
    Topic.DEPENDENT_UNITS: "The {units} are not independent of one another, so the intervals "
    "may be too narrow.",
    Topic.FEW_TIPS: "With so few species, phylogenetic intervals may be too narrow.",
    Topic.HEAPED_VALUES: "Where most values are one and the same, intervals and tests are "
    "unreliable.",
    Topic.INFLUENTIAL_UNITS: "Some coefficients rest largely on single {units}.",
    Topic.IMPOSSIBLE_FIT: "Some fitted shares lie outside 0–100%.",
    Topic.ARITHMETIC_LINK: "Both sides of the regression come from the same matrices, so part of "
    "any relation is arithmetic.",
    Topic.TIMES_IN_STEPS: "Time steps differ among the models, so values counted in steps are not "
    "comparable.",
}
ON_BOUNDS = frozenset({Topic.OUTER_BOUNDS, Topic.STALE_BOUNDS})
ON_INTERVALS = frozenset({Topic.DEPENDENT_UNITS, Topic.FEW_TIPS, Topic.HEAPED_VALUES})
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
    """What the categories are, after "the share of elasticity in"."""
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
    """With its fields in words and units: OrganismType as organism type, Lat as latitude (°)."""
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
    """In italics where the groups are species or genera."""
    parts = name.split(" / ") if len(by) > 1 else [name]
    if len(parts) != len(by):
        return name
    return " / ".join(
        taxon(part) if names_taxa(field) else part for part, field in zip(parts, by, strict=True)
    )


def sample_title(provenance: Summary, species: Collection[str], shown: str) -> str:
    """Where all the models are of one species, that leads."""
    if provenance["stages"] == "common":
        shown += ", on common stages"
    if len(set(species)) == 1:
        return f"{taxon(next(iter(species)))}: {shown}"
    return capitalised(shown)


def sample_sentence(provenance: Summary, species: Collection[str]) -> str:
    """How many models and species count, where they are from, and how many do not."""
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
    return f"{text}."


def sample_cautions(
    remarks: Iterable[str],
    provenance: Summary,
    without: Collection[Topic] = (),
    compared: str = "groups",
) -> list[str]:
    """Those that the remarks raise, `without` any that are about what the figure doesn't draw."""
    raised, by_process = topics_in(remarks) - {*without}, provenance["scheme"] == "process"
    if by_process and provenance["measure"] == "r0":
        # These move elasticity to or from stasis, which has no share of R0.
        raised -= {Topic.AGE_CLASSES, Topic.TIME_STEPS, Topic.UNKNOWN_STEPS}
    blanks = {
        "compared": compared,
        "units": PLURALS[provenance["unit"]],
        "long": "sexual" if by_process else "long, reproductive",
        "short": "and a shorter step adds stasis" if by_process else "which affects the shares",
    }
    found = [text.format(**blanks) for topic, text in _SENTENCES.items() if topic in raised]
    if included := [text for topic, text in _IN_SAMPLE.items() if topic in raised]:
        last = ("and " if included[1:] else "") + included[-1]
        found.append(f"The sample includes {'; '.join([*included[:-1], last])}.")
    return found
