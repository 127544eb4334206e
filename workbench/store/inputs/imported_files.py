"""The paths and digests of the files that models, traits and trees were imported from."""

from collections.abc import Iterable
from pathlib import Path

from sqlalchemy import insert, select

from workbench.store import sql
from workbench.store.connection import transaction
from workbench.store.migrate import stored_format
from workbench.store.schema import import_, imported_file, tree
from workbench.store.sql import Connection


def add_files(db: Connection, files: Iterable[tuple[str, str]]) -> None:
    if rows := [{"path": path, "digest": digest} for path, digest in files]:
        db.execute(insert(imported_file).prefix_with("OR IGNORE"), rows)


def stored_files(store: Path) -> list[tuple[str, str]]:
    """Return each path and digest. The digest is empty if an earlier version made the import.

    The store is not upgraded, because the command that asks may have no other use for it.
    """
    with transaction(store, "BEGIN", "query_only = ON") as db:
        version = stored_format(db)
        if version >= "0010":
            return list(sql.rows(db, select(imported_file)))
        given = [text.replace(", ", "\n") for text in db.scalars(select(import_.c.source))]
        if version >= "0006":  # Before that, a store has only the names of the files.
            given += [*db.scalars(select(import_.c.path)), *db.scalars(select(tree.c.path))]
    return [(path, "") for text in given if text for path in text.split("\n")]
