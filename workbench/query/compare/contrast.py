"""The difference between two groups: its test, and what is left of it on the common stages."""

import numpy as np

from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.model import Floats
from workbench.query.catalogue import Catalogue
from workbench.query.compare import biases
from workbench.query.compare.comparison import PLURALS, Comparison, appendices, on_stages
from workbench.query.compare.question import Question
from workbench.query.compare.sample import Group, Sample, sample
from workbench.statistics.differences import difference
from workbench.statistics.inference import Inference
from workbench.statistics.multiplicity import holm
from workbench.tables.values import Table, table_of
from workbench.wording import counted

# A difference of less than a point is not remarked on, whatever becomes of it.
_NOTABLE = 0.01
_FEW = 5
_PERCENT = frozenset(
    {"first_mean", "second_mean", "difference", "ci_low", "ci_high", "lower", "upper"}
    | {"common_difference", "common"}
)


def contrast(
    catalogue: Catalogue, question: Question, scheme: Scheme, first: str, second: str
) -> Comparison:
    """The first group less the second."""
    found = sample(catalogue, question, scheme, only=(first, second))
    pool, (one, other) = found.pool, found.groups
    shared = set(one.units) & set(other.units)
    tested = _tested(one, other, question)
    observed = one.shares.mean(axis=0) - other.shares.mean(axis=0)
    least = one.lower.mean(axis=0) - other.upper.mean(axis=0)
    most = one.upper.mean(axis=0) - other.lower.mean(axis=0)
    common, common_notes = _on_common_stages(found, observed)
    size = len(pool.categories)
    table = table_of(
        {
            "first": [one.name] * size,
            "second": [other.name] * size,
            "category": pool.categories,
            "first_mean": one.shares.mean(axis=0),
            "second_mean": other.shares.mean(axis=0),
            "difference": observed,
            "ci_low": tested.ci_low,
            "ci_high": tested.ci_high,
            "p_value": tested.p_value,
            "p_adjusted": holm(tested.p_value),
            "lower": least,
            "upper": most,
            "sign_holds": np.where(np.isnan(least), None, (least > 1e-9) | (most < -1e-9)),
            "first_species": [one.species] * size,
            "second_species": [other.species] * size,
            "common_difference": common,
            "first_units": [len(one.units)] * size,
            "second_units": [len(other.units)] * size,
            "shared_units": [len(shared)] * size,
            "no_test": [each and each.value for each in tested.reasons],
        }
    )
    by_age = biases.age_classified_shares(pool, found.groups)
    findings = [
        *pool.notes,
        *pool.sieve.account("in the two groups"),
        *map(_described, found.groups, by_age),
        *biases.pool_notes(pool, found.values),
        *biases.group_notes(pool, found.groups, by_age),
        *_overlap_notes(found, len(shared)),
        *_untested_notes(table, found),
        *common_notes,
    ]
    tests = counted(sum(each is None for each in tested.reasons), "test")
    legend = (
        f"ci is the 95% interval over {PLURALS[question.unit]}, and p_adj its p-value with Holm's "
        f"adjustment for {tests}. sign_holds says whether the difference keeps its sign under "
        "every decomposition, and common is the difference on the common stages."
    )
    if max(one.species, other.species) > 1:
        legend += " Related species are not independent, so both ci and p overstate the evidence."
    within = f" within {PLURALS[question.pair_level]}" if question.paired else ""
    return Comparison(
        table.columns,
        table.rows,
        f"{one.name} less {other.name}{within}, by {scheme.name} category{on_stages(question)}",
        percent=_PERCENT,
        printed_as=_printed(table),
        **appendices(found, findings, legend),
    )


def _tested(one: Group, other: Group, question: Question) -> Inference:
    shared = set(one.units) & set(other.units)
    in_both = [np.array([unit in shared for unit in group.units]) for group in (one, other)]
    pairs = np.stack([one.shares[in_both[0]], other.shares[in_both[1]]], axis=1)
    alone = one.shares[~in_both[0]], other.shares[~in_both[1]]
    return difference(*alone, pairs, question.resamples, question.seed)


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
        f"{group.median_stages:g}; time steps {group.time_steps}{aged}."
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
    if question.unit == "species" and len(found.pool.sieve.species()) == 1:
        notes.append("To compare within one species, use --unit population or --unit model.")
    return notes


def has_common_stages(question: Question, scheme: Scheme) -> bool:
    try:
        scheme.require_common_stages()
    except WorkbenchError:
        return False
    return question.measure != "r0"


def _on_common_stages(found: Sample, observed: Floats) -> tuple[Floats, list[str]]:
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
    if lacking := len(pool.sieve.rows) - sum(map(len, sides)):
        notes.append(
            f"common_difference leaves out {counted(lacking, 'model')} for lack of common stages."
        )
    if not all(sides):
        return absent, notes
    one, other = (
        pool.averaged(rows, shares[rows], pool.question.unit)[1].mean(axis=0) for rows in sides
    )
    common, lost = one - other, []
    arises = one + other > 0
    for category, before, after, there in zip(
        pool.categories, observed, common, arises, strict=True
    ):
        if abs(before) >= _NOTABLE and after / before < 0.5:
            fate = "changes sign" if after / before < -1e-6 else "loses most of its size"
            if not there:
                fate = "is lost, since no loop there is of that category"
            lost.append(f"{category} {fate} ({100 * before:+.1f} to {100 * after:+.1f} points)")
    if lost:
        notes.append(
            f"On the common stages the difference in {', and in '.join(lost)}. It may come from "
            "how the matrices were drawn, and not from the organisms. Test it with --stages "
            "common."
        )
    return common, notes
