"""Restoring earlier revisions."""

from workbench.errors import WorkbenchError
from workbench.manage import environments, import_plan
from workbench.query.locating import locate
from workbench.results.tables import Table
from workbench.store.inputs import imports
from workbench.store.inputs.collections import Origin
from workbench.store.inputs.compositions import COLLECTION
from workbench.store.inputs.revisions import load_models
from workbench.store.sql import Connection

_FOLLOWS = "An environment follows its members. Restore those, or build it again."


def restore_model(db: Connection, reference: str, number: int | None) -> Table:
    """By default a retired model's last revision, or the one before a current model's."""
    model_id, collection, name, current = locate(db, reference, retired_too=True)
    if collection == COLLECTION:
        raise WorkbenchError(_FOLLOWS)
    fitting = [
        each
        for each in imports.tenures(db, model_id)
        if (each.revision != current if number is None else each.number == number)
    ]
    if not fitting:
        which = "earlier revision" if number is None else f"revision {number}"
        raise WorkbenchError(
            f"Model {name!r} has no {which}. `workbench history {reference}` lists them."
        )
    (model,) = load_models(db, [fitting[-1].revision])
    (then,) = (each for each in imports.events(db) if each.number == fitting[-1].since)
    origin = Origin("restore", path=then.path, options=then.options)
    update = import_plan.plan(db, import_plan.Delivery(collection, origin, {name: model}), add=True)
    import_plan.apply(db, update)
    return import_plan.report([update], environments.refresh(db))


def restore_import(db: Connection, number: int) -> Table:
    """Put the collection of an import back as that import left it."""
    event = next((each for each in imports.events(db) if each.number == number), None)
    if event is None or event.collection == COLLECTION:
        raise WorkbenchError(
            _FOLLOWS if event else f"There is no import {number}. `workbench history` lists them."
        )
    collection = event.collection
    if number < imports.intact_since(db, collection):
        raise WorkbenchError(
            f"The revisions of import {number} were pruned. Import its files again."
        )
    states = imports.state_after(db, number).values()
    then = [each.revision for each in states if each.collection == collection]
    models = {model.name: model for model in load_models(db, then)}
    origin = Origin(
        f"restore of import {number}", event.release, event.licence, event.path, event.options
    )
    update = import_plan.plan(db, import_plan.Delivery(collection, origin, models), add=False)
    import_plan.apply(db, update)
    return import_plan.report([update], environments.refresh(db))
