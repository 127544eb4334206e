"""Gathering results into a batch: from each model's values to whole columns."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np

from workbench.model import plain
from workbench.pipeline.definition import Rows
from workbench.pipeline.graph_rows import GraphRows
from workbench.store.results.batch import Batch, Columns, ResultRow

_PLAIN = {str, int, float, bool, type(None)}
_SEVERAL = {list, np.ndarray}
# In these, a category whose values are all 0 gets no row.
_SPARSE = ("share", "category_bound")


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

    graphs = GraphRows(mentioned("graph_id", "edge_id"), mentioned("loop_id"))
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
