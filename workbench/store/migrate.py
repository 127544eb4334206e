"""Creating and upgrading a store, both through alembic."""

import sqlite3
from contextlib import closing
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory

from workbench.errors import WorkbenchError
from workbench.shipped import shipped
from workbench.store.database import APPLICATION_ID, connect, transaction


def configuration() -> Config:
    config = Config()
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    return config


def create(path: Path, version: str = "head") -> None:
    draft = path.with_name(f"{path.name}.new")
    try:
        # SQLite would replay the journal of an earlier store of this name into the new one.
        for leftover in (f"{draft}-journal", f"{path}-wal", f"{path}-shm"):
            Path(leftover).unlink(missing_ok=True)
        draft.write_bytes(b"")
        _apply(draft, version, "page_size = 16384", f"application_id = {APPLICATION_ID}")
        with transaction(draft, "PRAGMA journal_mode = WAL"):
            pass
        draft.replace(path)
    except OSError as error:
        raise WorkbenchError(f"{path}: the store can't be created: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)


def refuse_unknown(path: Path, version: str) -> None:
    scripts = ScriptDirectory.from_config(configuration()).walk_revisions()
    if version not in {script.revision for script in scripts}:
        raise WorkbenchError(
            f"{path} was written by a newer version of workbench (store format {version}), and was "
            "left untouched. Upgrade workbench to open it."
        )


def upgrade(path: Path, version: str) -> None:
    """Copy the store, then bring it up to date in one transaction."""
    backup = path.with_name(f"{path.name}.{version}.backup")
    try:
        with closing(connect(path)) as source, closing(sqlite3.connect(backup)) as copy:
            source.backup(copy)
    except sqlite3.Error as error:
        raise WorkbenchError(
            f"{path} needs an upgrade, but its backup {backup.name} could not be written: {error}."
        ) from None
    _apply(path, "head")


def _apply(path: Path, version: str, *pragmas: str) -> None:
    config = configuration()
    with transaction(path, "BEGIN IMMEDIATE", *pragmas) as db:
        config.attributes["connection"] = db
        command.upgrade(config, version)
