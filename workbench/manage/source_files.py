"""Recording which files a store imported, and recognising them when an output is written."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from functools import partial
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.formats.export.backups import backing_up, file_digest
from workbench.sqlite_file import is_companion, is_database
from workbench.store.database import Database
from workbench.store.inputs.imported_files import add_files, stored_files
from workbench.store.sql import Connection


def record_files(db: Connection, store: Path, files: Iterable[Path]) -> None:
    digests = {
        file: file_digest(file)
        for file in files
        if file.is_file() and not (is_database(file) or is_companion(file))
    }
    add_files(db, [(name, each) for file, each in digests.items() for name in _names(file, store)])


def backing_up_imports(database: Database) -> AbstractContextManager[None]:
    """Within this block, an output that replaces a file imported into this store backs it up."""
    return backing_up(partial(was_imported, database.path))


def was_imported(store: Path, file: Path, by_path: bool) -> bool:
    """Return True if the file has the content or, with `by_path`, the path of an imported file."""
    rows = []
    with suppress(WorkbenchError):  # a store that cannot be read must not stop other work
        rows = stored_files(store) if Database(store).exists() else []
    if by_path and (
        _names(file, store) & {path for path, digest in rows if digest}
        or any(_may_have_read(Path(path), file) for path, digest in rows if not digest)
    ):
        return True
    digests = {digest for _, digest in rows if digest}
    return bool(digests) and file_digest(file) in digests


def storable(name: str | Path) -> str:
    """Return a file name as valid text, with any bytes that are not UTF-8 replaced."""
    return os.fsencode(name).decode(errors="replace")


def relative_path(path: Path, folder: Path) -> str:
    """Return the path from a folder, or the absolute path if it is on another drive."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        return str(path.resolve())


def _names(file: Path, store: Path) -> set[str]:
    """Return the absolute path, and the path from the store's folder, which survives a move.

    Letter case is ignored, as it is on most Windows and macOS disks.
    """
    names = file.resolve(), relative_path(file, store.resolve().parent)
    return {storable(name).casefold() for name in names}


def _may_have_read(source: Path, file: Path) -> bool:
    """Earlier versions kept only the given path. If that has moved, only its name is known."""
    from workbench.formats.reading import files_of

    if not os.path.exists(source):
        return source.name in (file.name, file.parent.name)
    return any(each.resolve() == file for each in files_of(source))
