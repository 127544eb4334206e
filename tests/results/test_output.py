import math
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import workbench
from tests.examples import seed
from tests.manual import invoke, run_line
from workbench import Summary, Table
from workbench.formats.export import xlsx_cells, xlsx_writer
from workbench.results.output import write_result

TEXTS = ["=1+1", "{=A1}", "https://example.org", "007", "1e5", " padded ", "<r>a & b</r>", "Бази"]


def sheets(path):
    return {each.title: [list(row) for row in each.values] for each in openpyxl.load_workbook(path)}


def column(values):
    return Table(("value",), [[each] for each in values])


def test_text_stays_text_in_shared_strings(tmp_path):
    path = tmp_path / "x.xlsx"
    write_result(column([*TEXTS, "_x0041_", "\ud800"]), path)
    cells = [cell for (cell,) in openpyxl.load_workbook(path)["Sheet1"]][1:]
    assert [cell.value for cell in cells] == [*TEXTS, "_x0041_", "\ufffd"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
    with zipfile.ZipFile(path) as archive:
        assert b"inlineStr" not in archive.read("xl/worksheets/sheet1.xml")


def test_openxlsx_reads_the_text(tmp_path):
    asked = ["Rscript", "-e", "library(openxlsx)"]
    if not shutil.which("Rscript") or subprocess.run(asked, capture_output=True).returncode:
        pytest.skip("R's openxlsx is not installed")
    write_result(column(TEXTS), tmp_path / "x.xlsx")
    script = "x <- read.xlsx('x.xlsx'); writeLines(c(names(x), x[[1]]), 'x.txt', useBytes = TRUE)"
    subprocess.run([*asked, "-e", script], cwd=tmp_path, check=True)
    assert (tmp_path / "x.txt").read_text(encoding="utf-8").splitlines() == ["value", *TEXTS]


def test_infinity_is_a_number_with_a_remark(tmp_path):
    values = [1.5, math.inf, None, np.float32("-inf")]
    table = Table(("x", "text"), [[each, "inf"] for each in values])
    (remark,) = write_result(table, tmp_path / "x.xlsx")
    found = sheets(tmp_path / "x.xlsx")
    assert found["Sheet1"][1:] == [[each, "inf"] for each in (1.5, 1e308, None, -1e308)]
    assert "1E+308" in remark and "2 infinite values" in remark
    assert found["notes"][1:] == [[f"Warning: {remark}"]]


@pytest.mark.parametrize("reader", ["readxl::read_excel", "openxlsx::read.xlsx"])
def test_r_reads_a_column_with_infinity_as_numbers(tmp_path, reader):
    asked = ["Rscript", "-e", f"invisible({reader})"]
    if not shutil.which("Rscript") or subprocess.run(asked, capture_output=True).returncode:
        pytest.skip(f"R's {reader} is not installed")
    write_result(column([1.5, math.inf, -math.inf]), tmp_path / "x.xlsx")
    script = f"x <- {reader}('x.xlsx')$value; cat(class(x), ifelse(abs(x) > 1e307, x * Inf, x))"
    printed = subprocess.check_output(["Rscript", "-e", script], cwd=tmp_path, text=True)
    assert printed == "numeric 1.5 Inf -Inf"


@pytest.mark.parametrize(
    ("name", "changed"), [("_TEXTS", "xl/renamed.xml"), ("_CONTENT", re.compile("<renamed>"))]
)
def test_the_public_api_writes_the_cells_if_the_layout_of_xlsxwriter_changes(
    tmp_path, monkeypatch, name, changed
):
    table = column([*TEXTS, "", "a\r\x01", "a" * 32_768, 0.25, 3, True, None, math.inf, 2**1100])
    remarks = write_result(table, tmp_path / "usual.xlsx")
    assert xlsx_writer._own_cells_work()
    monkeypatch.setattr(xlsx_cells, name, changed)
    monkeypatch.setattr(xlsx_writer, "_own_cells_work", xlsx_writer._own_cells_work.__wrapped__)
    assert not xlsx_writer._own_cells_work()
    assert write_result(table, tmp_path / "fallback.xlsx") == remarks
    assert sheets(tmp_path / "fallback.xlsx") == sheets(tmp_path / "usual.xlsx")


def test_numbers_keep_every_digit(tmp_path):
    random = np.random.default_rng(1)
    numbers = (random.normal(size=500) * 10.0 ** random.integers(-300, 300, 500)).tolist()
    numbers += [5e-324, 1.7976931348623157e308, 2**53 - 1, 2**70]
    write_result(column([*numbers, 2**1100]), tmp_path / "x.xlsx")
    assert [row[0] for row in sheets(tmp_path / "x.xlsx")["Sheet1"][1:]] == [*numbers, str(2**1100)]


def test_what_does_not_fit_is_remarked_on(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx_writer, "MAX_ROWS", 3)
    remarks = write_result(column(["a" * 32_767, "a" * 32_768, "🌱" * 20_000]), tmp_path / "x.xlsx")
    found = sheets(tmp_path / "x.xlsx")
    assert found["Sheet1"][1:] == [["a" * 32_767], ["a" * 32_766 + "…"]]
    assert found["Sheet2"] == [["value"], ["🌱" * 16_383 + "…"]]
    assert "continues in Sheet2" in remarks[0] and "2 texts" in remarks[1]
    assert found["notes"][1:] == [[f"Warning: {each}"] for each in remarks]


def test_any_name_makes_a_sheet(tmp_path):
    tables = dict.fromkeys(["a/b", "A?B", "Notes", "x" * 40], column([1]))
    write_result(Summary({"n": 1}, tables, notes=("Mind.",)), tmp_path / "x.xlsx")
    assert list(sheets(tmp_path / "x.xlsx")) == [
        "facts",
        "a_b",
        "A_B 2",
        "Notes",
        "x" * 27,
        "notes 2",
    ]


@pytest.mark.parametrize("answer", [workbench.analyze, workbench.describe, workbench.r0])
def test_each_table_of_a_summary_has_a_sheet_with_the_main_one_first(tmp_path, answer):
    summary = answer(seed("teasel"))
    write_result(summary, tmp_path / "x.xlsx")
    found = sheets(tmp_path / "x.xlsx")
    assert next(iter(found)) == summary.main and found["facts"][0] == list(summary.facts)
    for name, table in summary.tables.items():
        assert found[name] == [list(table.columns), *map(list, table.rows)]


def test_several_models_and_the_remarks_on_reading_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("field").mkdir()
    Path("field/a.toml").write_bytes('species = "Poa é"\nA = [[0, 2], [0.5, 0]]'.encode("cp1252"))
    Path("field/b.toml").write_text("U = [[0, 0], [0.5, 0]]\nF = [[0, 8], [0, 0]]")
    run_line("workbench analyze field -o x.xlsx")
    found = sheets("x.xlsx")
    assert list(found) == ["loops", "facts", "categories", "notes"]
    rates = [row[found["facts"][0].index("growth_rate")] for row in found["facts"][1:]]
    assert rates == pytest.approx([1, 2])
    assert ["b", "sexual", pytest.approx(1)] in [row[:3] for row in found["categories"]]
    for line in ("analyze field", "loops field/a.toml"):
        printed = invoke(*line.split(), "-o", "x.xlsx", "--verbose").stderr.splitlines()
        assert [note for (note,) in sheets("x.xlsx")["notes"][1:]] == printed[:-1]
        assert "Windows-1252" in printed[0]
        invoke(*line.split(), "-o", "x.txt")
        assert set(printed[:-1]) <= set(Path("x.txt").read_text("utf-8").splitlines())
