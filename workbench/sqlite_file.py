"""Recognising SQLite's files without opening them in Python.

On POSIX, closing a file releases every lock that the process holds on it, including the locks of
the user's own connections. Another process can then delete a log that is still in use, which
corrupts the database. SQLite avoids this for the files that it opens, so only SQLite may open them.
"""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote

_HEADER_BYTES = 100
_COMPANION = re.compile(r"-(wal|shm|journal)$", re.IGNORECASE)


def address(path: PurePath) -> str:
    """SQLite takes no host after file://, so a Windows share goes into the path."""
    text = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{text}" if text.startswith("/") else f"file:///{text}"


def is_database(path: Path | str) -> bool:
    """Return True if the file is an SQLite database, even a damaged one."""
    try:
        return application_id(path) is not None
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_CORRUPT


def is_companion(path: Path | str) -> bool:
    """Return True if the path names the -wal, -shm or -journal file of a database."""
    owner, has_ending = _COMPANION.subn("", os.path.realpath(path))
    return bool(has_ending) and is_database(owner)


def application_id(path: Path | str) -> int | None:
    """Return the number that marks a database's application, or None for any other file."""
    # SQLite does not protect the locks on a -shm file that it is told to open as a database.
    if not os.path.isfile(path) or os.path.getsize(path) < _HEADER_BYTES or is_companion(path):
        return None
    uri = f"{address(Path(path).resolve())}?mode=ro"
    try:
        # An immutable database is read without taking locks, replaying a journal or making files.
        return _read_application_id(f"{uri}&immutable=1")
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
            return None
        if error.sqlite_errorcode != sqlite3.SQLITE_CORRUPT:
            raise
    # Some builds of SQLite, such as Apple's, ignore writable_schema and must read the log too.
    return _read_application_id(uri)


def _read_application_id(uri: str) -> int:
    with closing(sqlite3.connect(uri, uri=True)) as db:
        # During a checkpoint, the header can count more pages than the file has so far. This
        # setting makes SQLite accept that. Nothing is written.
        db.execute("PRAGMA writable_schema = ON")
        return int(db.execute("PRAGMA application_id").fetchone()[0])
