"""The individuals whose fates and offspring a model's rates were counted from."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from workbench.errors import WorkbenchError
from workbench.model.arguments import plain
from workbench.model.matrices import Floats
from workbench.model.projection import PARTS, SPLIT_TOLERANCE, Projection


@dataclass(frozen=True, order=True)
class Offspring:
    """What one individual added to one stage.

    Args:
        stage: The stage that they enter, counted from 1.
        process: "F" for sexual or "C" for clonal reproduction.
        number: How many. It need not be whole, since recruits are often shared out among parents.
    """

    stage: int
    process: str
    number: float

    def __post_init__(self) -> None:
        number = plain(self.number)
        if self.process not in ("F", "C"):
            raise WorkbenchError("the process of offspring must be F or C.")
        if type(number) not in (int, float) or not 0 <= number < 1e300:
            raise WorkbenchError("a number of offspring must be 0 or more.")
        stage = _whole("the stage of offspring", self.stage)
        vars(self).update(stage=stage, process=str(self.process), number=float(number))


@dataclass(frozen=True)
class CensusRecord:
    """What became of an individual over one time step, and how many had just that record.

    Args:
        stage: Its stage at the start, counted from 1.
        fate: Its stage at the end; None if it died or was lost.
        offspring: Those of each of the `count` individuals.
        count: How many individuals.
        lost: Its fate is unknown. It then counts toward reproduction, but not toward survival.
    """

    stage: int
    fate: int | None
    offspring: tuple[Offspring, ...] = ()
    count: int = 1
    lost: bool = False

    def __post_init__(self) -> None:
        if self.lost and self.fate is not None:
            raise WorkbenchError("an individual that was lost has no fate.")
        if not all(isinstance(each, Offspring) for each in self.offspring):
            raise WorkbenchError("offspring must be a list of Offspring.")
        vars(self).update(
            stage=_whole("stage", self.stage),
            fate=None if self.fate is None else _whole("fate", self.fate),
            offspring=tuple(sorted(each for each in self.offspring if each.number)),
            count=_whole("count", self.count),
            lost=bool(self.lost),
        )


def _whole(label: str, given: object) -> int:
    number = plain(given)
    if type(number) not in (int, float) or not 1 <= number < 2**53 or number % 1:
        raise WorkbenchError(f"{label} must be a whole number, from 1.")
    return int(number)


def tallied(records: Iterable[CensusRecord]) -> tuple[CensusRecord, ...]:
    """Each distinct record once, in an order that does not depend on the order given."""
    counts: Counter[CensusRecord] = Counter()
    for record in records:
        if not isinstance(record, CensusRecord):
            raise WorkbenchError("census must be a list of CensusRecord.")
        counts[replace(record, count=1)] += record.count
    order = sorted(counts, key=lambda r: (r.stage, r.lost, r.fate or math.inf, r.offspring))
    return tuple(replace(record, count=counts[record]) for record in order)


def census_parts(records: Iterable[CensusRecord], size: int) -> dict[str, Floats]:
    """The rates that some records give (Caswell 2001, section 6.1.1).

    Args:
        records: The individuals.
        size: The number of stages.

    Returns:
        U, F and C by name: the share of each stage's known fates that end in each stage, and its
        mean offspring. A stage with no individuals has a column of zeros.
    """
    totals = {part: np.zeros((size, size)) for part in PARTS}
    seen, followed = np.zeros(size), np.zeros(size)
    for record in records:
        if max(record.stage, record.fate or 1, *(each.stage for each in record.offspring)) > size:
            raise WorkbenchError(f"census: give stages from 1 to {size}.")
        column = record.stage - 1
        seen[column] += record.count
        if not record.lost:
            followed[column] += record.count
        if record.fate is not None:
            totals["U"][record.fate - 1, column] += record.count
        for each in record.offspring:
            totals[each.process][each.stage - 1, column] += record.count * each.number
    return {
        part: total / np.maximum(followed if part == "U" else seen, 1)
        for part, total in totals.items()
    }


def check_census(records: Iterable[CensusRecord], projection: Projection) -> None:
    """Records that gave other rates would give the sampling error of another model."""
    for part, counted in census_parts(records, len(projection.stages)).items():
        given = getattr(projection, part)
        close = np.abs(given - counted) <= SPLIT_TOLERANCE * np.maximum(1, counted)
        if not close.all():
            row, column = np.argwhere(~close)[0]
            raise WorkbenchError(
                f"{part}, row {row + 1}, column {column + 1} is {given[row, column]:g}, but the "
                f"census gives {counted[row, column]:g}. Mend one of them, or leave out the census."
            )
