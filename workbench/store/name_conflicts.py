"""Renaming a user's tables, views and indexes whose names an upgrade needs.

Triggers have their own set of names in SQLite, and the store has no triggers.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import count

from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

from workbench.diagnostics import Message, message

SchemaObject = tuple[str, str]  # its type and its name


def schema_objects(db: Connection) -> set[SchemaObject]:
    found = db.exec_driver_sql("SELECT type, name FROM sqlite_master WHERE type != 'trigger'")
    return {(kind, name) for kind, name in found}


def rename_conflicts(
    db: Connection, ours: Collection[SchemaObject], needed: Collection[str]
) -> list[Message]:
    """Rename each object that is not ours but has a needed name, and return a message for each."""
    present = schema_objects(db)
    taken = {name.lower() for _, name in present}
    notes = []
    for kind, name in sorted(present):
        if (kind, name) in ours or name.lower() not in needed:
            continue
        candidates = (f"{name}_user{number if number > 1 else ''}" for number in count(1))
        new_name = next(each for each in candidates if each.lower() not in taken)
        _RENAMERS[kind](db, name, new_name)
        notes.append(message("renamed_in_upgrade", kind=kind, name=name, new_name=new_name))
    return notes


def _rename_table(db: Connection, name: str, new_name: str) -> None:
    """SQLite also updates the views, triggers and foreign keys that refer to the table."""
    # Without this setting, any broken view in the store would prevent the renaming.
    db.exec_driver_sql("PRAGMA writable_schema = ON")
    db.exec_driver_sql(f'ALTER TABLE "{name}" RENAME TO "{new_name}"')
    db.exec_driver_sql("PRAGMA writable_schema = OFF")


def _rename_index(db: Connection, name: str, new_name: str) -> None:
    (definition,) = _definitions(db, "index", "name", name)
    db.exec_driver_sql(f'DROP INDEX "{name}"')
    db.exec_driver_sql(_with_new_name(definition, "INDEX", name, new_name))


def _rename_view(db: Connection, name: str, new_name: str) -> None:
    """SQLite cannot rename a view, so a table stands in for it while references are updated."""
    (definition,) = _definitions(db, "view", "name", name)
    triggers = _definitions(db, "trigger", "tbl_name", name)
    columns = ["unknown"]
    with suppress(OperationalError):  # The view is broken, or needs another program's functions.
        columns = [row.name for row in db.exec_driver_sql(f'PRAGMA table_info("{name}")')]
    listed = ", ".join(map(db.dialect.identifier_preparer.quote_identifier, columns))
    db.exec_driver_sql(f'DROP VIEW "{name}"')
    db.exec_driver_sql(f'CREATE TABLE "{name}" ({listed})')
    _rename_table(db, name, new_name)
    db.exec_driver_sql(f'DROP TABLE "{new_name}"')
    db.exec_driver_sql(_with_new_name(definition, "VIEW", name, new_name))
    for trigger in triggers:
        db.exec_driver_sql(_with_new_name(trigger, "ON", name, new_name))


_RENAMERS = {"table": _rename_table, "index": _rename_index, "view": _rename_view}


def _definitions(db: Connection, kind: str, column: str, name: str) -> list[str]:
    query = f"SELECT sql FROM sqlite_master WHERE type = ? AND {column} = ? COLLATE NOCASE"
    return list(db.exec_driver_sql(query, (kind, name)).scalars())


def _with_new_name(definition: str, keyword: str, name: str, new_name: str) -> str:
    """Replace the name, quoted or not, where it first follows the keyword."""
    pattern = rf"""\b{keyword}\s*(main\.)?["'`\[]?{name}\b["'`\]]?"""
    return re.sub(pattern, f'{keyword} "{new_name}"', definition, count=1, flags=re.IGNORECASE)
