"""A comparison's rows, gathered by group for drawing."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from workbench.query.compare.comparison import Comparison

GOLDEN = 0.618033988749895


@dataclass(frozen=True)
class GroupRows:
    """For each category, `rows` has the group's row and `points` has the share of each unit."""

    name: str
    rows: dict[str, dict[str, Any]]
    points: dict[str, list[float]]

    @property
    def first(self) -> dict[str, Any]:
        """The first row, which has the same counts as all the group's other rows."""
        return next(iter(self.rows.values()))


def measure_of(comparison: Comparison) -> str:
    """Return the name of the column that holds the shares."""
    return "r0_share" if "r0_share" in comparison.species.columns else "elasticity"


def grouped(comparison: Comparison) -> list[GroupRows]:
    groups: dict[str, GroupRows] = {}
    for row in comparison:
        group = groups.setdefault(row["group"], GroupRows(row["group"], {}, defaultdict(list)))
        group.rows[row["category"]] = row
    measure = measure_of(comparison)
    for row in comparison.by_unit or comparison.species:
        groups[row["group"]].points[row["category"]].append(row[measure])
    return list(groups.values())


def scatter(shares: list[float]) -> list[tuple[float, float]]:
    """Return each share as a percentage, with an offset from 0 to 1 that separates close points."""
    return [(100 * share, (0.5 + k * GOLDEN) % 1) for k, share in enumerate(sorted(shares))]
