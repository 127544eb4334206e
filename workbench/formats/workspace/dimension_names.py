"""Finding which dimensions of an array are the stages."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from workbench.errors import WorkbenchError
from workbench.formats.headings import FROM_KEYS, TO_KEYS, are_dates, is_unit, numbered_unit
from workbench.formats.parts import stage_key
from workbench.formats.sheets.stage_labels import mostly_match
from workbench.model import Floats


class Axis(NamedTuple):
    """One dimension of an array: the names along it, and the name of the dimension itself."""

    names: tuple[str, ...] = ()
    title: str = ""


def stage_axes(shape: Sequence[int], axes: Sequence[Axis]) -> list[tuple[int, int]]:
    """Return the pairs of dimensions whose sizes and names allow them to be the stages."""
    count = len(shape)
    pairs = [(i, j) for i, j in combinations(range(count), 2) if shape[i] == shape[j] > 0]
    if count == 2:
        return pairs
    pairs = [(i, j) for i, j in pairs if shape[i] > 1 or (i, j, count) == (0, 1, 3)]
    titles = [stage_key(axis.title) for axis in axes]
    other = [
        is_unit(title.rstrip("0123456789")) or numbered_unit(axis.names) or are_dates(axis.names)
        for title, axis in zip(titles, axes, strict=True)
    ]
    titled = [title in (*FROM_KEYS, *TO_KEYS, "fate", "stage") for title in titles]
    for fitting in (
        [(i, j) for i, j in pairs if titled[i] and titled[j]],
        [(i, j) for i, j in pairs if not other[i] and not other[j]],
    ):
        pairs = fitting or pairs
    keys = [list(map(stage_key, axis.names)) for axis in axes]
    same = [(i, j) for i, j in pairs if keys[i] and keys[i] == keys[j]]
    alike = [(i, j) for i, j in pairs if mostly_match(axes[i].names, axes[j].names)]
    # Nobody puts the years between rows and columns without saying so.
    named = any(other) or any(titled)
    usual = [pair for pair in pairs if named or pair in ((0, 1), (count - 2, count - 1))]
    return same or alike or usual


def check_layers_last(numbers: Floats) -> None:
    """Refuse a cube whose zeros repeat along its first axis, as they do from year to year."""
    filled = numbers != 0
    if np.all(filled == filled[:1]) and not np.all(filled == filled[..., :1]):
        raise WorkbenchError(
            "no names tell which of this array's equal sides are the stages, and its zeros suggest "
            "that the year comes first. Name its sides, or put the year last: aperm(x, c(2, 3, 1)) "
            "in R, permute(x, [2 3 1]) in MATLAB. If it is last already, use --as-matrix."
        )
