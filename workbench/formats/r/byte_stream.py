"""The bytes of an R file: its numbers and strings, and stepping over what is not data."""

from __future__ import annotations

import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.formats import input_file
from workbench.formats.input_file import check_value_count

SYMBOL, PAIRLIST, CHARACTERS, STRINGS, LIST, S4, ALTREP = 1, 2, 9, 16, 19, 25, 238
NIL, REFERENCE = 254, 255
HAS_ATTRIBUTES, HAS_TAG = 1 << 9, 1 << 10
VECTORS = {
    10: ("logical", "i4"),
    13: ("integer", "i4"),
    14: ("double", "f8"),
    15: ("complex", "c16"),
    24: ("raw", "u1"),
}

_CLOSURE, _ENVIRONMENT, _PROMISE, _CALL, _DOTS, _EXPRESSION = 3, 4, 5, 6, 17, 20
_BYTE_CODE, _POINTER, _WEAK_REFERENCE = 21, 22, 23
_SHARED_CODE, _CODE_REFERENCE = 244, 243
_CODE_WITH_ATTRIBUTES = (239, 240)
_BUILT_INS = (7, 8)
_NAMED_ENVIRONMENTS = (247, 248, 249)
_SINGLETONS = (241, 242, 250, 251, 252, 253, NIL)
_DESCRIPTIONS = {
    **dict.fromkeys((_CLOSURE, *_BUILT_INS), "a function"),
    **dict.fromkeys((_ENVIRONMENT, *_NAMED_ENVIRONMENTS, *_SINGLETONS), "an environment"),
    **dict.fromkeys((_POINTER, _WEAK_REFERENCE), "a pointer"),
}
_LATIN1 = 1 << 14
_SHARED_TEXTS = 200_000


@dataclass(slots=True)
class RObject:
    """`value` is an array for numbers, a list for text and lists, a dict for a pairlist.

    An object of the type "unread" was stepped over, and its value says what it is.
    """

    type: str
    value: Any
    attributes: dict[str, Any]


def unread(description: str) -> RObject:
    return RObject("unread", description, {})


class ByteStream:
    def __init__(self, data: bytes, at: int, encoding: str | None) -> None:
        self.data = data
        self.order = "<" if data[at : at + 1] == b"B" else ">"
        self.at = at + 2
        self.one = struct.Struct(f"{self.order}i").unpack_from
        self.two = struct.Struct(f"{self.order}ii").unpack_from
        self.dtypes = {key: np.dtype(self.order + code) for key, (_, code) in VECTORS.items()}
        self.references: list[Any] = []
        self.texts: dict[bytes, str] = {}
        self.encoding = encoding
        self.count, self.limit = 0, input_file.MAX_VALUES
        self.pending: list[tuple[Callable[[], None], int]] = []

    def integer(self) -> int:
        (value,) = self.one(self.data, self.at)
        self.at += 4
        return value

    def take(self, size: int) -> bytes:
        if not 0 <= size <= len(self.data) - self.at:
            raise ValueError
        self.at += size
        return self.data[self.at - size : self.at]

    def length(self, item_size: int) -> int:
        (length,) = self.one(self.data, self.at)
        self.at += 4
        if length == -1:
            length = (self.integer() << 32) + (self.integer() & 0xFFFFFFFF)
        if not 0 <= length * item_size <= len(self.data) - self.at:
            raise ValueError
        return length

    def spend(self, count: int) -> None:
        self.count += count
        if self.count > self.limit:
            check_value_count(self.count)

    def strings(self, count: int) -> list[str | None]:
        self.spend(count)
        data, two, at, texts = self.data, self.two, self.at, self.texts
        found: list[str | None] = []
        for _ in range(count):
            flags, size = two(data, at)
            at += 8
            if flags & 0xFF != CHARACTERS or size < -1:
                raise ValueError
            if size == -1:
                found.append(None)
                continue
            raw = data[at : at + size]
            at += size
            text = texts.get(raw)
            if text is None:
                text = self.decode(raw, flags)
                if len(texts) < _SHARED_TEXTS:
                    texts[raw] = text
            found.append(text)
        if at > len(data):
            raise ValueError
        self.at = at
        return found

    def decode(self, raw: bytes, flags: int) -> str:
        # R itself reads "latin1" as Windows-1252. Unmarked text is in the writer's own encoding.
        for encoding in ("cp1252",) if flags & _LATIN1 else ("utf-8", self.encoding or "cp1252"):
            try:
                return raw.decode(encoding)
            except (UnicodeError, LookupError):
                continue
        return raw.decode("latin-1")

    def step_over(self, flags: int) -> RObject:
        """Skip the object whose flags were just read.

        It takes no recursion, since a long formula or a chain of environments nests very deeply.
        """
        self.at -= 4
        self.expect(self.skip_item)
        while self.pending:
            step, times = self.pending.pop()
            self.expect(step, times - 1)
            self.spend(1)
            step()
        return unread(_DESCRIPTIONS.get(flags & 0xFF, "R code"))

    def expect(self, step: Callable[[], None], times: int = 1) -> None:
        """Add to the stack of expected items, so that the last one added is read first."""
        if times:
            self.pending.append((step, times))

    def skip_item(self) -> None:
        flags = self.integer()
        kind = flags & 0xFF
        self.expect(self.skip_item, bool(flags & HAS_ATTRIBUTES) and kind != REFERENCE)
        if kind == REFERENCE:
            self.take(0 if flags >> 8 else 4)
        elif kind in (PAIRLIST, _CLOSURE, _PROMISE, _CALL, _DOTS):
            self.expect(self.skip_item, 3 if flags & HAS_TAG else 2)
        elif kind == SYMBOL:
            self.references.append(self.strings(1)[0])
        elif kind == CHARACTERS:
            self.take(max(self.integer(), 0))
        elif kind in VECTORS:
            size = self.dtypes[kind].itemsize
            length = self.length(size)
            self.at += length * size
        elif kind in (STRINGS, LIST, _EXPRESSION):
            self.expect(self.skip_item, self.length(4))
        elif kind == ALTREP:
            self.expect(self.skip_item, 3)
        elif kind in _BUILT_INS:
            self.take(self.integer())
        elif kind == _BYTE_CODE:
            self.integer()
            self.skip_code()
        elif kind != S4 and kind not in _SINGLETONS:
            self.skip_shared(kind)

    def skip_shared(self, kind: int) -> None:
        """Skip an object that later objects may refer to by its number."""
        self.references.append(unread(_DESCRIPTIONS[kind]))
        if kind == _ENVIRONMENT:
            self.integer()
            self.expect(self.skip_item, 4)  # enclosure, frame, hash table and attributes
        elif kind == _POINTER:
            self.expect(self.skip_item, 2)
        elif kind in _NAMED_ENVIRONMENTS:
            self.integer()
            self.strings(self.length(8))

    def skip_code(self) -> None:
        self.expect(lambda: self.expect(self.skip_constant, self.length(4)))
        self.expect(self.skip_item)

    def skip_constant(self) -> None:
        kind = self.integer()
        if kind == _SHARED_CODE:
            _, kind = self.integer(), self.integer()
        if kind == _BYTE_CODE:
            self.skip_code()
        elif kind == _CODE_REFERENCE:
            self.integer()
        elif kind in (PAIRLIST, _CALL, *_CODE_WITH_ATTRIBUTES):
            self.expect(self.skip_constant, 2)
            self.expect(self.skip_item, 2 if kind in _CODE_WITH_ATTRIBUTES else 1)
        else:
            self.expect(self.skip_item)
