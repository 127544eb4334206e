"""Keeping a backup of an imported file before an output replaces it."""

import hashlib
import os
import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError

# Takes a file, and whether its path counts as evidence as well as its content.
IsImported = Callable[[Path, bool], bool]
Warn = Callable[[Message], None]

_policy: ContextVar[tuple[IsImported, Warn]] = ContextVar(
    "backup_policy", default=(lambda path, by_path: False, warnings.warn)
)


@contextmanager
def backing_up(is_imported: IsImported, warn: Warn | None = None) -> Iterator[None]:
    """Within this block, back up imported files. `warn` defaults to that of the enclosing block."""
    token = _policy.set((is_imported, warn or _policy.get()[1]))
    try:
        yield
    finally:
        _policy.reset(token)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def replace_with_backup(target: Path, new: Path) -> None:
    """Move `new` to `target`, after backing up `target` if it was imported.

    A hidden file records the digest of the output. That tells the next run whether the file is
    still our own output, which needs no backup, or has been restored, edited or imported since.
    """
    is_imported, warn = _policy.get()
    marker = target.with_name(f".{target.name}.workbench-output")
    is_output = (
        target.exists()
        and os.path.isfile(marker)
        and marker.read_bytes() == file_digest(target).encode()
    )
    needs_backup = target.exists() and is_imported(target, not is_output)
    if needs_backup:
        backup = _backup(target, file_digest(target))
        warn(message("imported_file_replaced", path=target, backup=backup.name))
    new.replace(target)
    if needs_backup or is_output:
        with suppress(OSError):  # without the marker, the next run only makes one more backup
            marker.unlink(missing_ok=True)
            marker.write_bytes(file_digest(target).encode())


def _backup(path: Path, digest: str) -> Path:
    """Return a backup with the file's content. An existing backup is never changed."""
    names = (path.with_name(f"{path.name}.{number}.backup") for number in count(1))
    try:
        while os.path.lexists(backup := next(names)):
            if backup.is_file() and file_digest(backup) == digest:
                return backup
        _copy(path, backup)
    except OSError as error:
        raise WorkbenchError(
            f"{path} was imported into the store, and its backup could not be written "
            f"({error.strerror}). The file was left unchanged. Name another output file."
        ) from None
    return backup


def _copy(path: Path, backup: Path) -> None:
    backup.touch(exist_ok=False)
    try:
        with suppress(OSError):  # some disks have no permissions
            shutil.copymode(path, backup)
        with path.open("rb") as source, backup.open("wb") as copy:
            shutil.copyfileobj(source, copy)
            copy.flush()
            os.fsync(copy.fileno())
    except BaseException:
        backup.unlink()
        raise
