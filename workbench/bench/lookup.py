"""The methods that find and list what a store holds."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager

from workbench.bench.base import SchemeLike, WorkbenchBase
from workbench.manage import on_demand
from workbench.model import Model, plain, several
from workbench.query import exports, field_values
from workbench.query.compare.question import Question
from workbench.query.locating import locate, stored_model
from workbench.query.selection import select
from workbench.results.row_stream import RowStream
from workbench.results.tables import Summary, Table
from workbench.store.inputs.revisions import load_models


class LookupMethods(WorkbenchBase):
    def status(self) -> Summary:
        """Return the collections, what is stale and why, and the counts of statuses and flags."""
        from workbench.query.status import status

        with self._catalogue() as models:
            return status(models)

    def model(self, reference: str) -> Model:
        """Return a stored model, given its `name` or `collection/name`."""
        with self._database.reading() as db:
            return stored_model(db, reference)

    def models(self, where: str | None = None, *, preset: str | None = None) -> list[Model]:
        """Return the selected models as `Model` objects."""
        with self._catalogue() as models:
            rows = select(models, where, preset).rows
            return load_models(models.db, [models.revisions[row] for row in rows])

    def list_models(
        self, where: str | None = None, *, preset: str | None = None, fields: Sequence[str] = ()
    ) -> Table:
        """Return a row for each selected model, with its main results and any other `fields`."""
        with self._catalogue() as models:
            return exports.listing(models, select(models, where, preset), several(fields))

    def fields(self, name: str | None = None, where: str | None = None) -> Table:
        """List the fields that expressions can use, or one field's values and their counts."""
        with self._catalogue() as models:
            return field_values.fields(models, name, select(models, where))

    def export(
        self,
        table: str,
        where: str | None = None,
        *,
        scheme: SchemeLike = "process",
        preset: str | None = None,
        stages: str = "published",
        stationary: bool = False,
        trim_births: bool = False,
    ) -> Table:
        """Return a whole table of results.

        The tables are `models`, `stages`, `transitions`, `loops`, `fertility_loops` and
        `categories`. The last also says whether a comparison would include each model, and it
        accepts `stages`, `stationary` and `trim_births` as `compare` does.
        """
        with self.stream(
            table,
            where,
            scheme=scheme,
            preset=preset,
            stages=stages,
            stationary=stationary,
            trim_births=trim_births,
        ) as found:
            return found.table()

    def stream(
        self,
        table: str,
        where: str | None = None,
        *,
        scheme: SchemeLike = "process",
        preset: str | None = None,
        stages: str = "published",
        stationary: bool = False,
        trim_births: bool = False,
    ) -> AbstractContextManager[RowStream]:
        """Read a table row by row, if it is too long for `export`. The arguments are the same.

        Returns:
            A context manager whose value has `columns`, `notes`, and the iterator `rows`.
        """
        question = Question(
            where=where,
            scheme=scheme,
            preset=preset,
            stages=stages,
            stationary=stationary,
            trim_births=trim_births,
        )
        return on_demand.export(self._database, self.progress, table, question)

    def sql(self, query: str, *, limit: int | None = None) -> Table:
        """Run one SELECT statement and return its rows, or only the first `limit` rows."""
        with self._database.reading() as db:
            return exports.user_table(db, query, plain(limit))

    def find(self, loops: str, where: str | None = None, *, preset: str | None = None) -> Table:
        """Find the loops in all models that match the expression `loops`, heaviest first."""
        from workbench.query import search

        with self._catalogue() as models:
            return search.find_loops(models, loops, select(models, where, preset))

    def same_graph(
        self, reference: str, where: str | None = None, *, preset: str | None = None
    ) -> Table:
        """Find the other models that have the same life cycle graph as this one."""
        from workbench.query import search

        with self._catalogue() as models:
            own = locate(models.db, reference)
            return search.same_graph(models, own.id, select(models, where, preset))
