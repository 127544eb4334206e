"""R's serialization format, versions 2 and 3 ("R Internals", section 1.8), read as plain data.

Functions, environments and byte code are stepped over; nothing in a file is ever run.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.formats import input_file
from workbench.formats.input_file import MAX_NESTING, check_nesting, check_value_count

NA_INTEGER = -(2**31)

_SYMBOL, _PAIRLIST, _CALL, _CHARACTERS, _LOGICAL, _INTEGER, _REAL = 1, 2, 6, 9, 10, 13, 14
_COMPLEX, _STRINGS, _LIST, _EXPRESSION, _RAW, _S4, _NIL, _REFERENCE = (
    15, 16, 19, 20, 24, 25, 254, 255,
)  # fmt: skip
_CELLS = {_PAIRLIST, 3, 5, _CALL, 17}  # with closures, promises and dots: laid out alike
_SINGLETONS = {241, 242, 250, 251, 252, 253, _NIL}
_SHARED_CODE, _CODE_REFERENCE, _CALL_WITH_ATTRIBUTES, _LIST_WITH_ATTRIBUTES = 244, 243, 240, 239
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN1 = 1 << 9, 1 << 10, 1 << 14
_VECTORS = {
    _LOGICAL: ("logical", "i4"),
    _INTEGER: ("integer", "i4"),
    _REAL: ("double", "f8"),
    _COMPLEX: ("complex", "c16"),
    _RAW: ("raw", "u1"),
}
_WORKSPACE_MARKS = (b"RDX2\n", b"RDX3\n", b"RDB2\n", b"RDB3\n")
_NO_ATTRIBUTES: dict[str, Any] = {}
_SHARED_TEXTS = 200_000
_KEY_BYTES = 76


@dataclass(slots=True)
class RObject:
    """`value` is an array for numbers, a list for text and lists, a dict for a pairlist."""

    type: str
    value: Any
    attributes: dict[str, Any]


def is_r_file(data: bytes) -> bool:
    return data.startswith(
        (*_WORKSPACE_MARKS, b"RDA2", b"RDA3", b"X\n\0\0\0", b"B\n\2\0", b"B\n\3\0")
    ) or data.replace(b"\r", b"", 2).startswith((b"A\n2\n", b"A\n3\n"))


def read_objects(data: bytes, encoding: str | None = None) -> dict[str, Any]:
    """The objects that `save` wrote, by name; the one that `saveRDS` wrote has the name ""."""
    if data.startswith((b"RDA", b"A")):
        raise WorkbenchError("it is in R's text format. Save it again without ascii = TRUE.")
    workspace = data.startswith(_WORKSPACE_MARKS)
    reader = _Unserializer(data, 5 if workspace else 0, encoding)
    try:
        reader.header()
        top = reader.item(0)
        if not workspace:
            return {"": top}
        return {} if top is None else _entries(top)
    except (struct.error, ValueError, LookupError, TypeError, AttributeError, OverflowError):
        raise WorkbenchError(
            f"this R file is cut short or damaged near byte {reader.at:,}. Download or save it "
            "again."
        ) from None


def _entries(pairlist: Any) -> dict[str, Any]:
    if pairlist is None:
        return _NO_ATTRIBUTES
    if pairlist.type != "pairlist":
        raise ValueError
    return pairlist.value


class _Unserializer:
    def __init__(self, data: bytes, at: int, encoding: str | None) -> None:
        self.data = data
        self.order = "<" if data[at : at + 1] == b"B" else ">"
        self.at = at + 2
        self.one = struct.Struct(f"{self.order}i").unpack_from
        self.two = struct.Struct(f"{self.order}ii").unpack_from
        self.dtypes = {key: np.dtype(self.order + code) for key, (_, code) in _VECTORS.items()}
        self.references: list[Any] = []
        self.texts: dict[bytes, str] = {}
        self.attributes: dict[bytes, tuple[tuple[bytes, dict[str, Any]], ...]] = {}
        self.encoding = encoding
        self.count, self.limit = 0, input_file.MAX_VALUES

    def header(self) -> None:
        version, _, _ = self.integer(), self.integer(), self.integer()
        if version not in (2, 3):
            raise WorkbenchError(
                f"it has version {version} of R's format; only 2 and 3 can be read. Save it "
                "again with version = 3."
            )
        if version == 3:
            native = self.take(self.integer()).decode("ascii")
            if native.upper().startswith(("CP", "ISO")):
                self.encoding = self.encoding or native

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
            if flags & 0xFF != _CHARACTERS or size < -1:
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

    def item(self, depth: int) -> Any:
        (flags,) = self.one(self.data, self.at)
        self.at += 4
        kind = flags & 0xFF
        if kind == _REFERENCE:
            index = flags >> 8 or self.integer()
            if index < 1:
                raise ValueError
            return self.references[index - 1]
        if kind in _SINGLETONS:
            return None
        # An object weighs as much in memory as several plain values.
        self.count += 10
        if depth > MAX_NESTING or self.count > self.limit:
            check_nesting(depth)
            check_value_count(self.count)
        depth += 1
        value: Any
        if kind == _STRINGS:
            name, value = "character", self.strings(self.length(8))
        elif kind in _VECTORS:
            name, dtype = _VECTORS[kind][0], self.dtypes[kind]
            length = self.length(dtype.itemsize)
            value = np.frombuffer(self.data, dtype, length, self.at)
            self.at += value.nbytes
        elif kind in (_LIST, _EXPRESSION):
            length = self.length(4)
            self.spend(length)
            name, value = "list", [self.item(depth) for _ in range(length)]
        elif kind in _CELLS:
            return self.cells(flags, depth)
        elif kind == _S4:
            name, value = "S4", None
        elif kind in _SELF_CONTAINED:
            return _SELF_CONTAINED[kind](self, depth)
        else:
            name, value = "other", _OPAQUE[kind](self, depth)
        if not flags & _HAS_ATTRIBUTES:
            return RObject(name, value, _NO_ATTRIBUTES)
        return RObject(
            name, value, _entries(self.item(depth)) if kind == _S4 else self.known(depth)
        )

    def known(self, depth: int) -> dict[str, Any]:
        """Attributes, parsed once: half of a database is the same few `dim` and `dimnames`."""
        data, start, references = self.data, self.at, len(self.references)
        candidates = self.attributes.get(data[start : start + _KEY_BYTES], ())
        for raw, attributes in candidates:
            if data.startswith(raw, start):
                self.at += len(raw)
                return attributes
        attributes = _entries(self.item(depth))
        # Bytes that define a symbol must be parsed each time, for references to stay in step.
        plain = len(self.references) == references and self.at - start < 4000
        if plain and len(self.attributes) < 5000:
            entry = data[start : self.at], attributes
            self.attributes[data[start : start + _KEY_BYTES]] = (entry, *candidates[:15])
        return attributes

    def cells(self, flags: int, depth: int) -> RObject:
        """A chain of cells, walked in a loop because its length is no measure of nesting."""
        name = "pairlist" if flags & 0xFF == _PAIRLIST else "other"
        entries: dict[Any, Any] = {}
        while flags & 0xFF in _CELLS:
            self.spend(1)
            if flags & _HAS_ATTRIBUTES:
                self.item(depth)
            tag = self.item(depth) if flags & _HAS_TAG else None
            entries[tag if isinstance(tag, str) else str(len(entries))] = self.item(depth)
            (flags,) = self.one(self.data, self.at)
            self.at += 4
        if flags != _NIL:
            self.at -= 4
            entries[str(len(entries))] = self.item(depth)
        return RObject(name, entries, _NO_ATTRIBUTES)

    def symbol(self, depth: int) -> Any:
        self.references.append(self.strings(1)[0])
        return self.references[-1]

    def characters(self, depth: int) -> Any:
        self.at -= 4
        return self.strings(1)[0]

    def remember(self) -> None:
        self.references.append(None)

    def environment(self, depth: int) -> None:
        self.remember()
        self.integer()
        for _ in ("enclosure", "frame", "hash table", "attributes"):
            self.item(depth)

    def named_environment(self, depth: int) -> None:
        self.integer()
        self.strings(self.length(8))
        self.remember()

    def pointer(self, depth: int) -> None:
        self.remember()
        self.item(depth)
        self.item(depth)

    def byte_code(self, depth: int) -> None:
        self.integer()
        self.code(depth)

    def code(self, depth: int) -> None:
        check_nesting(depth)
        self.item(depth)
        for _ in range(self.length(4)):
            kind = self.integer()
            if kind == 21:
                self.code(depth + 1)
            else:
                self.code_constant(kind, depth + 1)

    def code_constant(self, kind: int, depth: int) -> None:
        check_nesting(depth)
        while kind in (
            _PAIRLIST, _CALL, _SHARED_CODE, _CALL_WITH_ATTRIBUTES, _LIST_WITH_ATTRIBUTES,
        ):  # fmt: skip
            self.spend(1)
            if kind == _SHARED_CODE:
                _, kind = self.integer(), self.integer()
            if kind in (_CALL_WITH_ATTRIBUTES, _LIST_WITH_ATTRIBUTES):
                self.item(depth)
            self.item(depth)
            self.code_constant(self.integer(), depth + 1)
            kind = self.integer()
        if kind == _CODE_REFERENCE:
            self.integer()
        else:
            self.item(depth)

    def alternative(self, depth: int) -> RObject:
        """An ALTREP vector, expanded."""
        form, *_ = _entries(self.item(depth)).values()
        state, attributes = self.item(depth), _entries(self.item(depth))
        if form in ("compact_intseq", "compact_realseq"):
            length, start, step = map(float, state.value)
            self.spend(max(int(length), 0))
            with np.errstate(all="ignore"):
                sequence = start + step * np.arange(int(length))
                if form == "compact_intseq":
                    return RObject("integer", sequence.astype("i4"), attributes)
            return RObject("double", sequence, attributes)
        if form != "deferred_string" and not form.startswith("wrap_"):
            raise WorkbenchError(
                f"it holds a vector that only an R package can read ({form}). Save it again with "
                "version = 2."
            )
        inner, *_ = state.value.values() if state.type == "pairlist" else state.value
        if form != "deferred_string":
            return RObject(inner.type, inner.value, attributes)
        self.spend(len(inner.value))
        missing = NA_INTEGER if inner.type == "integer" else None
        texts = [None if x != x or x == missing else f"{x:.15g}" for x in inner.value.tolist()]
        return RObject("character", texts, attributes)


_SELF_CONTAINED: dict[int, Callable[[_Unserializer, int], Any]] = {
    _SYMBOL: _Unserializer.symbol,
    4: _Unserializer.environment,
    _CHARACTERS: _Unserializer.characters,
    238: _Unserializer.alternative,
    247: _Unserializer.named_environment,  # persistent name
    248: _Unserializer.named_environment,  # package
    249: _Unserializer.named_environment,  # namespace
}
_OPAQUE: dict[int, Callable[[_Unserializer, int], object]] = {
    7: lambda reader, _: reader.take(reader.integer()),  # special function
    8: lambda reader, _: reader.take(reader.integer()),  # built-in function
    21: _Unserializer.byte_code,
    22: _Unserializer.pointer,
    23: lambda reader, _: reader.remember(),  # weak reference
}
