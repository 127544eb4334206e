"""Loop categories compared across groups of species."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.query.catalogue import Catalogue
from workbench.query.compare.provenance import provenance
from workbench.query.compare.question import Question
from workbench.query.compare.sample import Sample, sample
from workbench.statistics import resampling
from workbench.tables.values import Summary, Table, table_of
from workbench.wording import one_of

FEW_SPECIES = 10
CAVEAT = (
    "ci is the 95% bootstrap interval over species; lower and upper span every decomposition. "
    "Shares depend on the number of stages and the time step, and related species are not "
    "independent."
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Table):
    """The answer, with each species' own values, the models left out, and where it all came from.

    `models` names each model that counted, with its group, and `excluded` each that did not, with
    the reason; `left_out` counts those. `findings` are the notes that are about these data, not
    about the table's columns.
    """

    species: Table = field(kw_only=True)
    models: Table = field(kw_only=True)
    left_out: Table = field(kw_only=True)
    excluded: Table = field(kw_only=True)
    provenance: Summary = field(kw_only=True)
    findings: tuple[str, ...] = field(default=(), kw_only=True)

    def part(self, name: str | None) -> Table:
        """One of its other tables, with the same notes; or itself, for None."""
        if name is None:
            return self
        parts = {"species": self.species, "models": self.models, "left_out": self.left_out}
        parts |= {"excluded": self.excluded, "studies": self.provenance.tables["studies"]}
        return replace(parts[one_of("part", name, parts)], notes=self.notes)

    def sheets(self) -> dict[str, Table]:
        parts = {"comparison": self, "species": self.species, "models": self.models}
        return parts | {"excluded": self.excluded} | self.provenance.sheets()


def compare(catalogue: Catalogue, question: Question, scheme: Scheme) -> Comparison:
    return comparison_of(catalogue, question, scheme, sample(catalogue, question, scheme))


def comparison_of(
    catalogue: Catalogue, question: Question, scheme: Scheme, found: Sample
) -> Comparison:
    share = "r0_share" if question.measure == "r0" else "elasticity"
    numbers = (share, "ci_low", "ci_high", "lower", "upper")
    parts = tuple(f"by_{name}" for name in found.by) if len(found.by) > 1 else ()
    rows = []
    for group in found.groups:
        mean, lower, upper = group.values.mean(axis=0)
        low, high = resampling.mean_interval(group.values[:, 0], question.resamples, question.seed)
        counts, context = (
            (len(group.species), len(group.rows)),
            (group.median_stages, group.time_steps),
        )
        for category, values in zip(
            found.categories, _plain([mean, low, high, lower, upper]), strict=True
        ):
            rows.append(
                (group.name, category, *counts, *values, *context, *group.labels[: len(parts)])
            )
    return Comparison(
        ("group", "category", "species", "models", *numbers, "median_stages", "time_steps", *parts),
        rows,
        f"{'R0' if question.measure == 'r0' else 'Elasticity'} by {scheme.name} category and "
        + " and ".join(found.by),
        (*found.notes, *_few_species(found), CAVEAT),
        frozenset(numbers),
        ("category", *numbers[: 3 if question.measure == "r0" else 5]),
        ("group", "species", "models", "median_stages", "time_steps"),
        findings=(*found.notes, *_few_species(found)),
        **_appendices(catalogue, question, scheme, found),
    )


def contrast(
    catalogue: Catalogue, question: Question, scheme: Scheme, first: str, second: str
) -> Comparison:
    """The first group less the second."""
    found = sample(catalogue, question, scheme, only=(first, second))
    if len(found.groups) < 2:
        raise WorkbenchError("A contrast needs two different groups.")
    one, other = found.groups
    shared = sorted(set(one.species) & set(other.species))
    both = [np.isin(group.species, shared) for group in (one, other)]
    pairs = np.stack([one.values[both[0], 0], other.values[both[1], 0]], axis=1)
    strata = one.values[~both[0], 0], other.values[~both[1], 0], pairs
    low, high = resampling.difference_interval(*strata, question.resamples, question.seed)
    p_values = resampling.permutation_p(*strata, 5 * question.resamples - 1, question.seed)
    (mean, lower, upper), (mean_2, lower_2, upper_2) = (
        one.values.mean(axis=0),
        other.values.mean(axis=0),
    )
    least, most = lower - upper_2, upper - lower_2
    holds = [
        None if np.isnan(a) else bool(a > 1e-9 or b < -1e-9)
        for a, b in zip(least, most, strict=True)
    ]
    size = len(found.categories)
    table = table_of(
        {
            "first": [one.name] * size,
            "second": [other.name] * size,
            "category": found.categories,
            "first_mean": mean,
            "second_mean": mean_2,
            "difference": mean - mean_2,
            "ci_low": low,
            "ci_high": high,
            "p_value": p_values,
            "p_adjusted": resampling.holm(p_values),
            "lower": least,
            "upper": most,
            "sign_holds": holds,
            "first_species": [len(one.species)] * size,
            "second_species": [len(other.species)] * size,
        }
    )
    notes = [
        f"{group.name}: species {len(group.species):,}; models {len(group.rows):,}; median stages "
        f"{group.median_stages:g}; time steps {group.time_steps}."
        for group in (one, other)
    ]
    if shared:
        notes.append(f"Species in both groups ({len(shared):,}) are treated as pairs.")
    notes.append(
        f"p_adjusted is a permutation p-value, with Holm's adjustment for {size} categories. "
        "sign_holds says whether the difference keeps its sign under every decomposition. Related "
        "species are not independent, so both ci and p overstate the evidence."
    )
    return Comparison(
        table.columns,
        table.rows,
        f"{one.name} less {other.name}, by {scheme.name} category",
        (*found.notes, *_few_species(found), *notes),
        frozenset(
            {"first_mean", "second_mean", "difference", "ci_low", "ci_high", "lower", "upper"}
        ),
        ("category", "difference", "ci_low", "ci_high", "p_adjusted", "sign_holds"),
        findings=(*found.notes, *_few_species(found), *notes[:-1]),
        **_appendices(catalogue, question, scheme, found),
    )


def _few_species(found: Sample) -> list[str]:
    few = [group.name for group in found.groups if 1 < len(group.species) < FEW_SPECIES]
    named = ", ".join(few[:6]) + " and others" * (len(few) > 6)
    return [f"With under {FEW_SPECIES} species the interval is too narrow: {named}."] * bool(few)


def _plain(columns: Any) -> list[list[float | None]]:
    return [
        [None if value != value else value for value in row]
        for row in np.transpose(columns).tolist()
    ]


def _appendices(
    catalogue: Catalogue, question: Question, scheme: Scheme, found: Sample
) -> dict[str, Any]:
    groups = found.groups
    numbers = ("r0_share" if question.measure == "r0" else "elasticity", "lower", "upper")
    species = [
        (group.name, name, models, category, *values)
        for group in groups
        for name, models, own in zip(group.species, group.species_models, group.values, strict=True)
        for category, values in zip(found.categories, _plain(own), strict=True)
    ]
    collection, model, name = catalogue["collection"], catalogue["model"], catalogue.species
    members = [
        (group.name, name[row], collection[row], model[row])
        for group in groups
        for row in group.rows
    ]
    revisions = [catalogue.revisions[row] for group in groups for row in group.rows]
    return {
        "species": Table(
            ("group", "species", "models", "category", *numbers),
            species,
            percent=frozenset(numbers),
        ),
        "models": Table(("group", "species", "collection", "model"), members),
        "left_out": found.left_out,
        "excluded": found.excluded,
        "provenance": provenance(
            catalogue.db, question, scheme, found.by, found.left_out, revisions
        ),
    }
