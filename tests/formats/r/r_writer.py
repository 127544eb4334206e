"""Writes R's serialization format from Python values, for files that the tests have no R to make.

A str or a list of them is a character vector, a dict a named list, a tuple an unnamed one, and
an array a matrix. `R` gives an exact type and attributes.
"""

import struct
from dataclasses import dataclass, field

import numpy as np

NA = -(2**31)
TYPES = {"logical": 10, "integer": 13, "double": 14, "character": 16, "list": 19, "S4": 25}


@dataclass
class R:
    type: str
    value: object = None
    attributes: dict = field(default_factory=dict)


def matrix(rows, names=None):
    values = np.array(rows, float)
    attributes = {"dim": R("integer", values.shape)}
    if names:
        attributes["dimnames"] = (list(names), list(names))
    return R("double", values.flatten("F"), attributes)


def factor(values):
    levels = sorted({value for value in values if value is not None})
    codes = [NA if value is None else levels.index(value) + 1 for value in values]
    return R("integer", codes, {"levels": levels, "class": "factor"})


def frame(columns, count):
    attributes = {"names": list(columns), "row.names": R("integer", [NA, -count])}
    return R("list", list(columns.values()), attributes | {"class": "data.frame"})


def s4(name, **slots):
    return R("S4", None, slots | {"class": name})


def altrep(form, state, kind):
    return R("altrep", (form, state, TYPES[kind]))


class Writer:
    def __init__(self, version=3, order=">"):
        self.order, self.symbols = order, []
        self.data = b"X\n" if order == ">" else b"B\n"
        self.integers(version, 0x40300, 0x30500 if version == 3 else 0x20300)
        if version == 3:
            self.integers(5)
            self.data += b"UTF-8"

    def integers(self, *values):
        self.data += struct.pack(f"{self.order}{len(values)}i", *values)

    def characters(self, text):
        if text is None:
            return self.integers(9, -1)
        latin1 = isinstance(text, bytes)
        raw = text if latin1 else text.encode()
        self.integers(9 | (4 if latin1 else 8) << 12, len(raw))
        self.data += raw

    def symbol(self, name):
        if name in self.symbols:
            return self.integers((self.symbols.index(name) + 1) << 8 | 255)
        self.symbols.append(name)
        self.integers(1)
        self.characters(name)

    def pairlist(self, pairs):
        for tag, value in pairs:
            self.integers(2 | (1 << 10 if tag else 0))
            if tag:
                self.symbol(tag)
            self.item(value)
        self.integers(254)

    def item(self, value):
        if value is None:
            return self.integers(254)
        if isinstance(value, str | list):
            value = R("character", [value] if isinstance(value, str) else value)
        elif isinstance(value, dict):
            value = R("list", list(value.values()), {"names": list(value)})
        elif isinstance(value, tuple):
            value = R("list", value)
        if value.type not in TYPES:
            return getattr(self, f"write_{value.type}")(value.value)
        classed = 1 << 8 if "class" in value.attributes else 0
        self.integers(TYPES[value.type] | classed | (1 << 9 if value.attributes else 0))
        if value.type != "S4":
            self.integers(len(value.value))
        if value.type in ("character", "list"):
            for each in value.value:
                (self.item if value.type == "list" else self.characters)(each)
        elif value.type != "S4":
            code = "f8" if value.type == "double" else "i4"
            self.data += np.array(value.value, self.order + code).tobytes()
        if value.attributes:
            self.pairlist(value.attributes.items())

    def write_symbol(self, name):
        self.symbol(name)

    def write_pairlist(self, values):
        self.pairlist((None, value) for value in values)

    def write_altrep(self, description):
        form, state, code = description
        self.integers(238)
        self.write_pairlist([R("symbol", form), R("symbol", "base"), R("integer", [code])])
        self.item(state)
        self.integers(254)

    def write_environment(self, variables):
        self.symbols.append(object())
        self.integers(4, 0, 253)
        self.pairlist(variables.items())
        self.integers(254, 254)

    def write_function(self, name):
        """A compiled function whose body calls `name`."""
        self.integers(3 | 1 << 10, 253, 254, 21, 1)
        self.item(R("integer", [12, 1]))
        self.integers(2, 6, 254, 0)
        self.symbol(name)
        self.integers(0, 254, 14)
        self.item(R("double", [1.0]))


def rds(value, **settings):
    writer = Writer(**settings)
    writer.item(value)
    return writer.data


def rdata(version=3, **objects):
    writer = Writer(version)
    writer.pairlist(objects.items())
    return b"RDX%d\n" % version + writer.data


def database(columns, mats, stages=("young", "old"), kinds=("prop", "Active"), version="6.1.0"):
    """The list layout; `mats` holds a dict of matA and its parts for each record."""
    table = frame({"MatrixClassOrganized": [*kinds], "MatrixClassAuthor": [*stages]}, len(stages))
    return {
        "metadata": frame(columns, len(mats)),
        "matrixClass": (table,) * len(mats),
        "mat": tuple({key: matrix(rows) for key, rows in mat.items()} for mat in mats),
        "version": {"Database": "COMPADRE", "Version": version},
    }


def record(fecundity=2.0):
    U, F = np.array([[0, 0], [0.5, 0.1]]), np.array([[0, fecundity], [0, 0]])
    return {"matA": U + F, "matU": U, "matF": F, "matC": 0 * U}
