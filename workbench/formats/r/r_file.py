"""The models in an R file: a database, a matrix, or lists of matrices at any depth."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError, located
from workbench.formats.compadre.record import MATRIX_KEYS, STAGE_KIND_NAMES, STAGE_NAMES, Record
from workbench.formats.compadre.release import Builder, read_database
from workbench.formats.input_file import Allowance, check_nesting
from workbench.formats.names import member_label, stem_of, without_slash
from workbench.formats.parts import add_matrices, labelled_matrix
from workbench.formats.r.serialization import NA_INTEGER, RObject, read_objects
from workbench.formats.sheets.grid import Sheet, tidy
from workbench.formats.sheets.sheet_models import read_sheet
from workbench.formats.source import Contents, Matrix, ReadOptions
from workbench.model import Floats, check_stage_count
from workbench.wording import listing

_NUMERIC = ("double", "integer", "logical")


def read_r(path: Path, data: bytes, options: ReadOptions) -> Contents:
    with located(path):
        objects = read_objects(data, options.encoding)
    objects = {name: each for name, each in objects.items() if not name.startswith(".")}
    search = _ObjectSearch(path, options)
    try:
        for name, each in objects.items():
            # The only object of a file goes by the file's name, and its members by their own.
            search.visit(each, name if len(objects) > 1 else "", name, 0)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
        raise WorkbenchError(
            f"{path}: an object in this R file contradicts its own attributes, so the file is "
            "damaged. Download or save it again."
        ) from None
    contents = search.contents
    if not contents.models and not search.matrices:
        held = f" (it holds {listing(search.passed)})" if search.passed else ""
        raise WorkbenchError(
            f"{path}: there is no square matrix or COM(P)ADRE database in it{held}. Save a "
            "matrix, a list of matrices, or a CompadreDB."
        )
    if search.passed:
        contents.remarks.append(f"{path}: passed over {listing(search.passed)}: no square matrix.")
    add_matrices(contents, search.matrices, stem_of(path))
    return contents


def _members(value: Any) -> dict[str, Any]:
    """The slots of an S4 object, or the named members of a list."""
    if not isinstance(value, RObject):
        return {}
    if value.type == "S4":
        return dict(value.attributes)
    if value.type == "list" and "names" in value.attributes:
        return dict(zip(value.attributes["names"].value, value.value, strict=True))
    return {}


def _has_class(value: RObject, name: str) -> bool:
    return "class" in value.attributes and name in value.attributes["class"].value


def _plain(vector: Any) -> list[Any]:
    """A vector as Python values, with None for NA and a factor as its labels."""
    if not isinstance(vector, RObject):
        return []
    if vector.type == "character":
        return vector.value
    if vector.type == "list":
        texts = ("; ".join(map(str, _plain(each))) for each in vector.value)
        return [text or None for text in texts]
    if vector.type not in _NUMERIC:
        raise TypeError
    numbers = vector.value.tolist()
    if vector.type == "double":
        numbers = [None if math.isnan(each) else each for each in numbers]
    else:
        numbers = [None if each == NA_INTEGER else each for each in numbers]
    if "levels" in vector.attributes:
        labels = dict(enumerate(_plain(vector.attributes["levels"]), 1))
        return [None if code is None else labels[code] for code in numbers]
    if vector.type == "logical":
        return [None if each is None else bool(each) for each in numbers]
    if _has_class(vector, "Date"):
        return [None if day is None else str(np.datetime64(int(day), "D")) for day in numbers]
    return numbers


def _shape(value: Any) -> list[int]:
    if isinstance(value, RObject) and "dim" in value.attributes:
        return list(map(int, value.attributes["dim"].value.tolist()))
    return []


def _numbers(value: RObject) -> Floats:
    numbers = value.value
    if value.type == "character":
        numbers = np.array(["nan" if each in (None, "NA") else each for each in numbers], float)
    elif value.type != "double":
        numbers = np.where(numbers == NA_INTEGER, np.nan, numbers)
    return numbers.reshape(_shape(value) or (1, 1), order="F")


def _dimension_names(value: RObject, axis: int) -> list[str] | None:
    if "dimnames" not in value.attributes:
        return None
    names = _plain(value.attributes["dimnames"].value[axis])
    if names and len(names) != _shape(value)[axis]:
        raise ValueError
    return [str(name or "").strip() for name in names] or None


class _ObjectSearch:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.stem, self.options = path, stem_of(path), options
        self.contents = Contents()
        self.matrices: list[Matrix] = []
        self.passed: list[str] = []
        self.allowance = Allowance()

    def visit(self, value: Any, label: str, address: str, depth: int) -> None:
        """`label` names what is found; `address` is how R would reach it."""
        if not isinstance(value, RObject):
            return
        check_nesting(depth)
        place = f"{self.path}, {address}" if address else str(self.path)
        members, shape = _members(value), _shape(value)
        if _has_class(value, "CompadreDB"):
            table = _members(members["data"])
            self.database(place, table, table.pop("mat"), None, members.get("version"))
        elif {"metadata", "mat"} <= members.keys():
            parts = map(members.get, ("mat", "matrixClass", "version"))
            self.database(place, _members(members["metadata"]), *parts)
        elif _has_class(value, "data.frame") and getattr(members.get("mat"), "type", "") == "list":
            self.database(place, members, members.pop("mat"), None, None)
        elif _has_class(value, "CompadreMat"):
            builder = Builder(place, self.stem)
            name = without_slash(label or self.stem)
            builder.add(self.record(place, value, None), {}, {"name": name})
            self.contents.absorb(builder.contents({}))
        elif _has_class(value, "data.frame"):
            self.frame(place, value, label)
        elif value.type == "list":
            names = _plain(value.attributes.get("names")) or [None] * len(value.value)
            for number, (name, member) in enumerate(zip(names, value.value, strict=True), 1):
                inner = f"{address}${name}" if name else f"{address}[[{number}]]"
                self.visit(
                    member,
                    member_label(label, name, number, self.stem),
                    inner.lstrip("$"),
                    depth + 1,
                )
        elif value.type in ("double", "integer") and len(shape) in (2, 3) and shape[0] == shape[1]:
            self.array(place, value, label)
        else:
            size = f" ({' × '.join(map(str, shape))})" if shape else ""
            self.passed.append(f"{address or 'an object'}{size}")

    def frame(self, place: str, value: RObject, label: str) -> None:
        """A data frame is read as the sheet that write.csv would make of it."""
        columns = {name: _plain(each) for name, each in _members(value).items()}
        names = value.attributes.get("row.names")
        if names and names.type == "character":
            columns = {"": names.value} | columns
        rows = [
            ["NA" if c is None else tidy(c) if isinstance(c, str) else c for c in row]
            for row in [list(columns), *zip(*columns.values(), strict=False)]
        ]
        try:
            found = read_sheet(Sheet(place, rows), label or self.stem, self.options, self.contents)
        except WorkbenchError as error:
            if not label:
                raise
            # A saved workspace holds census data and the like beside its models.
            self.contents.remarks.append(f"Passed over {error}")
            return
        self.matrices += [replace(m, label=label) if len(found) == 1 else m for m in found]

    def array(self, place: str, value: RObject, label: str) -> None:
        with located(place):
            check_stage_count(_shape(value)[0])
        numbers = _numbers(value)
        # R's NA is a signalling NaN, on which NumPy's arithmetic warns.
        numbers = np.where(numbers == numbers, numbers, np.nan)
        layers = [(label, numbers)]
        if numbers.ndim == 3:
            self.allowance.spend(place, numbers.size, numbers.shape[2])
            names = _dimension_names(value, 2) or [""] * numbers.shape[2]
            layers = [
                (member_label(label, n, k + 1, self.stem), numbers[:, :, k])
                for k, n in enumerate(names)
            ]
        else:
            self.allowance.spend(place, numbers.size)
        rows, columns = _dimension_names(value, 0), _dimension_names(value, 1)
        for name, layer in layers:
            matrix = labelled_matrix(name, place, layer, rows, columns, self.contents.remarks)
            self.matrices.append(matrix)

    def database(self, place: str, table: dict[str, Any], *parts: Any) -> None:
        mat, classes, version = parts
        tables = [None] * len(mat.value) if classes is None else classes.value
        if len(tables) != len(mat.value):
            raise WorkbenchError(
                f"{place}: it has {len(mat.value):,} matrices but {len(tables):,} tables of "
                "stages, so they can't be paired. Subset metadata, mat and matrixClass together."
            )
        pairs = enumerate(zip(mat.value, tables, strict=True), 1)
        records = [self.record(f"{place}, record {number}", *pair) for number, pair in pairs]
        columns = {}
        for name, column in table.items():
            if column.type in ("character", *_NUMERIC) and len(_shape(column)) < 2:
                columns[name] = _plain(column)
            else:
                self.passed.append(f"the column {name}")
        facts = {key: next(iter(_plain(each)), None) for key, each in _members(version).items()}
        found = read_database(str(self.path), self.stem, columns, records, facts)
        self.contents.absorb(found)

    def record(self, place: str, mat: Any, stage_table: Any) -> Record:
        members = _members(mat) or {"matA": mat}
        matrices = {}
        for key, part in MATRIX_KEYS.items():
            value = members.get(key)
            if isinstance(value, RObject) and (len(value.value) == 1 or len(_shape(value)) == 2):
                matrices[part] = _numbers(value)
            elif isinstance(value, RObject) and len(value.value):
                raise WorkbenchError(f"{place}: {key} is no matrix. Make it one with as.matrix().")
        self.allowance.spend(place, sum(matrix.size for matrix in matrices.values()))
        stages = _members(stage_table or members.get("matrixClass"))
        return Record(
            place,
            matrices,
            _plain(stages.get(STAGE_NAMES)),
            _plain(stages.get(STAGE_KIND_NAMES)),
        )
