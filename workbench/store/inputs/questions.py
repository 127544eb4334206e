"""Queries saved by name."""

from workbench.store import sql
from workbench.store.sql import Connection


def saved_queries(db: Connection) -> list[tuple[str, str, str]]:
    """(name, definition as JSON, output file)."""
    return sql.rows(db, "SELECT name, definition, output FROM saved_query ORDER BY name")


def save_query(db: Connection, name: str, definition: str, output: str) -> None:
    sql.execute(
        db, "INSERT OR REPLACE INTO saved_query VALUES (NULL, ?, ?, ?)", name, definition, output
    )


def forget_query(db: Connection, name: str) -> None:
    sql.execute(db, "DELETE FROM saved_query WHERE name = ?", name)
