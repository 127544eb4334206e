"""The paths and digests of the files that models, traits and trees were imported from."""

from collections.abc import Iterable

from sqlalchemy import insert, select

from workbench.store import sql
from workbench.store.schema import imported_file
from workbench.store.sql import Connection


def add_files(db: Connection, files: Iterable[tuple[str, str]]) -> None:
    if rows := [{"path": path, "digest": digest} for path, digest in files]:
        db.execute(insert(imported_file).prefix_with("OR IGNORE"), rows)


def stored_files(db: Connection) -> list[tuple[str, str]]:
    """Return each path and digest. The digest is empty if an earlier version made the import."""
    return list(sql.rows(db, select(imported_file)))
