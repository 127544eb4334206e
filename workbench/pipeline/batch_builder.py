"""Gathering results into a batch, in which each graph and each of its loops stands once."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import Any

import numpy as np

from workbench.analysis.graph.multigraph import PROCESSES, Graph, Ints
from workbench.analysis.loops.enumeration import Loops
from workbench.model import plain
from workbench.pipeline.definition import Rows
from workbench.store.results.batch import Batch, GraphRows, Heading, ResultRow

_PLAIN = {str, int, float, bool, type(None)}


@dataclass
class _Known:
    """A graph in the batch, with the numbers there of itself, its edges and its loops."""

    number: int
    edges: Ints
    rows: GraphRows
    loops: dict[tuple[int, ...], int] = field(default_factory=dict)
    lists: dict[tuple[bytes, bytes], Ints] = field(default_factory=dict)


class BatchBuilder:
    def __init__(self) -> None:
        self._results: list[ResultRow] = []
        self._graphs: dict[str, _Known] = {}
        self._edges = self._loops = 0
        self._records: dict[Heading, list[Any]] = defaultdict(list)
        self._blocks: dict[Heading, list[Any]] = defaultdict(list)

    def add(self, result: ResultRow, rows: Rows) -> None:
        for table, columns in rows.items():
            if table != "result":
                self._add_rows(table, columns)
        self._results.append(result)

    def _add_rows(self, table: str, given: Mapping[str, Any]) -> None:
        columns = {"result_id": len(self._results), **given}
        if (graph := columns.pop("graph_id", None)) is not None:
            columns["graph_id"] = self._known(graph).number
        if "edge_id" in columns:
            columns["edge_id"] = self._known(columns["edge_id"]).edges
        if "loop_id" in columns:
            columns["loop_id"] = self._loop_numbers(columns["loop_id"])
        heading, values = (table, tuple(columns)), columns.values()
        types = set(map(type, values))
        if np.ndarray in types:
            size = next(len(each) for each in values if type(each) is np.ndarray)
            block = np.empty((len(values), size))
            for k, column in enumerate(values):
                block[k] = np.nan if column is None else column
            self._blocks[heading].append(block)
        elif list in types:
            lists = (each if type(each) is list else repeat(each) for each in values)
            self._records[heading] += zip(*lists, strict=False)
        else:
            # SQLite would store one of NumPy's integers as its bytes.
            self._records[heading].append(tuple(values) if types <= _PLAIN else plain([*values]))

    def _known(self, graph: Graph) -> _Known:
        if graph.digest not in self._graphs:
            places = np.array(
                [graph.phase[graph.tail], graph.stage[graph.tail], graph.stage[graph.head]]
            )
            processes = [PROCESSES[each] for each in graph.process.tolist()]
            edges = list(zip(*(places + 1).tolist(), processes, strict=True))
            rows = GraphRows(graph.digest, graph.nodes, graph.period, edges)
            numbers = np.arange(graph.edges) + self._edges
            self._graphs[graph.digest] = _Known(len(self._graphs), numbers, rows)
            self._edges += graph.edges
        return self._graphs[graph.digest]

    def _loop_numbers(self, loops: Loops) -> Ints:
        known, key = self._known(loops.graph), (loops.steps.tobytes(), loops.starts.tobytes())
        if key not in known.lists:
            numbers, others = known.loops, self._loops - len(known.loops)
            found = np.array([numbers.setdefault(r, others + len(numbers)) for r in loops.routes])
            fresh = np.flatnonzero(found >= self._loops)
            if len(fresh):
                new = loops if len(fresh) == len(loops) else loops.take(fresh)
                counts = (
                    each.tolist() for each in (new.lengths, new.sexual_steps, new.clonal_steps)
                )
                known.rows.loops += zip(new.paths, new.processes, *counts, strict=True)
            known.lists[key], self._loops = found, self._loops + len(fresh)
        return known.lists[key]

    def batch(self) -> Batch:
        for known in self._graphs.values():
            known.rows.numbers = np.fromiter(known.loops.values(), np.int64)
            known.rows.steps = np.fromiter(chain.from_iterable(known.loops), np.int32)
        return Batch(
            self._results,
            [known.rows for known in self._graphs.values()],
            {heading: records for heading, records in self._records.items() if records},
            {heading: np.concatenate(each, axis=1).T for heading, each in self._blocks.items()},
        )
