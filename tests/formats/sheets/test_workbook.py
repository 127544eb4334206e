import datetime

import pytest

from tests.formats.samples import SPLIT, A, F, U, only, refusal, remarked, rows_of, save_workbook
from workbench.errors import WorkbenchError
from workbench.formats.reading import read_source
from workbench.formats.source import ReadOptions


def test_parts_as_sheets_beside_notes(tmp_path):
    sheets = {"Notes": [["Measured in 1977"]], "U": rows_of(U), "F": [["Title"], [], *rows_of(F)]}
    source = read_source(save_workbook(tmp_path, "model.xlsx", **sheets))
    assert only(source) == SPLIT
    assert remarked(source, "sheet Notes")


def test_a_model_a_sheet_or_the_one_asked_for(tmp_path):
    path = save_workbook(tmp_path, "x.xlsx", north=A, south=[["U"], *U, ["F"], *F])
    north, south = read_source(path).models
    assert (north.name, north.A.tolist(), south.name, south.U.tolist()) == ("north", A, "south", U)
    assert only(read_source(path, ReadOptions(sheet="North"))).U is None
    with pytest.raises(WorkbenchError, match="Did you mean 'north'"):
        read_source(path, ReadOptions(sheet="nort"))


def test_one_part_read_alone_is_remarked(tmp_path):
    path = save_workbook(tmp_path, "plant.xlsx", U=U, F=F)
    assert remarked(read_source(path, ReadOptions(sheet="U")), "read as a whole matrix")


def test_numbers_stored_as_text(tmp_path):
    path = save_workbook(tmp_path, "x.xlsx", only=[[0, " 2 "], ["0,5", 0.1]])
    assert only(read_source(path)).A.tolist() == [[0, 2], [0.5, 0.1]]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("=1/2", "cell B2: the formula '=1/2' has no stored result"),
        (
            datetime.datetime(2024, 5, 1),
            "cell B2: the spreadsheet has turned this rate into a date",
        ),
        (True, "cell B2: True is not a number"),
    ],
)
def test_cells_that_are_no_rates(tmp_path, cell, cause):
    with pytest.raises(WorkbenchError, match=cause):
        read_source(save_workbook(tmp_path, "x.xlsx", only=[[0, 2], [0.5, cell]]))


def test_old_and_damaged_workbooks(tmp_path):
    assert "Save it as .xlsx" in refusal(tmp_path, "x.xls", b"\xd0\xcf\x11\xe0" + bytes(99))
    whole = save_workbook(tmp_path, "whole.xlsx", only=A).read_bytes()
    assert "damaged" in refusal(tmp_path, "x.xlsx", whole[:-200])
