"""What the words in a printed result mean, each in a few plain ones."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from workbench.results.plain_text import LONG_LOOP

# Printed beside a fact's value.
FACTS = {
    "damping_ratio": "λ over the next largest eigenvalue",
    "generation_time": "the mean age of parents",
    "generation_time_r0": "log R0 / log λ",
    "r0": "growth per generation",
    "freedom": "independent trade-offs among loops",
    "rank": "the most loops that are independent",
    "period": "phases in one cycle",
    "log_growth_rate_error": "its standard error, from simulation",
    "mean_growth_rate": "λ of the mean matrix",
    "states": "kinds of year",
    "steps": "simulated",
    "seed": "of the random numbers",
    "top_loop": "the loop with most elasticity",
    "mean_top_loop": "the same in the mean matrix",
    "lower": "the least in any decomposition",
    "upper": "the most in any decomposition",
    "difference": "in λ: treatment less reference",
    "remainder": "what no contribution accounts for",
    "unlisted": "from the loops that are not listed",
    "start": "where the cohort starts",
    "longevity": "until at most 1% live",
    "maturity_probability": "of reaching a stage that reproduces",
    "maturity_age": "mean age at reaching one",
    "reactivity": "most growth in one step, over λ",
    "attenuation": "least growth in one step, over λ",
    "inertia_upper": "most lasting effect of a start",
    "inertia_lower": "least; the stable stages give 1",
    "mean_survival": "per step, at the stable stages",
    "mean_growth": "likewise, moving to a later stage",
    "mean_shrinkage": "likewise, to an earlier one",
    "mean_fecundity": "likewise, sexual offspring",
    "mean_clonality": "likewise, clonal offspring",
    "survival_entropy": "under 1 if mortality rises with age",
    "reproduction_entropy": "the spread of offspring over ages",
    "ultrametric": "are all tips as far from the root?",
    "depth": "from the root to the farthest tip",
    "subspecies": "may a name take a tip of its species?",
    "means": "were matrices averaged first?",
    "unit": "what counts as a replicate",
    # Rueffler & Metz. Questions, since a statement would seem to hold beside a "no".
    "theorem_1": "one_fertility_step, and mutually_connected?",
    "theorem_3": "one_fertility_step, and a common stage?",
    "theorem_4": "must newborns all pass one stage to reproduce?",
    "one_fertility_step": "does each fertility loop reproduce once?",
    "mutually_connected": "do every two of them share a stage?",
    "common_stages": "these lie on every fertility loop",
    "breaking_loops": "these break a condition above",
    "coefficients": "R0 solves 1 = c1/z + c2/z² + ... for z",
    "Q_A": "-det(I - A); if positive, R0 is above 1",
    "Q_S": "the same of U; negative if all die at last",
    "Q_G": "the same of the next-generation matrix",
}

# Printed under a table that shows all of the columns. Alone, a name such as `lead` or `path` could
# be a trait of the user's, or a file's.
_COLUMNS = {
    ("path", "processes"): "path: a loop's stages, in order. processes: its steps, by survival "
    "(U), sexual (F) or clonal (C) reproduction, or unsplit (A).",
    ("process", "rate"): "process: survival (U), sexual (F) or clonal (C) reproduction, or "
    "unsplit (A).",
    ("transition", "process"): "1>2: from stage 1 to stage 2, by survival (U), sexual (F) or "
    "clonal (C) reproduction, or unsplit (A).",
    ("transition", "loops that take it"): "1>2: from stage 1 to stage 2.",
    ("elasticity", "characteristic"): "characteristic: the elasticity that it gives each step.",
    ("elasticity", "standard_error"): "standard_error: from simulation, not from the field.",
    ("elasticity", "mean_elasticity"): "mean_elasticity: in the mean matrix.",
    ("path", "unique"): "unique: the steps that no other loop takes; 1>2 is from stage 1 to 2.",
    ("category", "r0_share"): "r0_share: its loops' part of R0.",
    ("in_set", "at_lower", "at_upper"): "in_set: whether it is one of the chosen loops. at_lower, "
    "at_upper: its elasticity where they together hold least, and most.",
    ("path", "contribution", "share"): "contribution, share: the loop's part of R0.",
    ("path", "sustains"): "sustains: its contribution alone is above 1.",
    ("contribution", "ref.", "treat."): "contribution: to the difference in λ. ref., treat.: "
    "elasticity in the reference and in the treatment.",
    ("to_mean", "to_deviation"): "to_mean, to_deviation: the elasticity to a rate's mean alone, "
    "and to its variation alone.",
    ("promoted", "demoted", "lead"): "promoted: the loop that is ahead, by lead, though demoted is "
    "ahead in the mean matrix. significant: beyond the simulation's error, at 95%. overlap: they "
    "share a transition.",
    ("stable_stage", "reproductive_value"): "stable_stage: its share of the population in the long "
    "run. reproductive_value: an individual's relative worth to future growth.",
    ("lx", "qx", "ex", "mx"): "lx: the share alive. qx: their chance of dying in the next step. "
    "ex: the life that they can expect. mx: their offspring, each.",
    ("quantity", "ranks_first"): "ranks_first: the share of draws in which it is heaviest.",
    ("species", "distance"): "distance: the share that would have to change category to match.",
    ("size", "largest", "change"): "size: the largest change in λ, R0 or a category's share. "
    "largest: which of those it is.",
    ("reason", "species_affected"): "species: those lost altogether. species_affected: those that "
    "lost a model.",
    ("pipeline", "stale"): "pipeline: a kind of result. stale: not yet computed from today's data.",
}
_BOUNDS = "lower, upper: the least and most over all decompositions into loops; not sampling error."
_CATEGORIES = {
    "stasis": "staying in a stage",
    "retrogression": "leaving one and returning, without reproducing",
    "sexual": "loops through sexual reproduction",
    "clonal": "through clonal",
    "mixed": "through both",
}

_STATUSES = {
    "missing_values": "the matrix has gaps",
    "negative_values": "the matrix has a negative rate",
    "no_loops": "no stage leads back to itself, so λ is 0",
    "tied_classes": "two separate parts of the life cycle share λ",
    "extinct": "the drawn years kill the population",
}
FLAGS = {
    "reducible": "some stage can't be reached from another",
    "imprimitive": "its stage structure cycles, and never settles",
    "unsplit": "survival and reproduction are not told apart",
    "split_missing": "U, F or C has gaps",
    "split_mismatch": "U, F and C don't add up to A",
    "split_rescaled": "U, F and C were scaled a little to add up to A",
    "survival_over_one": "a stage's survival adds up to more than 1",
    "no_reproduction": "the stages that set λ don't reproduce",
    "dense": "it has too many loops to list",
    "rebalanced": "its published elasticities were adjusted for their rounding",
    "growth_out_of_range": "λ is too large or small to print",
    "near_tie": "two parts of its life cycle grow almost equally fast",
    "slow_mixing": "its simulation settles slowly",
    "extinction_possible": "some run of years would wipe it out",
    "heavy_tails": "rare runs of years dominate some elasticities",
    "age_classified": "its adults are cut into ages",
    "seasonal": "it covers one season",
    "doubtful_clonal": "it is of an animal whose clonal reproduction may be immigration",
}
_R0_CASES = {
    "common_stage": "R0 is a sum over fertility loops",
    "hidden_stage": "R0 is a sum over loops, given its hidden stage",
    "rank_one_fertility": "all parents' offspring are spread alike",
    "rank_one_maturation": "all who mature are spread alike",
    "general": "R0 is no simple sum over loops",
    "several_classes": "separate parts of the life cycle reproduce",
    "infinite": "survival never ends",
    "no_reproduction": "no loop reproduces",
}
_R0_MEANINGS = {
    "offspring": "loops' parts of R0 are offspring",
    "elasticity_share": "loops' parts of R0 are not offspring",
}
# The values of a fact or a column.
VALUES: Mapping[str, Mapping[str, str]] = {
    "status": _STATUSES,
    "flag": FLAGS,
    "flags": FLAGS,
    "reason": _STATUSES | {"no_reproduction": FLAGS["no_reproduction"]},
    "case": _R0_CASES,
    "r0_case": _R0_CASES,
    "meaning": _R0_MEANINGS,
    "r0_meaning": _R0_MEANINGS,
    "kind": {"prop": "a seed or other propagule", "dorm": "dormant"},
    "bounds": {
        "exact": "some decomposition attains each bound",
        "outer": "the bounds are safe, but maybe too wide",
    },
    "top_loop_change": {
        "changed": "beyond the simulation's error",
        "uncertain": "within the simulation's error",
    },
}
# The columns whose values `key` reads.
CODED = frozenset({*VALUES, "category", "path", "retired"})


def fact_meaning(name: str, value: Any) -> str:
    found = _value_meanings(name, [value])
    if len(found) == 1 and value in found:
        return found[value]
    return "; ".join(f"{word}: {text}" for word, text in found.items()) or FACTS.get(name, "")


def key(columns: Collection[str], values: Mapping[str, Collection[Any]]) -> list[str]:
    """Sentences on the `columns` that a table shows, and on the `values` of its coded ones."""
    shown = set(columns)
    sentences = [text for names, text in _COLUMNS.items() if shown.issuperset(names)]
    paths = [
        each for each in values.get("path", ()) if "processes" in shown and isinstance(each, str)
    ]
    if any(":" in path for path in paths):
        sentences.append("2:3 is stage 3 in phase 2.")
    if any(path.count("-") >= LONG_LOOP for path in paths):
        sentences.append("1-…-20 is every stage from 1 to 20, and U×19 is 19 steps of U.")
    if "collection" in shown and any(values.get("retired", ())):
        sentences.append("retired: dropped by an import, but not deleted.")
    # Beside intervals, a table's own notes tell them from the bounds.
    if {"lower", "upper"} <= shown and shown & {"path", "category"} and "ci_low" not in shown:
        sentences.append(_BOUNDS)
    # A scheme of the user's may well have a `stasis` of its own.
    if {*values.get("category", ()), *shown}.issuperset(_CATEGORIES):
        sentences += [f"{name}: {text}." for name, text in _CATEGORIES.items()]
    for name, own in values.items():
        sentences += [f"{word}: {text}." for word, text in _value_meanings(name, own).items()]
    return sentences


def _value_meanings(name: str, values: Iterable[Any]) -> dict[str, str]:
    words = {word for value in values if isinstance(value, str) for word in value.split()}
    return {word: text for word, text in VALUES.get(name, {}).items() if word in words}
