"""Writing a batch of results, in place of any with the same keys."""

from itertools import count
from typing import Any

import numpy as np
from sqlalchemy import delete, func, select

from workbench.store import sql
from workbench.store.results.batch import Batch, GraphRows, ResultRow
from workbench.store.schema import edge, graph, loop, loop_edge, metadata, result
from workbench.store.sql import Connection, among


def write_batch(db: Connection, batch: Batch) -> None:
    ids = _write_graphs(db, batch.graphs)
    _delete_replaced(db, batch.results)
    ids["result_id"] = np.arange(len(batch.results)) + sql.next_id(db, result)
    results = [
        (key, *row[:4], row.method or sql.NULL, row.error or sql.NULL)
        for key, row in zip(ids["result_id"].tolist(), batch.results, strict=True)
    ]
    sql.bulk_insert(db, result, results, ("id", *ResultRow._fields))
    for (table, names), records in batch.records.items():
        columns = [
            ids[name].take(column).tolist() if name in ids else column
            for name, column in zip(names, zip(*records, strict=True), strict=True)
        ]
        sql.bulk_insert(db, metadata.tables[table], list(zip(*columns, strict=True)), names)
    for (table, names), array in batch.arrays.items():
        columns = [
            ids[name][column.astype(np.int64)] if name in ids else column
            for name, column in zip(names, array.T, strict=True)
        ]
        sql.bulk_insert(db, metadata.tables[table], np.column_stack(columns), names)


def _delete_replaced(db: Connection, results: list[ResultRow]) -> None:
    renewed = {(row.matrix_id, row.task_id, row.labels) for row in results}
    stored = select(*result.c["id", "matrix_id", "task_id", "labels"]).where(
        among(result.c.matrix_id, {row.matrix_id for row in results})
    )
    if replaced := [row[0] for row in sql.rows(db, stored) if row[1:] in renewed]:
        for table in metadata.tables.values():
            if "result_id" in table.c:
                db.execute(delete(table).where(among(table.c.result_id, replaced)))
        db.execute(delete(result).where(among(result.c.id, replaced)))


def _write_graphs(db: Connection, graphs: list[GraphRows]) -> dict[str, Any]:
    """The ids of the batch's graphs, edges and loops, under the names of their columns."""
    first_edges = select(func.min(edge.c.id)).where(edge.c.graph_id == graph.c.id)
    heads = select(graph.c.digest, graph.c.id, first_edges.scalar_subquery())
    found = sql.rows(db, heads.where(among(graph.c.digest, (each.digest for each in graphs))))
    known = {digest: (key, first_edge or 0) for digest, key, first_edge in found}
    with_loops = [known[each.digest][0] for each in graphs if each.loops and each.digest in known]
    listed = select(*loop.c["graph_id", "path", "processes", "id"])
    stored = {
        row[:3]: row[3] for row in sql.rows(db, listed.where(among(loop.c.graph_id, with_loops)))
    }

    new: dict[Any, list[Any]] = {graph: [], edge: [], loop: []}
    first = {table: sql.next_id(db, table) for table in new}
    graph_ids, edge_ids, links = [], list[int](), []
    loop_ids = np.zeros(sum(len(each.loops) for each in graphs), np.int64)
    for each in graphs:
        if each.digest in known:
            key, first_edge = known[each.digest]
        else:
            key, first_edge = first[graph] + len(new[graph]), first[edge] + len(new[edge])
            new[graph].append((key, each.digest, each.nodes, each.period))
            new[edge] += [(k, key, *row) for k, row in enumerate(each.edges, first_edge)]
        graph_ids.append(key)
        edge_ids += range(first_edge, first_edge + len(each.edges))
        if not each.loops:
            continue
        numbers = count(first_new := first[loop] + len(new[loop]))
        ids = [stored.get((key, row[0], row[1])) or next(numbers) for row in each.loops]
        loop_ids[each.numbers] = ids
        new[loop] += [
            (k, key, *row) for k, row in zip(ids, each.loops, strict=True) if k >= first_new
        ]
        lengths = np.array([row[2] for row in each.loops])
        owners = np.repeat(ids, lengths)
        steps = np.arange(len(owners)) - np.repeat(lengths.cumsum() - lengths, lengths) + 1
        links.append(np.column_stack([owners, steps, each.steps + first_edge])[owners >= first_new])
    for table, records in new.items():
        sql.bulk_insert(db, table, records)
    if links:
        sql.bulk_insert(db, loop_edge, np.concatenate(links))
    return {"graph_id": np.array(graph_ids), "edge_id": np.array(edge_ids), "loop_id": loop_ids}
