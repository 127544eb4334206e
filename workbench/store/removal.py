"""Deleting permanently: a collection, or everything that is no longer current."""

from sqlalchemy import Column, delete, func, select, update

from workbench.store import schema
from workbench.store.inputs.collections import OPEN
from workbench.store.schema import collection, member, model, revision, tenure
from workbench.store.sql import Connection

_OLD = revision.c.id.not_in(select(tenure.c.revision_id).where(OPEN))
_MEAN = revision.c.model_id.is_(None)


def old_revisions(db: Connection) -> int:
    return db.scalar(select(func.count()).select_from(revision).where(_OLD, ~_MEAN)) or 0


def remove_collection(db: Connection, name: str) -> None:
    db.execute(delete(collection).filter_by(name=name))
    db.execute(delete(model).where(model.c.collection_id.not_in(select(collection.c.id))))
    _sweep(db)


def prune(db: Connection) -> None:
    last_change = select(func.max(tenure.c.until_import)).join_from(tenure, model)
    own = last_change.where(model.c.collection_id == collection.c.id).scalar_subquery()
    db.execute(
        update(collection).values(intact_since=func.coalesce(own, collection.c.intact_since))
    )
    db.execute(delete(tenure).where(~OPEN))
    db.execute(delete(revision).where(_OLD))
    _delete_unused(db, revision.c.model_id, model.c.collection_id)
    db.execute(delete(schema.scheme).filter_by(active=False))
    _sweep(db)


def _sweep(db: Connection) -> None:
    """Delete what depended on the deleted rows, then whatever nothing uses any more."""
    db.execute(delete(revision).where(_MEAN))  # the next comparison makes them again
    incomplete = select(member.c.environment_id).where(member.c.model_id.not_in(select(model.c.id)))
    db.execute(delete(schema.environment).where(schema.environment.c.model_id.in_(incomplete)))
    _follow_references(db)
    _delete_unused(db, revision.c.matrix_id, revision.c.species_id, revision.c.study_id)
    _follow_references(db)
    _delete_unused(db, schema.growth.c.graph_id)
    _follow_references(db)
    loops, halves = schema.graph_loop.c, schema.half_loop
    used = select(loops.first_half_id).union(select(loops.second_half_id))
    db.execute(delete(halves).where(halves.c.id.not_in(used)))
    _follow_references(db)
    for name in schema.metadata.tables:  # a table that the user added is not checked
        if db.exec_driver_sql(f'PRAGMA foreign_key_check("{name}")').scalar():
            raise AssertionError(f"a deletion would orphan rows of {name}")


def _delete_unused(db: Connection, *references: Column[int]) -> None:
    """For each column, delete the rows of its parent table that it no longer refers to."""
    for reference in references:
        (key,) = reference.foreign_keys
        used = select(reference).where(reference.is_not(None))
        db.execute(delete(key.column.table).where(key.column.not_in(used)))


def _follow_references(db: Connection) -> None:
    """Delete the rows whose owner was deleted, and clear other references to deleted rows."""
    for table in schema.metadata.sorted_tables:
        for key in table.foreign_keys:
            dangling = key.parent.is_not(None) & key.parent.not_in(select(key.column))
            cleared = update(table).values({key.parent: None})
            db.execute((delete(table) if key.parent.info["owns"] else cleared).where(dangling))
