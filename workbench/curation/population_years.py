"""An environment for every population that was followed for enough years."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.curation.environments import synchronise
from workbench.model import Model, plain
from workbench.query.catalogue import Catalogue, Selection
from workbench.store.inputs import compositions
from workbench.store.inputs.compositions import Composition
from workbench.store.inputs.revisions import load_models
from workbench.tables.values import Summary, Table
from workbench.transform.combine import stage_keys

FEWEST_YEARS = 3
# What a matrix must be to count as one year of a population, and the word for one that is not.
_YEARLY = (
    ("time_step", 1, "yearly"),
    ("MatrixTreatment", "Unmanipulated", "unmanipulated"),
    ("MatrixComposite", "Individual", "individual"),
)


def build_all(
    catalogue: Catalogue, selection: Selection, steps: int | None, seed: int | None
) -> Summary:
    """One environment, of equally likely years, for each population that has enough of them."""
    Model(states=["[1]"], probabilities=[1], steps=steps, seed=seed)  # refuses bad steps or seed
    template = Composition("", "stochastic", (), None, plain(steps), plain(seed), automatic=True)
    db, rows = catalogue.db, [row for row in selection.rows if catalogue["kind"][row] == "constant"]
    authors, sites = catalogue.optional("SpeciesAuthor"), catalogue.optional("MatrixPopulation")
    collection, species = catalogue["collection"], catalogue.species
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
        for each in compositions.compositions(db)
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
    if passed_over:
        notes.append("--format csv lists each population that was passed over.")
    all_notes = (*selection.notes, *notes)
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
            by_stages[stage_keys(model)].append(row)
    if sum(map(len, by_stages.values())) < FEWEST_YEARS:
        return [], f"{few} matrices left without missing or negative values"
    return [
        each for each in by_stages.values() if len(each) >= FEWEST_YEARS
    ], f"{few} matrices on the same stages"
