"""Running statements. Values reach SQLite only as bound parameters."""

import json
from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import chain
from typing import TYPE_CHECKING, Any

# Workers unpickle the store's records but never open it, and are spared loading SQLAlchemy.
if TYPE_CHECKING:
    from sqlalchemy import Connection as Connection
else:
    Connection = Any

# For `column IN ...`, with one parameter made by `listed`: any number of values, still bound.
AMONG = "(SELECT value FROM json_each(?))"
# The fewest parameters that any SQLite allows in a statement.
PARAMETERS = 999
# SQLite stores NaN as NULL, and Python binds it several times quicker than None.
NULL = float("nan")


def listed(values: Iterable[int | str]) -> str:
    return json.dumps(list(values))


def execute(db: Connection, statement: str, *parameters: Any) -> int:
    """Returns the id of an inserted row."""
    return db.exec_driver_sql(statement, parameters).lastrowid


def rows(db: Connection, statement: str, *parameters: Any) -> list[Any]:
    return select(db, statement, *parameters)[1]


def select(db: Connection, statement: str, *parameters: Any) -> tuple[tuple[str, ...], list[Any]]:
    """The column names, and the rows as plain tuples."""
    with db.exec_driver_sql(statement, parameters) as result:
        return tuple(result.keys()), result.cursor.fetchall()  # type: ignore[return-value]


def column(db: Connection, statement: str, *parameters: Any) -> list[Any]:
    return [row[0] for row in rows(db, statement, *parameters)]


def value(db: Connection, statement: str, *parameters: Any) -> Any:
    return db.exec_driver_sql(statement, parameters).scalar()


def next_id(db: Connection, table: str) -> int:
    """Safe to count on from, since a store has one writer at a time."""
    return int(value(db, f'SELECT coalesce(max(id), 0) + 1 FROM "{table}"'))


def insert(
    db: Connection,
    table: str,
    records: Sequence[Sequence[Any]] | Any,
    columns: Sequence[str] = (),
) -> None:
    """Rows, as tuples or a two-dimensional array; whole ones unless `columns` are named."""
    if not len(records):
        return
    width = len(records[0])
    at_once = PARAMETERS // width
    # Many rows to a statement is three times quicker than one each. OR FAIL spares each statement
    # a journal of its own; an error undoes the whole transaction in any case.
    named = f"({','.join(columns)})" if columns else ""
    statement, one = f'INSERT OR FAIL INTO "{table}" {named} VALUES ', f"({','.join('?' * width)})"
    size = at_once * width
    with closing(db.connection.cursor()) as cursor:
        for start in range(0, len(records), 20 * at_once):
            part: Any = records[start : start + 20 * at_once]
            flat = part.ravel().tolist() if hasattr(part, "ravel") else [*chain.from_iterable(part)]
            whole = len(flat) // size * size
            if whole:
                groups = [flat[k : k + size] for k in range(0, whole, size)]
                cursor.executemany(statement + ",".join([one] * at_once), groups)
            if rest := [flat[k : k + width] for k in range(whole, len(flat), width)]:
                cursor.executemany(statement + one, rest)
