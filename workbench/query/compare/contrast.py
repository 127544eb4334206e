"""The difference between two groups: its test, and what is left of it on the common stages."""

import numpy as np

from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.model import Floats
from workbench.query.catalogue import Catalogue
from workbench.query.compare import confounders, phylogeny
from workbench.query.compare.comparison import PLURALS, Comparison, appendices, on_stages
from workbench.query.compare.difference import (
    Difference,
    Side,
    difference_on_tree,
    on_tips,
    ordinary_difference,
    signs_hold,
)
from workbench.query.compare.phylogeny import Ancestry
from workbench.query.compare.question import Question, has_common_stages
from workbench.query.compare.sample import Group, Sample, sample
from workbench.query.remark_topics import Topic, all_marked, marked
from workbench.results.tables import Table, table_of
from workbench.results.units import time_steps_text
from workbench.statistics.multiplicity import holm
from workbench.wording import counted

# A difference of less than a point is not remarked on, whatever becomes of it.
_NOTABLE = 0.01
_FEW = 5
_PERCENT = frozenset(
    {"first_mean", "second_mean", "difference", "ci_low", "ci_high", "lower", "upper"}
    | {"common_difference", "common"}
)


def contrast(
    catalogue: Catalogue,
    question: Question,
    scheme: Scheme,
    first: str,
    second: str,
    tree: Ancestry | None = None,
) -> Comparison:
    """The first group less the second."""
    found = sample(catalogue, question, scheme, only=(first, second))
    if tree:
        found = on_tips(found, tree)
    pool, (one, other) = found.pool, found.groups
    shared = set(one.units) & set(other.units)
    sides = Side(one.units, one.shares), Side(other.units, other.shares)
    result = (
        difference_on_tree(pool, *sides, tree) if tree else ordinary_difference(*sides, question)
    )
    tested, observed = result.tested, result.first_mean - result.second_mean
    least, most = result.range_within(one, other)
    common, common_notes = _on_common_stages(found, observed, tree)
    size = len(pool.categories)
    table = table_of(
        {
            "first": [one.name] * size,
            "second": [other.name] * size,
            "category": pool.categories,
            "first_mean": result.first_mean,
            "second_mean": result.second_mean,
            "difference": observed,
            "ci_low": tested.ci_low,
            "ci_high": tested.ci_high,
            "p_value": tested.p_value,
            "p_adjusted": holm(tested.p_value),
            "lower": least,
            "upper": most,
            "sign_holds": signs_hold(least, most, 1e-9),
            "first_species": [one.species] * size,
            "second_species": [other.species] * size,
            "common_difference": common,
            "first_units": [len(one.units)] * size,
            "second_units": [len(other.units)] * size,
            "shared_units": [len(shared)] * size,
            "no_test": [each and each.value for each in tested.reasons],
            **_tree_columns(result, tree),
        }
    )
    by_age = confounders.age_classified_shares(pool, found.groups)
    findings = [
        *pool.notes,
        *pool.screening.account("in the two groups"),
        *map(_described, found.groups, by_age),
        *confounders.pool_notes(pool, found.values),
        *confounders.group_notes(pool, found.groups, by_age),
        *_overlap_notes(found, len(shared)),
        *_untested_notes(table, found),
        *common_notes,
        *_tree_notes(found, result, tree),
    ]
    tests = counted(sum(each is None for each in tested.reasons), "test")
    legend = (
        f"ci is the 95% interval over {PLURALS[question.unit]}, and p_adj its p-value with Holm's "
        f"adjustment for {tests}. sign_holds says whether the difference keeps its sign under "
        "every decomposition, and common is the difference on the common stages."
    )
    if not tree and max(one.species, other.species) > 1:
        legend += " Related species are not independent, so both ci and p overstate the evidence."
        legend += " --tree allows for that."
    within = f" within {PLURALS[question.pair_level]}" if question.paired else ""
    on_tree = f", on the tree {tree.name}" if tree else ""
    method = phylogeny.facts(pool, tree) | phylogeny.NO_DRAWS if tree else None
    return Comparison(
        table.columns,
        table.rows,
        f"{one.name} less {other.name}{within}, by {scheme.name} category{on_stages(question)}"
        f"{on_tree}",
        percent=_PERCENT,
        printed_as=_printed(table),
        **appendices(found, findings, legend, method),
    )


def _tree_columns(result: Difference, tree: Ancestry | None) -> dict[str, list[object]]:
    if tree is None:
        return {}
    return {
        "tree": [tree.name] * len(result.lambdas),
        "pagel_lambda": [each and each.estimate for each in result.lambdas],
        "lambda_ci_low": [each and each.ci_low for each in result.lambdas],
        "lambda_ci_high": [each and each.ci_high for each in result.lambdas],
    }


def _tree_notes(found: Sample, result: Difference, tree: Ancestry | None) -> list[str]:
    if tree is None:
        return []
    pool, (one, other) = found.pool, found.groups
    fitted = {
        name: each for name, each in zip(pool.categories, result.lambdas, strict=True) if each
    }
    lambdas = ", ".join(f"{name} {each.estimate:.2f}" for name, each in fitted.items())
    shares = one.shares - other.shares if pool.question.paired else np.r_[one.shares, other.shares]
    tested = {name: shares[:, k] for k, name in enumerate(pool.categories) if name in fitted}
    notes = [
        "The means, the difference, its interval, test and bounds, and common are all "
        f"phylogenetic: by generalised least squares on the tree {tree.name}, with one variance "
        "for all species." + (f" Pagel's λ, by {tree.method}: {lambdas}." if fitted else "")
    ]
    notes += all_marked(phylogeny.few_species_notes(len(shares), tree), Topic.FEW_TIPS)
    notes += all_marked(phylogeny.heap_notes(tested), Topic.HEAPED_VALUES)
    return notes + phylogeny.no_draws_notes(pool.question)


def _printed(table: Table) -> Table:
    """Two headings are shortened, so that it fits 80 columns."""
    same = ("category", "difference", "ci_low", "ci_high")
    columns = {name: table[name] for name in same}
    columns["p_adj"] = [p and float(f"{p:.2g}") for p in table["p_adjusted"]]
    columns |= {"sign_holds": table["sign_holds"], "common": table["common_difference"]}
    return table_of(columns, percent=_PERCENT)


def _described(group: Group, by_age: float | None) -> str:
    aged = "" if by_age is None else f"; age-classified {by_age:.0%}"
    return (
        f"{group.name}: species {group.species:,}; models {len(group.rows):,}; median stages "
        f"{group.median_stages:g}; time steps {time_steps_text(group.time_steps)}{aged}."
    )


def _overlap_notes(found: Sample, shared: int) -> list[str]:
    question, (one, other) = found.pool.question, found.groups
    units = PLURALS[question.unit]
    if question.paired:
        return [
            f"This is the mean difference within the {shared:,} {units} that are in both groups."
        ]
    if not shared:
        return []
    if shared == len(one.units) == len(other.units):
        return [f"All {shared:,} {units} are in both groups, so --paired would give the same."]
    return [
        f"The groups share {shared:,} {units}. This is the difference of the whole groups, which "
        f"also reflects which other {units} each holds. For the effect within {units}, use "
        "--paired."
    ]


def _untested_notes(table: Table, found: Sample) -> list[str]:
    notes = []
    for reason in dict.fromkeys(filter(None, table["no_test"])):
        named = ", ".join(row["category"] for row in table if row["no_test"] == reason)
        notes.append(f"No interval or test is possible for {named}: {reason}.")
    question, fewest = found.pool.question, min(len(each.units) for each in found.groups)
    if 1 < fewest < _FEW:
        notes.append(
            f"With only {fewest} {PLURALS[question.unit]} in a group, the test is weak and its "
            "level uncertain."
        )
    if question.unit == "species" and len(found.pool.screening.species()) == 1:
        notes.append("To compare within one species, use --unit population or --unit model.")
    return notes


def _on_common_stages(
    found: Sample, observed: Floats, tree: Ancestry | None
) -> tuple[Floats, list[str]]:
    """The same difference there, and remarks where it is absent or tells another story."""
    pool, absent = found.pool, np.full(len(observed), np.nan)
    if pool.question.stages == "common":
        return observed, []
    if not has_common_stages(pool.question, pool.scheme):
        cause = "R0" if pool.question.measure == "r0" else "this scheme"
        return absent, [
            f"There is no common_difference, since {cause} has no meaning on the common stages."
        ]
    shares, notes = pool.common_shares(), []
    sides = [[row for row in group.rows if not np.isnan(shares[row, 0])] for group in found.groups]
    if pool.question.paired:
        level = pool.question.pair_level
        shared = set.intersection(*({pool.unit_of(row, level) for row in rows} for rows in sides))
        sides = [[row for row in rows if pool.unit_of(row, level) in shared] for rows in sides]
    if lacking := len(pool.screening.rows) - sum(map(len, sides)):
        notes.append(
            f"common_difference leaves out {counted(lacking, 'model')} for lack of common stages."
        )
    if not all(sides):
        return absent, notes
    one, other = (Side(*pool.averaged(rows, shares[rows], pool.question.unit)) for rows in sides)
    common, lost = one.shares.mean(axis=0) - other.shares.mean(axis=0), []
    if tree:
        try:
            common = difference_on_tree(pool, one, other, tree).tested.estimate
        except WorkbenchError as error:
            return absent, [*notes, f"There is no common_difference. {error}"]
    arises = one.shares.sum(axis=0) + other.shares.sum(axis=0) > 0
    for category, before, after, there in zip(
        pool.categories, observed, common, arises, strict=True
    ):
        if abs(before) >= _NOTABLE and after / before < 0.5:
            fate = "changes sign" if after / before < -1e-6 else "loses most of its size"
            if not there:
                fate = "is lost, since no loop there is of that category"
            lost.append(f"{category} {fate} ({100 * before:+.1f} to {100 * after:+.1f} points)")
    if lost:
        text = (
            f"On the common stages the difference in {', and in '.join(lost)}. It may come from "
            "how the matrices were drawn, and not from the organisms. Test it with --stages "
            "common."
        )
        notes.append(marked(text, Topic.LOST_ON_COMMON_STAGES))
    return common, notes
