"""The models that answer a question, averaged to one value a species; and those left out.

One study can hold hundreds of matrices, so matrices are not the unit. They are averaged within a
population, populations within a species, and only then species within a group.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.model import Floats, WorkbenchError
from workbench.query.catalogue import STALE, Catalogue, Selection
from workbench.query.expression import parse, suggestion
from workbench.query.grouping import Level, groupings, levels
from workbench.query.layout import cell_text, counted
from workbench.query.loop_fields import Stage, unmatched_visits
from workbench.query.question import Question
from workbench.query.schemes import UNCLASSIFIED, Scheme
from workbench.query.table import Table
from workbench.store import reading
from workbench.store.traits import spelling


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
    notes: tuple[str, ...]


def candidates(catalogue: Catalogue, question: Question) -> Selection:
    """The models that the question asks about, before any is left out."""
    selection = catalogue.select(question.where, question.preset)
    if not question.species:
        return selection
    names = catalogue["species"]
    known = set(names) - {None}
    spelled = {name: spelling(name) for name in known}
    for name in question.species:
        if spelling(name) not in spelled.values():
            raise WorkbenchError(f"There is no species {name!r}.{suggestion(name, sorted(known))}")
    wanted = set(map(spelling, question.species))
    return Selection(
        [row for row in selection.rows if spelled.get(names[row]) in wanted], selection.notes
    )


class _Sieve:
    def __init__(self, rows: list[int]) -> None:
        self.rows = rows
        self.left_out: Counter[str] = Counter()

    def drop(self, reason: Callable[[int], Any]) -> None:
        reasons = list(map(reason, self.rows))
        self.left_out.update(filter(None, reasons))
        self.rows = [row for row, found in zip(self.rows, reasons, strict=True) if not found]


def sample(catalogue: Catalogue, question: Question, scheme: Scheme) -> Sample:
    by = groupings(catalogue, question.by)
    selection = candidates(catalogue, question)
    sieve, notes = _Sieve(selection.rows), list(selection.notes)
    if question.measure == "r0" and scheme.unit == "transition":
        raise WorkbenchError(
            f"R0 is divided among loops, but scheme {scheme.name!r} sorts transitions."
        )
    kinds, status, flags, species = (
        catalogue[name] for name in ("kind", "status", "flags", "species")
    )
    kind = _kind(
        question, [field for each in by for field in each.fields], {kinds[r] for r in sieve.rows}
    )
    sieve.drop(lambda row: kind not in ("all", kinds[row]) and f"{kinds[row]} model (see --kind)")
    sieve.drop(lambda row: status[row] != "ok" and status[row])

    place = {row: k for k, row in enumerate(sieve.rows)}
    shares = catalogue.category_values(
        scheme, "r0" if question.measure == "r0" else "loops", sieve.rows
    )
    values = np.full((len(place), 3, len(scheme.categories) + 1), np.nan)
    values[:, 0] = shares.first
    bounds = None
    if question.measure != "r0":
        bounds = catalogue.category_values(scheme, "bounds", sieve.rows)
        values[bounds.current, 1:] = np.stack([bounds.first, bounds.second], axis=1)[bounds.current]
    sieve.drop(lambda row: not shares.current[place[row]] and "stale")
    if UNCLASSIFIED not in question.include:
        reason = f"unclassified (the scheme needs {scheme.needs})"
        sieve.drop(lambda row: shares.methods[place[row]] == UNCLASSIFIED and reason)
    if "no_reproduction" not in question.include:
        sieve.drop(lambda row: "no_reproduction" in flags[row] and "no_reproduction")
    sieve.drop(lambda row: shares.methods[place[row]] is None and "R0 is absent, zero or infinite")
    sieve.drop(lambda row: species[row] is None and "no species name")

    keys: dict[int, tuple[Any, ...]] = dict.fromkeys(sieve.rows, ())
    for each in by:
        bins = question.bins if each is by[-1] and sieve.rows else None
        for row, level in zip(sieve.rows, levels(each, sieve.rows, bins), strict=True):
            keys[row] += (level,)
        reason = f"no value of {each.name}" + (" within the bins" if bins else "")
        sieve.drop(lambda row, reason=reason: keys[row][-1] is None and reason)  # type: ignore[misc]
    members: dict[tuple[Level, ...], list[int]] = defaultdict(list)
    for row in sieve.rows:
        members[keys[row]].append(row)
    categories = (*scheme.categories, *[UNCLASSIFIED] * (UNCLASSIFIED in question.include))
    values = values[:, :, : len(categories)]
    groups = [
        _group(catalogue, key, rows, values[[place[row] for row in rows]])
        for key, rows in sorted(members.items())
    ]

    left_out = Table(("reason", "models"), sieve.left_out.most_common(), "Models left out")
    notes += _account(len(sieve.rows), left_out)
    if not groups:
        raise WorkbenchError(" ".join(["There is no model to compare.", *notes]))
    if bounds is not None:
        notes += _bounds_notes([bounds.methods[place[row]] for row in sieve.rows])
    else:
        notes += _r0_notes([catalogue["r0_meaning"][row] for row in sieve.rows])
    notes += _scheme_notes(catalogue, scheme, sieve.rows)
    if absent := set(map(spelling, question.species)) - {spelling(species[r]) for r in sieve.rows}:
        notes.append(f"No model is left of: {', '.join(sorted(absent))}.")
    return Sample(tuple(each.name for each in by), categories, groups, left_out, tuple(notes))


def _kind(question: Question, fields: list[str], present: set[str]) -> str:
    """Kinds of model are mixed only on request, which naming `kind` in the question is."""
    named = parse(question.where).names if question.where and question.where.strip() else ()
    if question.kind:
        return question.kind
    if len(present) == 1 or "kind" in [*fields, *map(str.casefold, named)]:
        return "all"
    if present and "constant" not in present:
        raise WorkbenchError(
            f"These models are of several kinds: {', '.join(sorted(present))}. Choose with --kind, "
            "or mix them with --kind all."
        )
    return "constant"


def _group(catalogue: Catalogue, key: tuple[Level, ...], rows: list[int], values: Floats) -> Group:
    species, authors, sites = (
        catalogue.optional(n) for n in ("species", "SpeciesAuthor", "MatrixPopulation")
    )
    populations = [(species[row], authors[row], sites[row]) for row in rows]
    names, means = species_means(populations, values)
    models = Counter(species[row] for row in rows)
    stages, time_steps = catalogue["stages"], catalogue["time_step"]
    sizes = sorted(stages[row] for row in rows)
    steps = {time_steps[row] and float(f"{time_steps[row]:.3g}") for row in rows}
    spans = [cell_text(step) for step in sorted(steps - {None})] + ["unknown"] * (None in steps)
    median = (sizes[len(sizes) // 2] + sizes[(len(sizes) - 1) // 2]) / 2
    labels = tuple(level.label for level in key)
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
    if "stale" in left_out["reason"]:
        notes.append(f"This answer is incomplete, since some results are stale. {STALE}")
    return notes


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
    names = reading.stage_names(catalogue.db, [catalogue.revisions[row] for row in rows])
    stages = [Stage(number, name, None) for number, name in names]
    unmatched = dict.fromkeys(
        each for rule in scheme.conditions for each in unmatched_visits(rule, stages)
    )
    known = [name for _, name in names]
    return [
        f"No stage of these models fits {each!r}.{suggestion(str(each), known)}"
        for each in unmatched
    ]
