"""Reading and unpacking files within size limits, and recording which files a command has read."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import stat
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from workbench.errors import NotAModel, WorkbenchError, located
from workbench.sqlite_file import is_companion, is_database

MEGABYTE = 2**20
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_NESTING = 100
MAX_VALUES = 20_000_000
MAX_MATRICES = 100_000
MAX_RATES = 40_000_000

_XZ_MEMORY = 128 * MEGABYTE


@dataclass(frozen=True)
class _CommandFiles:
    """The files that one command has read, by identity, and those that it will write."""

    inputs: dict[object, Path]
    outputs: tuple[Path, ...]


_command_files: ContextVar[_CommandFiles | None] = ContextVar("command_files", default=None)


@contextmanager
def sparing_inputs(*outputs: Path) -> Iterator[None]:
    """Prevent any file that is read inside this context from being overwritten.

    Reading one of `outputs` raises an error at once, before the command changes anything. Nested
    contexts share one record of the files that were read.
    """
    outer = _command_files.get() or _CommandFiles({}, ())
    token = _command_files.set(_CommandFiles(outer.inputs, (*outer.outputs, *outputs)))
    try:
        for output in outputs:
            check_unread(output)
        yield
    finally:
        _command_files.reset(token)


def check_unread(output: Path) -> None:
    """Refuse to write a file that this command has read, under whatever name."""
    files = _command_files.get()
    if files is None or (read := files.inputs.get(_identity(output))) is None:
        return
    alias = "" if read == output else f" (read as {read})"
    raise WorkbenchError(
        f"{output} is this command's input{alias}, and would be lost. Write to another file. If "
        "the command reads a folder, write outside it, since an earlier result there is read too."
    )


def _record(path: Path) -> None:
    files = _command_files.get()
    if files is not None and (identity := _identity(path)) is not None:
        files.inputs[identity] = path
        for output in files.outputs:
            check_unread(output)


def _identity(path: Path) -> object:
    """Return a key shared by all of a file's names and links, or None if it is no regular file."""
    try:
        status = path.stat()
    except OSError:
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    if not status.st_ino:  # as on some network drives
        return os.path.realpath(path).casefold()
    return status.st_dev, status.st_ino


def _chunks(stream: io.BufferedIOBase) -> Iterator[bytes]:
    while chunk := stream.read(MEGABYTE):
        yield chunk


def _xz_chunks(data: bytes) -> Iterator[bytes]:
    # lzma.open takes no memory limit, and a header alone can ask for gigabytes.
    while data.strip(b"\0"):
        unpacker = lzma.LZMADecompressor(memlimit=_XZ_MEMORY)
        yield unpacker.decompress(data, MEGABYTE)
        while not unpacker.eof:
            if unpacker.needs_input:
                raise EOFError
            yield unpacker.decompress(b"", MEGABYTE)
        data = unpacker.unused_data


_UNPACKERS: dict[bytes, Callable[[bytes], Iterator[bytes]]] = {
    b"\x1f\x8b": lambda data: _chunks(gzip.GzipFile(fileobj=io.BytesIO(data))),
    b"BZh": lambda data: _chunks(bz2.BZ2File(io.BytesIO(data))),
    b"\xfd7zXZ\x00": _xz_chunks,
}


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if it is gzip, bzip2 or xz, whatever its extension."""
    if is_database(path) or is_companion(path):
        raise NotAModel(
            f"{path}: it is a store or another SQLite database, or one of its working files, and "
            "can't be used as input. To open a store, use --db."
        )
    _record(path)
    try:
        with path.open("rb") as stream:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            # The size of a pipe is not known in advance, so it is counted while reading.
            pieces = islice(_chunks(stream), 0 if too_large else MAX_FILE_BYTES // MEGABYTE + 1)
            data = b"".join(pieces)
    except FileNotFoundError:
        raise WorkbenchError(f"{path}: there is no such file. Check the name.") from None
    except OSError as error:
        raise WorkbenchError(
            f"{path}: it can't be read ({error.strerror}). Check that you may read it, and close "
            "any program that has it open."
        ) from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise WorkbenchError(
            f"{path}: it is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB. Split it "
            "into several files."
        )
    with located(path):
        data = unpack(data)
    if not data:
        raise WorkbenchError(f"{path}: the file is empty. Save or download it again.")
    return data


def unpack(data: bytes) -> bytes:
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        raise WorkbenchError("it is packed with zstd. Save it again with gzip, bzip2 or xz.")
    unpacker = next((each for mark, each in _UNPACKERS.items() if data.startswith(mark)), None)
    if unpacker is None:
        return data
    unpacked = io.BytesIO()
    try:
        for chunk in unpacker(data):
            unpacked.write(chunk)
            check_unpacked_size(unpacked.tell())
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise WorkbenchError(
            "the file is cut short or damaged, so it can't be unpacked. Download or copy it again."
        ) from None
    return unpacked.getvalue()


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise WorkbenchError(
            f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. Save only "
            "the models, or split them over several files."
        )


def check_value_count(count: int) -> None:
    if count > MAX_VALUES:
        raise WorkbenchError(
            f"it holds more than the limit of {MAX_VALUES:,} values. Save only the models, or "
            "split them over several files."
        )


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise WorkbenchError(
            f"its lists are nested deeper than the limit of {MAX_NESTING}. Save only the models."
        )


def check_document_nesting(document: Any) -> None:
    """Check the depth of parsed JSON or TOML. Every list and table counts, even the outermost."""
    level, depth = [document], 0
    while level := [each for each in level if isinstance(each, (list, dict))]:
        depth += 1
        check_nesting(depth)
        level = [
            member
            for each in level
            for member in (each.values() if isinstance(each, dict) else each)
        ]


class Allowance:
    """Counts a file's matrices, since a few bytes can describe a large one that is mostly zero."""

    def __init__(self) -> None:
        self.rates = self.matrices = 0

    def spend(self, place: str, rates: int, matrices: int = 1) -> None:
        self.rates += rates
        self.matrices += matrices
        if self.rates > MAX_RATES or self.matrices > MAX_MATRICES:
            raise WorkbenchError(
                f"{place}: the file passes the limit of {MAX_MATRICES:,} models or {MAX_RATES:,} "
                "matrix entries. Split it into several files."
            )
