"""Whatever is given as a matrix, checked and made a read-only array."""

import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.errors import WorkbenchError

Floats = NDArray[np.float64]
MAX_STAGES = 500


def check_stage_count(count: int) -> None:
    """Refuse a matrix past the limit; readers call this before they allocate one."""
    if count > MAX_STAGES:
        raise WorkbenchError(
            f"{count:,} stages are more than the limit of {MAX_STAGES}: the work grows with the "
            "cube of that number. Use a coarser mesh or merge stages."
        )


def _matlab_rows(text: str) -> list[list[str]]:
    rows = re.split(r"[;\n]", text.strip().removeprefix("[").removesuffix("]"))
    cells = [row.replace(",", " ").split() for row in rows if row.strip()]
    return [["nan" if cell == "NA" else cell for cell in row] for row in cells]


def frozen_matrix(label: str, given: ArrayLike) -> Floats:
    rows: Any = _matlab_rows(given) if isinstance(given, str) else given
    try:
        if np.iscomplexobj(rows):
            raise TypeError
        masked = hasattr(rows, "filled")
        values = np.array(rows.astype(float).filled(np.nan) if masked else rows, float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise WorkbenchError(f"{label}{_why_not_a_matrix(rows)}") from None
    if values.ndim != 2 or values.size == 0:
        raise WorkbenchError(f"{label} must be a matrix: a list of rows, each a list of numbers.")
    check_stage_count(max(values.shape))
    if not np.isfinite(values).all():
        if np.isinf(values).any():
            row, column = np.argwhere(np.isinf(values))[0] + 1
            raise WorkbenchError(f"{label}, row {row}, column {column}: a rate can't be infinite.")
        values[np.isnan(values)] = np.nan  # R's NA is a NaN with other bits, and would hash apart
    values += 0.0  # likewise -0.0
    values.flags.writeable = False
    return values


def frozen_matrices(given: dict[str, Any]) -> dict[str, Floats]:
    """Finite arrays of one shape, as a database has by the thousand, are checked in one stack."""
    shapes = {
        each.shape if type(each) is np.ndarray and each.dtype.kind == "f" else ()
        for each in given.values()
    }
    shape = shapes.pop() if len(shapes) == 1 else ()
    if len(shape) == 2 and min(shape) > 0 and max(shape) <= MAX_STAGES:
        stack = np.array(list(given.values()), float, order="C")
        if np.isfinite(stack).all():
            stack += 0.0
            stack.flags.writeable = False
            return {key: stack[k] for k, key in enumerate(given)}
    return {key: frozen_matrix(key, value) for key, value in given.items()}


def _why_not_a_matrix(rows: Any) -> str:
    try:
        for i, row in enumerate(rows, 1):
            if len(row) != len(rows[0]):
                return f", row {i}: it has {len(row)} entries, but row 1 has {len(rows[0])}."
            for j, cell in enumerate(row, 1):
                try:
                    float(str(cell))
                except ValueError:
                    return f", row {i}, column {j}: {cell!r} is not a number."
    except (TypeError, KeyError):
        pass
    return " must be a matrix: a list of rows, each a list of numbers."
