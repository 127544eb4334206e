"""Gathering results into a batch: from each model's values to whole columns."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, pairwise, repeat
from typing import Any

import numpy as np

from workbench.analysis.graph.multigraph import PROCESSES, Graph, Ints
from workbench.analysis.loops.enumeration import Loops
from workbench.model import MAX_STAGES, plain
from workbench.pipeline.definition import Rows
from workbench.store.results.batch import Batch, Columns, ResultRow

_PLAIN = {str, int, float, bool, type(None)}
_SEVERAL = {list, np.ndarray}
# In these, a category whose values are all 0 gets no row.
_SPARSE = ("share", "category_bound")
_LETTERS = np.array(list(PROCESSES))


def build_batch(found: Sequence[tuple[ResultRow, Rows]]) -> Batch:
    # For each table and set of columns: each result's number, followed by its values.
    given: dict[tuple[str, ...], list[tuple[Any, ...]]] = defaultdict(list)
    for number, (_, rows) in enumerate(found):
        for table, own in rows.items():
            if table != "result":
                given[table, *own].append((number, *own.values()))
    tables: list[tuple[str, Columns]] = [
        (table, dict(zip(["result_id", *names], zip(*records, strict=True), strict=True)))
        for (table, *names), records in given.items()
    ]

    def mentioned(*names: str) -> list[Any]:
        return [each for _, own in tables for name in names for each in own.get(name, ())]

    graphs = _GraphRows(mentioned("graph_id", "edge_id"), mentioned("loop_id"))
    numbers: dict[str, dict[Any, Any]] = {
        "graph_id": graphs.graph_number,
        "edge_id": graphs.edge_numbers,
        "loop_id": graphs.loop_numbers,
    }
    results, values, of_loops = [result for result, _ in found], [], []
    for table, columns in tables:
        for name in numbers.keys() & columns.keys():
            columns[name] = list(map(numbers[name].__getitem__, columns[name]))
        columns = _spread(columns)
        if table == "loop_value":
            of_loops.append(columns)
        else:
            values.append((table, _without_zeros(columns) if table in _SPARSE else columns))
    if of_loops:
        values.append(("loop_value", _merged_loop_values(results, of_loops)))
    return Batch(results, graphs.tables, values)


def _merged_loop_values(results: list[ResultRow], parts: list[Columns]) -> Columns:
    """Return one row for each loop of each matrix, with the values of all pipelines."""
    matrices = np.array([each.matrix_id for each in results])
    keys = [matrices[each.pop("result_id")] << 32 | each.pop("loop_id") for each in parts]
    rows = np.unique(np.concatenate(keys))
    merged = {"matrix_id": rows >> 32, "loop_id": rows & (2**32 - 1)}
    for own, part in zip(keys, parts, strict=True):
        for name, column in part.items():
            merged.setdefault(name, np.full(len(rows), np.nan))[rows.searchsorted(own)] = column
    return merged


def _spread(given: Columns) -> Columns:
    """Expand columns that have one value or list for each result into one value for each row."""
    several = (column for column in given.values() if _SEVERAL.issuperset(map(type, column)))
    if (measuring := next(several, None)) is None:
        return {name: _plain(column) for name, column in given.items()}
    sizes = list(map(len, measuring))
    return {name: _joined(column, sizes) for name, column in given.items()}


def _joined(column: Sequence[Any], sizes: list[int]) -> Any:
    types, sized = set(map(type, column)), zip(column, sizes, strict=True)
    if types == {int}:
        return np.repeat(column, sizes)
    if types <= {np.ndarray, type(None)}:
        return np.concatenate([np.full(n, np.nan) if each is None else each for each, n in sized])
    if types == {list}:
        return _plain(list(chain.from_iterable(column)))
    pieces = (each if type(each) in _SEVERAL else repeat(each, n) for each, n in sized)
    return _plain(list(chain.from_iterable(pieces)))


def _plain(column: Sequence[Any]) -> Sequence[Any]:
    """Convert NumPy values to Python's, because SQLite would store a NumPy integer as bytes."""
    return column if _PLAIN.issuperset(map(type, column)) else plain(list(column))


def _without_zeros(columns: Columns) -> Columns:
    arrays = {name: np.array(column) for name, column in columns.items()}
    values = [column for name, column in arrays.items() if name not in ("result_id", "category")]
    kept = np.any(values, axis=0)
    return {name: column[kept] for name, column in arrays.items()}


class _GraphRows:
    """The rows for a batch's graphs and loops. Each edge, loop and half loop is stored once.

    `tables` has the rows. The other attributes map graphs and lists of loops to row numbers.
    """

    def __init__(self, graphs: Iterable[Graph], lists: Iterable[Loops]) -> None:
        self.graph_number: dict[Graph, int] = {}
        self.edge_numbers: dict[Graph, Ints] = {}
        self.loop_numbers: dict[Loops, Ints] = {}
        self.tables: dict[str, Columns] = {}
        lists = list(dict.fromkeys(lists))
        if graphs := list(dict.fromkeys([*graphs, *(each.graph for each in lists)])):
            edges = self._add_graphs(graphs)
            if lists:
                self._add_loops(lists, edges)

    def _add_graphs(self, given: list[Graph]) -> Ints:
        """Add the graphs' rows, and return their edges in the form of `_places`."""
        graphs = list({each.digest: each for each in given}.values())
        numbers = {each.digest: k for k, each in enumerate(graphs)}
        counts = [each.edges for each in graphs]
        spans = _spans(counts)
        for each in given:
            self.graph_number[each] = number = numbers[each.digest]
            self.edge_numbers[each] = np.arange(*spans[number])
        edges = np.concatenate([_places(each) for each in graphs], axis=1)
        self.tables["graph"] = {
            "digest": list(numbers),
            "nodes": [each.nodes for each in graphs],
            "period": [each.period for each in graphs],
        }
        owners = np.arange(len(graphs)).repeat(counts)
        self.tables["edge"] = {"graph_id": owners, **_edge_columns(edges)}
        return edges

    def _add_loops(self, lists: list[Loops], edges: Ints) -> None:
        steps = np.concatenate([self.edge_numbers[each.graph].take(each.steps) for each in lists])
        whole = np.concatenate([each.lengths for each in lists])
        # Each loop's first half, with any middle step, then its second.
        lengths = np.column_stack([(whole + 1) // 2, whole // 2]).ravel()
        ends = lengths.cumsum()
        running = np.append(np.uint64(0), _tags(edges).take(steps).cumsum())
        first, halves = _distinct(running[ends] - running[ends - lengths])
        self._add_halves(edges, steps, ends[first], lengths[first])

        counts = [len(each) for each in lists]
        owners = np.repeat([self.graph_number[each.graph] for each in lists], counts)
        loops = np.array([owners, halves[::2], halves[1::2]])
        first, numbers = _distinct(np.ravel_multi_index(tuple(loops), loops.max(axis=1) + 1))
        names = "graph_id", "first_half_id", "second_half_id"
        self.tables["graph_loop"] = dict(zip(names, loops[:, first], strict=True))
        for each, (start, end) in zip(lists, _spans(counts), strict=True):
            self.loop_numbers[each] = numbers[start:end]

    def _add_halves(self, edges: Ints, steps: Ints, ends: Ints, lengths: Ints) -> None:
        """Add the half loops that end at these positions in `steps`."""
        owners, spans = np.arange(len(lengths)).repeat(lengths), _spans(lengths.tolist())
        step = np.arange(len(owners)) - (lengths.cumsum() - lengths)[owners]
        taken = edges[:, steps[(ends - lengths)[owners] + step]]
        first, numbers = _distinct(taken[0] * (MAX_STAGES + 1) + taken[1])
        labels = [
            f"{phase}:{stage}" if phase else str(stage) for phase, stage in taken[:2, first].T
        ]
        nodes, columns = list(map(labels.__getitem__, numbers.tolist())), _edge_columns(taken)
        letters = "".join(columns["process"].tolist())
        processes = [letters[start:end] for start, end in spans]
        self.tables["half_loop"] = {
            "path": ["-".join(nodes[start:end]) for start, end in spans],
            "processes": processes,
            "to_stage": np.where(lengths > 0, edges[2, steps[ends - 1]], 0),
            "length": lengths,
            "sexual_steps": [each.count("F") for each in processes],
            "clonal_steps": [each.count("C") for each in processes],
        }
        self.tables["half_loop_edge"] = {"half_loop_id": owners, "step": step + 1, **columns}


def _places(graph: Graph) -> Ints:
    """Return each edge's phase (0 unless periodic), two stages and process, as four rows."""
    if graph.period == 1:
        return np.array([0 * graph.tail, graph.tail + 1, graph.head + 1, graph.process])
    stages = graph.stage[graph.tail] + 1, graph.stage[graph.head] + 1
    return np.array([graph.phase[graph.tail] + 1, *stages, graph.process])


def _edge_columns(edges: Ints) -> Columns:
    phase, from_stage, to_stage, process = edges
    return {
        "phase": np.maximum(phase, 1),
        "from_stage": from_stage,
        "to_stage": to_stage,
        "process": _LETTERS[process],
    }


def _tags(edges: Ints) -> np.ndarray:
    """Give each distinct edge 64 random bits, so that their sum identifies a half loop."""
    _, places = _distinct(np.ravel_multi_index(tuple(edges), edges.max(axis=1) + 1))
    return np.random.PCG64(0).random_raw(len(places))[places]


def _distinct(keys: np.ndarray) -> tuple[Ints, Ints]:
    """Return the first position of each distinct key, and each key's number among those."""
    _, first, sorted_numbers = np.unique(keys, return_index=True, return_inverse=True)
    order = first.argsort()
    return first[order], order.argsort()[sorted_numbers]


def _spans(counts: Sequence[int]) -> list[tuple[int, int]]:
    return list(pairwise(accumulate(counts, initial=0)))
