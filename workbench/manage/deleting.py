"""Deleting permanently, after the user confirms."""

from collections.abc import Callable

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError
from workbench.manage import environments
from workbench.results.tables import Summary
from workbench.store import removal
from workbench.store.database import Database
from workbench.store.inputs import collections
from workbench.store.inputs.compositions import dependants
from workbench.store.inputs.trees import stored_trees
from workbench.store.sql import Connection
from workbench.wording import counted, one_of

Confirm = Callable[[str], bool]


def remove(database: Database, collection: str, confirm: Confirm | None) -> Summary:
    with database.reading() as db:
        names = collections.collection_ids(db)
        only_trees = set(map(str.casefold, stored_trees(db))) - set(map(str.casefold, names))
        if collection.casefold() in only_trees:
            raise WorkbenchError(
                f"{collection!r} is a tree, not a collection. Delete it with `workbench tree "
                f'--remove "{collection}"`.'
            )
        name = one_of("collection", collection, names)
        count, built = len(collections.current_digests(db, name)), dependants(db, name)
    what = f"collection {name!r}, its {counted(count, 'model')} and all their revisions"
    if built:
        what += f", and retire the {counted(built, 'environment')} built from them"
    notes = _delete(database, what, confirm, lambda db: removal.remove_collection(db, name))
    return Summary({"removed": count}, notes=notes).identified_by("only: removed")


def prune(database: Database, confirm: Confirm | None) -> Summary:
    with database.reading() as db:
        count = removal.old_revisions(db)
    notes = _delete(database, counted(count, "old or retired revision"), confirm, removal.prune)
    return Summary({"pruned": count}, notes=notes).identified_by("only: pruned")


def _delete(
    database: Database, what: str, confirm: Confirm | None, delete: Callable[[Connection], None]
) -> tuple[Message, ...]:
    if confirm is not None and not confirm(f"Permanently delete {what}?"):
        raise WorkbenchError("Nothing was deleted. Answer y, or pass --yes.")
    with database.writing(bulk=True) as db:
        delete(db)
        notes = environments.refresh(db)
    database.compact()
    return tuple(notes)
