"""The variables of a level 5 MAT-file, unpacked and checked before SciPy reads them.

SciPy trusts the sizes and types that a file states, so that a damaged one can exhaust memory or
crash the interpreter. The layout is that of MathWorks' "MAT-File Format".
"""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from workbench.formats import input_file
from workbench.formats.input_file import check_nesting, check_unpacked_size, check_value_count

HEADER_BYTES = 128

_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX, _LOGICAL = 1 << 11, 1 << 9
_NOT_DATA = {_OBJECT: "an object", _FUNCTION: "a function", _OPAQUE: "a table, string or object"}
_DATA_ELEMENTS = {_CELL: 3, _STRUCT: 5, _OBJECT: 6, _CHAR: 4, _FUNCTION: 3, _OPAQUE: 4}


@dataclass(frozen=True)
class Stored:
    """One stored variable. If it cannot hold rates, `other` says what it is."""

    name: str
    element: memoryview
    other: str | None


def stored_variables(data: bytes) -> list[Stored]:
    """Return a file's variables. Damage raises ValueError, struct.error or zlib.error."""
    walk = _ElementWalk("<" if data[126:128] == b"IM" else ">")
    variables, unpacked = [], 0
    for kind, body in walk.elements(memoryview(data)[HEADER_BYTES:]):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            whole = unpacker.decompress(body, input_file.MAX_UNPACKED_BYTES - unpacked + 1)
            unpacked += len(whole)
            check_unpacked_size(unpacked)
            ((kind, body),) = walk.elements(memoryview(whole))
        if kind != _MATRIX:
            raise ValueError
        variables.append(walk.checked(body, 0))
    return variables


class _ElementWalk:
    def __init__(self, order: str) -> None:
        self.order, self.count = order, 0

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            self.spend(3)
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # up to four bytes of data share the tag's eight
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            if at + 8 + size > len(data):
                raise ValueError
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def spend(self, count: int) -> None:
        self.count += count
        check_value_count(self.count)

    def integers(self, data: memoryview) -> tuple[int, ...]:
        return struct.unpack(f"{self.order}{len(data) // 4}I", data)

    def checked(self, body: memoryview, depth: int) -> Stored:
        """An array must hold just the elements that its class and its dimensions call for."""
        check_nesting(depth)
        if not body:
            return Stored("", body, "empty")
        elements = list(self.elements(body))
        flags, _ = self.integers(elements[0][1])
        form, parts = flags & 0xFF, 2 if flags & _COMPLEX else 1
        plain = _DATA_ELEMENTS.get(form, (5 if form == _SPARSE else 3) + parts)
        shape = (1, 1) if form == _OPAQUE else self.integers(elements[1][1])
        if not 2 <= len(shape) <= 32:
            raise ValueError
        size = math.prod(shape)
        inner = {_CELL: size, _FUNCTION: 1, _OPAQUE: 1}.get(form, 0)
        if form in (_STRUCT, _OBJECT):
            (name_length,) = self.integers(elements[plain - 2][1])
            inner = size * (len(elements[plain - 1][1]) // max(name_length, 1))
        kinds = [kind for kind, _ in elements]
        if len(kinds) != plain + inner or not _DATA_TYPES.issuperset(kinds[:plain]):
            raise ValueError
        if form in (_STRUCT, _OBJECT, _CHAR):
            self.spend(size)
        for kind, member in elements[plain:]:
            if kind != _MATRIX:
                raise ValueError
            self.checked(member, depth + 1)
        name = bytes(elements[1 if form == _OPAQUE else 2][1]).decode("latin-1")
        return Stored(name, body, "true and false" if flags & _LOGICAL else _NOT_DATA.get(form))
