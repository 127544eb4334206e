"""The models in a MATLAB workspace: matrices and arrays, also within cells and structs."""

from __future__ import annotations

import io
import struct
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError, located
from workbench.formats.matlab.elements import HEADER_BYTES, stored_variables
from workbench.formats.names import member_label, suffix_of
from workbench.formats.source import Contents, ReadOptions
from workbench.formats.workspace.variables import Variable, Workspace
from workbench.model import check_stage_count

_HDF5 = b"\x89HDF\r\n\x1a\n"
_DAMAGED = "this MATLAB file is cut short or damaged. Copy or save it again."


def is_mat_file(path: Path, data: bytes) -> bool:
    """Return True for a binary MAT-file. The output of `save -ascii` is read as text."""
    if data.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")):
        return True
    if suffix_of(path) != ".mat":
        return False
    return data.startswith((b"MATLAB", b"Octave-1-", _HDF5)) or _is_level_4(data)


def _is_level_4(data: bytes) -> bool:
    return data[:4].count(0) >= 2 and data[:20].count(0) > 11


def read_mat(path: Path, data: bytes, options: ReadOptions) -> Contents:
    with located(path):
        variables = _variables(data)
    space = Workspace(path, options)
    for name, value in variables.items():
        _visit(space, Variable(name if len(variables) > 1 else "", name), value)
    return space.finished("Save a square matrix, or an array, cell array or struct of them.")


def _variables(data: bytes) -> dict[str, Any]:
    """Return each variable by name, or a description of it if it cannot hold rates."""
    if data.startswith((b"MATLAB 7.3", b"Octave-1-", _HDF5)) or data.startswith(_HDF5, 512):
        raise WorkbenchError(
            "it is in MATLAB's format 7.3 (HDF5) or in Octave's own, which can't be read. Save it "
            "again with save('name.mat', '-v7')."
        )
    if _is_level_4(data):
        if (loaded := _loaded(data)) is None:
            raise WorkbenchError(_DAMAGED)
        return loaded
    try:
        order = {b"IM": "<", b"MI": ">"}[data[126:128]]
        stored = stored_variables(data)
    except (ValueError, LookupError, struct.error, zlib.error):
        raise WorkbenchError(_DAMAGED) from None
    variables: dict[str, Any] = {}
    # A variable without a name is MATLAB's own store for the objects of the others.
    for each in (each for each in stored if each.name):
        variables[each.name] = each.other
        if not each.other:
            tag = struct.pack(f"{order}II", 14, len(each.element))
            loaded = _loaded(data[:HEADER_BYTES] + tag + each.element) or {}
            variables[each.name] = loaded.get(each.name, "which can't be read")
    return variables


def _loaded(data: bytes) -> dict[str, Any] | None:
    import scipy.io

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = scipy.io.loadmat(io.BytesIO(data))
    # SciPy lets through whatever NumPy and its own parser raise.
    except Exception:
        return None
    return {name: value for name, value in found.items() if not name.startswith("__")}


def _visit(space: Workspace, variable: Variable, value: Any) -> None:
    with space.apart(variable):
        if hasattr(value, "toarray"):
            _add_sparse(space, variable, value)
        elif type(value) is not np.ndarray:
            space.skip(variable, value if isinstance(value, str) else "an object")
        elif value.size and (value.dtype.names or value.dtype.kind == "O"):
            _add_members(space, variable, value)
        elif value.dtype.kind not in "fiu":
            what = {"U": "text", "c": "complex numbers", "b": "true and false"}
            space.skip(variable, what.get(value.dtype.kind, "empty"))
        elif value.size == 1:
            space.skip(variable)
        else:
            with np.errstate(all="ignore"):
                space.add_array(variable, value.astype(float, copy=False))


def _add_members(space: Workspace, variable: Variable, array: Any) -> None:
    """Visit the items of a cell array, or the fields of each item of a struct array."""
    for index in np.ndindex(array.shape):
        label, address = variable.label, variable.address
        numbers = [k + 1 for k, extent in zip(index, array.shape, strict=True) if extent > 1]
        for number in numbers:
            label = member_label(label, None, number, space.stem)
        position = ",".join(map(str, numbers))
        if not array.dtype.names:
            _visit(space, Variable(label, f"{address}{{{position or 1}}}", True), array[index])
            continue
        address += f"({position})" if position else ""
        for name in array.dtype.names:
            field = Variable(member_label(label, name, 1, space.stem), f"{address}.{name}", True)
            _visit(space, field, array[index][name])


def _add_sparse(space: Workspace, variable: Variable, matrix: Any) -> None:
    if matrix.shape[0] != matrix.shape[1]:
        space.skip_shape(variable, matrix.shape)
        return
    with located(space.place(variable)):
        check_stage_count(matrix.shape[0])
        if matrix.format == "csc":
            # SciPy writes to wherever the indices point.
            rows, ends = matrix.indices, matrix.indptr
            if (np.diff(ends) < 0).any() or (rows < 0).any() or (rows >= matrix.shape[0]).any():
                raise WorkbenchError(_DAMAGED)
    _visit(space, variable, matrix.toarray())
