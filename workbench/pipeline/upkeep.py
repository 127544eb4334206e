"""Restoring earlier revisions, and joining traits."""

from collections import defaultdict
from typing import TYPE_CHECKING

from workbench.errors import WorkbenchError
from workbench.model import Value, species_key
from workbench.pipeline import environments, importing
from workbench.query.catalogue import Catalogue, locate
from workbench.store import collections, traits
from workbench.store.collections import Origin
from workbench.store.environments import COLLECTION
from workbench.store.revisions import load_models
from workbench.store.sql import Connection
from workbench.tables.values import Summary, Table
from workbench.wording import suggestion

if TYPE_CHECKING:
    from workbench.formats.sheets.trait_table import Traits

_FOLLOWS = "An environment follows its members. Restore those, or build it again."


def restore_model(db: Connection, reference: str, number: int | None) -> Table:
    """By default a retired model's last revision, or the one before a current model's."""
    model_id, collection, name, current = locate(db, reference, retired_too=True)
    if collection == COLLECTION:
        raise WorkbenchError(_FOLLOWS)
    revisions = [row[:2] for row in collections.tenures(db, model_id)]
    fitting = [
        key for key, own in revisions if (own == number if number is not None else key != current)
    ]
    if not fitting:
        which = "earlier revision" if number is None else f"revision {number}"
        raise WorkbenchError(
            f"Model {name!r} has no {which}. `workbench history {reference}` lists them."
        )
    (model,) = load_models(db, fitting[-1:])
    update = importing.plan(
        db, importing.Delivery(collection, Origin("restore"), {name: model}), add=True
    )
    importing.apply(db, update)
    return importing.report([update], environments.refresh(db))


def restore_import(db: Connection, number: int) -> Table:
    """Put the collection of an import back as that import left it."""
    event = next((row for row in collections.imports(db)[1] if row[0] == number), None)
    if event is None or event[1] == COLLECTION:
        raise WorkbenchError(
            _FOLLOWS if event else f"There is no import {number}. `workbench history` lists them."
        )
    _, collection, _, _, release, licence = event
    if number < collections.intact_since(db, collection):
        raise WorkbenchError(
            f"The revisions of import {number} were pruned. Import its files again."
        )
    then = [row[2] for row in collections.state_after(db, number).values() if row[0] == collection]
    models = {model.name: model for model in load_models(db, then)}
    origin = Origin(f"restore of import {number}", release, licence)
    update = importing.plan(db, importing.Delivery(collection, origin, models), add=False)
    importing.apply(db, update)
    return importing.report([update], environments.refresh(db))


def join_traits(catalogue: Catalogue, table: "Traits", replace: bool) -> Summary:
    """Names match whatever their case or underscores."""
    for name in table.columns:
        taken = catalogue.scope.resolve(name)
        if taken and catalogue.origin[taken] != "trait":
            raise WorkbenchError(
                f"The trait {name!r} has the name of the field {taken!r}. Rename the column."
            )
    columns: dict[str, dict[str, Value]] = defaultdict(dict)
    for species, row in table.rows.items():
        for name, value in row.items():
            if value is not None and columns[name].setdefault(species_key(species), value) != value:
                raise WorkbenchError(
                    f"{species!r} stands twice, with different values of {name}. Keep one."
                )
    lost = sum(
        traits.merge_trait(catalogue.db, name, columns[name], replace) for name in table.columns
    )
    stored = {species_key(name): name for name in set(catalogue["species"]) - {None}}
    unmatched = [name for name in table.rows if species_key(name) not in stored]
    by_genus: dict[str, list[str]] = defaultdict(list)
    for key, name in sorted(stored.items()):
        by_genus[key[:2]].append(name)
    rows = [
        (name, suggestion(name, by_genus[species_key(name)[:2]], 0.85).strip())
        for name in unmatched
    ]
    facts = {
        "traits": table.columns,
        "matched": len(table.rows) - len(unmatched),
        "values_replaced": lost,
        "not_matched": len(unmatched),
        "species_without_traits": len(stored.keys() - set(map(species_key, table.rows))),
    }
    names = Table(("species", "hint"), rows, "Names that match no stored species")
    return Summary(facts, {"unmatched": names}, notes=table.remarks, main="unmatched")
