"""Converting metadata columns to numbers, and updating the column names of older releases."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from workbench.model import Value

Column = list[Value | None]

# The databases' own columns are typed by name, so that a subset reads as the whole does.
NUMBER_COLUMNS = frozenset(
    """MatrixID YearPublication StudyDuration StudyStart StudyEnd ProjectionInterval
    AnnualPeriodicity NumberPopulations Lat Lon Altitude MatrixStartYear MatrixStartSeason
    MatrixStartMonth MatrixEndYear MatrixEndSeason MatrixEndMonth MatrixDimension SurvivalIssue
    LatDeg LatMin LatSec LonDeg LonMin LonSec""".split()  # noqa: SIM905
)
TEXT_COLUMNS = frozenset(
    """SpeciesAuthor SpeciesAccepted CommonName Authors Journal DOI_ISBN DOI.ISBN AdditionalSource
    MatrixPopulation MatrixTreatment Observation Observations""".split()  # noqa: SIM905
)
MISSING = ("", "NA")
_OTHER_COLUMNS = frozenset(
    """Kingdom Phylum Class Order Family Genus Infraspecies InfraspeciesType OrganismType
    DicotMonoc AngioGymno SourceType OtherType MatrixCriteriaSize MatrixCriteriaOntogeny
    MatrixCriteriaAge Country Continent Ecoregion StudiedSex MatrixComposite MatrixSeasonal
    MatrixCaptivity CensusType MatrixSplit MatrixFec""".split()  # noqa: SIM905
)
# The keys are in lower case without punctuation, to match headings that a user has retyped.
SPELLINGS = {
    name.lower(): name
    for name in (*NUMBER_COLUMNS, *TEXT_COLUMNS, *_OTHER_COLUMNS)
    if name.isalpha()
} | {"doiisbn": "DOI_ISBN"}

_RENAMED = {
    "DOI.ISBN": "DOI_ISBN",
    "Observation": "Observations",
    "GrowthType": "OrganismType",
    "SpeciesEpithetAccepted": "Species",
    "InfraspecificAccepted": "Infraspecies",
}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_CODE = re.compile(r"0[0-9]+")


def as_number(text: str) -> int | float | None:
    """Return the finite number that a text represents, or None."""
    text = text.strip()
    if len(text) > 400 or not _NUMBER.fullmatch(text):
        return None
    number = float(text)
    if text.lstrip("+-").isdigit():
        return int(text) if abs(number) < 2**63 else None
    return number if math.isfinite(number) else None


def typed_column(name: str, values: Sequence[Any]) -> Column:
    """Convert "NA" to None and, if the column is mostly numbers, convert those to numbers.

    Stray text among numbers, such as "LAB" among years, stays as it is.
    """
    texts = {value for value in values if isinstance(value, str)}
    changes: dict[str, Value | None] = {text: None for text in texts if text.strip() in MISSING}
    if name not in TEXT_COLUMNS:
        numbers = {text: number for text in texts if (number := as_number(text)) is not None}
        if name in NUMBER_COLUMNS or (numbers and _mostly_numbers(values, numbers, changes)):
            changes.update(numbers)
    if not changes:
        return list(values)
    return [changes.get(value, value) if isinstance(value, str) else value for value in values]


def _mostly_numbers(values: Sequence[Any], numbers: dict[str, Any], absent: dict[str, Any]) -> bool:
    if any(_CODE.fullmatch(text) for text in numbers):
        return False  # plot 007 is not plot 7
    present = [value for value in values if value is not None and value not in absent]
    return 2 * sum(not isinstance(v, str) or v in numbers for v in present) >= len(present)


def with_current_names(columns: dict[str, Column]) -> dict[str, Column]:
    """Add the columns that current releases have under another name or in another unit."""
    added = {new: columns[old] for old, new in _RENAMED.items() if old in columns}
    if "AnnualPeriodicity" in columns:
        per_year = map(positive, columns["AnnualPeriodicity"])
        added["ProjectionInterval"] = [count and 1 / count for count in per_year]
    for axis, side in (("Lat", "LatNS"), ("Lon", "LonWE")):
        pieces = [columns.get(name) for name in (f"{axis}Deg", f"{axis}Min", f"{axis}Sec", side)]
        if all(pieces):
            added[axis] = list(map(_degrees, *pieces))  # type: ignore[arg-type]
    return columns | {name: column for name, column in added.items() if name not in columns}


def positive(value: object) -> float | None:
    return float(value) if isinstance(value, int | float) and 1e-300 < value < 1e300 else None


def _degrees(degrees: Any, minutes: Any, seconds: Any, side: Any) -> float | None:
    sign = {"N": 1, "E": 1, "S": -1, "W": -1}.get(str(side).strip().upper())
    if sign is None or not isinstance(degrees, int | float):
        return None
    return sign * (abs(degrees) + (positive(minutes) or 0) / 60 + (positive(seconds) or 0) / 3600)
