"""Writing a batch: its results replace any with the same keys, and new graphs are added."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from sqlalchemy import Table, bindparam, delete, func, select, update

from workbench.store import sql
from workbench.store.results.batch import Batch, Columns, ResultRow
from workbench.store.schema import (
    edge,
    graph,
    graph_loop,
    half_loop,
    half_loop_edge,
    loop_value,
    metadata,
    result,
    task,
)
from workbench.store.sql import Connection, among


def write_batch(db: Connection, batch: Batch) -> None:
    ids = _write_graphs(db, batch.graphs)
    _delete_replaced(db, batch.results)
    ids["result_id"] = np.arange(len(batch.results)) + sql.next_id(db, result)
    results = dict(zip(ResultRow._fields, zip(*batch.results, strict=True), strict=True))
    sql.insert_columns(db, result, {"id": ids["result_id"], **results})
    for name, columns in batch.values:
        table = metadata.tables[name]
        real = {key: ids[key].take(columns[key]) for key in columns if key in ids}
        sql.insert_columns(db, table, columns | real, filling=table is loop_value)


def _delete_replaced(db: Connection, results: list[ResultRow]) -> None:
    renewed = {(row.matrix_id, row.task_id, row.labels) for row in results}
    stored = select(*result.c["id", "matrix_id", "task_id", "labels"]).where(
        among(result.c.matrix_id, {row.matrix_id for row in results}),
        among(result.c.task_id + 0, {row.task_id for row in results}),  # + 0: one seek a matrix
    )
    if replaced := [row[0] for row in sql.rows(db, stored) if row[1:] in renewed]:
        _clear_loop_values(db, replaced)
        for table in metadata.tables.values():
            if "result_id" in table.c:
                db.execute(delete(table).where(among(table.c.result_id, replaced)))
        db.execute(delete(result).where(among(result.c.id, replaced)))


def _clear_loop_values(db: Connection, results: list[int]) -> None:
    """Those that these results gave. A row goes when it has none left."""
    matrices = select(result.c.matrix_id).join(task)
    matrices = matrices.where(among(result.c.id, results), task.c.scheme_id.is_(None))
    values = [column for column in loop_value.c if not column.primary_key]
    for column in values:
        own = matrices.where(task.c.pipeline == column.info["pipeline"])
        db.execute(update(loop_value).where(loop_value.c.matrix_id.in_(own)).values({column: None}))
    empty = (column.is_(None) for column in values)
    db.execute(delete(loop_value).where(loop_value.c.matrix_id.in_(matrices), *empty))


def _write_graphs(db: Connection, rows: Mapping[str, Columns]) -> dict[str, np.ndarray]:
    """Add the graphs, edges and loops that the store lacks. Return all ids, by column name."""
    if not rows:
        return {}
    digests = rows["graph"]["digest"]
    stored = sql.rows(db, select(*graph.c["digest", "id"]).where(among(graph.c.digest, digests)))
    graphs, new = _add_missing(db, graph, rows["graph"], digests, dict(stored))
    ids = {"graph_id": graphs, "edge_id": _write_edges(db, rows["edge"], graphs, new)}
    if "graph_loop" in rows:
        ids["loop_id"] = _write_loops(db, rows["graph_loop"], graphs, new, _write_halves(db, rows))
    return ids


def _add_missing(
    db: Connection, table: Table, columns: Columns, keys: Iterable[Any], stored: Mapping[Any, int]
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's id, and whether it is new. `stored` has the ids of those that are not, by key."""
    ids = np.array([stored.get(key, 0) for key in keys], np.int64)
    new = ids == 0
    ids[new] = np.arange(np.count_nonzero(new)) + sql.next_id(db, table)
    sql.insert_columns(db, table, _only({"id": ids, **columns}, new))
    return ids, new


def _only(columns: Columns, chosen: np.ndarray) -> Columns:
    return {
        name: (column if isinstance(column, np.ndarray) else np.array(column, object))[chosen]
        for name, column in columns.items()
    }


def _write_edges(db: Connection, edges: Columns, graphs: np.ndarray, new: np.ndarray) -> np.ndarray:
    """A graph's edges have consecutive ids, in its own order."""
    owners, first = edges["graph_id"], np.zeros(len(graphs), np.int64)
    lowest = select(edge.c.graph_id, func.min(edge.c.id)).group_by(edge.c.graph_id)
    stored = dict(sql.rows(db, lowest.where(among(edge.c.graph_id, graphs[~new].tolist()))))
    first[~new] = [stored.get(key, 0) for key in graphs[~new].tolist()]
    ids, fresh = first[owners] + np.arange(len(owners)) - owners.searchsorted(owners), new[owners]
    ids[fresh] = np.arange(np.count_nonzero(fresh)) + sql.next_id(db, edge)
    sql.insert_columns(db, edge, _only({"id": ids, **edges, "graph_id": graphs[owners]}, fresh))
    return ids


def _write_halves(db: Connection, rows: Mapping[str, Columns]) -> np.ndarray:
    halves, steps = rows["half_loop"], rows["half_loop_edge"]
    found = select(*half_loop.c["path", "processes", "to_stage", "id"])
    alike = sql.rows(db, found.where(among(half_loop.c.path, set(halves["path"]))))
    keys = zip(halves["path"], halves["processes"], halves["to_stage"].tolist(), strict=True)
    ids, new = _add_missing(db, half_loop, halves, keys, {row[:3]: row[3] for row in alike})
    owners = steps["half_loop_id"]
    sql.insert_columns(
        db, half_loop_edge, _only(steps | {"half_loop_id": ids[owners]}, new[owners])
    )
    return ids


def _write_loops(
    db: Connection, loops: Columns, graphs: np.ndarray, new_graphs: np.ndarray, halves: np.ndarray
) -> np.ndarray:
    owners = graphs[loops["graph_id"]]
    columns = {"graph_id": owners} | {
        name: halves[loops[name]] for name in ("first_half_id", "second_half_id")
    }
    own = graph_loop.c
    in_range = own.id.between(graph.c.first_loop, graph.c.last_loop) & (own.graph_id == graph.c.id)
    found = select(*own[(*columns, "id")]).join_from(graph, graph_loop, in_range)
    stored = sql.rows(db, found.where(among(graph.c.id, graphs[~new_graphs].tolist())))
    keys = zip(*(column.tolist() for column in columns.values()), strict=True)
    ids, new = _add_missing(db, graph_loop, columns, keys, {row[:3]: row[3] for row in stored})

    added = list(zip(owners[new].tolist(), ids[new].tolist(), strict=True))
    if added:
        first = dict(reversed(added))
        widened = update(graph).where(graph.c.id == bindparam("key"))
        db.execute(
            widened.values(
                first_loop=func.coalesce(graph.c.first_loop, bindparam("first")),
                last_loop=bindparam("last"),
            ),
            [{"key": key, "first": first[key], "last": last} for key, last in dict(added).items()],
        )
    return ids
