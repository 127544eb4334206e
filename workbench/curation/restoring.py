"""Restoring earlier revisions."""

from workbench.curation import environments, importing
from workbench.errors import WorkbenchError
from workbench.query.catalogue import locate
from workbench.store.inputs import collections
from workbench.store.inputs.collections import Origin
from workbench.store.inputs.compositions import COLLECTION
from workbench.store.inputs.revisions import load_models
from workbench.store.sql import Connection
from workbench.tables.values import Table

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
