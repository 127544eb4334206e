"""Opening a store: recognising it, creating or upgrading it, and one writer at a time."""

import logging
import shutil
import stat
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path

from sqlalchemy import Connection, Engine, StaticPool

from workbench.errors import WorkbenchError, located
from workbench.sqlite_file import application_id
from workbench.store import connection, migrate
from workbench.store.connection import (
    APPLICATION_ID,
    engine_for,
    explained_errors,
    is_frozen,
    is_protected,
    transaction,
)

# Unless a program configures logging, Python prints these warnings as plain text on stderr.
_log = logging.getLogger(__name__)


class Database:
    """The store at a path. Nothing is opened or created until it is read or written.

    A write-protected store can still be queried. Where that takes an upgrade, or results that it
    lacks, they go into a temporary copy.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._copy: Database | None = None
        self._copied_at: object = None
        self._checked = False
        self._locked = False
        self._engine: Engine | None = None

    def exists(self) -> bool:
        """Return True if a store is there. Any other file is refused and left unchanged."""
        try:
            status = self.path.stat()
        except FileNotFoundError:
            return False
        except OSError as error:
            raise WorkbenchError(f"{self.path}: {error.strerror}. Name a file with --db.") from None
        if stat.S_ISDIR(status.st_mode):
            raise WorkbenchError(f"{self.path} is a directory. Name a file with --db.")
        if stat.S_ISREG(status.st_mode) and not status.st_size:
            return False
        with explained_errors(self.path):
            if application_id(self.path) == APPLICATION_ID:
                return True
        raise WorkbenchError(
            f"{self.path} is not a workbench store, and was left untouched. Name another file "
            "with --db."
        )

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Provide a connection that sees one state of the store, even while another writes."""
        self._check()
        source = self._copy or self
        stamp = _stamp(source.path) if is_frozen(source.path) else None
        with transaction(source.path, "BEGIN", "query_only = ON", engine=source._engine) as db:
            yield db
        if stamp not in (None, _stamp(source.path)):  # a frozen store is read without locks
            raise WorkbenchError(f"{self.path} was changed while it was being read. Try again.")

    @contextmanager
    def writing(self, *, bulk: bool = False) -> Iterator[Connection]:
        """Provide one transaction, of which either all or nothing is stored.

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

    def for_answers(self) -> "Database":
        """Return the store that takes a query's new results: a copy if this one is protected."""
        self._check()
        if self._copy is None and is_protected(self.path):
            self._make_copy()
        return self._copy or self

    def _make_copy(self) -> None:
        folder, self._copied_at = tempfile.mkdtemp(prefix="workbench-"), _stamp(self.path)
        private = Database(Path(folder, self.path.name))
        weakref.finalize(private, shutil.rmtree, folder, ignore_errors=True)
        migrate.copy(self.path, private.path)
        with located(place := f"The temporary copy of {self.path}"):
            for note in migrate.upgrade(private.path, backup=False):
                _log.warning("Warning: %s", note.at(place))
        self._copy = private

    @contextmanager
    def kept_open(self) -> Iterator["Database"]:
        """Provide this store with one connection kept open, for a writer's many transactions.

        Each new connection would read the schema and the pages again, and each close sync the disk.
        """
        self._check()
        with self.sole_writer():
            kept = copy(self)
            kept._engine = engine_for(self.path, StaticPool)
            try:
                yield kept
            finally:
                kept._engine.dispose()

    def create(self) -> None:
        """Make the store if it is not there. It appears whole or not at all."""
        if self.exists():
            return
        with self.sole_writer():
            if not self.exists():
                migrate.create(self.path)

    def compact(self) -> None:
        """Give the space of deleted rows back to the disk."""
        with self.sole_writer(), transaction(self.path, "VACUUM"):
            pass

    def refuse_if_protected(self) -> None:
        if is_protected(self.path):
            raise WorkbenchError(
                f"{self.path}: it or its folder is write-protected. Remove the protection, or work "
                "in another folder."
            )

    @contextmanager
    def sole_writer(self) -> Iterator[None]:
        """Keep other writers out across several transactions. A killed process frees the lock."""
        if self._locked:
            yield
            return
        from filelock import FileLock, Timeout

        if not self.path.parent.is_dir():
            raise WorkbenchError(f"{self.path}: there is no folder {self.path.parent}. Create it.")
        self.refuse_if_protected()
        lock = FileLock(f"{self.path.resolve()}.lock")
        try:
            lock.acquire(timeout=connection.WRITER_PATIENCE)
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
        if self._copy and (self._copied_at != _stamp(self.path) or not is_protected(self.path)):
            self._copy, self._checked = None, False
        if not self._checked and migrate.outdated(self.path):
            if is_protected(self.path):
                self._make_copy()
            else:
                with self.sole_writer():
                    for note in migrate.upgrade(self.path):
                        _log.warning("Warning: %s", note.at(self.path))
        self._checked = True


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size
