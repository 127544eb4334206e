import csv
import io
import json
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.formats.export import column_texts, xlsx_cells, xlsx_writer
from workbench.formats.export.table_files import (
    guarded,
    json_text,
    table_text,
    write_table,
    write_workbook,
)
from workbench.formats.export.xlsx_writer import Tab, write_xlsx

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
    write_workbook([Tab("a", COLUMNS, ROWS)], (), tmp_path / "x.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "x.xlsx").active
    assert [list(row) for row in sheet.values] == [
        COLUMNS,
        ROWS[0],
        ["-3", "a,\nb\ufffd", -1e308, False],
        [None, "@x", None, -4],
    ]
    assert all(cell.data_type != "f" for row in sheet for cell in row)


@pytest.mark.parametrize(("count", "sheets"), [(0, [[]]), (2, [[0, 1]]), (3, [[0, 1], [2]])])
def test_rows_past_excels_limit_go_to_further_sheets(monkeypatch, count, sheets):
    monkeypatch.setattr(xlsx_writer, "MAX_ROWS", 3)
    stream = io.BytesIO()
    write_xlsx([Tab("a", ["n"], ([k] for k in range(count)))], (), stream)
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
    write_table(["é"], [[2]], path, "csv")
    with pytest.raises(KeyboardInterrupt):
        write_table(["n"], rows(), path, "csv")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], "é\n2\n".encode())


TEXTS = st.text(st.sampled_from("a1_ é,\"'\r\n\t\0=+-@＝%s"), max_size=4) | st.just("-inf")
FLOATS = st.floats() | st.builds(lambda x, k: x * 10.0**k, st.floats(-10, 10), st.integers(-11, 17))
KINDS = [TEXTS, FLOATS, st.integers(), st.booleans()]
KINDS += [st.none() | each for each in (*KINDS, st.one_of(KINDS), st.sampled_from([1, True, 1.0]))]
TABLES = st.lists(st.sampled_from(KINDS), min_size=1, max_size=3).flatmap(
    lambda kinds: st.tuples(
        st.tuples(*[TEXTS] * len(kinds)), st.lists(st.tuples(*kinds), min_size=1, max_size=5)
    )
)


def naive_csv_line(row):
    def cell(value):
        if isinstance(value, bool):
            return str(value).upper()
        return guarded(value) if isinstance(value, str) else value if value == value else None

    line = io.StringIO()
    csv.writer(line).writerow(map(cell, row))
    return line.getvalue().removesuffix("\r\n") + "\n"


@settings(max_examples=300, derandomize=True, deadline=None)
@given(TABLES)
def test_whole_columns_read_as_the_standard_library_writes_each_value(table):
    columns, rows = table
    assert table_text(columns, rows, "csv") == "".join(map(naive_csv_line, [columns, *rows]))
    objects = (json_text(dict(zip(columns, row, strict=True)), None).strip() for row in rows)
    assert table_text(columns, rows, "json") == "[\n" + ",\n".join(objects) + "\n]\n"


def test_floats_of_every_size_are_written_as_repr_does():
    random = np.random.default_rng(0)
    round_ones = np.array([float(f"1e{k}") for k in range(-20, 23)])
    values = np.concatenate(
        [
            random.integers(0, 2**63 - 2**52, 5000).view(float),
            -(10 ** random.uniform(-12, 18, 5000)),
            *(round_ones, np.nextafter(round_ones, 0), [0.0, -0.0, 5e-324]),
        ]
    ).tolist()
    assert table_text(["x"], zip(values), "csv").split() == ["x", *map(repr, values)]


def test_a_workbook_keeps_texts_that_come_again_or_look_like_markup(monkeypatch):
    monkeypatch.setattr(xlsx_cells, "_REMEMBERED", 2)
    monkeypatch.setattr(column_texts, "_BATCH", 3)
    texts = ["a", " b ", "<r>&amp;</r>", "_x0041_", "a", "placeholder", " b "]
    rows = [(text, [1e-7, None, 2e-5, math.inf][k % 4]) for k, text in enumerate(texts)]
    stream = io.BytesIO()
    write_xlsx([Tab("a", ["text", "x"], rows)], (), stream)
    sheet = openpyxl.load_workbook(stream, read_only=True).active
    assert list(sheet.values)[1:] == [(text, 1e308 if x == math.inf else x) for text, x in rows]
    assert sheet.calculate_dimension() == "A1:B8"
