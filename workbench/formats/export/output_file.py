"""The one place where files are written."""

from __future__ import annotations

import gzip
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from workbench.errors import WorkbenchError


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """A scratch file that becomes `path` once it is whole, so a failure spoils no older file."""
    if _is_database(path):
        raise WorkbenchError(f"{path} is a store, and would be lost. Name another file.")
    if path.exists() and not path.is_file():
        scratch = path  # a pipe or a device can't be replaced
    else:
        path = path.resolve() if path.is_symlink() else path
        scratch = path.with_name(f".{path.name}.part")
    try:
        try:
            yield scratch
            if scratch != path:
                scratch.replace(path)
        finally:
            if scratch != path and scratch.exists():
                scratch.unlink()
    except OSError as error:
        raise WorkbenchError(
            f"{path}: it can't be written ({error.strerror}). Check that its folder exists and has "
            "room, and close any program that has it open."
        ) from None


def _is_database(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(15) == b"SQLite format 3"
    return False


def write_text(path: Path, text: str) -> None:
    """As UTF-8, gzipped if the name ends in .gz."""
    data = text.encode(errors="replace")
    with writing(path) as scratch:
        scratch.write_bytes(gzip.compress(data, 6, mtime=0) if path.suffix == ".gz" else data)
