"""A table that may be too long to hold."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from workbench.results.tables import Table


@dataclass(frozen=True, eq=False)
class RowStream:
    """As a `Table`, but its `rows` are read as they are asked for, and only once."""

    columns: tuple[str, ...]
    rows: Iterable[Sequence[Any]]
    notes: tuple[str, ...] = ()
    percent: frozenset[str] = frozenset()
    units: Mapping[str, str] = field(default_factory=dict)

    def table(self, limit: int | None = None) -> Table:
        """Of all the rows that are left, or of no more than `limit`."""
        rows = list(islice(self.rows, limit))
        return Table(self.columns, rows, notes=self.notes, percent=self.percent, units=self.units)
