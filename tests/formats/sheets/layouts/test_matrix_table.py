import numpy as np
import pytest

from tests.formats.samples import (
    SPLIT,
    STAGES,
    A,
    F,
    U,
    lines,
    only,
    read,
    refusal,
    remarked,
    rows_of,
)

NAMED, BARE = lines(rows_of(A)), lines(A)
SEMICOLONS = lines(rows_of(A), ";").replace(".", ",")
NUMBERED = [[k, *row] for k, row in enumerate(A, 1)]
BLANKS = lines([[cell or "" for cell in row] for row in rows_of(A)])

WITH_NAMES = {
    "plain": NAMED,
    "byte-order mark": NAMED.encode("utf-8-sig"),
    "UTF-16": lines(rows_of(A), "\t").encode("utf-16"),
    "UTF-16 without a mark": NAMED.encode("utf-16-be"),
    "old Macintosh lines": NAMED.replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "declared separator": "sep=;\r\n" + SEMICOLONS,
    "title and empty rows": "Teasel, field A, 1977;;;\n;;;\n" + SEMICOLONS.replace("\n", "\n\n"),
    "notes": "# made by hand\nYear:,1977\n" + NAMED + "lambda,2.3\n\nSource: Werner\n",
    "from and to": "To,From,,\n" + NAMED,
    "stray spaces": NAMED.replace(",", " , "),
    "offset": "\n" + lines([["", *row, ""] for row in rows_of(A, "stage")]),
    "blanks for zero": BLANKS,
    "dashes for zero": NAMED.replace(",0.0,", ",–,"),
    "header only": lines([STAGES, *A]),
    "row names only": lines(rows_of(A)[1:]),
    "write.table": lines([[f'"{name}"' for name in STAGES], *rows_of(A)[1:]], " "),
    "row numbers": lines([["", *STAGES], *NUMBERED]),
    "row numbers and names": lines([[k or "", *row] for k, row in enumerate(rows_of(A, "stage"))]),
    "names last": lines([[*row[1:], row[0]] for row in rows_of(A)]),
    "columns in another order": lines([[row[0], *row[:0:-1]] for row in rows_of(A)]),
    "other case": NAMED.replace(",seed,rosette", ",Seed,ROSETTE"),
    "totals": lines([[*row, 9 if k else "Total"] for k, row in enumerate(rows_of(A))])
    + "Sum,1,2,3,9",
    "Markdown": "| |seed|rosette|adult|\n|---|---|---|---|\n"
    + lines([["", *r, ""] for r in rows_of(A)[1:]], "|"),
}
WITHOUT_NAMES = {
    "plain": BARE,
    "columns of text": lines(A, "   "),
    "columns with decimal commas": lines(A, " ").replace(".", ","),
    "quoted decimal commas": lines([[f'"{cell}"'.replace(".", ",") for cell in row] for row in A]),
    "title": "Site 4, 1977\n" + lines(A, " "),
    "blanks for zero": lines([[cell or "" for cell in row] for row in A]),
    "made-up names": lines([["", "V1", "V2", "V3"], *NUMBERED]),
    "numbered": lines([["", 1, 2, 3], *NUMBERED]),
    "numbered with a corner": lines([["stage", 1, 2, 3], *NUMBERED]),
    "numbered columns": lines([[1, 2, 3], *A]),
    "printed by R": lines(
        [["", "[,1]", "[,2]", "[,3]"], *([f"[{k},]", *r] for k, *r in NUMBERED)], " "
    ),
    "MATLAB": "A = [0 0 322.388; 0.5, 0.25, 2\n 0 .125 9e-1];",
    "Python": str(A),
    "percent and fractions": "0,0,322.388\n50%,1/4,2\n0,12.5 %,90%\n",
}


@pytest.mark.parametrize("form", WITH_NAMES)
def test_a_matrix_with_stage_names(tmp_path, form):
    model = only(read(tmp_path, "plant.csv", WITH_NAMES[form]))
    assert (model.name, model.stages, model.A.tolist(), model.U) == ("plant", STAGES, A, None)


@pytest.mark.parametrize("form", WITHOUT_NAMES)
def test_a_matrix_without_stage_names(tmp_path, form):
    model = only(read(tmp_path, "plant.txt", WITHOUT_NAMES[form]))
    assert (model.stages, model.A.tolist()) == (("1", "2", "3"), A)


@pytest.mark.parametrize("ages", [("0", "1", "2"), ("0", "1", "2+"), ("5", "10", "20")])
@pytest.mark.parametrize("corner", ["", "age"])
def test_ages_are_names_and_not_rates(tmp_path, ages, corner):
    rows = [[corner, *ages], *([age, *row] for age, row in zip(ages, A, strict=True))]
    model = only(read(tmp_path, "x.csv", lines(rows)))
    assert (model.stages, model.A.tolist()) == (ages, A)


@pytest.mark.parametrize(
    "text",
    [
        lines(rows_of(U, "U") + rows_of(F, "F")),
        lines([["matU"], *rows_of(U), [], ["matF"], *rows_of(F)]),
        lines([["Fecundity (F)"], *rows_of(F), ["Table 2. Survival (U)"], *rows_of(U)]),
        lines([["A"], *rows_of(A), ["F"], *rows_of(F)]),
        lines(
            [["part", "stage", *STAGES]]
            + [["U", *r] for r in rows_of(U)[1:]]
            + [["F", *r] for r in rows_of(F)[1:]]
        ),
    ],
    ids=range(5),
)
def test_stacked_parts(tmp_path, text):
    assert only(read(tmp_path, "model.csv", text)) == SPLIT


def test_stacked_models(tmp_path):
    source = read(tmp_path, "x.csv", lines([[1985], *A, [1986], *U]))
    assert [(m.name, m.A.tolist()) for m in source.models] == [("1985", A), ("1986", U)]
    parts = [["U"], *U, ["F"], *F]
    source = read(tmp_path, "x.csv", lines([["north"], *parts, ["south"], *parts]))
    assert [(m.name, m.F.tolist()) for m in source.models] == [("north", F), ("south", F)]


def test_wholly_blank_rows_and_columns_are_stages(tmp_path):
    model = only(read(tmp_path, "x.csv", ",,\n0.5,,\n,0.25,\n"))
    assert model.A.tolist() == [[0, 0, 0], [0.5, 0, 0], [0, 0.25, 0]]
    named = ",seed,rosette,adult\nseed,,,\nrosette,0.5,,\nadult,,0.25,\n"
    assert only(read(tmp_path, "x.csv", named)).A.tolist() == model.A.tolist()


def test_na_is_missing_and_a_blank_is_zero_with_a_remark(tmp_path):
    source = read(tmp_path, "x.csv", "NA,2\n0.5,\n")
    assert np.array_equal(only(source).A, [[np.nan, 2], [0.5, 0]], equal_nan=True)
    assert remarked(source, "row 2, column 2: This and every other blank cell was read as 0")


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("0;1,234\n0,5;0\n", None, 1.234),
        ("0;1.234,5\n0,5;0\n", None, 1234.5),
        ("0;1\xa0234\n0,5;0\n", None, 1234),
        ('0,"1,234"\n0.5,0\n', None, 1234),
        ("0,1.234\n1,0\n", None, 1.234),
        ("0;1.234\n0,5;0\n", ",", 1234),
        ("0;1.234\n1;0\n", ".", 1.234),
    ],
)
def test_thousands_and_decimals(tmp_path, text, decimal, value):
    assert only(read(tmp_path, "x.csv", text, decimal=decimal)).A[0, 1] == value


def test_a_guessed_encoding_is_remarked_and_can_be_overruled(tmp_path):
    text = NAMED.replace("seed", "siřa")
    guessed = read(tmp_path, "x.csv", text.encode("cp1250"))
    assert only(guessed).stages[0] == "siøa"
    assert remarked(guessed, "--encoding")
    assert (
        only(read(tmp_path, "x.csv", text.encode("cp1250"), encoding="cp1250")).stages[0] == "siřa"
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SEMICOLONS.replace("0,25", "0,2x"), "row 3, column 3: '0,2x' is not a number"),
        ("0,2x\n0.5,0\n", "row 1, column 2: '2x'"),
        ("#DIV/0!,2\n0.5,0\n", "row 1, column 1"),
        ("0;1.234\n0,5;0\n", "row 1, column 2: '1.234' could be 1.234 or 1234"),
        ("0;1,234\n1;0\n", "--decimal"),
        ("0,0,3\n0.5,0\n0,0.1,0.9\n", "row 2: it has 2 cells, but row 1 has 3"),
        (BARE + "0.5,0.4,324\n", "4 rows and 3 columns"),
        (lines(A[:2]), "2 rows and 3 columns"),
        (lines(rows_of(A)[:-1]), "2 rows and 3 columns"),
        (BARE + "\n" + BARE, "has no title"),
        (NAMED.replace(",seed,rosette", ",rosette,egg"), "'rosette' is column 1 but row 2"),
        (NAMED.replace("\nadult", '\n"adult') + "0,0\n", "never closed"),
        ("species,mass,height\nPoa annua,1,2\nAbies alba,3,4\n", "workbench traits"),
        (bytes(range(256)), "not a kind of file"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_faults_are_named(tmp_path, text, cause):
    assert cause in refusal(tmp_path, "x.csv", text)
