"""Queries saved by name."""

from typing import Any

from sqlalchemy import delete, insert, select

from workbench.store.schema import saved_query
from workbench.store.sql import Connection


def saved_queries(db: Connection) -> dict[str, Any]:
    """By name: each one's `definition` as JSON, and its `output` file."""
    return {row.name: row for row in db.execute(select(saved_query).order_by(saved_query.c.name))}


def save_query(db: Connection, name: str, definition: str, output: str) -> None:
    row = {"name": name, "definition": definition, "output": output}
    db.execute(insert(saved_query).prefix_with("OR REPLACE"), row)


def forget_query(db: Connection, name: str) -> None:
    db.execute(delete(saved_query).filter_by(name=name))
