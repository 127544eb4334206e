"""Whole tables of stored results."""

import sys
from collections.abc import Mapping

from workbench.errors import WorkbenchError
from workbench.language.schemes import Scheme
from workbench.pipeline.keys import current_tasks
from workbench.pipeline.registry import pipelines_named
from workbench.query.catalogue import LEADING, Catalogue
from workbench.query.field_values import field_units, years_beside
from workbench.query.selection import Selection
from workbench.store.results import current
from workbench.store.sql import Connection
from workbench.store.user_query import read_only_query
from workbench.tables.columns import PERCENT
from workbench.tables.values import Table
from workbench.wording import counted

TABLES = ("models", "categories", "stages", "transitions", "loops", "fertility_loops")


def listing(catalogue: Catalogue, selection: Selection, extra: tuple[str, ...] = ()) -> Table:
    """The few columns that help to find a model, and any others that are asked for."""
    more = list(map(catalogue.field_named, extra))
    notes = (*selection.notes, *catalogue.unseen(selection.rows, more, "they are absent here"))
    units, years = field_units(catalogue), years_beside(catalogue, more)
    if years and len({catalogue["time_step"][row] for row in selection.rows}) > 1:
        notes += (f"These models' steps differ in length. Compare {' and '.join(years)}.",)
    columns = list(dict.fromkeys([*LEADING, *more, *years]))
    brief = dict.fromkeys(("model", "species", *(more or ("status", "stages", "growth_rate"))))
    shape = {"brief": tuple(brief), "sections": ("collection",), "percent": PERCENT}
    return catalogue.table(selection.rows, columns, notes=notes, units=units, **shape)


def export(catalogue: Catalogue, name: str, selection: Selection) -> Table:
    rows, absent = selection.rows, "they are absent here"
    if name == "models":
        columns = [*LEADING, *catalogue.source_columns(rows), *catalogue.own[len(LEADING) :]]
        notes = (*selection.notes, *catalogue.stale_note(rows, absent, pipelines_named()))
        return catalogue.table(
            rows, columns, notes=notes, percent=PERCENT, units=field_units(catalogue)
        )
    notes = (*selection.notes, *catalogue.stale_note(rows, absent))
    ids = [catalogue.model_ids[row] for row in rows]
    columns_found, found = current.view(catalogue.db, name, ids)
    periods = catalogue["period"]
    if name == "transitions" and any(periods[row] > 1 for row in rows):
        notes += ("A periodic model's elasticities sum to 1 in each phase.",)
    if name.endswith("loops"):
        notes += dense_note(catalogue, rows)
    return Table(columns_found[1:], [row[1:] for row in found], notes=notes, percent=PERCENT)


def category_table(
    catalogue: Catalogue,
    selection: Selection,
    scheme: Scheme,
    stages: str,
    reasons: Mapping[int, str],
) -> Table:
    """`reasons` says why a comparison would leave some of the models out."""
    ids = {catalogue.model_ids[row]: row for row in selection.rows}
    view = "common_categories" if stages == "common" else "categories"
    columns, found = current.view(catalogue.db, view, list(ids), [("scheme", "==", scheme.name)])
    why = [reasons.get(ids[row[0]]) for row in found]
    return Table(
        (*columns[1:], "counted", "reason"),
        [(*row[1:], reason is None, reason) for row, reason in zip(found, why, strict=True)],
        notes=(
            *scheme.remarks,
            *selection.notes,
            *catalogue.stale_note(selection.rows, "they are absent here"),
        ),
        percent=PERCENT,
    )


def dense_note(catalogue: Catalogue, rows: list[int]) -> tuple[str, ...]:
    flags, coverage = catalogue["flags"], catalogue["coverage"]
    covered = [coverage[row] for row in rows if "dense" in (flags[row] or "")]
    if not covered:
        return ()
    return (
        f"Of {counted(len(covered), 'dense model')} only the heaviest loops are stored; they cover "
        f"at least {min(covered):.1%} of a model's elasticity (see the field coverage).",
    )


def user_table(db: Connection, query: str, limit: int | None) -> Table:
    """A `limit` of 0 is none, as on the command line."""
    if limit and limit < 0:
        raise WorkbenchError("limit must be 0 or more.")
    current_tasks(db)
    columns, rows = read_only_query(db, query, min(limit + 1, sys.maxsize) if limit else None)
    if limit and len(rows) > limit:
        note = (
            f"There are more rows than these {limit:,}, which were not read. --limit 0 reads all."
        )
        return Table(columns, rows[:limit], notes=(note,))
    return Table(columns, rows)
