"""Creating and upgrading a store, both through alembic."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from itertools import count
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, NullPool, column, create_engine, select, table

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError
from workbench.shipped import shipped
from workbench.store import views
from workbench.store.connection import APPLICATION_ID, connect, transaction
from workbench.store.name_conflicts import SchemaObject, rename_conflicts, schema_objects

_CREATING = (sqlite3.SQLITE_CREATE_TABLE, sqlite3.SQLITE_CREATE_INDEX, sqlite3.SQLITE_CREATE_VIEW)


def formats() -> list[str]:
    """Return the store formats in order, from file names, so a query need not load alembic."""
    return sorted(path.name[:4] for path in (shipped("migrations") / "versions").glob("[0-9]*.py"))


def configuration() -> Any:
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    return config


def create(path: Path) -> None:
    try:
        # SQLite would replay the journal of an earlier store of this name into the new one.
        _remove_companions(path)
        with _draft(path) as draft:
            pragmas = "page_size = 16384", f"application_id = {APPLICATION_ID}"
            with transaction(draft, "BEGIN IMMEDIATE", *pragmas) as db:
                _migrate(db, "head")
            _compact(draft)
            with transaction(draft, "PRAGMA journal_mode = WAL"):
                pass
            if path.exists():
                # A connection may have this empty file open. If the file were replaced, that
                # connection would take the new store's log for a stale one and delete it.
                copy(draft, path)
            else:
                draft.replace(path)
    except OSError as error:
        raise WorkbenchError(f"{path}: the store can't be created: {error.strerror}.") from None


def stored_format(db: Connection) -> str:
    return str(db.scalar(select(table("alembic_version", column("version_num")))))


def outdated(path: Path) -> str | None:
    """Return the store's format if it is an earlier one. A later format is refused."""
    with transaction(path, "BEGIN", "query_only = ON") as db:
        version = stored_format(db)
    *earlier, latest = formats()
    if version not in (*earlier, latest):
        raise WorkbenchError(
            f"{path} was written by a newer version of workbench (store format {version}), and was "
            "left untouched. Upgrade workbench to open it."
        )
    return None if version == latest else version


def upgrade(path: Path, backup: bool = True) -> list[Message]:
    """Back up the store and update it in one transaction. Return any notes for the user."""
    version = outdated(path)
    if version is None:  # Another process has upgraded it.
        return []
    with _backed_up(path, version) if backup else nullcontext():
        notes = _upgrade_from(path, version)
    _compact(path)
    return notes


def copy(path: Path, target: Path) -> None:
    try:
        with closing(connect(path)) as source, closing(sqlite3.connect(target)) as duplicate:
            source.backup(duplicate)
    except sqlite3.Error as error:
        raise WorkbenchError(
            f"{path} must be copied first, but {target} could not be written: {error}."
        ) from None


def _upgrade_from(path: Path, version: str) -> list[Message]:
    ours, needed = _rehearse(version)
    try:
        with transaction(path, "BEGIN IMMEDIATE") as db:
            notes = rename_conflicts(db, ours, needed)
            _migrate(db, "head")
    except WorkbenchError:
        raise
    except Exception as error:  # A user may have changed the store in any way.
        raise WorkbenchError(
            f"{path} could not be upgraded from store format {version}, and was left unchanged: "
            f"{getattr(error, 'orig', error)}. If you changed the workbench's own tables, undo "
            "that change. The version that wrote the store can still open it."
        ) from error
    return notes


def _rehearse(version: str) -> tuple[set[SchemaObject], set[str]]:
    """Return the objects that belong to this format, and the names that the upgrade will create.

    They are found by upgrading an empty store in memory.
    """
    needed = set()

    def record(action: int, name: str | None, _: object, schema: str | None, __: object) -> int:
        if action in _CREATING and schema == "main" and name:
            needed.add(name.lower())
        return sqlite3.SQLITE_OK

    with (
        closing(sqlite3.connect(":memory:")) as memory,
        create_engine("sqlite://", creator=lambda: memory, poolclass=NullPool).begin() as db,
    ):
        _migrate(db, version)
        ours = schema_objects(db) | {("view", name) for name in views.names_in_format(version)}
        memory.set_authorizer(record)  # It also sees the tables that a migration drops again.
        _migrate(db, "head")
        needed |= {name.lower() for _, name in schema_objects(db)}
    return ours, needed


def _migrate(db: Connection, version: str) -> None:
    from alembic import command

    config = configuration()
    config.attributes["connection"] = db
    command.upgrade(config, version)


def _compact(path: Path) -> None:
    # This frees the space of dropped tables. If the disk is too full for it, no harm is done.
    with suppress(WorkbenchError), transaction(path, "VACUUM"):
        pass


@contextmanager
def _backed_up(path: Path, version: str) -> Iterator[None]:
    """Make a complete backup, and keep any earlier one under a numbered name.

    A failed upgrade leaves the store unchanged, so its backup is removed again.
    """
    backup = path.with_name(f"{path.name}.{version}.backup")
    numbered = (backup.with_suffix(f".{number}.backup") for number in count(1))
    earlier = next(each for each in numbered if not each.exists())
    try:
        with _draft(backup) as draft:
            copy(path, draft)
            if backup.exists():
                backup.rename(earlier)
            draft.replace(backup)
    except OSError as error:
        raise WorkbenchError(
            f"{path} must be copied first, but {backup} could not be written: {error.strerror}."
        ) from None
    try:
        yield
    except WorkbenchError:
        with suppress(OSError):
            backup.unlink()
            if earlier.exists():
                earlier.rename(backup)
        raise


@contextmanager
def _draft(path: Path) -> Iterator[Path]:
    """Provide an empty file in which to build a database. The caller holds the writer's lock."""
    draft = path.with_name(f"{path.name}.new")
    try:
        _remove_companions(draft)
        draft.write_bytes(b"")
        yield draft
    finally:
        draft.unlink(missing_ok=True)
        _remove_companions(draft)


def _remove_companions(path: Path) -> None:
    for ending in ("-journal", "-wal", "-shm"):
        Path(f"{path}{ending}").unlink(missing_ok=True)
