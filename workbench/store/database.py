"""Opening a store: recognising it, creating or upgrading it, and one writer at a time."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError
from workbench.store import sql
from workbench.store.sql import Connection

# The last migration. Knowing it here spares every command the half second that alembic takes to
# load.
HEAD = "0002"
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
_kept_open: set[Path] = set()


class Database:
    """The store at a path. Nothing is opened or created until it is read or written."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._checked = False
        self._locked = False
        self._engine: Any = None

    def exists(self) -> bool:
        """Whether a store is there. Any other file is refused, and SQLite never touches it."""
        # Closing another handle on the file would drop the POSIX locks of a connection kept open.
        if _kept_open and self.path.resolve() in _kept_open:
            return True
        try:
            with self.path.open("rb") as file:
                header = file.read(72)
        except FileNotFoundError:
            return False
        except OSError as error:
            raise WorkbenchError(f"{self.path}: {error.strerror}. Name a file with --db.") from None
        ours = (
            header.startswith(b"SQLite format 3") and int.from_bytes(header[68:]) == APPLICATION_ID
        )
        if header and not ours:
            raise WorkbenchError(
                f"{self.path} is not a workbench store, and was left untouched. Name another file "
                "with --db."
            )
        return ours

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection that sees one state of the store, whatever a writer does meanwhile."""
        self._check()
        with transaction(self.path, "BEGIN", "query_only = ON", engine=self._engine) as db:
            yield db

    @contextmanager
    def writing(self, *, bulk: bool = False) -> Iterator[Connection]:
        """One transaction: all of it is kept, or none.

        With `bulk`, SQLite does not check references row by row. That would double the time to
        insert results, and scan a whole table for each deleted row.
        """
        self._check()
        pragmas = "query_only = OFF", f"foreign_keys = {'OFF' if bulk else 'ON'}"
        with (
            self.sole_writer(),
            transaction(self.path, "BEGIN IMMEDIATE", *pragmas, engine=self._engine) as db,
        ):
            yield db

    @contextmanager
    def kept_open(self) -> Iterator["Database"]:
        """This store for its sole writer's many transactions, one at a time on one connection.

        Each new connection would read the schema and the pages again, and each close sync the disk.
        """
        from sqlalchemy import StaticPool

        self._check()
        with self.sole_writer():
            kept = copy(self)
            kept._engine = _engine(self.path, StaticPool)
            place = self.path.resolve()
            _kept_open.add(place)
            try:
                yield kept
            finally:
                kept._engine.dispose()
                _kept_open.discard(place)

    def create(self) -> None:
        """Make the store if it is not there. It appears whole or not at all."""
        if self.exists():
            return
        from workbench.store import migrate

        with self.sole_writer():
            if not self.exists():
                migrate.create(self.path)

    def compact(self) -> None:
        """Give the space of deleted rows back to the disk."""
        with self.sole_writer(), transaction(self.path, "VACUUM"):
            pass

    @contextmanager
    def sole_writer(self) -> Iterator[None]:
        """Keep other writers out across several transactions. A killed process frees the lock."""
        if self._locked:
            yield
            return
        from filelock import FileLock, Timeout

        if not self.path.parent.is_dir():
            raise WorkbenchError(f"{self.path}: there is no folder {self.path.parent}. Create it.")
        lock = FileLock(f"{self.path.resolve()}.lock")
        try:
            lock.acquire(timeout=WRITER_PATIENCE)
        except Timeout:
            raise WorkbenchError(
                f"{self.path}: another workbench command is writing to this store. Try again when "
                "it has finished; queries work meanwhile."
            ) from None
        except OSError as error:
            raise WorkbenchError(f"{self.path}: can't write there: {error.strerror}.") from None
        self._locked = True
        try:
            yield
        finally:
            self._locked = False
            lock.release()

    def _check(self) -> None:
        if not self.exists():
            raise WorkbenchError(
                f"There is no store at {self.path}. Make one with `workbench import FILE` or "
                "`workbench demo`, or name another with --db."
            )
        if self._checked:
            return
        with transaction(self.path, "BEGIN", "query_only = ON") as db:
            version = sql.value(db, "SELECT version_num FROM alembic_version")
        if version != HEAD:
            from workbench.store import migrate

            migrate.refuse_unknown(self.path, version)
            with self.sole_writer():
                migrate.upgrade(self.path, version)
        self._checked = True


def connect(path: Path) -> sqlite3.Connection:
    # A store on a read-only disk can't change, and has no room beside it for SQLite's own files.
    frozen = not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists()
    address = f"{path.resolve().as_uri()}?{'immutable=1' if frozen else 'mode=rw'}"
    return sqlite3.connect(address, uri=True, isolation_level=None, timeout=WRITER_PATIENCE)


def _engine(path: Path, pool: Any) -> Any:
    from sqlalchemy import create_engine

    return create_engine("sqlite://", creator=lambda: connect(path), poolclass=pool)


@contextmanager
def transaction(
    path: Path, opening: str, *pragmas: str, engine: Any = None
) -> Iterator[Connection]:
    from sqlalchemy import NullPool
    from sqlalchemy.exc import DBAPIError

    engine = engine or _engine(path, NullPool)
    try:
        with engine.begin() as db:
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
