import bz2
import gzip
import lzma
import struct

import numpy as np
import pytest

from tests.formats.r import r_writer as r
from tests.formats.samples import SPLIT, STAGES, A, F, U, only, read, refusal, remarked, save
from workbench.formats.reading import read_source

COLUMNS = {
    "MatrixID": r.R("double", [100000.0, 7.0]),
    "SpeciesAccepted": ["Poa annua", b"Abies \xe9"],
    "OrganismType": r.factor(["Herb", None]),
    "MatrixStartYear": ["1999", "LAB"],
    "MatrixPopulation": ["1", "NA"],
    "ProjectionInterval": ["0.25", "0.2; 1"],
    "Checked": r.R("logical", [1, r.NA]),
}
RECORDS = [r.record(), r.record(3)]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("version", [2, 3])
def test_a_database_in_each_version_and_packing(tmp_path, pack, version):
    content = pack(r.rdata(version, compadre=r.database(COLUMNS, RECORDS)))
    source = read(tmp_path, "COMPADRE_v.6.1.0.RData", content)
    assert (source.collection, source.release, source.notes) == ("compadre", "COMPADRE 6.1.0", ())
    assert "CC BY-SA 4.0" in source.licence
    first, second = source.models
    assert (first.name, first.species, first.time_step) == ("100000", "Poa annua", 0.25)
    assert (first.stages, first.stage_kinds) == (("young", "old"), ("prop", "active"))
    assert first.A.tolist() == [[0, 2], [0.5, 0.1]]
    assert list(first.metadata.values()) == [100000, "Poa annua", "Herb", 1999, "1", 0.25, "TRUE"]
    assert list(second.metadata.values()) == [7, "Abies é", None, "LAB", None, "0.2; 1", None]
    assert second.time_step is None


def test_the_s4_layout_gives_the_same_models(tmp_path):
    listed = r.database(COLUMNS, RECORDS)
    pairs = zip(listed["mat"], listed["matrixClass"], strict=True)
    mats = tuple(r.s4("CompadreMat", **mat, matrixClass=table) for mat, table in pairs)
    db = r.s4("CompadreDB", data=r.frame({"mat": mats} | COLUMNS, 2), version=listed["version"])
    expected = read(tmp_path, "a.rds", r.rds(listed)).models
    assert read(tmp_path, "b.rds", r.rds(db)).models == expected
    assert read(tmp_path, "c.rds", r.rds(db, order="<")).models == expected


def test_altrep_vectors_are_expanded(tmp_path):
    def wrapped(vector, other):
        return r.R("pairlist", [vector, r.R("integer", other)])

    columns = {
        "MatrixID": r.altrep("compact_intseq", r.R("double", [2, 41, 1]), "integer"),
        "Lat": r.altrep("compact_realseq", r.R("double", [2, 0, -1]), "double"),
        "Lon": r.altrep("wrap_real", wrapped(r.R("double", [1.5, 2.5]), [0, 0]), "double"),
        "Authors": r.altrep(
            "deferred_string", wrapped(r.R("integer", [3, r.NA]), [0]), "character"
        ),
    }
    models = read(tmp_path, "a.rds", r.rds(r.database(columns, RECORDS))).models
    assert [list(m.metadata.values()) for m in models] == [[41, 0, 1.5, "3"], [42, -1, 2.5, None]]


def test_older_columns_also_get_todays_names(tmp_path):
    columns = {
        "DOI.ISBN": ["10.1/x", None],
        "AnnualPeriodicity": ["4", "LAB"],
        "GrowthType": ["Tree", "Palm"],
        **{f"Lat{unit}": r.R("double", [30, np.nan]) for unit in ("Deg", "Min")},
        "LatSec": r.R("double", [np.nan, np.nan]),
        "LatNS": ["S", None],
    }
    first, second = read(tmp_path, "a.rds", r.rds(r.database(columns, RECORDS))).models
    assert (first.time_step, second.time_step) == (0.25, None)
    wanted = {"DOI_ISBN": "10.1/x", "AnnualPeriodicity": 4, "OrganismType": "Tree", "Lat": -30.5}
    assert wanted.items() <= first.metadata.items()


def test_rs_na_is_missing_and_a_misfitting_stage_table_only_a_remark(tmp_path):
    (na,) = struct.unpack(">d", bytes.fromhex("7ff00000000007a2"))
    db = r.database({"MatrixID": ["1"]}, [{"matA": [[na, 1], [0.5, 0]]}], stages=["only"])
    source = read(tmp_path, "a.rds", r.rds(db))
    assert np.isnan(only(source).A[0, 0])
    assert only(source).stages == ("1", "2")
    assert remarked(source, "model 1: The table of stages does not fit")


def test_metadata_subset_without_its_matrices_is_refused(tmp_path):
    db = r.database({"MatrixID": ["1"]}, RECORDS)
    assert "can't be paired" in refusal(tmp_path, "a.rds", r.rds(db))


def test_matrices_and_lists_of_them(tmp_path):
    bare = only(read(tmp_path, "plant.rds", r.rds(r.matrix(A, STAGES))))
    assert (bare.name, bare.stages, bare.A.tolist(), bare.U) == ("plant", STAGES, A, None)
    parts = {"matU": r.matrix(U, STAGES), "matF": r.matrix(F, STAGES)}
    assert only(read(tmp_path, "model.rda", r.rdata(x=parts))) == SPLIT
    assert only(read(tmp_path, "model.RData", r.rdata(**parts))) == SPLIT
    nested = read(tmp_path, "x.rds", r.rds({"north": parts, "years": (r.matrix(A), r.matrix(U))}))
    assert [model.name for model in nested.models] == ["north", "years_1", "years_2"]


def test_an_array_is_a_model_a_layer(tmp_path):
    array = r.R("double", np.dstack([A, U]).flatten("F"), {"dim": r.R("integer", [3, 3, 2])})
    assert [m.A.tolist() for m in read(tmp_path, "x.rds", r.rds(array)).models] == [A, U]


def test_a_data_frame_is_read_as_a_table(tmp_path):
    columns = {"from": ["a", "b"], "to": r.factor(["b", "a"]), "rate": r.R("double", [0.5, 3])}
    model = only(read(tmp_path, "x.rds", r.rds(r.frame(columns, 2))))
    assert model.A.tolist() == [[0, 3], [0.5, 0]]


def test_code_in_a_workspace_is_stepped_over(tmp_path):
    others = {"f": r.R("function", "dim"), "e": r.R("environment", {"z": "text"})}
    source = read(tmp_path, "x.RData", r.rdata(**others, n=r.R("double", [1]), m=r.matrix(A)))
    assert only(source).A.tolist() == A
    assert remarked(source, "Skipped f (a function), e (an environment), n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(r.rds(r.matrix(A)))[:-12], "cut short"),
        (r.rds(r.matrix(A))[:-12], "cut short"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"a,b\n1,2\n", "did not write it"),
        (b"", "empty"),
        (b"RDA3\nA\n3\n", "ascii = TRUE"),
        (r.rds(r.matrix([[1, 2, 3]])), "1 × 3"),
        (r.rds(r.altrep("vroom_chr", None, "character")), "version = 2"),
    ],
    ids=range(8),
)
def test_foreign_and_damaged_files(tmp_path, content, cause):
    assert cause in refusal(tmp_path, "x.RData", content)


def test_files_that_rdata_writes(tmp_path):
    oracle = pytest.importorskip("rdata")
    oracle.write_rda(tmp_path / "model.rda", {"x": {"matU": np.array(U), "matF": np.array(F)}})
    assert only(read_source(tmp_path / "model.rda")).numbers_digest == SPLIT.numbers_digest


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_rdata_agrees_on_what_the_tests_write(tmp_path):
    oracle = pytest.importorskip("rdata")
    path = save(tmp_path, "a.rds", r.rds(r.database(COLUMNS, RECORDS)))
    theirs = oracle.read_rds(path)
    ours = read_source(path).models
    assert [m.species for m in ours] == list(theirs["metadata"]["SpeciesAccepted"])
    assert [m.F.tolist() for m in ours] == [mat["matF"].tolist() for mat in theirs["mat"]]
