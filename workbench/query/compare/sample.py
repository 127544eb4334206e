"""The models that answer a question, averaged to one value a species; and those left out.

One study can hold hundreds of matrices, so matrices are not the unit. They are averaged within a
population, populations within a species, and only then species within a group.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.language.evaluation import Column
from workbench.language.expression import parse
from workbench.language.loop_fields import Stage, misfits
from workbench.language.schemes import UNCLASSIFIED, Scheme
from workbench.model import Floats, species_key
from workbench.query.catalogue import STALE, Catalogue, Selection
from workbench.query.compare import exclusions
from workbench.query.compare.exclusions import Reason
from workbench.query.compare.grouping import Grouping, groupings, levels
from workbench.query.compare.question import Question
from workbench.query.stored_categories import StoredCategories
from workbench.store.inputs.revisions import stage_names
from workbench.tables.plain_text import cell_text
from workbench.tables.values import Table
from workbench.wording import counted, one_of, suggestion

# With its species, the metadata that tells one population from another.
POPULATION = ("SpeciesAuthor", "MatrixPopulation")


@dataclass(frozen=True, eq=False)
class Group:
    """`values[species, what, category]`, where what is the share, its lower and its upper bound."""

    labels: tuple[str, ...]
    species: list[str]
    values: Floats
    species_models: list[int]
    rows: list[int]
    median_stages: float
    time_steps: str

    @property
    def name(self) -> str:
        return " / ".join(self.labels)


@dataclass(frozen=True, eq=False)
class Sample:
    by: tuple[str, ...]
    categories: tuple[str, ...]
    groups: list[Group]
    left_out: Table
    excluded: Table
    reasons: dict[int, Reason]
    notes: tuple[str, ...]


def candidates(catalogue: Catalogue, question: Question) -> Selection:
    """The models that the question asks about, before any is left out."""
    selection = catalogue.select(question.where, question.preset)
    if not question.species:
        return selection
    names = catalogue["species"]
    known = set(names) - {None}
    spelled = {name: species_key(name) for name in known}
    for name in question.species:
        if species_key(name) not in spelled.values():
            raise WorkbenchError(f"There is no species {name!r}.{suggestion(name, sorted(known))}")
    wanted = set(map(species_key, question.species))
    rows = [row for row in selection.rows if spelled.get(names[row]) in wanted]
    emptied = () if rows else ("No model of those species is among the selected ones.",)
    return Selection(rows, selection.notes + emptied)


class NothingToCompare(WorkbenchError):
    """Every model was left out; `reasons` says why, by their places in the catalogue."""

    reasons: dict[int, Reason]


class _Sieve:
    """Each model that is dropped keeps the first reason that it was dropped for."""

    def __init__(self, rows: list[int]) -> None:
        self.rows = rows
        self.reasons: dict[int, Reason] = {}

    def drop(self, reason: Callable[[int], Any]) -> None:
        self.reasons |= {row: found for row in self.rows if (found := reason(row))}
        self.rows = [row for row in self.rows if row not in self.reasons]


def sample(
    catalogue: Catalogue, question: Question, scheme: Scheme, only: Sequence[str] = ()
) -> Sample:
    """Of all groups, or `only` those named, in that order."""
    if question.measure == "r0" and scheme.unit == "transition":
        raise WorkbenchError(
            f"R0 is divided among loops, but scheme {scheme.name!r} sorts transitions."
        )
    by = groupings(catalogue, question.by)
    selection = candidates(catalogue, question)
    sieve, notes = _Sieve(selection.rows), [*scheme.remarks, *selection.notes]
    place = {row: k for k, row in enumerate(sieve.rows)}
    shares = catalogue.categories(scheme, "r0" if question.measure == "r0" else "loops", sieve.rows)
    _drop_unfit(sieve, catalogue, question, scheme, by, shares)
    members = _members(sieve, by, question.bins)
    if only and members:
        named = {" / ".join(labels): labels for labels in members}
        wanted = [named.get(name) or named[one_of("group", name, named)] for name in only]
        members = {labels: members[labels] for labels in wanted}
        inside = {row for rows in members.values() for row in rows}
        sieve.drop(lambda row: row not in inside and exclusions.OTHER_GROUP)

    collection, model, species = catalogue["collection"], catalogue["model"], catalogue.species
    dropped = [
        (collection[row], model[row], why.label) for row, why in sorted(sieve.reasons.items())
    ]
    excluded = Table(("collection", "model", "reason"), dropped, "Models left out")
    left_out = Table(
        ("reason", "models"), Counter(excluded["reason"]).most_common(), excluded.title
    )
    notes += _account(len(sieve.rows), left_out)
    if not members:
        error = NothingToCompare(" ".join(["There is no model to compare.", *notes]))
        error.reasons = sieve.reasons
        raise error

    values = np.full((len(place), 3, len(scheme.categories) + 1), np.nan)
    values[:, 0] = shares.values["share"]
    if question.measure == "r0":
        meanings = catalogue["r0_meaning"]
        notes += _r0_notes([meanings[row] for row in sieve.rows])
    else:
        bounds = catalogue.categories(scheme, "bounds", sieve.rows)
        current = np.array([place[row] for row in sieve.rows])[bounds.current]
        values[current, 1:] = np.stack([bounds.values["lower"], bounds.values["upper"]], axis=1)[
            bounds.current
        ]
        notes += _bounds_notes(bounds.methods)
    notes += _scheme_notes(catalogue, scheme, sieve.rows)
    notes += _species_notes(question, {species[row] for row in sieve.rows})
    categories = (*scheme.categories, *[UNCLASSIFIED] * (UNCLASSIFIED in question.include))
    context = [species, *map(catalogue.optional, (*POPULATION, "stages", "time_step"))]
    groups = [
        _group(context, labels, rows, values[[place[row] for row in rows], :, : len(categories)])
        for labels, rows in members.items()
    ]
    return Sample(
        tuple(each.name for each in by),
        categories,
        groups,
        left_out,
        excluded,
        sieve.reasons,
        tuple(notes),
    )


def _drop_unfit(
    sieve: _Sieve,
    catalogue: Catalogue,
    question: Question,
    scheme: Scheme,
    by: list[Grouping],
    shares: StoredCategories,
) -> None:
    kinds, status, flags, species = (
        catalogue[name] for name in ("kind", "status", "flags", "species")
    )
    current = dict(zip(sieve.rows, shares.current, strict=True))
    method = dict(zip(sieve.rows, shares.methods, strict=True))
    fields = [field for each in by for field in each.fields]
    kind = _kind(question, fields, {kinds[row] for row in sieve.rows})
    sieve.drop(lambda row: kind not in ("all", kinds[row]) and exclusions.other_kind(kinds[row]))
    sieve.drop(lambda row: status[row] != "ok" and exclusions.not_ok(status[row]))
    sieve.drop(lambda row: not current[row] and exclusions.STALE_RESULTS)
    if UNCLASSIFIED not in question.include:
        reason = exclusions.unclassified(scheme.needs)
        sieve.drop(lambda row: method[row] == UNCLASSIFIED and reason)
    if "no_reproduction" not in question.include:
        sieve.drop(lambda row: "no_reproduction" in flags[row] and exclusions.NO_REPRODUCTION)
    sieve.drop(lambda row: method[row] is None and exclusions.NO_R0)
    sieve.drop(lambda row: species[row] is None and exclusions.lacking("species name"))


def _members(
    sieve: _Sieve, by: list[Grouping], bins: int | Sequence[float] | None
) -> dict[tuple[str, ...], list[int]]:
    """The models of each group, by its labels, with the groups in order."""
    keys: dict[int, tuple[Any, ...]] = dict.fromkeys(sieve.rows, ())
    for each in by:
        cuts = bins if each is by[-1] and sieve.rows else None
        reason = exclusions.lacking(f"value of {each.name}{' within the bins' if cuts else ''}")
        lacking = {}
        for row, level in zip(sieve.rows, levels(each, sieve.rows, cuts), strict=True):
            keys[row] += (level,)
            if level is None:
                lacking[row] = reason
        sieve.drop(lacking.get)
    members: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row in sorted(sieve.rows, key=keys.__getitem__):
        members[tuple(level.label for level in keys[row])].append(row)
    return members


def _kind(question: Question, fields: list[str], present: set[str]) -> str:
    """Kinds of model are mixed only on request, which naming `kind` in the question is."""
    named = parse(question.where).names if question.where and question.where.strip() else ()
    if question.kind:
        return question.kind
    if len(present) == 1 or "kind" in [*fields, *map(str.casefold, named)]:
        return "all"
    return "constant"


def _group(
    context: list[Column], labels: tuple[str, ...], rows: list[int], values: Floats
) -> Group:
    species, authors, sites, stages, time_steps = context
    populations = [(species[row], authors[row], sites[row]) for row in rows]
    names, means = species_means(populations, values)
    models = Counter(species[row] for row in rows)
    sizes = sorted(stages[row] for row in rows)
    steps = {time_steps[row] and float(f"{time_steps[row]:.3g}") for row in rows}
    spans = [cell_text(step) for step in sorted(steps - {None})] + ["unknown"] * (None in steps)
    median = (sizes[len(sizes) // 2] + sizes[(len(sizes) - 1) // 2]) / 2
    return Group(
        labels, names, means, [models[name] for name in names], rows, median, ", ".join(spans)
    )


def species_means(
    populations: Sequence[tuple[Any, ...]], values: Floats
) -> tuple[list[str], Floats]:
    """`populations` gives each model's population, whose first item is its species."""
    sizes = Counter(populations)
    populations_of = Counter(population[0] for population in sizes)
    names = sorted(populations_of)
    number = {name: k for k, name in enumerate(names)}
    weights = np.array([1 / (sizes[each] * populations_of[each[0]]) for each in populations])
    means = np.zeros((len(names), *values.shape[1:]))
    np.add.at(means, [number[each[0]] for each in populations], (values.T * weights).T)
    return names, means


def _account(kept: int, left_out: Table) -> list[str]:
    reasons = "; ".join(f"{count:,} {reason}" for reason, count in left_out.rows)
    total = sum(left_out["models"])
    notes = [f"{counted(kept, 'model')} counted, {total:,} left out{': ' * bool(total)}{reasons}."]
    if not kept and any(reason.startswith("of another kind") for reason in left_out["reason"]):
        notes.append("Choose a kind with --kind.")
    if "stale" in left_out["reason"]:
        notes.append(f"This answer is incomplete, since some results are stale. {STALE}")
    return notes


def _species_notes(question: Question, present: set[str]) -> list[str]:
    keys = set(map(species_key, present))
    absent = ", ".join(name for name in question.species if species_key(name) not in keys)
    return [f"No model is left of: {absent}."] if absent else []


def _bounds_notes(methods: list[str | None]) -> list[str]:
    notes = []
    if outer := methods.count("outer"):
        notes.append(
            f"The bounds of {counted(outer, 'model')} are outer: safe, but maybe too wide."
        )
    if stale := methods.count(None):
        notes.append(
            f"Bounds are stale for {counted(stale, 'model')}, so their groups have none. {STALE}"
        )
    return notes


def _r0_notes(meanings: list[str]) -> list[str]:
    return [
        f"These are shares of R0, which have no bounds: of offspring in "
        f"{counted(meanings.count('offspring'), 'model')}, and of R0's elasticity to fertility in "
        f"{meanings.count('elasticity_share'):,}."
    ]


def _scheme_notes(catalogue: Catalogue, scheme: Scheme, rows: list[int]) -> list[str]:
    if not scheme.reads_names:
        return []
    names = stage_names(catalogue.db, [catalogue.revisions[row] for row in rows])
    return misfits(scheme.conditions, [Stage(number, name, None) for number, name in names])
