"""Running statements: SQLAlchemy's, and bulk inserts on the driver."""

import json
from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import chain
from typing import Any

from sqlalchemy import ColumnElement, Executable, Table, func, select
from sqlalchemy import Connection as Connection

Selected = tuple[tuple[str, ...], list[Any]]

# The fewest parameters that any SQLite allows in a statement.
PARAMETERS = 999
# SQLite stores NaN as NULL, and Python binds it several times quicker than None.
NULL = float("nan")


def among(column: ColumnElement[Any], values: Iterable[int | str]) -> ColumnElement[bool]:
    """`column IN values`, for any number of them: they are bound as one parameter."""
    listed = func.json_each(json.dumps(list(values))).table_valued("value")
    return column.in_(select(listed.c.value))


def selected(db: Connection, statement: Executable, **parameters: Any) -> Selected:
    """The column names, and the rows as plain tuples."""
    with db.execute(statement, parameters) as result:
        return tuple(result.keys()), result.cursor.fetchall()  # type: ignore[return-value]


def rows(db: Connection, statement: Executable) -> list[Any]:
    return selected(db, statement)[1]


def next_id(db: Connection, table: Table) -> int:
    """Safe to count on from, since a store has one writer at a time."""
    return (db.scalar(select(func.max(table.c.id))) or 0) + 1


def bulk_insert(db: Connection, table: Table, records: Any, columns: Sequence[str] = ()) -> None:
    """Rows, as tuples or a two-dimensional array: of these columns, or else of all the table's."""
    if not len(records):
        return
    names = [table.c[name].name for name in columns or table.c.keys()]
    if len(records[0]) != (width := len(names)):
        raise ValueError(f"{len(records[0])} values for the columns {names} of {table.name}")
    at_once = PARAMETERS // width
    # Many rows to a statement is three times quicker than one each. OR FAIL spares each statement
    # a journal of its own; an error undoes the whole transaction in any case.
    statement = f'INSERT OR FAIL INTO "{table.name}" ({",".join(names)}) VALUES '
    one, size = f"({','.join('?' * width)})", at_once * width
    with closing(db.connection.cursor()) as cursor:
        for start in range(0, len(records), 20 * at_once):
            part = records[start : start + 20 * at_once]
            flat = part.ravel().tolist() if hasattr(part, "ravel") else [*chain.from_iterable(part)]
            whole = len(flat) // size * size
            if whole:
                groups = [flat[k : k + size] for k in range(0, whole, size)]
                cursor.executemany(statement + ",".join([one] * at_once), groups)
            if rest := [flat[k : k + width] for k in range(whole, len(flat), width)]:
                cursor.executemany(statement + one, rest)
