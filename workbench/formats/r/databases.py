"""COMPADRE and COMADRE as R holds them: a list, a CompadreDB, or a table with a column `mat`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.diagnostics import message
from workbench.errors import WorkbenchError, located
from workbench.formats.compadre.record import MATRIX_KEYS, STAGE_KIND_NAMES, STAGE_NAMES, Record
from workbench.formats.compadre.release import read_database
from workbench.formats.r.byte_stream import RObject
from workbench.formats.r.matrix_package import expanded, package_shape
from workbench.formats.r.vectors import is_plain, members_of, numbers_of, plain, shape_of, type_of
from workbench.formats.workspace.variables import Variable, Workspace
from workbench.model import Floats, check_stage_count

_UNNESTED_STAGES = {STAGE_NAMES: "stages", STAGE_KIND_NAMES: "stage_kinds"}


def is_mat_column(column: Any) -> bool:
    """Return True if the column's items are matrices, or hold matA or its parts."""
    return type_of(column) == "list" and all(
        len(shape_of(each)) == 2 or "matA" in members_of(each) or _is_split(members_of(each))
        for each in column.value[:1]
    )


def _is_split(members: dict[str, Any]) -> bool:
    return "matU" in members and "matR" not in members


def add_database(
    space: Workspace, variable: Variable, table: dict[str, Any], holder: dict[str, Any]
) -> None:
    """Add a database. `table` has its metadata; `holder` has mat, matrixClass and version."""
    place, mats = space.place(variable), holder["mat"].value
    classes: Any = holder.get("matrixClass")
    tables = classes.value if type_of(classes) == "list" else [None] * len(mats)
    if len(tables) != len(mats):
        raise WorkbenchError(
            f"{place}: it has {len(mats):,} matrices but {len(tables):,} tables of "
            "stages, so they can't be paired. Subset metadata, mat and matrixClass together."
        )
    pairs = enumerate(zip(mats, tables, strict=True), 1)
    records = [record_of(space, f"{place}, record {number}", *pair) for number, pair in pairs]
    columns, unnested = {}, {}
    for name, column in table.items():
        if is_plain(column):
            columns[name] = plain(column)
        elif name in (*MATRIX_KEYS, *_UNNESTED_STAGES) and type_of(column) == "list":
            unnested[name] = column.value
        else:
            column_variable = Variable(name, f"{variable.address}${name}".lstrip("$"))
            space.skip(column_variable, code="skipped_odd_column")
    if unnested:
        records = _with_unnested(space, place, records, unnested)
    facts = version_facts(holder.get("version"))
    space.contents.absorb(read_database(str(space.path), space.stem, columns, records, facts))


def version_facts(version: Any) -> dict[str, Any]:
    return {key: next(iter(plain(each)), None) for key, each in members_of(version).items()}


def record_of(space: Workspace, place: str, mat: Any, stage_table: Any) -> Record:
    members = members_of(mat) or {"matA": mat}
    matrices = {}
    for key, part in MATRIX_KEYS.items():
        if (matrix := matrix_of(place, key, members.get(key))) is not None:
            matrices[part] = matrix
    space.allowance.spend(place, sum(matrix.size for matrix in matrices.values()))
    stages = members_of(stage_table or members.get("matrixClass"))
    names, kinds = plain(stages.get(STAGE_NAMES)), plain(stages.get(STAGE_KIND_NAMES))
    return Record(place, matrices, names, kinds)


def matrix_of(place: str, key: str, value: Any) -> Floats | None:
    """Return a matrix of base R or of the Matrix package, or None if the value is empty."""
    if not isinstance(value, RObject):
        return None
    if value.type in ("double", "integer", "logical", "character"):
        if len(value.value) == 1 or len(shape_of(value)) == 2:
            return numbers_of(value)
    elif (shape := package_shape(value)) and shape[0] == shape[1]:
        with located(place):
            check_stage_count(shape[0])
        return expanded(value)
    if value.type == "S4" or len(value.value):
        raise WorkbenchError(f"{place}: {key} is not a matrix. Make it one with as.matrix().")
    return None


def _with_unnested(
    space: Workspace, place: str, records: list[Record], columns: dict[str, list[Any]]
) -> list[Record]:
    """Fill gaps in `mat` from the columns of cdb_unnest, and warn where the two differ."""
    differing: dict[str, None] = {}
    rows, completed = [], []
    for number, (record, *cells) in enumerate(zip(records, *columns.values(), strict=True), 1):
        added, differences = {}, []
        for name, cell in zip(columns, cells, strict=True):
            if name in _UNNESTED_STAGES:
                own = getattr(record, _UNNESTED_STAGES[name])
                if own and list(map(str, own)) != list(map(str, plain(cell))):
                    differences.append(name)
            elif (matrix := matrix_of(record.place, name, cell)) is None:
                continue
            elif (own := record.matrices.get(MATRIX_KEYS[name])) is None:
                added[MATRIX_KEYS[name]] = matrix
            elif not np.array_equal(own, matrix, equal_nan=True):
                differences.append(name)
        space.allowance.spend(record.place, sum(matrix.size for matrix in added.values()), 0)
        completed.append(replace(record, matrices=record.matrices | added))
        if differences:
            differing.update(dict.fromkeys(differences))
            rows.append(number)
    if rows:
        note = message("columns_differ_from_mat", columns=list(differing), rows=rows)
        space.contents.notes.append(note.at(place))
    return completed
