"""Reading current models and their results. Nothing here returns a stale result."""

import sqlite3
from collections.abc import Sequence
from typing import Any

from workbench.errors import WorkbenchError
from workbench.store import sql
from workbench.store.sql import Connection

Selected = tuple[tuple[str, ...], list[Any]]

# For each view that can be read whole: its order within a model, and its columns for joining only.
VIEWS = {
    "stages": "phase, stage",
    "transitions": "phase, from_stage, to_stage, instr('UFCA', process)",
    "loops": "elasticity DESC, path, processes",
    "fertility_loops": "contribution DESC, path, processes",
}
_KEYS = ("model_id", "edge_id", "loop_id")
COMPARISONS = frozenset({"<", "<=", ">", ">=", "=="})


def model_columns(db: Connection) -> tuple[str, ...]:
    return sql.select(db, "SELECT * FROM model_results LIMIT 0")[0]


def models(db: Connection, columns: Sequence[str]) -> dict[str, list[Any]]:
    """Some of `model_columns`, with a value for each current model."""
    rows = sql.rows(db, f"SELECT {', '.join(columns)} FROM model_results ORDER BY model_id")
    return {name: [row[k] for row in rows] for k, name in enumerate(columns)}


def field_names(db: Connection) -> list[tuple[str, str]]:
    """(collection, field), in the order of the source's columns."""
    return sql.rows(
        db,
        "SELECT c.name, f.name FROM field f JOIN collection c ON c.id = collection_id ORDER BY "
        "f.id",
    )


def field_values(db: Connection, name: str) -> dict[int, Any]:
    """By revision."""
    statement = """SELECT revision_id, coalesce(number, text) FROM field_value
        WHERE field_id IN (SELECT id FROM field WHERE name = ?)"""
    return dict(sql.rows(db, statement, name))


def view(
    db: Connection,
    name: str,
    model_ids: Sequence[int],
    limits: Sequence[tuple[str, str, float]] = (),
) -> Selected:
    """A view's rows for some models, each starting with its model's id.

    `limits` are (column, comparison, number) that the rows must meet.
    """
    every = sql.select(db, f"SELECT * FROM {name} LIMIT 0")[0]
    shown = ", ".join(column for column in every if column not in _KEYS)
    usable = [each for each in limits if each[0] in every and each[1] in COMPARISONS]
    conditions = "".join(f" AND {column} {sign} ?" for column, sign, _ in usable)
    return sql.select(
        db,
        f"""SELECT model_id, {shown} FROM {name} WHERE model_id IN {sql.AMONG}{conditions}
        ORDER BY model_id, {VIEWS[name]}""",
        sql.listed(model_ids),
        *(number for _, _, number in usable),
    )


def stages(db: Connection, model_ids: Sequence[int]) -> list[Any]:
    """(model id, phase, stage, name, kind)."""
    statement = (
        f"SELECT model_id, phase, stage, name, kind FROM stages WHERE model_id IN {sql.AMONG}"
    )
    return sql.rows(db, statement, sql.listed(model_ids))


def stage_names(db: Connection, revisions: Sequence[int]) -> list[tuple[int, str]]:
    statement = f"SELECT DISTINCT number, name FROM stage WHERE revision_id IN {sql.AMONG}"
    return sql.rows(db, statement, sql.listed(revisions))


def category_values(db: Connection, task: int, table: str, revisions: Sequence[int]) -> list[Any]:
    """(revision, method, category, two values) from `share` or `category_bound`.

    A category whose values are both 0 has no row. A result with no rows has one, of NULLs.
    """
    values = {"share": "v.share, v.standard_error", "category_bound": "v.lower, v.upper"}[table]
    return sql.rows(
        db,
        f"""SELECT t.revision_id, t.method, v.category, {values} FROM revision_tasks t
        LEFT JOIN {table} v USING (result_id)
        WHERE t.task_id = ? AND t.revision_id IN {sql.AMONG} AND t.result_id IS NOT NULL""",
        *(task, sql.listed(revisions)),
    )


def headline_results(db: Connection, revisions: Sequence[int]) -> dict[int, Any]:
    """(status, growth rate, R0) by revision, whether or not it is a current one."""
    statement = f"""SELECT revision_id, status, growth_rate, r0 FROM revision_results
        WHERE revision_id IN {sql.AMONG}"""
    return {row[0]: row[1:] for row in sql.rows(db, statement, sql.listed(revisions))}


def read_only_query(db: Connection, query: str) -> Selected:
    """A user's own statement, which may do nothing but read."""
    allowed = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION}
    allowed.add(sqlite3.SQLITE_RECURSIVE)

    def authorise(action: int, name: str | None, *_: object) -> int:
        describes = action == sqlite3.SQLITE_PRAGMA and name in ("table_info", "table_list")
        # SQLite asks this of itself when it sets up a table-valued function.
        internal = action == sqlite3.SQLITE_UPDATE and name == "sqlite_master"
        return (
            sqlite3.SQLITE_OK if action in allowed or describes or internal else sqlite3.SQLITE_DENY
        )

    driver: Any = db.connection.driver_connection
    driver.set_authorizer(authorise)
    # Python only sees Ctrl-C while it runs, so SQLite must call on it now and then.
    driver.set_progress_handler(lambda: 0, 100_000)
    try:
        cursor = driver.execute(query)
        found = cursor.fetchall()
        if cursor.description is None:
            raise WorkbenchError("The query is empty. Give one SELECT statement.")
    except (sqlite3.Error, ValueError) as error:
        if "interrupted" in str(error):
            raise KeyboardInterrupt from None
        refused = "authoriz" in str(error) or "readonly" in str(error) or "modif" in str(error)
        cause = "`sql` is read-only, and takes only SELECT" if refused else str(error).rstrip(".")
        views = (
            "models, metadata, stages, transitions, loops, loop_edges, fertility_loops, categories"
        )
        raise WorkbenchError(
            f"The query failed: {cause}. The views are {views} and traits."
        ) from None
    finally:
        driver.set_authorizer(None)
        driver.set_progress_handler(None, 0)
    return tuple(each[0] for each in cursor.description), found
