"""R's vectors, lists and matrices as Python values."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from workbench.formats.r.byte_stream import RObject
from workbench.formats.r.serialization import NA_INTEGER
from workbench.formats.workspace.dimension_names import Axis
from workbench.model import Floats

_PLAIN = ("character", "double", "integer", "logical")


def type_of(value: Any) -> str:
    return value.type if isinstance(value, RObject) else "NULL" if value is None else "symbol"


def members_of(value: Any) -> dict[str, Any]:
    """Return the slots of an S4 object, or the named members of a list."""
    if not isinstance(value, RObject):
        return {}
    if value.type == "S4":
        return dict(value.attributes)
    if value.type == "list" and "names" in value.attributes:
        return dict(zip(value.attributes["names"].value, value.value, strict=True))
    return {}


def classes_of(value: Any) -> list[str]:
    return plain(value.attributes.get("class")) if isinstance(value, RObject) else []


def shape_of(value: Any) -> list[int]:
    if isinstance(value, RObject) and "dim" in value.attributes:
        return list(map(int, value.attributes["dim"].value.tolist()))
    return []


def is_plain(value: Any) -> bool:
    """Return True for a vector of text, real numbers or logical values."""
    return type_of(value) in _PLAIN and math.prod(shape_of(value)[1:]) == 1


def plain(vector: Any) -> list[Any]:
    """Return a vector as Python values, with None for NA and labels for a factor."""
    if not isinstance(vector, RObject):
        return []
    if vector.type == "character":
        return vector.value
    if vector.type == "list":
        texts = ("; ".join(map(str, plain(each))) for each in vector.value)
        return [text or None for text in texts]
    if vector.type not in _PLAIN:
        return []
    classes = classes_of(vector)
    if "integer64" in classes:
        whole = vector.value.astype("f8").view("i8").tolist()
        return [None if each == -(2**63) else each for each in whole]
    numbers = vector.value.tolist()
    if vector.type == "double":
        numbers = [None if math.isnan(each) else each for each in numbers]
    else:
        numbers = [None if each == NA_INTEGER else each for each in numbers]
    if "levels" in vector.attributes:
        labels = dict(enumerate(plain(vector.attributes["levels"]), 1))
        return [labels.get(code) for code in numbers]
    if vector.type == "logical":
        return [None if each is None else bool(each) for each in numbers]
    if "Date" in classes:
        return list(map(_date, numbers))
    return numbers


def _date(day: float | None) -> str | None:
    return None if day is None or abs(day) > 1e9 else str(np.datetime64(int(day), "D"))


def numbers_of(value: RObject) -> Floats:
    numbers = value.value
    if value.type == "character":
        numbers = np.array(["nan" if each in (None, "NA") else each for each in numbers], float)
    elif value.type in ("integer", "logical"):
        numbers = np.where(numbers == NA_INTEGER, np.nan, numbers)
    elif value.type != "double":
        raise TypeError
    return numbers.reshape(shape_of(value) or (1, 1), order="F")


def axes_of(dimnames: Any, shape: list[int]) -> list[Axis]:
    if type_of(dimnames) != "list":
        return [Axis()] * len(shape)
    titles = plain(dimnames.attributes.get("names")) or [""] * len(shape)
    axes = []
    for vector, title, extent in zip(dimnames.value, titles, shape, strict=True):
        names = [str(name or "").strip() for name in plain(vector)]
        if names and len(names) != extent:
            raise ValueError
        axes.append(Axis(tuple(names), title or ""))
    return axes
