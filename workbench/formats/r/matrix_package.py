"""The dense and sparse classes of R's Matrix package, as plain arrays."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from workbench.formats.r.byte_stream import RObject
from workbench.formats.r.vectors import classes_of, plain, type_of
from workbench.model import Floats

# The letters give the type of entry, the structure (general, symmetric, positive definite,
# triangular or diagonal) and the storage.
_CLASS = re.compile(r"d(ge|sy|sp|po|pp|tr|tp|di|[gspt][CRT])Matrix")


def package_shape(value: Any) -> list[int]:
    """Return the shape of a numeric matrix of the Matrix package, or else an empty list."""
    if type_of(value) == "S4" and any(map(_CLASS.fullmatch, classes_of(value))):
        rows, columns = map(int, plain(value.attributes["Dim"]))
        return [rows, columns]
    return []


def expanded(value: RObject) -> Floats:
    """Return a square matrix as a dense array. The caller must check its size first."""
    form, slots = classes_of(value)[0][1:3], value.attributes
    size, _ = package_shape(value)
    upper = plain(slots.get("uplo")) != ["L"]
    entries = slots["x"].value.astype(float)
    rows, columns = _positions(form, slots, size, upper)
    if not len(rows) == len(columns) == len(entries) or (np.minimum(rows, columns) < 0).any():
        raise ValueError
    values = np.zeros((size, size))
    with np.errstate(all="ignore"):
        np.add.at(values, (rows, columns), entries)  # triplets at one position are summed
        if form[0] in "spt":
            # The other triangle of a dense matrix may hold anything.
            values = np.triu(values) if upper else np.tril(values)
        if form[0] in "sp":
            values = values + np.where(np.eye(size), 0, values.T)
    if plain(slots.get("diag")) == ["U"]:
        np.fill_diagonal(values, 1)
    return values


def _positions(form: str, slots: dict[str, Any], size: int, upper: bool) -> tuple[Any, Any]:
    """Return the row and the column of each stored entry."""
    if form == "di":
        diagonal = np.arange(min(len(slots["x"].value), size))
        return diagonal, diagonal
    if form[1] == "T":
        return slots["i"].value, slots["j"].value
    if form[1] in "CR":
        ends = slots["p"].value.astype(int)
        if ends[0] != 0 or ends[-1] != len(slots["x"].value):
            raise ValueError
        lines = np.repeat(np.arange(size), np.diff(ends))
        return (slots["i"].value, lines) if form[1] == "C" else (lines, slots["j"].value)
    columns, rows = np.divmod(np.arange(size * size), size)
    if form[1] == "p":
        packed = rows <= columns if upper else rows >= columns
        return rows[packed], columns[packed]
    return rows, columns
