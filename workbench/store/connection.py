"""A transaction on an SQLite file, with plain explanations of the errors that a user can fix."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, Pool, create_engine
from sqlalchemy.exc import DBAPIError

from workbench.errors import WorkbenchError
from workbench.sqlite_file import address

APPLICATION_ID = int.from_bytes(b"LOOP")
WRITER_PATIENCE = 10  # seconds

_EXPLANATIONS = {
    "SQLITE_FULL": "the disk is full. Free some space and run the command again",
    "SQLITE_IOERR": "it could not be read or written. Check the disk and its free space",
    "SQLITE_BUSY": "another program has it locked. Close that program and try again",
    "SQLITE_READONLY": "it is write-protected. Copy it to a folder that you can write to",
    "SQLITE_CANTOPEN": "it can't be opened. Check the permissions of the file and its folder",
    "SQLITE_CORRUPT": "the file is damaged. Restore a copy, or import into a new store",
    "SQLITE_NOTADB": "the file is damaged. Restore a copy, or import into a new store",
}


def is_protected(path: Path) -> bool:
    """Return True if the store, or the folder for SQLite's own files, is write-protected."""
    target = path.resolve()
    return not all(_is_writable(each) for each in (target, target.parent) if each.exists())


def _is_writable(path: Path) -> bool:
    # access() always allows root, so the mode is checked too. Windows ignores a folder's mode.
    binding = os.name == "posix" or not path.is_dir()
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222 or not binding)


def is_frozen(path: Path) -> bool:
    """Return True if the store is protected and has no journal, so nobody is writing to it."""
    journal = Path(f"{path.resolve()}-wal")
    return is_protected(path) and not (journal.exists() and journal.stat().st_size)


def connect(path: Path) -> sqlite3.Connection:
    """Open the store. A frozen one gets no journal files, since they would stay read-only."""
    target = path.resolve()
    if not is_protected(target):
        for ending in ("-wal", "-shm"):  # as another program may have left them
            with suppress(OSError):
                if not _is_writable(beside := Path(f"{target}{ending}")):
                    beside.chmod(target.stat().st_mode)
    uri = f"{address(target)}?{'immutable=1' if is_frozen(target) else 'mode=rw'}"
    return sqlite3.connect(uri, uri=True, isolation_level=None, timeout=WRITER_PATIENCE)


def engine_for(path: Path, pool: type[Pool] = NullPool) -> Engine:
    return create_engine("sqlite://", creator=lambda: connect(path), poolclass=pool)


@contextmanager
def transaction(
    path: Path, opening: str, *pragmas: str, engine: Engine | None = None
) -> Iterator[Connection]:
    with explained_errors(path), (engine or engine_for(path)).begin() as db:
        for pragma in ("synchronous = NORMAL", "cache_size = -60000", *pragmas):
            db.exec_driver_sql(f"PRAGMA {pragma}")
        db.exec_driver_sql(opening)
        yield db


@contextmanager
def explained_errors(path: Path) -> Iterator[None]:
    """Turn the SQLite errors that a user can fix into a WorkbenchError."""
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        name = getattr(getattr(error, "orig", error), "sqlite_errorname", "")
        explanation = _EXPLANATIONS.get("_".join(name.split("_")[:2]))
        if explanation is None:
            raise
        raise WorkbenchError(
            f"{path}: {explanation}. This command's unfinished work was undone."
        ) from None
