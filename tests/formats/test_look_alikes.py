"""Files whose layout could be taken for something else."""

import openpyxl
import pytest

from workbench.errors import WorkbenchError
from workbench.formats.reading import read_source

U, F, WHOLE = [[0, 0], [0.5, 0.4]], [[0, 2], [0, 0]], [[0.1, 2], [0.5, 0.4]]


def read(tmp_path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    source = read_source(tmp_path / "book.xlsx")
    return source.models, " ".join(source.remarks)


def test_a_sheet_of_notes_is_no_model(tmp_path):
    models, remarks = read(
        tmp_path, {"U": U, "F": F, "Notes": [["collected here"], ["year", 2020]]}
    )
    assert len(models) == 1 and "one number is no matrix" in remarks


def test_vegetative_is_the_clonal_part(tmp_path):
    (model,), _ = read(tmp_path, {"U": U, "F": F, "Vegetative": [[0, 0], [0, 0.3]]})
    assert model.C[1, 1] == 0.3


@pytest.mark.parametrize(
    ("sheets", "remark"),
    [
        ({"Site F": WHOLE, "Site U": WHOLE}, "they fill the same cells"),
        ({"U": U, "F": F, "Ramets": F}, "not as a part of those beside it"),
        ({"mean": WHOLE, "SE": WHOLE}, "each of the sheets mean, SE was read as a model"),
    ],
)
def test_a_doubtful_reading_of_sheets_is_told(tmp_path, sheets, remark):
    assert remark in read(tmp_path, sheets)[1]


def test_a_key_that_slipped_under_metadata(tmp_path):
    (tmp_path / "m.toml").write_text("A = [[1]]\n[metadata]\ntime_step = 5\n")
    with pytest.raises(WorkbenchError, match="Move it above"):
        read_source(tmp_path / "m.toml")
