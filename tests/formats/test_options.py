import numpy as np
import pytest

from tests.formats.samples import A, F, U, lines, only, read, refusal, remarked

PARTS = lines([["U"], *U, ["F"], *F])


@pytest.mark.parametrize(
    "sexual",
    [("[1:2,3]",), ("[1,]", "[2, 3]"), ("row 1", "2,3"), ("[c(1,2),3]",), ("[1,3] [2,3]",)],
)
def test_entries_in_rs_style(tmp_path, sexual):
    model = only(read(tmp_path, "x.csv", lines(A), sexual=sexual))
    assert (model.U.tolist(), model.F.tolist(), model.C.any()) == (U, F, False)


def test_a_column_and_a_clonal_entry(tmp_path):
    model = only(read(tmp_path, "x.csv", lines(A), sexual=("column 3",), clonal=("[2,2]",)))
    assert (model.F[:, 2].tolist(), model.C.sum(), model.U.sum()) == (
        [322.388, 2, 0.9],
        0.25,
        0.625,
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sexual": ("[4,]",)}, "outside the 3 × 3 matrix"),
        ({"sexual": ("[0,]",)}, "count from 1"),
        ({"sexual": ("[-1,]",)}, "names no entries"),
        ({"sexual": ("1",)}, "names no entries"),
        ({"sexual": ("[1,]",), "clonal": ("[,3]",)}, "entry [1,3] is named as both"),
        ({"encoding": "klingon"}, "not an encoding"),
        ({"time_step": -1}, "positive"),
    ],
)
def test_bad_options(tmp_path, options, cause):
    assert cause in refusal(tmp_path, "x.csv", lines(A), **options)


def test_a_split_that_cannot_apply_is_never_silent(tmp_path):
    assert "already split" in refusal(tmp_path, "x.csv", PARTS, sexual=("[1,]",))
    mixed = read(tmp_path, "x.csv", PARTS + lines([["other"], *A]), sexual=("[1,]",))
    assert remarked(mixed, "already split")
    assert remarked(read(tmp_path, "x.csv", lines(A), sexual=("[3,1]",)), "names is zero")


def test_transposing_comes_before_the_split(tmp_path):
    text = lines(np.transpose(A))
    assert remarked(read(tmp_path, "x.csv", text), "looks transposed")
    source = read(tmp_path, "x.csv", text, transpose=True, sexual=("[1:2,3]",))
    assert (only(source).F.tolist(), source.remarks) == (F, ())


def test_percentages_are_remarked_and_left_alone(tmp_path):
    source = read(tmp_path, "x.csv", lines([["U"], *np.multiply(U, 100), ["F"], *F]))
    assert remarked(source, "looks like percentages")
    assert only(source).U[2, 2] == 90
    assert read(tmp_path, "x.csv", PARTS).remarks == ()


def test_elasticities_as_printed(tmp_path):
    text = "...\t-\t26.6%\n26.6\t10.2\t…\n.\t26.6\t10\n"
    model = only(read(tmp_path, "x.txt", text, elasticities=True))
    assert model.kind == "elasticity"
    assert model.A.tolist() == [[0, 0, 26.6], [26.6, 10.2, 0], [0, 26.6, 10]]
    assert remarked(read(tmp_path, "x.csv", lines(model.A)), "--elasticities")


def test_species_and_time_step_only_fill_in(tmp_path):
    source = read(tmp_path, "x.toml", 'A = [[1]]\nspecies = "Poa"', species="Abies", time_step=2)
    assert (only(source).species, only(source).time_step) == ("Poa", 2)
    assert remarked(source, "--species was not applied")
