"""Splitting a matrix by the entries that the user names as reproduction."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.errors import WorkbenchError
from workbench.model import Projection

_BRACKETS = re.compile(r"\[[^\[\]]*\]")
_WORDS = re.compile(r"(row|col|column)s?\s*([^a-z]+)")
_AXIS = r"\s*(c\([^()]*\)|[^,()]*)\s*"
_PAIR = re.compile(rf"\[?{_AXIS},{_AXIS}")
_RANGE = re.compile(r"([0-9]{1,9})(?:\s*:\s*([0-9]{1,9}))?")


def is_split(projection: Projection) -> bool:
    """Whether its parts say anything: the databases fill an undivided matrix's with 0 or NA."""
    return any((part > 0).any() for part in projection.parts)


def split(projection: Projection, sexual: Sequence[str], clonal: Sequence[str]) -> Projection:
    """F and C take the named entries of A whole, and U the rest."""
    A = projection.A
    in_f, in_c = _chosen("sexual", sexual, A.shape), _chosen("clonal", clonal, A.shape)
    if (both := in_f & in_c & (A != 0)).any():
        row, column = np.argwhere(both)[0] + 1
        raise WorkbenchError(
            f"entry [{row},{column}] is named as both sexual and clonal. Name it once or, if it "
            "holds both, give U, F and C as separate matrices."
        )
    return projection.replace(
        U=np.where(in_f | in_c, 0, A), F=np.where(in_f, A, 0), C=np.where(in_c, A, 0)
    )


def _chosen(option: str, specs: Sequence[str], shape: tuple[int, ...]) -> NDArray[np.bool_]:
    chosen = np.zeros(shape, bool)
    for given in [specs] if isinstance(specs, str) else specs:
        several = not _BRACKETS.sub("", given).strip(" ,;")
        for spec in (several and _BRACKETS.findall(given)) or [given]:
            try:
                rows, columns = _axes(" ".join(spec.lower().split()))
                block = np.ix_(_indices(rows, shape[0]), _indices(columns, shape[1]))
            except ValueError:
                raise WorkbenchError(
                    f"{option} {spec!r} names no entries. Write [1,] for a row, [,6] for a "
                    "column, or [1,3:5] for some entries."
                ) from None
            except IndexError:
                raise WorkbenchError(
                    f"{option} {spec!r} lies outside the {shape[0]} × {shape[1]} matrix. Rows "
                    "and columns count from 1."
                ) from None
            chosen[block] = True
    return chosen


def _axes(spec: str) -> tuple[str, str]:
    if words := _WORDS.fullmatch(spec):
        return (words[2], "") if words[1] == "row" else ("", words[2])
    if pair := _PAIR.fullmatch(spec.removesuffix("]")):
        return pair[1].strip(), pair[2].strip()
    raise ValueError


def _indices(axis: str, size: int) -> list[int]:
    if not axis:
        return list(range(size))
    indices: list[int] = []
    for piece in axis.removeprefix("c(").removesuffix(")").split(","):
        if not (span := _RANGE.fullmatch(piece.strip())):
            raise ValueError
        first, last = sorted((int(span[1]), int(span[2] or span[1])))
        if first < 1 or last > size:
            raise IndexError
        indices += range(first - 1, last)
    return indices
