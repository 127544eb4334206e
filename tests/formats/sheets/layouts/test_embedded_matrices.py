import pytest

from tests.formats.samples import (
    SPLIT,
    A,
    F,
    U,
    growth_rate,
    lines,
    noted,
    only,
    read,
    read_case,
    refusal,
    rows_of,
)

PROJECTION = [[], ["year", "n1", "n2", "n3"], *([t, 50 + t, 20, 10] for t in range(3))]


def beside(left, right):
    return [[*one, "", *other] for one, other in zip(left, right, strict=True)]


def test_a_start_vector_and_a_projection_are_passed_over():
    source = read_case("sheet_with_projection.xlsx")
    assert growth_rate(only(source)) == pytest.approx(1.254089, abs=1e-6)
    assert noted(source, "cells_skipped", read=["A3:D6"], skipped=["F3:F6", "A9:D13"])


def test_parts_side_by_side(tmp_path):
    text = lines(beside(rows_of(U, "U"), rows_of(F, "F")) + PROJECTION)
    assert only(read(tmp_path, "model.csv", text)) == SPLIT
    assert "'2x' is not a number" in refusal(tmp_path, "x.csv", text.replace(",2\n", ",2x\n"))


def test_results_beside_a_matrix_are_no_models(tmp_path):
    source = read(
        tmp_path, "x.csv", lines([["Rates"], *rows_of(A), ["Sensitivities"], *rows_of(U)])
    )
    assert only(source).A.tolist() == A
    assert noted(source, "result_matrix_skipped", label="Sensitivities")


@pytest.mark.parametrize("cells", ["A1:C3", "$a$1:$c$3", "'C3:A1'"])
def test_bare_numbers_need_a_title_or_the_cells(tmp_path, cells):
    rows = beside(A, [[50], [20], [10]]) + PROJECTION
    assert "--cells A1:C3" in refusal(tmp_path, "x.csv", lines(rows))
    assert only(read(tmp_path, "x.csv", lines(rows), cells=cells)).A.tolist() == A
    assert only(read(tmp_path, "x.csv", lines([["Leslie matrix"], *rows]))).A.tolist() == A


def test_the_cells_frame_blank_stages_and_keep_their_places(tmp_path):
    text = "x,x,x,x\nx,,2,\nx,0.5,,\nx,,0.2,\n"
    model = only(read(tmp_path, "x.csv", text, cells="B2:D4"))
    assert model.A.tolist() == [[0, 2, 0], [0.5, 0, 0], [0, 0.2, 0]]
    message = refusal(tmp_path, "x.csv", "x,x,x\nx,0,2\nx,0.5,1x\n", cells="B2:C3")
    assert "row 3, column 3: '1x'" in message


@pytest.mark.parametrize(("cells", "cause"), [("B2", "is not a range"), ("H8:J10", "are empty")])
def test_bad_cells(tmp_path, cells, cause):
    assert cause in refusal(tmp_path, "x.csv", lines(A), cells=cells)


def test_an_empty_row_under_the_header(tmp_path):
    def spaced(matrix, title):
        header, *rows = rows_of(matrix)
        return [[title], header, [], *rows, []]

    text = lines(spaced(U, "U") + spaced(F, "F") + PROJECTION)
    assert only(read(tmp_path, "model.csv", text)) == SPLIT
    others = lines([["", "oak", "ash", "elm"], [], *rows_of(A)[1:], *PROJECTION])
    assert "--cells A3:D5" in refusal(tmp_path, "x.csv", others)
