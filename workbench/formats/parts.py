"""Joining the A, U, F and C of one model, with their stages in one order."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError, located
from workbench.formats.names import without_slash
from workbench.formats.part_labels import group_labels, is_stray
from workbench.formats.source import Contents, Matrix
from workbench.model import Floats, Model, check_stage_count
from workbench.wording import listing

_STRAY = (
    "{}: named like a part of a model, but read as a whole matrix. Parts need one U and one F or "
    "C under the same name, such as x_U and x_F."
)
_GENERATED_NAME = re.compile(
    r"(?:[AUFCVX]|Column ?|\.\.\.|\[,)?([0-9]{1,4}),?\]?|\[([0-9]{1,4}),\]"
)


def assemble(
    matrices: Sequence[Matrix], name: str, notes: list[Message]
) -> list[tuple[Model, str]]:
    """Models, each with its place. `name` is for the one whose labels give it none."""
    models = {}
    alone = dict(enumerate(matrices))
    for group in group_labels([matrix.label for matrix in matrices]):
        parts = {part: alone.pop(position) for part, position in group.members.items()}
        model = join_parts(parts, group.stem or name, notes)
        models[min(group.members.values())] = model, next(iter(parts.values())).place
    if strays := [each.place for each in alone.values() if is_stray(each.label)]:
        notes.append(_STRAY.format(listing(strays)))
    elif models and alone:
        places = listing(list(dict.fromkeys(each.place for each in alone.values())))
        notes.append(f"{places}: read as a whole model, not as a part of those beside it.")
    for position, matrix in alone.items():
        model = join_parts({"A": matrix}, matrix.label or name, notes)
        models[position] = model, matrix.place
    return [models[position] for position in sorted(models)]


def add_matrices(contents: Contents, matrices: Sequence[Matrix], name: str) -> None:
    """Put a file's matrices among its contents. A file with one model gives it its own name."""
    if len(matrices) == 1 and not contents.models:
        contents.lone = matrices[0]
        if is_stray(matrices[0].label) and not is_stray(name):
            contents.notes.append(_STRAY.format(matrices[0].place))
        return
    models = [model for model, _ in assemble(matrices, name, contents.notes)]
    contents.models += models


def join_parts(parts: dict[str, Matrix], name: str, notes: list[Message]) -> Model:
    first = next((each for each in parts.values() if each.stages), next(iter(parts.values())))
    values = {part: _aligned(matrix, first, notes) for part, matrix in parts.items()}
    if "R" in values:
        notes.append(f"{parts['R'].place}: {_take_reproduction(values)}")
    U, F = values.get("U"), values.get("F")
    if U is not None and F is not None and (U > 0).sum() > 1 and ((U > 0) == (F > 0)).all():
        notes.append(
            f"{listing([each.place for each in parts.values()])}: summed as the U and F of one "
            "model, though they fill the same cells. If they are separate models, rename them."
        )
    with np.errstate(all="ignore"):
        if "U" not in values and "F" in values:
            values["U"] = _survival_left(values, (parts.get("F") or parts["R"]).place)
            notes.append(f"{parts['A'].place}: U was taken as A less its reproduction.")
        elif values.keys() == {"A", "U"} and not np.allclose(values["A"], values["U"]):
            del values["U"]
            notes.append(
                f"{parts['U'].place}: U does not say whether the rest of A is sexual or clonal, "
                "so A was read unsplit. Give F or C too."
            )
    with located(first.place):
        model = Model(**values, name=without_slash(name), stages=first.stages)  # type: ignore[arg-type]
    return model


def _take_reproduction(values: dict[str, Floats]) -> str:
    """Put F in the place of Rage's R, which may be sexual, clonal or both, and say how."""
    R, C = values.pop("R"), values.get("C")
    if "F" in values:
        return "passed over, since F gives the reproduction."
    values["F"] = R
    if C is None or not C.any():
        return "this reproduction was taken as sexual. If some is clonal, give F and C instead."
    if "A" in values and "U" in values:
        includes_c = np.allclose(values["A"], values["U"] + R, equal_nan=True)
    else:
        includes_c = not (R < C).any()
    if not includes_c:
        return "this reproduction does not include C, so it was taken as F."
    values["F"] = R - C
    return "this reproduction was taken to include C, so F is R less C. If it does not, name it F."


def _survival_left(values: dict[str, Floats], place: str) -> Floats:
    U = values["A"] - values["F"] - values.get("C", 0)
    U[np.abs(U) <= 1e-12 * np.abs(values["A"])] = 0
    if (U < 0).any():
        row, column = np.argwhere(U < 0)[0] + 1
        raise WorkbenchError(
            f"{place}, row {row}, column {column}: reproduction is larger than A. Mend it or, if "
            "A and F are separate models, rename one."
        )
    return U


def _aligned(matrix: Matrix, first: Matrix, notes: list[Message]) -> Floats:
    if matrix.values.shape != first.values.shape:
        raise WorkbenchError(
            f"{matrix.place}: it has {len(matrix.values)} stages, but {first.place} has "
            f"{len(first.values)}. The parts of a model must be the same size."
        )
    if matrix.stages is None or first.stages is None:
        return matrix.values
    order = _order(matrix.stages, first.stages)
    if order is None:
        raise WorkbenchError(
            f"{matrix.place}: its stages ({listing(matrix.stages)}) are not those of "
            f"{first.place} ({listing(first.stages)}). Name them alike."
        )
    if order != sorted(order):
        notes.append(f"{matrix.place}: its stages were put in the order of {first.place}.")
    return matrix.values[np.ix_(order, order)]


def stage_key(name: str) -> str:
    """A stage's name without what R's `make.names`, letter case or stray spaces do to it."""
    return re.sub(
        r"^x(?=[0-9])", "", re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())
    )


def _order(names: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """Where each wanted name stands among the names, if they are the same names."""
    for key in (str, stage_key):
        have, want = list(map(key, names)), list(map(key, wanted))
        if have == want:
            return list(range(len(have)))
        if len(set(have)) == len(have) and sorted(have) == sorted(want):
            return [have.index(each) for each in want]
    return None


def _real_names(names: Sequence[str] | None) -> Sequence[str] | None:
    """None for names that a program made up, such as V1, V2 and V3."""
    if not names or not any(names):
        return None
    matches = [_GENERATED_NAME.fullmatch(name) for name in names]
    numbers = [int(match[1] or match[2]) for match in matches if match]
    return None if numbers == list(range(1, len(names) + 1)) else names


def labelled_matrix(
    label: str,
    place: str,
    values: Floats,
    rows: Sequence[str] | None,
    columns: Sequence[str] | None,
    notes: list[Message],
) -> Matrix:
    """A square matrix whose columns are in the order of its rows."""
    with located(place):
        check_stage_count(max(values.shape))
    if values.shape[0] != values.shape[1]:
        raise WorkbenchError(
            f"{place}: the matrix has {values.shape[0]} rows and {values.shape[1]} columns, but "
            "must be square. Look for a missing row, or for totals or notes beside it. A list of "
            "transitions needs the headings from, to and rate."
        )
    order = _order(columns, rows) if rows and columns else None
    if rows and columns and order is None:
        row_keys = list(map(stage_key, rows))
        for position, name in enumerate(columns):
            if name and stage_key(name) != row_keys[position] and stage_key(name) in row_keys:
                raise WorkbenchError(
                    f"{place}: {name!r} is column {position + 1} but row "
                    f"{row_keys.index(stage_key(name)) + 1}, and the other names don't pair up. "
                    "Give rows and columns the same names."
                )
        if _real_names(rows) and _real_names(columns):
            notes.append(
                f"{place}: rows ({listing(rows)}) and columns ({listing(columns)}) are named "
                "differently, and were taken as the same stages in the same order."
            )
    elif order and order != sorted(order):
        values = values[:, order]
        notes.append(f"{place}: the columns were put in the order of the rows.")
    names = _real_names(rows) or (None if order else _real_names(columns))
    stages = tuple(name or str(number) for number, name in enumerate(names or (), 1))
    return Matrix(label, place, values, stages or None)
