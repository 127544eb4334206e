"""Deleting for good: a collection, or everything that is no longer current."""

from workbench.store import sql
from workbench.store.sql import Connection

_OLD = "id NOT IN (SELECT revision_id FROM tenure WHERE until_import IS NULL)"


def old_revisions(db: Connection) -> int:
    return int(sql.value(db, f"SELECT count(*) FROM revision WHERE {_OLD}"))


def remove_collection(db: Connection, name: str) -> None:
    sql.execute(db, "DELETE FROM collection WHERE name = ?", name)
    sql.execute(db, "DELETE FROM model WHERE collection_id NOT IN (SELECT id FROM collection)")
    _sweep(db)


def prune(db: Connection) -> None:
    sql.execute(
        db,
        """UPDATE collection SET intact_since = coalesce((
            SELECT max(until_import) FROM tenure t JOIN model m ON m.id = t.model_id
            WHERE m.collection_id = collection.id), intact_since)""",
    )
    sql.execute(db, "DELETE FROM tenure WHERE until_import IS NOT NULL")
    sql.execute(db, f"DELETE FROM revision WHERE {_OLD}")
    sql.execute(db, "DELETE FROM model WHERE id NOT IN (SELECT model_id FROM revision)")
    sql.execute(db, "DELETE FROM collection WHERE id NOT IN (SELECT collection_id FROM model)")
    sql.execute(db, "DELETE FROM scheme WHERE NOT active")
    _sweep(db)


def _sweep(db: Connection) -> None:
    """Delete what depended on the deleted rows, then whatever nothing uses any more."""
    sql.execute(
        db,
        """DELETE FROM environment WHERE model_id IN (
            SELECT environment_id FROM member WHERE model_id NOT IN (SELECT id FROM model))""",
    )
    _delete_orphans(db)
    for table in ("matrix", "species", "study"):
        used = f"SELECT {table}_id FROM revision WHERE {table}_id IS NOT NULL"
        sql.execute(db, f"DELETE FROM {table} WHERE id NOT IN ({used})")
    _delete_orphans(db)
    used = "SELECT graph_id FROM growth WHERE graph_id IS NOT NULL"
    sql.execute(db, f"DELETE FROM graph WHERE id NOT IN ({used})")
    _delete_orphans(db)
    if broken := sql.value(db, "PRAGMA foreign_key_check"):
        raise AssertionError(f"a deletion would orphan rows of {broken}")


def _delete_orphans(db: Connection) -> None:
    from workbench.store.schema import metadata

    for table in metadata.sorted_tables:
        for key in table.foreign_keys:
            parents = f'SELECT {key.column.name} FROM "{key.column.table.name}"'
            orphan = f"{key.parent.name} IS NOT NULL AND {key.parent.name} NOT IN ({parents})"
            sql.execute(db, f'DELETE FROM "{table.name}" WHERE {orphan}')
