"""Reading current models and their results. Nothing here returns a stale result."""

import operator
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, cast

from sqlalchemy import FromClause, Select, bindparam, func, select

from workbench.store import schema, sql, views
from workbench.store.sql import Connection, Selected, among

_stages, _edges, _loops, _fertile = (
    each.c for each in (views.stages, views.transitions, views.loops, views.fertility_loops)
)
# The order of each view's rows within a model. Categories are ordered by their number.
_ORDERS: dict[str, tuple[Any, ...]] = {
    "stages": (_stages.phase, _stages.stage),
    "transitions": (*_edges["phase", "from_stage", "to_stage"], func.instr("UFCA", _edges.process)),
    "loops": (_loops.elasticity.desc(), _loops.path, _loops.processes),
    "fertility_loops": (_fertile.contribution.desc(), _fertile.path, _fertile.processes),
}
MODEL_COLUMNS = tuple(views.model_results.c.keys())
_ONLY_FOR_JOINING = ("edge_id", "loop_id", "category_number")
Limit = tuple[str, str, Any]
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
}


def models(db: Connection, columns: Sequence[str]) -> dict[str, list[Any]]:
    """Some of `MODEL_COLUMNS`, with a value for each current model."""
    own = views.model_results.c
    rows = sql.rows(db, select(*own[tuple(columns)]).order_by(own.model_id))
    return {name: list(map(operator.itemgetter(k), rows)) for k, name in enumerate(columns)}


def view(
    db: Connection, name: str, model_ids: Sequence[int], limits: Sequence[Limit] = ()
) -> Selected:
    """A view's rows for some models, each starting with its model's id.

    `limits` are (column, comparison, value) that the rows must meet.
    """
    return sql.selected(db, _of_models(name, model_ids, limits))


@contextmanager
def streamed_view(
    db: Connection, name: str | FromClause, model_ids: Sequence[int], limits: Sequence[Limit] = ()
) -> Iterator[tuple[tuple[str, ...], Iterable[Any]]]:
    """As `view` without the ids, but the rows are read as they are asked for."""
    found = _of_models(name, model_ids, limits)
    with db.execute(found.with_only_columns(*found.selected_columns.values()[1:])) as result:
        yield tuple(result.keys()), cast(Iterable[Any], result.cursor)


def _of_models(
    name: str | FromClause, model_ids: Sequence[int], limits: Sequence[Limit]
) -> Select[Any]:
    own = (getattr(views, name) if isinstance(name, str) else name).c
    order = [own.category_number] if "category_number" in own else _ORDERS[str(name)]
    found = select(*(column for column in own if column.name not in _ONLY_FOR_JOINING))
    tests = (_TESTS[sign](own[column], value) for column, sign, value in limits)
    chosen = found.where(among(own.model_id, model_ids), *tests)
    return chosen.order_by(own.model_id, *order)


def first_rows(
    db: Connection, name: str, columns: tuple[str, ...], model_id: int, limit: int = -1
) -> list[dict[str, Any]]:
    """Of one model, in the view's order, which puts the heaviest loops first; by default, all."""
    _, found = sql.selected(db, _first_rows(name, columns), model_id=model_id, limit=limit)
    return [dict(zip(columns, row, strict=True)) for row in found]


@cache
def _first_rows(name: str, columns: tuple[str, ...]) -> Select[Any]:
    own = getattr(views, name).c
    found = select(*own[columns]).where(own.model_id == bindparam("model_id"))
    return found.order_by(*_ORDERS[name]).limit(bindparam("limit"))


def category_rows(db: Connection, task: int, table: str, revisions: Sequence[int]) -> Selected:
    """`revision_id`, `method`, `category`, and the share, or the bounds of `category_bound`.

    A category whose values are all 0 has no row. A result with no rows has one, of NULLs.
    """
    done, values = views.revision_tasks.c, schema.metadata.tables[table]
    numbers = ("share",) if table == "share" else ("lower", "upper")
    found = (
        select(*done["revision_id", "method"], *values.c["category", *numbers])
        .outerjoin_from(views.revision_tasks, values, values.c.result_id == done.result_id)
        .where(
            done.task_id == task, among(done.revision_id, revisions), done.result_id.is_not(None)
        )
    )
    return sql.selected(db, found)


def revision_results(
    db: Connection, columns: Sequence[str], revisions: Sequence[int]
) -> dict[int, Any]:
    """Some of `MODEL_COLUMNS` by revision, whether or not it is a current one."""
    own = views.revision_results.c
    found = select(own.revision_id, *own[tuple(columns)]).where(among(own.revision_id, revisions))
    return {key: rest for key, *rest in sql.rows(db, found)}
