"""The groups of a comparison, each with one value for each of its units."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from workbench.diagnostics import message
from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.model import Floats
from workbench.query.catalogue import Catalogue
from workbench.query.compare import exclusions
from workbench.query.compare.exclusions import NothingToCompare
from workbench.query.compare.grouping import (
    Grouping,
    Level,
    bin_edges,
    grouped_fields,
    groupings,
    levels,
    named_edges,
)
from workbench.query.compare.pool import ModelValues, Pool, Unit
from workbench.query.compare.question import Question
from workbench.query.selection import own_models_notes
from workbench.results.plain_text import cell_text
from workbench.wording import one_of

Members = dict[tuple[str, ...], list[int]]


@dataclass(frozen=True, eq=False)
class Group:
    """One group's models and units. The shares and bounds are indexed by `[unit, category]`.

    `unit_weights` has each model's weight in the mean of its unit.
    """

    labels: tuple[str, ...]
    rows: list[int]
    unit_weights: Floats
    units: list[Unit]
    shares: Floats
    lower: Floats
    upper: Floats
    median_stages: float
    time_steps: str

    @property
    def name(self) -> str:
        return " / ".join(self.labels)

    @property
    def weights(self) -> Floats:
        """Each model's weight in the group's mean. They sum to 1."""
        return self.unit_weights / len(self.units)

    @property
    def species(self) -> int:
        return len({unit[0] for unit in self.units})


@dataclass(frozen=True, eq=False)
class Sample:
    by: tuple[str, ...]
    pool: Pool
    values: ModelValues
    groups: list[Group]


def sample(
    catalogue: Catalogue, question: Question, scheme: Scheme, only: Sequence[str] = ()
) -> Sample:
    """Return the sample with all its groups, or `only` the two that are named, in that order."""
    if question.paired and not only:
        raise WorkbenchError("--paired is for `contrast`, which has two groups to pair.")
    pool = Pool(catalogue, question, scheme, grouped_fields(catalogue, question.by))
    by, screening = groupings(pool.catalogue, question.by), pool.screening
    members = group_members(pool, by, only)
    if only and screening.rows:
        members = _two_of(members, only, pool)
    if not screening.rows:
        raise NothingToCompare(screening, pool.notes)
    values, left = pool.values(), set(screening.rows)
    members = {labels: [row for row in rows if row in left] for labels, rows in members.items()}
    groups = [group_of(pool, values, labels, rows) for labels, rows in members.items() if rows]
    return Sample(tuple(each.name for each in by), pool, values, groups)


def group_members(pool: Pool, by: list[Grouping], only: Sequence[str] = ()) -> Members:
    """Map each group's labels to its selected models, and exclude the models with no group."""
    screening, bins = pool.screening, pool.question.bins
    if not screening.rows:
        return {}
    fields = [field for each in by for field in each.fields]
    pool.notes += pool.catalogue.stale_field_notes(screening.rows, fields)
    keys: dict[int, tuple[Level, ...]] = dict.fromkeys(pool.selected, ())
    for each in by:
        edges = None
        if bins is not None and each is by[-1] and screening.rows:
            edges = _edges(pool, each, bins, only)
        found = zip(keys.items(), levels(each, list(keys), edges), strict=True)
        keys = {row: (*key, level) for (row, key), level in found if level is not None}
        what = f"value of {each.name}{' within the bins' if edges else ''}"
        lacking = {
            row: exclusions.lacking(what, *pool.catalogue.absent(row, each.fields))
            for row in screening.rows
            if row not in keys
        }
        screening.drop(lacking.get)
    rows_of = defaultdict(list)
    for row, key in keys.items():
        rows_of[key].append(row)
    members: Members = defaultdict(list)
    for key in sorted(rows_of):
        members[tuple(level.label for level in key)] += rows_of[key]
    return members


def _edges(
    pool: Pool, grouping: Grouping, bins: int | Sequence[float], only: Sequence[str]
) -> list[float]:
    """Return the bins' edges. Quantiles move with the data, so a contrast keeps those it names."""
    edges = bin_edges(grouping, bins, pool)
    named = named_edges(only) if only and isinstance(bins, int) else None
    if named is None or {*named} - {math.inf} <= {*edges}:
        return edges
    pool.notes.append(message("bins_cut_as_named", bins=bins, edges=cell_text(tuple(edges))))
    return named


def _two_of(members: Members, names: Sequence[str], pool: Pool) -> Members:
    """Return the two named groups, and narrow the screening to their models."""
    screening, named = pool.screening, {" / ".join(labels): labels for labels in members}
    wanted = [named.get(name) or named[one_of("group", name, named)] for name in names]
    if wanted[0] == wanted[1]:
        raise WorkbenchError("A contrast needs two different groups.")
    inside = {row for labels in wanted for row in members[labels]}
    grouped = {row for rows in members.values() for row in rows}
    groupless = {
        row: list(why.lacks) for row, why in screening.reasons.items() if row not in grouped
    }
    pool.notes += own_models_notes(pool.catalogue, groupless)
    screening.confine(inside)
    left = set(screening.rows)
    for labels in wanted:
        if left.isdisjoint(members[labels]):
            screening.confine(set(members[labels]))
            raise NothingToCompare(screening, [message("group_is_empty", group=" / ".join(labels))])
    if pool.question.paired:
        level = pool.question.pair_level
        one, other = (
            {pool.unit_of(row, level) for row in members[k] if row in left} for k in wanted
        )
        if not (shared := one & other):
            cause = f"No {level} is in both groups, so there are no pairs."
            raise WorkbenchError(" ".join([cause, *pool.catalogue.sites.namesake_notes(left)]))
        screening.drop(
            lambda row: pool.unit_of(row, level) not in shared and exclusions.unpaired(level)
        )
    return {labels: members[labels] for labels in wanted}


def paired_rows(pool: Pool, groups: list[list[int]]) -> list[list[int]]:
    """Return two groups' models. If the question is paired, keep only those that have a pair."""
    if not pool.question.paired:
        return groups
    level = pool.question.pair_level
    shared = set.intersection(*({pool.unit_of(row, level) for row in rows} for rows in groups))
    return [[row for row in rows if pool.unit_of(row, level) in shared] for rows in groups]


def group_of(pool: Pool, values: ModelValues, labels: tuple[str, ...], rows: list[int]) -> Group:
    level = pool.question.unit
    stages, time_steps = pool.catalogue["stages"], pool.catalogue["time_step"]
    own = np.stack([values.shares[rows], values.lower[rows], values.upper[rows]], axis=1)
    weights = pool.weights(rows, level)
    units, means = pool.averaged(rows, own, level, weights)
    steps = {step and float(f"{step:.3g}") for step in {time_steps[row] for row in rows}}
    spans = [cell_text(step) for step in sorted(steps - {None})]
    return Group(
        labels,
        rows,
        weights,
        units,
        shares=means[:, 0],
        lower=means[:, 1],
        upper=means[:, 2],
        median_stages=float(median(stages[row] for row in rows)),
        time_steps=", ".join([*spans, "unknown"] if None in steps else spans),
    )
