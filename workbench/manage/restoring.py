"""Restoring earlier revisions."""

from workbench.errors import WorkbenchError
from workbench.manage import environments
from workbench.manage.import_plan import ImportBatch, apply, plan, report
from workbench.query.locating import locate
from workbench.results.tables import Table
from workbench.store.inputs import imports
from workbench.store.inputs.collections import Origin
from workbench.store.inputs.compositions import COLLECTION
from workbench.store.inputs.revisions import load_models
from workbench.store.sql import Connection

_FOLLOWS = "An environment follows its members. Restore the members, or build it again."


def restore_model(db: Connection, reference: str, number: int | None) -> Table:
    """Restore a revision: by default a retired model's last, or a current model's previous one."""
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
    then = imports.event(db, fitting[-1].since)
    origin = Origin("restore", path=then.path, options=then.options)
    return _restore(db, ImportBatch(collection, origin, {name: model}), add=True)


def restore_import(db: Connection, number: int) -> Table:
    """Put the collection of an import back as that import left it."""
    event = imports.event(db, number)
    if event.collection == COLLECTION:
        raise WorkbenchError(_FOLLOWS)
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
    return _restore(db, ImportBatch(collection, origin, models), add=False)


def _restore(db: Connection, batch: ImportBatch, add: bool) -> Table:
    update = plan(db, batch, add)
    apply(db, update)
    return report([update], environments.refresh(db))
