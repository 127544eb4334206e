"""Periodic and stochastic models built from stored ones, and kept in step with their members."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.curation import importing
from workbench.errors import WorkbenchError
from workbench.model import Model
from workbench.query.catalogue import Catalogue, Selection, locate
from workbench.store.inputs import collections, compositions
from workbench.store.inputs.collections import Origin
from workbench.store.inputs.compositions import COLLECTION, Composition
from workbench.store.inputs.revisions import load_models
from workbench.store.sql import Connection
from workbench.tables.values import Summary, Table
from workbench.wording import counted

FEWEST_YEARS = 3
# What a matrix must be to count as one year of a population, and the word for one that is not.
_YEARLY = (
    ("time_step", 1, "yearly"),
    ("MatrixTreatment", "Unmanipulated", "unmanipulated"),
    ("MatrixComposite", "Individual", "individual"),
)


def assembled(recipe: Composition, members: Sequence[Model]) -> Model:
    """It inherits the species, the time step and the metadata that all its members share."""
    first = members[0]
    for member in members:
        if member.kind != "constant":
            raise WorkbenchError(
                f"Member {member.name!r} is {member.kind}; members must be constant."
            )
        # A phase's rows are the next one's columns, which may be other stages, but not reordered
        # ones.
        comparable = recipe.kind == "stochastic" or sorted(_stages(member)) == sorted(
            _stages(first)
        )
        if comparable and _stages(member) != _stages(first):
            raise WorkbenchError(
                f"Members {first.name!r} and {member.name!r} have different stages. The states of "
                "an "
                "environment need the same stages, in the same order."
            )
    steps = {member.time_step for member in members}
    if recipe.kind == "stochastic" and len(steps - {None}) > 1:
        raise WorkbenchError(
            "The members have different time steps, so they are not states of one model."
        )
    shared = {
        name: value
        for name, value in first.metadata.items()
        if all(member.metadata.get(name) == value for member in members)
    }
    return Model(
        projections=[member.projections[0].replace(name=member.name) for member in members],
        kind=recipe.kind,
        name=recipe.name,
        species=first.species if len({member.species for member in members}) == 1 else None,
        time_step=first.time_step if len(steps) == 1 else None,
        metadata=shared | {"Members": " ".join(member.name for member in members)},
        probabilities=recipe.probabilities,
        steps=recipe.steps,
        seed=recipe.seed,
    )


def _stages(model: Model) -> tuple[str, ...]:
    return tuple(" ".join(name.casefold().split()) for name in model.stages)


def synchronise(
    db: Connection, recipes: list[Composition], source: str
) -> tuple[importing.Update, list[str]]:
    """Make the collection of environments match these recipes and their members as they are now."""
    current = compositions.current_revisions(db)
    ids = sorted({member for recipe in recipes for member in recipe.members} & current.keys())
    members = dict(zip(ids, load_models(db, [current[each] for each in ids]), strict=True))
    delivery, troubles = importing.Delivery(COLLECTION, Origin(source)), {}
    for recipe in recipes:
        try:
            if not members.keys() >= set(recipe.members):
                raise WorkbenchError("A member is retired.")
            delivery.models[recipe.name] = assembled(
                recipe, [members[each] for each in recipe.members]
            )
        except WorkbenchError as error:
            troubles[recipe.name] = str(error)
    update = importing.plan(db, delivery, add=False)
    importing.apply(db, update)
    compositions.keep_recipes(db, recipes)
    retired = [
        f"Environment {name!r} is retired. {troubles.get(name, 'A member was removed.')}"
        for name in update.retired
        if name in troubles or source == collections.REBUILT
    ]
    more = [f"So are {len(retired) - 3:,} more."] * (len(retired) > 3)
    return update, [*retired[:3], *more]


def refresh(db: Connection) -> list[str]:
    """After members may have changed. Returns what the user should know."""
    recipes = compositions.recipes(db)
    if not recipes and collections.collection_id(db, COLLECTION) is None:
        return []
    update, notes = synchronise(db, recipes, collections.REBUILT)
    rebuilt = len(update.added) + len(update.changed)
    return [f"Rebuilt {counted(rebuilt, 'environment')} whose members changed."] * bool(
        rebuilt
    ) + notes


def build_named(db: Connection, recipe: Composition, references: Sequence[str]) -> Table:
    if len(references) < 2:
        raise WorkbenchError("An environment needs two or more members. Name them, or pass --all.")
    found = [locate(db, reference) for reference in references]
    members = load_models(db, [revision or 0 for _, _, _, revision in found])
    recipe = replace(recipe, members=tuple(row[0] for row in found))
    if recipe.kind == "stochastic" and recipe.probabilities is None:
        recipe = replace(recipe, probabilities=(1 / len(found),) * len(found))
    recipe = replace(recipe, name=assembled(recipe, members).name)
    others = [each for each in compositions.recipes(db) if each.name != recipe.name]
    update, notes = synchronise(db, [*others, recipe], "environment")
    if len(set(map(_stages, members))) > 1:
        notes.append("Its members name their stages differently; they were joined by position.")
    if len({member.species for member in members}) > 1:
        notes.append("Its members are of different species, so it has none.")
    return importing.report(
        [replace(update, unchanged=int(not update.added + update.changed))], notes
    )


def build_all(catalogue: Catalogue, selection: Selection, template: Composition) -> Summary:
    """One environment, of equally likely years, for each population that has enough of them."""
    db, rows = catalogue.db, [row for row in selection.rows if catalogue["kind"][row] == "constant"]
    authors, sites = catalogue.optional("SpeciesAuthor"), catalogue.optional("MatrixPopulation")
    collection, species = catalogue["collection"], catalogue["species"]
    populations: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for row in rows:
        populations[collection[row], authors[row] or species[row], sites[row]].append(row)

    conditions = [(name, catalogue.optional(name), value, word) for name, value, word in _YEARLY]
    built: dict[str, Composition] = {}
    passed_over = []
    for (home, author, site), own in populations.items():
        sets, reason = _years(catalogue, own, conditions) if author else ([], "no species name")
        if not sets:
            passed_over.append((home, author, site, len(own), reason))
        for members in sets:
            name = base = " ".join(f"{author}@{site or home}".replace("/", "-").split())
            copies = 1
            while name in built:
                name = f"{base}~{(copies := copies + 1)}"
            ids = tuple(catalogue.model_ids[row] for row in members)
            built[name] = replace(
                template, name=name, members=ids, probabilities=(1 / len(ids),) * len(ids)
            )
    asked = {catalogue.model_ids[row] for row in rows}
    current = set(catalogue.model_ids)
    others = [
        each
        for each in compositions.recipes(db)
        if each.name not in built
        and not (
            each.automatic
            and (asked.intersection(each.members) or not current.issuperset(each.members))
        )
    ]
    update, notes = synchronise(db, [*others, *built.values()], "environment --all")
    reasons: dict[str, int] = defaultdict(int)
    for *_, reason in passed_over:
        reasons[reason] += 1
    facts = {
        "environments": len(built),
        "added": len(update.added),
        "changed": len(update.changed),
        "retired": len(update.retired),
        "populations_passed_over": len(passed_over),
    }
    tables = {
        "reasons": Table(
            ("reason", "populations"), list(reasons.items()), "Populations passed over"
        ),
        "passed_over": Table(
            ("collection", "species", "population", "matrices", "reason"), passed_over
        ),
    }
    listed = ["--format csv lists each population that was passed over."] * bool(passed_over)
    all_notes = (*selection.notes, *notes, *listed)
    return Summary(
        facts, tables, notes=all_notes, main="passed_over", unprinted=frozenset({"passed_over"})
    )


def _years(
    catalogue: Catalogue, rows: list[int], conditions: list[Any]
) -> tuple[list[list[int]], str]:
    """A population's sets of years on the same stages, and why there is none if there isn't."""
    few = f"fewer than {FEWEST_YEARS}"
    if len(rows) < FEWEST_YEARS:
        return [], f"{few} matrices"
    for name, column, value, word in conditions:
        if all(column[row] is None for row in rows):
            return [], f"no {name} is given, so name the members yourself"
        rows = [row for row in rows if column[row] == value]
        if len(rows) < FEWEST_YEARS:
            return [], f"{few} matrices left that are {word}"
    models = zip(
        rows, load_models(catalogue.db, [catalogue.revisions[row] for row in rows]), strict=True
    )
    by_stages: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row, model in models:
        if np.all(model.A >= 0):
            by_stages[_stages(model)].append(row)
    if sum(map(len, by_stages.values())) < FEWEST_YEARS:
        return [], f"{few} matrices left without missing or negative values"
    return [
        each for each in by_stages.values() if len(each) >= FEWEST_YEARS
    ], f"{few} matrices on the same stages"
