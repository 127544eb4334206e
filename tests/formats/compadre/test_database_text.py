"""The databases' layout in flat CSV and in JSON, as R writes them."""

import gzip
import json

import numpy as np
import pytest

from tests.formats.samples import SPLIT, A, F, U, only, read, refusal
from workbench.model import Model

FLAT = """"","MatrixID","SpeciesAccepted","Lat","ProjectionInterval","matA","matU","matF","matC",\
"MatrixClassAuthor","MatrixClassOrganized"
"1",7,"Poa annua",-61.8,"0.25","[0 2 0.5 1e-04]","[0 0 0.5 1e-04]","[0 2 0 0]","[0 0 0 NA]",\
"[seed; small||adult]","[prop||active]"
"""
JSON = {
    "metadata": [
        {"MatrixID": 7, "SpeciesAccepted": "Poa annua", "Lat": -61.8, "ProjectionInterval": "0.25"}
    ],
    "matrixClass": [
        [
            {"MatrixClassOrganized": "prop", "MatrixClassAuthor": "seed; small"},
            {"MatrixClassOrganized": "active", "MatrixClassAuthor": "adult"},
        ]
    ],
    "mat": [
        {
            "matA": [[0, 2], [0.5, 1e-4]],
            "matU": [[0, 0], [0.5, 1e-4]],
            "matF": [[0, 2], [0, 0]],
            "matC": [[0, 0], [0, "NA"]],
        }
    ],
    "version": {"Database": ["COMADRE"], "Version": ["4.1"]},
}
EXPECTED = Model(
    **{
        key[-1]: np.array(rows, object).astype(str).tolist()
        for key, rows in JSON["mat"][0].items()
        if key != "matC"
    },
    C=[[0, 0], [0, np.nan]],
    name="7",
    species="Poa annua",
    time_step=0.25,
    stages=["seed; small", "adult"],
    stage_kinds=["prop", "active"],
    metadata=JSON["metadata"][0] | {"ProjectionInterval": 0.25},
)


@pytest.mark.parametrize(
    "text",
    [FLAT, FLAT.replace(",", ";").replace("-61.8", "-61,8"), FLAT.replace("matA", "MATA")],
    ids=["write.csv", "write.csv2", "other case"],
)
def test_flat_matrices_go_row_by_row(tmp_path, text):
    assert only(read(tmp_path, "x.csv", text)) == EXPECTED


def test_json_plain_or_gzipped(tmp_path):
    assert only(read(tmp_path, "x.json", json.dumps(JSON))) == EXPECTED
    source = read(tmp_path, "COMADRE_v.4.1.json.gz", gzip.compress(json.dumps(JSON).encode()))
    assert (only(source), source.collection, source.release) == (EXPECTED, "comadre", "COMADRE 4.1")


def test_json_matrices_and_model_files(tmp_path):
    assert only(read(tmp_path, "x.json", json.dumps(A))).A.tolist() == A
    assert only(read(tmp_path, "x.json", json.dumps({"matU": U, "matF": F}))).F.tolist() == F
    document = {"stages": SPLIT.stages, "U": U, "F": F}
    assert only(read(tmp_path, "model.json", json.dumps(document))) == SPLIT


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("x.csv", FLAT.replace("[0 2 0 0]", "[0 2 0]"), "row 2, column 8 (matF): 3 entries"),
        ("x.csv", FLAT.replace("[0 2 0 0]", "[0 2x 0 0]"), "'2x' is not a number"),
        ("x.csv", FLAT.replace("[0 2 0 0]", "[0 2 0 0"), "cut short"),
        ("x.json", json.dumps(JSON)[:-9], "line 1"),
        ("x.json", json.dumps(JSON).replace('"NA"', "true"), "record 1, matC: row 2, column 2"),
        ("x.json", json.dumps(JSON | {"mat": JSON["mat"] * 2}), "can't be paired"),
        ("x.json", '{"A": [[1]], "A": [[2]]}', "twice"),
    ],
    ids=range(7),
)
def test_faults_are_named(tmp_path, name, text, cause):
    assert cause in refusal(tmp_path, name, text)
