"""The difference between two groups, its test, and the same difference on the common stages."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from workbench.diagnostics import Message, message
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
from workbench.query.compare.method import difference_notes
from workbench.query.compare.phylogeny import Ancestry
from workbench.query.compare.pool import Pool
from workbench.query.compare.question import Question, has_common_stages
from workbench.query.compare.sample import Group, Sample, paired_rows, sample
from workbench.results.tables import Table, table_of
from workbench.results.units import time_steps_text
from workbench.statistics.inference import holm

# A difference under one percentage point gets no warning if it shrinks on the common stages.
NOTABLE = 0.01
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
    """Return the first group minus the second."""
    found = sample(catalogue, question, scheme, only=(first, second))
    if tree:
        found = on_tips(found, tree)
    return contrast_of(found, difference_of(found.pool, sides_of(found), tree), tree)


def sides_of(found: Sample) -> list[Side]:
    return [Side(group.units, group.shares) for group in found.groups]


def difference_of(pool: Pool, sides: Sequence[Side], tree: Ancestry | None) -> Difference:
    one, other = sides
    if tree:
        return difference_on_tree(pool, one, other, tree)
    return ordinary_difference(one, other, pool.question)


def contrast_of(found: Sample, result: Difference, tree: Ancestry | None) -> Comparison:
    pool, (one, other) = found.pool, found.groups
    question, scheme, shared = pool.question, pool.scheme, set(one.units) & set(other.units)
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
    ).identified_by("category difference ci_low")
    by_age = confounders.age_classified_shares(pool, found.groups)
    notes = [
        *confounders.pool_notes(pool, found.values),
        *map(_described, found.groups, by_age),
        *confounders.group_notes(pool, found.groups, by_age),
        *_overlap_notes(found, len(shared)),
        *_untested_notes(table, found),
        *([] if tree else difference_notes(found, tested)),
        *common_notes,
        *_tree_notes(found, result, tree),
    ]
    tests = tested.reasons.count(None)
    if tests and not tree and question.unit == "species":
        notes.append(message("ancestry_ignored"))
    key = [message("contrast_key", units=PLURALS[question.unit], tests=tests)]
    within = f" within {PLURALS[question.pair_level]}" if question.paired else ""
    on_tree = f", on the tree {tree.name}" if tree else ""
    method = phylogeny.facts(pool, tree) | phylogeny.NO_DRAWS if tree else None
    return Comparison(
        table.columns,
        table.rows,
        f"{one.name} minus {other.name}{within}, by {scheme.name} category{on_stages(question)}"
        f"{on_tree}",
        percent=_PERCENT,
        printed_as=_printed(table),
        **appendices(found, notes, key, method),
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


def _tree_notes(found: Sample, result: Difference, tree: Ancestry | None) -> list[Message]:
    if tree is None:
        return []
    pool, (one, other) = found.pool, found.groups
    fitted = {
        name: each for name, each in zip(pool.categories, result.lambdas, strict=True) if each
    }
    shares = one.shares - other.shares if pool.question.paired else np.r_[one.shares, other.shares]
    tested = {name: shares[:, k] for k, name in enumerate(pool.categories) if name in fitted}
    notes = [message("contrast_on_tree", tree=tree.name)]
    if lambdas := [f"{name} {each.estimate:.2f}" for name, each in fitted.items()]:
        notes.append(message("contrast_lambdas", method=tree.method, lambdas=lambdas))
    notes += phylogeny.few_species_notes(len(shares), tree) + phylogeny.tied_value_notes(tested)
    return notes + phylogeny.no_draws_notes(pool.question)


def _printed(table: Table) -> Table:
    """Return the columns that a terminal shows, with two headings shortened to fit 80 columns."""
    same = ("category", "difference", "ci_low", "ci_high")
    columns = {name: table[name] for name in same}
    columns["p_adj"] = [p and float(f"{p:.2g}") for p in table["p_adjusted"]]
    columns |= {"sign_holds": table["sign_holds"], "common": table["common_difference"]}
    return table_of(columns, percent=_PERCENT)


def _described(group: Group, by_age: float | None) -> Message:
    return message(
        "group_described",
        group=group.name,
        species=group.species,
        models=len(group.rows),
        stages=group.median_stages,
        time_steps=time_steps_text(group.time_steps),
        age_classified="unknown" if by_age is None else f"{by_age:.0%}",
    )


def _overlap_notes(found: Sample, shared: int) -> list[Message]:
    question, (one, other) = found.pool.question, found.groups
    code = "all_units_paired" if shared == len(one.units) == len(other.units) else "groups_overlap"
    if question.paired:
        code = "paired_difference"
    return [message(code, count=shared, units=PLURALS[question.unit])] if shared else []


def _untested_notes(table: Table, found: Sample) -> list[Message]:
    notes = []
    for reason in dict.fromkeys(filter(None, table["no_test"])):
        categories = [row["category"] for row in table if row["no_test"] == reason]
        notes.append(message("no_test_possible", categories=categories, reason=reason))
    question, fewest = found.pool.question, min(len(each.units) for each in found.groups)
    if 1 < fewest < _FEW:
        notes.append(message("few_units_in_group", count=fewest, units=PLURALS[question.unit]))
    if question.unit == "species" and len(found.pool.screening.species()) == 1:
        notes.append(message("one_species_no_test"))
    return notes


def _on_common_stages(
    found: Sample, observed: Floats, tree: Ancestry | None
) -> tuple[Floats, list[Message]]:
    """Return the difference on the common stages, with notes if it is missing or much smaller."""
    pool, absent = found.pool, np.full(len(observed), np.nan)
    if pool.question.stages == "common":
        return observed, []
    if not has_common_stages(pool.question, pool.scheme):
        of_r0 = pool.question.measure == "r0"
        return absent, [message("no_common_for_r0" if of_r0 else "no_common_for_scheme")]
    shares, notes = pool.common_shares(), []
    sides = [[row for row in group.rows if not np.isnan(shares[row, 0])] for group in found.groups]
    sides = paired_rows(pool, sides)
    if lacking := len(pool.rows) - sum(map(len, sides)):
        notes.append(message("common_excludes_models", count=lacking))
    if not all(sides):
        return absent, notes
    one, other = (Side(*pool.averaged(rows, shares[rows], pool.question.unit)) for rows in sides)
    common = one.shares.mean(axis=0) - other.shares.mean(axis=0)
    if tree:
        try:
            common = difference_on_tree(pool, one, other, tree).tested.estimate
        except WorkbenchError as error:
            return absent, [*notes, message("no_common_fit", error=str(error))]
    occurs, changes = one.shares.sum(axis=0) + other.shares.sum(axis=0) > 0, defaultdict(list)
    for k, (before, after) in enumerate(zip(observed, common, strict=True)):
        if abs(before) >= NOTABLE and after / before < 0.5:
            code = "common_sign_changes" if after / before < -1e-6 else "common_difference_shrinks"
            changes[code if occurs[k] else "common_category_empty"].append(
                f"{pool.categories[k]} ({100 * before:+.1f} to {100 * after:+.1f} points)"
            )
    return common, notes + [message(code, changes=own) for code, own in changes.items()]
