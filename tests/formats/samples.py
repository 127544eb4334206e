"""A small model that the tests write in every format, and ways to put it in files."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from workbench.errors import WorkbenchError
from workbench.formats.reading import read_source
from workbench.formats.source import ReadOptions
from workbench.model import Model

CASES = Path(__file__).parents[1] / "cases"
STAGES = ("seed", "rosette", "adult")
U = [[0, 0, 0], [0.5, 0.25, 0], [0, 0.125, 0.9]]
F = [[0, 0, 322.388], [0, 0, 2], [0, 0, 0]]
A = (np.array(U) + F).tolist()
SPLIT = Model(U=U, F=F, stages=STAGES)


def rows_of(matrix, corner=""):
    return [[corner, *STAGES], *([name, *row] for name, row in zip(STAGES, matrix, strict=True))]


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def save(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def save_workbook(folder, name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(folder / name)
    return folder / name


def read(folder, name, content, **options):
    return read_source(save(folder, name, content), ReadOptions(**options))


def read_case(name, **options):
    return read_source(CASES / name, ReadOptions(**options))


def growth_rate(model):
    return max(abs(np.linalg.eigvals(model.A)))


def refusal(folder, name, content, **options):
    """The message that refuses a file, which must name it."""
    with pytest.raises(WorkbenchError) as raised:
        read(folder, name, content, **options)
    assert name in str(raised.value)
    return str(raised.value)


def only(source):
    (model,) = source.models
    return model


def remarked(source, words):
    return any(words in note for note in source.notes)


def noted(source, code, **values):
    """Return the notes that have this code and these values."""
    return [n for n in source.notes if n.code == code and values.items() <= n.values.items()]
