import bz2
import gzip
import lzma
import struct
import tracemalloc
import zipfile

import pytest

from tests.formats.r import r_writer as r
from tests.formats.samples import lines, refusal
from workbench.errors import WorkbenchError
from workbench.formats import input_file
from workbench.formats.reading import read_source

R_HEAD = r.Writer().data
LONG = lines([["from", "to", "rate"], *([k, k + 1, 0.5] for k in range(20_000))])
CASES = {
    "a vector longer than its file": ("x.rds", R_HEAD + struct.pack(">ii", 14, 2**31 - 1), "cut"),
    "a vast sequence": (
        "x.rds",
        r.rds(r.altrep("compact_intseq", r.R("double", [2e9, 1, 1]), "integer")),
        "limit of 20,000,000 values",
    ),
    "nested R": ("x.rds", R_HEAD + struct.pack(">ii", 19, 1) * 5000, "nested deeper"),
    "nested JSON": ("x.json", "[" * 100_000, "nested deeper"),
    "nested TOML": ("x.toml", "A = " + "[" * 100_000, "nested too deeply"),
    "stages in a long table": ("x.csv", LONG, "limit of 500"),
    "stages in a column": ("x.csv", "0.5,1\n" * 3000, "limit of 500"),
    "stages in a row": ("x.csv", lines([[0.5] * 501] * 2), "limit of 500"),
}


@pytest.mark.parametrize("case", CASES)
def test_refused_in_little_memory(tmp_path, case):
    name, content, cause = CASES[case]
    tracemalloc.start()
    try:
        assert cause in refusal(tmp_path, name, content)
        assert tracemalloc.get_traced_memory()[1] < 40 * input_file.MEGABYTE
    finally:
        tracemalloc.stop()


def test_a_large_file_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(input_file, "MAX_FILE_BYTES", 100)
    assert "larger than the limit" in refusal(tmp_path, "x.csv", "0," * 51)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_unpacking_stops_at_the_limit(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(input_file, "MAX_UNPACKED_BYTES", input_file.MEGABYTE)
    assert "unpacks to more" in refusal(tmp_path, "x.rds", pack(bytes(3 * input_file.MEGABYTE)))


def test_a_workbook_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(input_file, "MAX_UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "x.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2000)
    with pytest.raises(WorkbenchError, match="unpacks to more"):
        read_source(tmp_path / "x.xlsx")


def test_many_sparse_matrices_count_by_their_size(tmp_path, monkeypatch):
    monkeypatch.setattr(input_file, "MAX_RATES", 1000)
    rows = [[model, k, k + 1, 0.5] for model in "abc" for k in range(10)]
    text = lines([["model", "from", "to", "rate"], *rows])
    assert "matrix entries" in refusal(tmp_path, "x.csv", text)


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("model,from,to,rate", "m{0},a,a,x", {}),
        ("MatrixID,SpeciesAccepted,matA", "{0},Aus bus,[0 2 x]", {}),
        ("id,a11,a12,a21,a22", "{0},0,2,0.5,x", {}),
        ("id,Mx", "{0},[0 2; 0.5 x]", {}),
        ("site,stage,j,a", "s{0},j,0,2\ns{0},a,0.5,x", {}),
        ("site,age,lx,mx", "s{0},0,1,0\ns{0},1,0.5,x", {"life_table": "pre"}),
        ("site,stage,fate,j", "s{0},j,dead,x", {"split_by": "site"}),
    ],
    ids=range(7),
)
def test_models_are_counted_before_any_is_read(tmp_path, monkeypatch, header, rows, options):
    monkeypatch.setattr(input_file, "MAX_MATRICES", 5)
    text = "\n".join([header, *map(rows.format, range(6))])
    assert "limit of 5 models" in refusal(tmp_path, "x.csv", text, **options)
