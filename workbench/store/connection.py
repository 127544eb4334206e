"""A transaction on an SQLite file, with the troubles that a user can mend put in words."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, Pool, create_engine
from sqlalchemy.exc import DBAPIError

from workbench.errors import WorkbenchError

APPLICATION_ID = int.from_bytes(b"LOOP")
WRITER_PATIENCE = 10  # seconds

_TROUBLES = {
    "SQLITE_FULL": "the disk is full. Free some space and run the command again",
    "SQLITE_IOERR": "it could not be read or written. Check the disk and its free space",
    "SQLITE_BUSY": "another program has it locked. Close that program and try again",
    "SQLITE_READONLY": "it is write-protected. Copy it to a folder that you can write to",
    "SQLITE_CANTOPEN": "it can't be opened. Check the permissions of the file and its folder",
    "SQLITE_CORRUPT": "the file is damaged. Restore a copy, or import into a new store",
    "SQLITE_NOTADB": "the file is damaged. Restore a copy, or import into a new store",
}


def connect(path: Path) -> sqlite3.Connection:
    # A store on a read-only disk can't change, and has no room beside it for SQLite's own files.
    frozen = not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists()
    address = f"{path.resolve().as_uri()}?{'immutable=1' if frozen else 'mode=rw'}"
    return sqlite3.connect(address, uri=True, isolation_level=None, timeout=WRITER_PATIENCE)


def engine_for(path: Path, pool: type[Pool] = NullPool) -> Engine:
    return create_engine("sqlite://", creator=lambda: connect(path), poolclass=pool)


@contextmanager
def transaction(
    path: Path, opening: str, *pragmas: str, engine: Engine | None = None
) -> Iterator[Connection]:
    try:
        with (engine or engine_for(path)).begin() as db:
            for pragma in ("synchronous = NORMAL", "cache_size = -60000", *pragmas):
                db.exec_driver_sql(f"PRAGMA {pragma}")
            db.exec_driver_sql(opening)
            yield db
    except (DBAPIError, sqlite3.Error) as error:
        name = getattr(getattr(error, "orig", error), "sqlite_errorname", "")
        trouble = _TROUBLES.get("_".join(name.split("_")[:2]))
        if trouble is None:
            raise
        raise WorkbenchError(
            f"{path}: {trouble}. This command's unfinished work was undone."
        ) from None
