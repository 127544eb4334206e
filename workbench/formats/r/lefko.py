"""The lefkoMat of the package lefko3: lists of A, U and F, with tables that label them."""

from __future__ import annotations

from typing import Any

from workbench.errors import WorkbenchError
from workbench.formats.compadre.metadata import typed_column
from workbench.formats.compadre.record import Record
from workbench.formats.compadre.release import Builder
from workbench.formats.names import member_label, without_slash
from workbench.formats.r.databases import matrix_of
from workbench.formats.r.vectors import is_plain, members_of, plain, type_of
from workbench.formats.sheets.grid import as_text
from workbench.formats.workspace.variables import Variable, Workspace

Table = dict[str, list[Any]]


def is_lefko(members: dict[str, Any]) -> bool:
    return {"ahstages", "labels"} <= members.keys() and type_of(members.get("A")) == "list"


def add_lefko(space: Workspace, variable: Variable, members: dict[str, Any]) -> None:
    place = space.place(variable)
    parts = {part: members[part].value for part in "AUF" if type_of(members.get(part)) == "list"}
    labels = {name: typed_column(name, each) for name, each in _table(members["labels"]).items()}
    count = len(parts["A"])
    if any(len(each) != count for each in (*parts.values(), *labels.values())):
        raise WorkbenchError(
            f"{place}: its A, U, F and labels are not equally long, so they can't be paired. "
            "Subset it with lefko3's subset_lM."
        )
    names, kinds = _stages(members)
    builder = Builder(place, space.stem)
    for k in range(count):
        at = f"{place}, matrix {k + 1}"
        found = {part: matrix_of(at, part, each[k]) for part, each in parts.items()}
        matrices = {part: matrix for part, matrix in found.items() if matrix is not None}
        space.allowance.spend(at, sum(matrix.size for matrix in matrices.values()))
        row = {name: column[k] for name, column in labels.items() if column[k] is not None}
        name = member_label(variable.label, "_".join(map(as_text, row.values())), k + 1, space.stem)
        record = Record(at, matrices, names, kinds)
        builder.add(record, row | _database_fields(row), {"name": without_slash(name)})
    space.contents.absorb(builder.contents({}))


def _table(frame: Any) -> Table:
    return {name: plain(column) for name, column in members_of(frame).items() if is_plain(column)}


def _database_fields(row: dict[str, Any]) -> dict[str, Any]:
    """Return the labels as the database fields for population and year."""
    population = " ".join(as_text(row[name]) for name in ("pop", "patch") if name in row)
    fields = {"MatrixPopulation": population, "MatrixStartYear": row.get("year2")}
    return {name: value for name, value in fields.items() if value not in ("", None)}


def _stages(members: dict[str, Any]) -> tuple[list[str], list[str | None]]:
    """Return the stages' names and kinds. Historical and age-by-stage matrices repeat stages."""
    frame, pairs, ages = (_table(members.get(key)) for key in ("ahstages", "hstages", "agestages"))
    stages = names = _texts(frame.get("stage", []))
    kinds = {stage: _kind(frame, k) for k, stage in enumerate(stages)}
    if pairs.keys() >= {"stage_2", "stage_1"}:
        stages, earlier = _texts(pairs["stage_2"]), _texts(pairs["stage_1"])
        names = [f"{now} after {before}" for now, before in zip(stages, earlier, strict=True)]
    elif ages.keys() >= {"stage", "age"}:
        stages, years = _texts(ages["stage"]), _texts(ages["age"])
        names = [f"{stage} at age {age}" for stage, age in zip(stages, years, strict=True)]
    return names, [kinds.get(stage) for stage in stages]


def _texts(column: list[Any]) -> list[str]:
    return list(map(as_text, column))


def _kind(frame: Table, k: int) -> str | None:
    status = {name: column[k] for name, column in frame.items()}
    if "propstatus" not in status:
        return None
    if status["propstatus"] == 1:
        return "prop"
    # An immature stage that can't be observed, such as an orchid's protocorm, is not dormant.
    return "dorm" if status.get("obsstatus") == 0 and status.get("matstatus") == 1 else "active"
