"""What the names along a matrix's or an array's sides say: whether they are stages, and which."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from workbench.errors import WorkbenchError
from workbench.formats.parts import stage_key
from workbench.formats.plausibility import DEATHS
from workbench.formats.sheets.stage_labels import are_alike, name_nothing
from workbench.formats.sheets.table_kinds import FATES, LIFE_TABLE, kind_of_headings
from workbench.model import Floats
from workbench.wording import listing

_YEAR = re.compile(r"(?:y|yr|year)?(?:18|19|20)[0-9]{2}(?:[0-9]{2}|[0-9]{4})?")
_UNITS = "years?|yr|time|season|month|sites?|plots?|patch|pop|population|rep|replicate|sample"
_OTHER_AXIS = re.compile(rf"(?:{_UNITS}|treatment|species|sp|pc|comp|dim|axis|iter|sim)[0-9]*")
_FROM, _TO = ("from", "fromstage", "stagefrom"), ("to", "tostage", "stageto", "fate")
_STEP_WORDS = re.compile(r"(?i)^(?:from|to|next)[\W_]+|[\W_]+(?:t(?:[\W_]*[01])?|next|now)\W*$")
_MARGIN = re.compile(r"sum|totals?|[wv]|ssd|rv|lambda|stable\w*|repro\w*value|eigen\w*")
_STATISTIC = re.compile(
    r"estimate|stderror|[tzp]value|pr[tz]|mean|median|sd|se|min|max|lower|upper"
)


@dataclass(frozen=True)
class Axis:
    """One side of an array: the names along it, and the name of the side itself."""

    names: tuple[str, ...] | None = None
    title: str = ""

    @cached_property
    def keys(self) -> list[str]:
        return [stage_key(_STEP_WORDS.sub("", name)) for name in self.names or ()]

    @property
    def is_other(self) -> bool:
        """Whether it runs over years, sites or the like."""
        keys = self.keys
        numbered = all(key[-1:].isdigit() and _OTHER_AXIS.fullmatch(key) for key in keys)
        return bool(keys) and (numbered or all(map(_YEAR.fullmatch, keys)))


@lru_cache(maxsize=256)
def named_as(rows: Axis, columns: Axis) -> str | None:
    """What a square seems to be, if its names are not those of one set of stages."""
    if not rows.names and not columns.names:
        return None
    down, across = rows.keys, columns.keys
    if "(Intercept)" in (*(rows.names or ()), *(columns.names or ())):
        return "a table of a fitted model's coefficients"
    if len(down) > 2 and len(across) > 2 and _are_margins(down[-1], across[-1]):
        return f"a matrix with margins (the row {down[-1]} and the column {across[-1]})"
    if down and sorted(down) == sorted(across):
        return None
    for axis in (columns, rows):
        names = axis.names or ()
        if sum(bool(_STATISTIC.fullmatch(key)) for key in axis.keys) > 1:
            return f"a table of statistics ({listing(names)})"
        if kind := kind_of_headings(names):
            return f"{kind.what} ({listing(names)})"
        if axis.keys[:1] == ["age"]:
            return f"{LIFE_TABLE.what} ({listing(names)})"
        # Age classes may be called year1 and year2, if the other side has no other names.
        ages = all(re.fullmatch(r"(?:year|yr)[0-9]{1,2}", key) for key in axis.keys)
        if axis.is_other and not ages:
            return f"a table by {listing(names)}, which are not stages"
    if DEATHS.intersection(down) != DEATHS.intersection(across) and down and across:
        return f"{FATES.what} or their shares, since one side has a line for the dead"
    unnamed = any(not axis.names or name_nothing(axis.names) for axis in (rows, columns))
    if unnamed or _agree(rows, columns):
        return None
    return (
        f"a table of {listing(rows.names or ())} by {listing(columns.names or ())}, which are not "
        "the same stages"
    )


def runs_from_rows(rows: Axis, columns: Axis) -> bool:
    return stage_key(rows.title) in _FROM or stage_key(columns.title) in _TO


def _are_margins(row: str, column: str) -> bool:
    # On both sides, v is more likely a vegetative stage.
    return bool(_MARGIN.fullmatch(row) and _MARGIN.fullmatch(column)) and len({*row, *column}) > 1


def _agree(rows: Axis, columns: Axis) -> bool:
    """Whether at least half of the names are each other's, if mangled or shortened."""
    pairs = list(zip(rows.names or (), columns.names or (), strict=False))
    shared = set(rows.keys) & set(columns.keys)
    alike = sum(stage_key(a) in shared or are_alike(a, b) for a, b in pairs)
    return bool(pairs) and 2 * alike >= len(pairs)


def stage_axes(shape: Sequence[int], axes: Sequence[Axis]) -> list[tuple[int, int]]:
    """The pairs of an array's axes that could be the stages, as far as sizes and names tell."""
    count = len(shape)
    pairs = [(i, j) for i, j in combinations(range(count), 2) if shape[i] == shape[j] > 0]
    if count == 2:
        return pairs
    pairs = [(i, j) for i, j in pairs if shape[i] > 1 or (i, j, count) == (0, 1, 3)]
    other = [axis.is_other or _OTHER_AXIS.fullmatch(stage_key(axis.title)) for axis in axes]
    titled = [stage_key(axis.title) in (*_FROM, *_TO, "stage") for axis in axes]
    for fitting in (
        [(i, j) for i, j in pairs if titled[i] and titled[j]],
        [(i, j) for i, j in pairs if not other[i] and not other[j]],
    ):
        pairs = fitting or pairs
    same = [(i, j) for i, j in pairs if axes[i].keys and axes[i].keys == axes[j].keys]
    alike = [(i, j) for i, j in pairs if _agree(axes[i], axes[j])]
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
