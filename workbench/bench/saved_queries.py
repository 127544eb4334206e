"""The methods that write answers to files, and write them again after the store changes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from workbench.bench.base import WorkbenchBase

if TYPE_CHECKING:
    from workbench import Comparison, SavedQuery, Table


class SavedQueryMethods(WorkbenchBase):
    def answer(self, query: SavedQuery, save_as: str | None = None) -> Comparison:
        """Write and return a query's answer. `save_as` stores the query for `regenerate`."""
        from workbench.manage import saved_queries

        return saved_queries.answer(self._database, self.progress, query, save_as)

    def queries(self, forget: str | None = None) -> Table:
        """List the saved queries, after deleting the one named by `forget`."""
        from workbench.manage import saved_queries

        return saved_queries.listing(self._database, forget)

    def regenerate(self, *names: str) -> Table:
        """Compute stale results, and rewrite the files of the named saved queries (or of all).

        Returns:
            A row for each query. If one fails, its row has the `error`, its file is unchanged, and
            the other queries still run.
        """
        from workbench.manage import saved_queries

        return saved_queries.regenerate(self._database, self.progress, names)
