"""Gathering results into a batch, in which each graph and each of its loops stands once."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from workbench.analysis.graph.multigraph import PROCESSES, Graph
from workbench.analysis.loops.enumeration import Loops
from workbench.store.results.batch_writer import Batch, GraphRows


@dataclass
class Rows:
    """One result's rows, by table and without their keys.

    `single` holds one row and `several` a list of them. The rest hold columns, None for an absent
    one: `of_edges` with a value for each edge of `graph`, and `of_loops` for each of `loops`.
    """

    method: str | None = None
    graph: Graph | None = None
    loops: Loops | None = None
    single: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    several: dict[str, list[tuple[Any, ...]]] = field(default_factory=dict)
    plain: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    of_edges: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    of_loops: dict[str, tuple[Any, ...]] = field(default_factory=dict)


@dataclass
class _Known:
    number: int
    rows: GraphRows
    places: dict[tuple[int, ...], int] = field(default_factory=dict)
    lists: dict[tuple[bytes, bytes], Any] = field(default_factory=dict)


class BatchBuilder:
    def __init__(self) -> None:
        self._batch = Batch()
        self._graphs: dict[str, _Known] = {}
        self._records: dict[str, list[Any]] = defaultdict(list)
        self._blocks: dict[str, list[Any]] = defaultdict(list)

    def add(self, result: tuple[int, int, str, str, str | None, str | None], rows: Rows) -> None:
        number = len(self._batch.results)
        self._batch.results.append(result)
        graph = None if rows.graph is None else self._known(rows.graph).number
        for table, row in rows.single.items():
            self._records[table].append(
                (number, graph, *row) if table == "growth" else (number, *row)
            )
        for table, several in rows.several.items():
            self._records[table] += [(number, *row) for row in several]
        for table, columns in rows.plain.items():
            self._add_block(table, len(columns[0]), number, *columns)
        if rows.graph is not None:
            edges = rows.graph.edges
            for table, columns in rows.of_edges.items():
                self._add_block(table, edges, number, graph, np.arange(edges), *columns)
        if rows.loops is not None:
            known = self._known(rows.loops.graph)
            key = rows.loops.steps.tobytes(), rows.loops.starts.tobytes()
            if key not in known.lists:
                known.lists[key] = self._places(known, rows.loops)
            places = known.lists[key]
            for table, columns in rows.of_loops.items():
                self._add_block(table, len(places), number, known.number, places, *columns)

    def _add_block(self, table: str, size: int, *columns: Any) -> None:
        block = np.empty((len(columns), size))
        for k, column in enumerate(columns):
            block[k] = np.nan if column is None else column
        self._blocks[table].append(block)

    def _known(self, graph: Graph) -> _Known:
        if graph.digest not in self._graphs:
            places = np.array(
                [graph.phase[graph.tail], graph.stage[graph.tail], graph.stage[graph.head]]
            )
            processes = [PROCESSES[each] for each in graph.process.tolist()]
            edges = list(zip(*(places + 1).tolist(), processes, strict=True))
            rows = GraphRows(graph.digest, graph.nodes, graph.period, edges)
            self._graphs[graph.digest] = _Known(len(self._graphs), rows)
        return self._graphs[graph.digest]

    @staticmethod
    def _places(known: _Known, loops: Loops) -> Any:
        before, places = len(known.places), known.places
        found = np.array([places.setdefault(route, len(places)) for route in loops.routes])
        if len(places) > before:
            new = (
                loops
                if len(places) - before == len(loops)
                else loops.take(np.flatnonzero(found >= before))
            )
            counts = (each.tolist() for each in (new.lengths, new.sexual_steps, new.clonal_steps))
            known.rows.loops += zip(new.paths, new.processes, *counts, strict=True)
        return found

    def batch(self) -> Batch:
        for known in self._graphs.values():
            known.rows.steps = np.fromiter(chain.from_iterable(known.places), np.int32)
            self._batch.graphs.append(known.rows)
        self._batch.records = dict(self._records)
        self._batch.arrays = {
            name: np.concatenate(blocks, axis=1).T for name, blocks in self._blocks.items()
        }
        return self._batch
