"""R's serialization format, versions 2 and 3 ("R Internals", section 1.8), read as plain data.

Functions, environments and byte code are stepped over; nothing in a file is ever run.
"""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.formats.input_file import MAX_NESTING, check_nesting, check_value_count
from workbench.formats.r.byte_stream import (
    ALTREP,
    HAS_ATTRIBUTES,
    HAS_TAG,
    LIST,
    NIL,
    PAIRLIST,
    REFERENCE,
    S4,
    STRINGS,
    SYMBOL,
    VECTORS,
    ByteStream,
    RObject,
    unread,
)

NA_INTEGER = -(2**31)
# What Python raises on bytes, or on an object's attributes, that are not as R writes them.
MALFORMED = (struct.error, ValueError, LookupError, TypeError, AttributeError, OverflowError)

_WORKSPACE_MARKS = (b"RDX2\n", b"RDX3\n", b"RDB2\n", b"RDB3\n")
_NO_ATTRIBUTES: dict[str, Any] = {}
_KEY_BYTES = 76
_LONG_LIST = 20


def is_r_file(data: bytes) -> bool:
    return data.startswith(
        (*_WORKSPACE_MARKS, b"RDA2", b"RDA3", b"X\n\0\0\0", b"B\n\2\0", b"B\n\3\0")
    ) or data.replace(b"\r", b"", 2).startswith((b"A\n2\n", b"A\n3\n"))


def read_objects(data: bytes, encoding: str | None = None) -> dict[str, Any]:
    """Return the objects that `save` wrote, by name. That of `saveRDS` has the name ""."""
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
    except MALFORMED:
        check_nesting(reader.deepest)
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


class _Unserializer(ByteStream):
    def __init__(self, data: bytes, at: int, encoding: str | None) -> None:
        super().__init__(data, at, encoding)
        self.attributes: dict[bytes, tuple[tuple[bytes, dict[str, Any]], ...]] = {}
        self.expanded = self.deepest = 0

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

    def item(self, depth: int) -> Any:
        (flags,) = self.one(self.data, self.at)
        self.at += 4
        kind = flags & 0xFF
        if kind == REFERENCE:
            index = flags >> 8 or self.integer()
            if index < 1:
                raise ValueError
            return self.references[index - 1]
        if kind == NIL:
            return None
        # An object weighs as much in memory as several plain values.
        self.count += 10
        if self.count > self.limit:
            check_value_count(self.count)
        # Attributes may go deeper, so that whatever is read has them whole.
        if depth > MAX_NESTING and (kind in (LIST, S4) or depth > 2 * MAX_NESTING):
            self.deepest = depth
            self.step_over(flags)
            return unread(f"nested deeper than the limit of {MAX_NESTING}")
        depth += 1
        value: Any
        if kind == STRINGS:
            name, value = "character", self.strings(self.length(8))
        elif kind in VECTORS:
            name, dtype = VECTORS[kind][0], self.dtypes[kind]
            length = self.length(dtype.itemsize)
            value = np.frombuffer(self.data, dtype, length, self.at)
            self.at += value.nbytes
        elif kind == LIST:
            name, value = "list", self.members(self.length(4), depth)
        elif kind == PAIRLIST:
            return self.cells(flags, depth)
        elif kind == S4:
            name, value = "S4", None
        elif kind == SYMBOL:
            self.references.append(self.strings(1)[0])
            return self.references[-1]
        elif kind == ALTREP:
            return self.alternative(depth)
        else:
            return self.step_over(flags)
        if not flags & HAS_ATTRIBUTES:
            return RObject(name, value, _NO_ATTRIBUTES)
        return RObject(name, value, _entries(self.item(depth)) if kind == S4 else self.known(depth))

    def members(self, length: int, depth: int) -> list[Any]:
        """Parse a list's members. A member with the same bytes as the previous one is reused."""
        self.spend(length)
        if length < _LONG_LIST:
            return [self.item(depth) for _ in range(length)]
        found: list[Any] = []
        last, weight, expansion = b"", 0, 0
        for _ in range(length):
            start, references = self.at, len(self.references)
            if last and self.data.startswith(last, start) and self.may_expand(expansion):
                self.at += len(last)
                self.spend(weight)
                found.append(found[-1])
                continue
            count, expanded = self.count, self.expanded
            found.append(self.item(depth))
            weight, expansion = self.count - count, self.expanded - expanded
            last = self.data[start : self.at] if self.may_recur(start, references) else b""
        return found

    def may_recur(self, start: int, references: int) -> bool:
        """Return False for bytes that define a symbol, which must be parsed every time."""
        return len(self.references) == references and self.at - start < 4000

    def known(self, depth: int) -> dict[str, Any]:
        """Parse attributes with a cache, since a database repeats a few `dim` and `dimnames`."""
        data, start, references = self.data, self.at, len(self.references)
        candidates = self.attributes.get(data[start : start + _KEY_BYTES], ())
        for raw, attributes in candidates:
            if data.startswith(raw, start):
                self.at += len(raw)
                return attributes
        attributes = _entries(self.item(depth))
        if self.may_recur(start, references) and len(self.attributes) < 5000:
            entry = data[start : self.at], attributes
            self.attributes[data[start : start + _KEY_BYTES]] = (entry, *candidates[:15])
        return attributes

    def cells(self, flags: int, depth: int) -> RObject:
        """Parse a pairlist in a loop, so that its length does not count as nesting."""
        entries: dict[Any, Any] = {}
        while flags & 0xFF == PAIRLIST:
            self.spend(1)
            if flags & HAS_ATTRIBUTES:
                self.item(depth)
            tag = self.item(depth) if flags & HAS_TAG else None
            entries[tag if isinstance(tag, str) else str(len(entries))] = self.item(depth)
            (flags,) = self.one(self.data, self.at)
            self.at += 4
        if flags != NIL:
            self.at -= 4
            entries[str(len(entries))] = self.item(depth)
        return RObject("pairlist", entries, _NO_ATTRIBUTES)

    def alternative(self, depth: int) -> RObject:
        """Expand an ALTREP vector."""
        form, *_ = _entries(self.item(depth)).values()
        state, attributes = self.item(depth), _entries(self.item(depth))
        too_long = unread(f"past the limit of {self.limit:,} values")
        if form in ("compact_intseq", "compact_realseq"):
            length, start, step = map(float, state.value)
            if not self.may_expand(int(length)):
                return too_long
            with np.errstate(all="ignore"):
                sequence = start + step * np.arange(int(length))
                if form == "compact_intseq":
                    return RObject("integer", sequence.astype("i4"), attributes)
            return RObject("double", sequence, attributes)
        if form != "deferred_string" and not form.startswith("wrap_"):
            return unread(f"a {form}, which only an R package can read; save it with version = 2")
        inner, *_ = state.value.values() if state.type == "pairlist" else state.value
        if form != "deferred_string" or inner.type == "unread":
            return RObject(inner.type, inner.value, attributes)
        if not self.may_expand(len(inner.value)):
            return too_long
        missing = NA_INTEGER if inner.type == "integer" else None
        texts = [None if x != x or x == missing else f"{x:.15g}" for x in inner.value.tolist()]
        return RObject("character", texts, attributes)

    def may_expand(self, length: int) -> bool:
        """Check the size of a compact vector, since a few bytes can stand for 1:1e9."""
        fits = 0 <= length <= self.limit - self.expanded
        if fits:
            self.expanded += length
        return fits
