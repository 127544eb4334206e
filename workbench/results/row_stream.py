"""A table that may be too long to hold in memory."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from workbench.diagnostics import Message
from workbench.results.tables import Table


@dataclass(frozen=True, eq=False)
class RowStream:
    """Like a `Table`, but its `rows` are read on demand, and only once."""

    columns: tuple[str, ...]
    rows: Iterable[Sequence[Any]]
    notes: tuple[Message, ...] = ()
    percent: frozenset[str] = frozenset()
    units: Mapping[str, str] = field(default_factory=dict)

    def table(self, limit: int | None = None) -> Table:
        """Return a table of the remaining rows, or of at most `limit` of them."""
        rows = list(islice(self.rows, limit))
        return Table(self.columns, rows, notes=self.notes, percent=self.percent, units=self.units)
