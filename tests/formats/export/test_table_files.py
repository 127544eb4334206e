import io
import json
import math

import numpy as np
import openpyxl
import pytest

from workbench.formats.export import xlsx_writer
from workbench.formats.export.table_files import json_text, table_text, write_table

COLUMNS = ["path", "=note", "value", "flag"]
ROWS = [
    ["1-5-6", "=SUM(A1)", 0.1 + 0.2, True],
    ["-3", "a,\rb\x01", -math.inf, np.False_],
    [None, "@x", np.float64("nan"), np.int64(-4)],
]


def test_csv():
    assert table_text(COLUMNS, ROWS, "csv") == (
        "path,'=note,value,flag\n1-5-6,'=SUM(A1),0.30000000000000004,TRUE\n"
        '-3,"a,\rb\x01",-inf,FALSE\n,\'@x,,-4\n'
    )


def test_json_is_strictly_valid():
    rows = json.loads(table_text(COLUMNS, iter(ROWS), "json"), parse_constant=pytest.fail)
    assert rows[0] == dict(zip(COLUMNS, ROWS[0], strict=True))
    assert [(row["value"], row["flag"]) for row in rows[1:]] == [("-inf", False), (None, -4)]
    assert json.loads(table_text(COLUMNS, [], "json")) == []
    nested = {"a": [math.inf, {"b": np.array([math.nan, 1])}]}
    assert json.loads(json_text(nested)) == {"a": ["inf", {"b": [None, 1]}]}


def test_a_workbook_keeps_text_as_text_and_every_digit(tmp_path):
    write_table(COLUMNS, ROWS, tmp_path / "x.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "x.xlsx").active
    assert [list(row) for row in sheet.values] == [
        COLUMNS,
        ROWS[0],
        ["-3", "a,\nb\ufffd", "-inf", False],
        [None, "@x", None, -4],
    ]
    assert all(cell.data_type != "f" for row in sheet for cell in row)


@pytest.mark.parametrize(("count", "sheets"), [(0, [[]]), (2, [[0, 1]]), (3, [[0, 1], [2]])])
def test_rows_past_excels_limit_go_to_further_sheets(monkeypatch, count, sheets):
    monkeypatch.setattr(xlsx_writer, "MAX_ROWS", 3)
    stream = io.BytesIO()
    write_table(["n"], ([k] for k in range(count)), stream, "xlsx")
    found = [
        [row[0] for row in sheet.values]
        for sheet in openpyxl.load_workbook(stream)
        if sheet.title != "notes"
    ]
    assert found == [["n", *rows] for rows in sheets]


def test_a_failed_write_leaves_the_older_file(tmp_path):
    def rows():
        yield [1]
        raise KeyboardInterrupt

    path = tmp_path / "x.csv"
    write_table(["é"], [[2]], path)
    with pytest.raises(KeyboardInterrupt):
        write_table(["n"], rows(), path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], "é\n2\n".encode())
