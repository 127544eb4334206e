"""The one place where files are written, and the checks on what must not be overwritten."""

from __future__ import annotations

import errno
import gzip
import os
import re
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.formats.export.backups import replace_with_backup
from workbench.formats.export.control_characters import printable_lines
from workbench.formats.input_file import check_unread
from workbench.sqlite_file import is_database

_BESIDE_A_STORE = re.compile(r"(-wal|-shm|-journal|\.lock|\.\d+\.backup)$", re.IGNORECASE)


def check_replaceable(path: Path, store: Path | None = None) -> None:
    """Refuse a file that this command has read, a write-protected one, and a store's files.

    A store is known by its content. `store` names one that may not exist yet.
    """
    check_unread(path)
    target = os.path.realpath(path)
    if _is_store(target, store):
        raise WorkbenchError(f"{path} is a store, and would be lost. Name another file.")
    owner = _BESIDE_A_STORE.sub("", target)
    if _is_store(owner, store):
        raise WorkbenchError(
            f"{path} belongs to the store {os.path.basename(owner)}, which would be damaged. Name "
            "another file."
        )
    # The mode is checked because access() always allows root. It also reflects Windows' read-only.
    if os.path.isfile(target) and not (
        os.stat(target).st_mode & stat.S_IWUSR and os.access(target, os.W_OK)
    ):
        raise WorkbenchError(
            f"{path} is write-protected, and was left as it is. Name another file, or lift the "
            "protection."
        )


def check_writable(path: Path) -> None:
    """Refuse beforehand whatever `writing` can be foreseen to refuse."""
    check_replaceable(path)
    if os.path.isdir(path):
        raise WorkbenchError(f"{path} is a folder. Name a file in it.")
    if _is_device(path):
        return
    folder = os.path.dirname(os.path.realpath(path))
    if not os.path.isdir(folder):
        raise _unwritable(path, os.strerror(errno.ENOENT))
    if not os.access(folder, os.W_OK):
        raise _unwritable(path, os.strerror(errno.EACCES))


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Provide a scratch file that replaces `path` when complete, so a failure loses nothing."""
    check_writable(path)
    try:
        if _is_terminal(path):
            with tempfile.TemporaryDirectory() as folder:
                yield (scratch := Path(folder, "output"))
                text = scratch.read_bytes().decode(errors="replace")
                path.write_bytes(printable_lines(text).encode())
            return
        if _is_device(path):
            yield path
            return
        target = Path(os.path.realpath(path))
        scratch = target.with_name(f".workbench-{os.urandom(8).hex()}.part")
        # Not mkstemp, whose files are private whatever the user's umask says.
        scratch.touch(exist_ok=False)
        try:
            _copy_permissions(target, scratch)
            yield scratch
            replace_with_backup(target, scratch)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error.strerror) from None


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, gzipped if the name ends in .gz."""
    data = text.encode(errors="replace")
    with writing(path) as scratch:
        scratch.write_bytes(gzip.compress(data, 6, mtime=0) if path.suffix == ".gz" else data)


def same_file(first: Path, second: Path) -> bool:
    """Whether writing one would replace the other, whether or not they exist yet."""
    if first.exists() and second.exists():
        return first.samefile(second)
    return os.path.normcase(first.resolve()) == os.path.normcase(second.resolve())


def _unwritable(path: Path, cause: str | None) -> WorkbenchError:
    return WorkbenchError(
        f"{path}: it can't be written ({cause}). Check that its folder exists and has room, and "
        "close any program that has it open."
    )


def _is_terminal(path: Path) -> bool:
    if not path.is_char_device():
        return False
    with path.open("wb") as device:
        return device.isatty()


def _is_device(path: Path) -> bool:
    """Return True for a device or a pipe, which cannot be replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _is_store(path: str, store: Path | None) -> bool:
    if store is not None and path.casefold() == os.path.realpath(store).casefold():
        return True
    return is_database(path)


def _copy_permissions(older: Path, scratch: Path) -> None:
    """Copy the owner and mode, as far as the disk and the rights of this user allow."""
    if not older.exists():
        return
    status = older.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(scratch, -1, status.st_gid)
            os.chown(scratch, status.st_uid, -1)
    with suppress(OSError):
        scratch.chmod(stat.S_IMODE(status.st_mode))
