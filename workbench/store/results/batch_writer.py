"""Writing a batch of results. Workers number their rows locally; the one writer gives the ids."""

from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from workbench.store import sql
from workbench.store.sql import Connection

# The tables of results that have a row for each edge, for each loop, and the rest.
OF_EDGES = frozenset({"transition", "transition_variation"})
OF_LOOPS = frozenset({"loop_elasticity", "loop_variation", "loop_bound", "loop_r0"})
_OTHERS = frozenset(
    {"growth", "stage_vector", "loop_summary", "reproduction", "share", "category_bound"}
)


@dataclass
class GraphRows:
    """A graph and those of its loops that a batch mentions.

    `steps` holds the loops' edges one loop after another, each by its place in `edges`.
    """

    digest: str
    nodes: int
    period: int
    edges: list[tuple[int, int, int, str]]
    loops: list[tuple[str, str, int, int, int]] = field(default_factory=list)
    steps: Any = None


@dataclass
class Batch:
    """`results` are (matrix, task, labels, recipe, method, error).

    The other tables are `records` or, where all is numbers, `arrays`. Each row starts with its
    result's place in `results`. A graph is given by its place in `graphs`, and an edge or a loop by
    two columns: its graph, and its place there.
    """

    results: list[tuple[int, int, str, str, str | None, str | None]] = field(default_factory=list)
    graphs: list[GraphRows] = field(default_factory=list)
    records: dict[str, list[Any]] = field(default_factory=dict)
    arrays: dict[str, Any] = field(default_factory=dict)


def write_batch(db: Connection, batch: Batch) -> None:
    graph_ids, edge_ids, loop_ids = _write_graphs(db, batch.graphs)
    matrices = sql.listed({result[0] for result in batch.results})
    renewed = {result[:3] for result in batch.results}
    statement = f"SELECT id, matrix_id, task_id, labels FROM result WHERE matrix_id IN {sql.AMONG}"
    replaced = [row[0] for row in sql.rows(db, statement, matrices) if row[1:] in renewed]
    if replaced:
        for table in OF_EDGES | OF_LOOPS | _OTHERS:
            sql.execute(
                db, f"DELETE FROM {table} WHERE result_id IN {sql.AMONG}", sql.listed(replaced)
            )
        sql.execute(db, f"DELETE FROM result WHERE id IN {sql.AMONG}", sql.listed(replaced))
    first = sql.next_id(db, "result")
    results = [
        (key, matrix, task, labels, recipe, method or sql.NULL, error or sql.NULL)
        for key, (matrix, task, labels, recipe, method, error) in enumerate(batch.results, first)
    ]
    sql.insert(db, "result", results)
    for table, records in batch.records.items():
        if table == "growth":
            records = [(k, None if g is None else graph_ids[g], *rest) for k, g, *rest in records]
        sql.insert(db, table, [(first + row[0], *row[1:]) for row in records])
    for table, array in batch.arrays.items():
        keys, values = [array[:, 0] + first], array[:, 1:]
        if table in OF_EDGES | OF_LOOPS:
            ids = edge_ids if table in OF_EDGES else loop_ids
            graph, place = array[:, 1:3].T.astype(np.int64)
            starts = np.cumsum([0, *map(len, ids)])
            keys, values = [*keys, np.concatenate(ids)[starts[graph] + place]], array[:, 3:]
        sql.insert(db, table, np.column_stack([*keys, values]))


def _write_graphs(
    db: Connection, graphs: list[GraphRows]
) -> tuple[list[int], list[Any], list[Any]]:
    """The id of each graph, and for each the ids of its edges and of its loops."""
    statement = f"""SELECT digest, id, (SELECT min(id) FROM edge WHERE graph_id = graph.id)
        FROM graph WHERE digest IN {sql.AMONG}"""
    known = {
        row[0]: row[1:] for row in sql.rows(db, statement, sql.listed(g.digest for g in graphs))
    }
    new: dict[str, list[Any]] = {"graph": [], "edge": [], "loop": []}
    first = {table: sql.next_id(db, table) for table in new}
    graph_ids, edge_ids, loop_ids, links = [], [], [], []
    for graph in graphs:
        stored = {}
        if graph.digest in known:
            key, first_edge = known[graph.digest]
            if graph.loops:
                found = sql.rows(db, "SELECT path, processes, id FROM loop WHERE graph_id = ?", key)
                stored = {row[:2]: row[2] for row in found}
        else:
            key, first_edge = first["graph"] + len(new["graph"]), first["edge"] + len(new["edge"])
            new["graph"].append((key, graph.digest, graph.nodes, graph.period))
            new["edge"] += [(k, key, *edge) for k, edge in enumerate(graph.edges, first_edge)]
        graph_ids.append(key)
        edge_ids.append(np.arange(len(graph.edges)) + (first_edge or 0))
        ids: list[int] = []
        loop_ids.append(ids)
        if not graph.loops:
            continue
        first_new = first["loop"] + len(new["loop"])
        fresh = graph.loops
        if stored:
            fresh = [loop for loop in graph.loops if loop[:2] not in stored]
            numbers = count(first_new)
            ids += [stored.get(loop[:2]) or next(numbers) for loop in graph.loops]
        else:
            ids += range(first_new, first_new + len(fresh))
        new["loop"] += [(number, key, *loop) for number, loop in enumerate(fresh, first_new)]
        lengths = np.array([loop[2] for loop in graph.loops])
        owners = np.repeat(ids, lengths)
        steps = np.arange(len(owners)) - np.repeat(lengths.cumsum() - lengths, lengths) + 1
        links.append(
            np.column_stack([owners, steps, graph.steps + first_edge])[owners >= first_new]
        )
    for table, records in new.items():
        sql.insert(db, table, records)
    if links:
        sql.insert(db, "loop_edge", np.concatenate(links))
    return graph_ids, edge_ids, loop_ids
