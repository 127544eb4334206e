"""The same table gets the same verdict as CSV, as xlsx, from R and from MATLAB."""

import io

import numpy as np
import pytest
import scipy.io

from tests.formats.r import r_writer as r
from tests.formats.samples import A, lines, only, save, save_workbook
from workbench.errors import WorkbenchError
from workbench.formats.reading import read_source
from workbench.formats.source import ReadOptions

PAIR = [[0.1, 2], [0.5, 0.4]]
COUNTS = [[50, 20, 9], [30, 31, 8], [43, 24, 7]]
COVARIANCES = [[4.166667, 0.5], [0.5, 9]]
AGES = [[0, 1, 0], [1, 0.5, 2], [2, 0.2, 3]]
WITH_MARGINS = [[0.1, 2, 0.6], [0.4, 0.6, 0.4], [1, 2.9, np.nan]]
STAGES = "seed juv adult"
# Each table is its row names, its column names and its numbers.
MODELS = [
    ("", "", A),
    ("", "", [[2, 1], [1, 2]]),
    ("", "", [[4, 0.5], [0.5, 9]]),
    ("", "", [[0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]]),
    (STAGES, STAGES, A),
    (STAGES, "", A),
    ("", STAGES, A),
    (STAGES, "V1 V2 V3", A),
    (STAGES, "from_seed from_juv from_adult", A),
    (STAGES, "seed_next juv_next adult_next", A),
    (STAGES, "seed juv old", A),
    ("1 2 3", STAGES, A),
    ("", "year1 year2", PAIR),
    ("", "month1 month2", PAIR),
    ("", "patch1 patch2", PAIR),
    ("site1 site2", "site1 site2", PAIR),
    ("", "rep1 rep2", PAIR),
    ("", "lower upper", PAIR),
    ("", "SD SE AD", A),
    ("", "sp gam", PAIR),
    ("egg larva vector", "egg larva vector", A),
    ("s v w", "s v w", A),
]
OTHERS = [
    ("", "yr2001 yr2002", PAIR, "a series over time"),
    ("juv adult", "X2001 X2002", PAIR, "a series over time"),
    ("2001 2002 2003", STAGES, COUNTS, "a series over time"),
    ("", "time1 time2", PAIR, "a series over time"),
    ("", "step n1 n2", [[0, 50, 20], [1, 30, 31], [2, 43, 24]], "a series over time"),
    ("", "", [[2001, 50, 20], [2002, 30, 31], [2003, 43, 24]], "a series over time"),
    ("", "", [[k, 9 - k, 2, 0.5] for k in range(4)], "a series over time"),
    ("", "", AGES, "a life table"),
    ("", "x lx mx", AGES, "a life table"),
    ("1 2 3", "V1 V2 V3", AGES, "a life table"),
    ("", "age N births", COUNTS, "a life table"),
    (STAGES, "survival growth fecundity", A, "vital rates"),
    ("", "P G F", A, "vital rates"),
    (STAGES, "seed juv dead", A, "counts of fates"),
    ("", "seed juv dead", A, "counts of fates"),
    ("site1 site2 site3", STAGES, COUNTS, "sites or samples"),
    ("site1 site2 site3", "", COUNTS, "sites or samples"),
    ("", "PC1 PC2", PAIR, "sites or samples"),
    (STAGES, "mean lower upper", A, "results"),
    ("", "min median max", A, "results"),
    ("(Intercept) size", "(Intercept) size", PAIR, "results"),
    ("juv adult v", "juv adult w", WITH_MARGINS, "margins"),
    ("", "juv adult w", WITH_MARGINS, "margins"),
    ("juv adult lambda", "juv adult lambda", A, "margins"),
    ("oak ash", "height mass", PAIR, "don't name the same stages"),
    ("", "", [[1, 0.3], [0.3, 1]], "a correlation matrix"),
    ("height mass", "height mass", COVARIANCES, "a covariance matrix"),
    ("", "", [[0, 3, 4], [3, 0, 5], [4, 5, 0]], "a distance matrix"),
]


def in_every_format(folder, rows, columns, values, stem="x"):
    rows, columns = rows.split(), columns.split()
    cells = [["NA" if np.isnan(cell) else cell for cell in row] for row in values]
    if rows:
        cells = [[name, *row] for name, row in zip(rows, cells, strict=True)]
    if columns:
        cells.insert(0, [""] * bool(rows) + columns)
    matrix = r.matrix(values)
    matrix.attributes["dimnames"] = (rows or None, columns or None)
    names = columns or [f"V{k + 1}" for k in range(len(values[0]))]
    doubles = [r.R("double", column) for column in np.array(values, float).T]
    frame = r.frame(dict(zip(names, doubles, strict=True)), len(values))
    if rows:
        frame.attributes["row.names"] = rows
    paths = [
        save(folder, f"{stem}.csv", lines(cells)),
        save_workbook(folder, f"{stem}.xlsx", Sheet1=cells),
        save(folder, f"{stem}.rds", r.rds(matrix)),
        save(folder, f"{stem}.RData", r.rdata(table=frame)),
    ]
    if not rows and not columns:
        scipy.io.savemat(binary := io.BytesIO(), {"m": np.array(values, float)})
        script = f"{stem} = [{lines(values, ' ')}];"
        paths += [save(folder, f"{stem}.mat", binary.getvalue()), save(folder, f"{stem}.m", script)]
    return paths


@pytest.mark.parametrize(("rows", "columns", "values"), MODELS)
def test_a_model_is_read_in_every_format(tmp_path, rows, columns, values):
    for path in in_every_format(tmp_path, rows, columns, values):
        assert only(read_source(path)).A.tolist() == values, path.name


@pytest.mark.parametrize(("rows", "columns", "values", "kind"), OTHERS)
def test_another_square_needs_as_matrix_in_every_format(tmp_path, rows, columns, values, kind):
    for path in in_every_format(tmp_path, rows, columns, values):
        with pytest.raises(WorkbenchError, match=f"(?=.*because).*{kind}.*use --as-matrix"):
            read_source(path)
        model = only(read_source(path, ReadOptions(as_matrix=True)))
        np.testing.assert_array_equal(model.A, values, path.name)


@pytest.mark.parametrize(
    ("rows", "columns", "values"),
    [
        ("", "from to rate", [[1, 1, 0.1], [2, 1, 2], [1, 2, 0.5], [2, 2, 0.4]]),
        ("", "a11 a12 a21 a22", [[0.1, 2, 0.5, 0.4]]),
        ("a b Sum", "a b Sum", [[0.1, 2, 2.1], [0.5, 0.4, 0.9], [0.6, 2.4, 3]]),
    ],
)
def test_other_layouts_are_read_in_every_format(tmp_path, rows, columns, values):
    for path in in_every_format(tmp_path, rows, columns, values):
        assert only(read_source(path)).A.tolist() == PAIR, path.name


def test_a_symmetric_square_named_as_a_model_is_read_with_a_warning(tmp_path):
    values = COVARIANCES
    for path in in_every_format(tmp_path, "", "", values, stem="A"):
        source = read_source(path)
        assert only(source).A.tolist() == values
        assert [note.code for note in source.notes].count("matrix_is_symmetric") == 1, path.name


def test_counts_with_totals_from_r_are_not_a_model(tmp_path):
    table = r.matrix([[5, 2, 7], [3, 8, 11], [8, 10, 18]], ["a", "b", "Sum"])
    table.attributes["class"] = "table"
    with pytest.raises(WorkbenchError, match="a table of counts"):
        read_source(save(tmp_path, "x.rds", r.rds(table)))


def test_totals_in_an_array_are_not_read_as_a_stage(tmp_path):
    array = r.matrix(np.dstack([A, A]))
    array.attributes["dimnames"] = (["a", "b", "Sum"], ["a", "b", "Sum"], None)
    with pytest.raises(WorkbenchError, match="a matrix with margins"):
        read_source(save(tmp_path, "x.rds", r.rds(array)))


def test_an_error_says_which_layout_was_read_and_why(tmp_path):
    path = save(tmp_path, "x.csv", "from,to,rate\njuv,adult,x\n")
    reason = "read as a table of transitions, because it has the headings from, to, rate"
    with pytest.raises(WorkbenchError, match=reason) as raised:
        read_source(path)
    assert "--as-matrix" not in str(raised.value)


def test_a_sentence_with_from_and_to_is_not_a_header(tmp_path):
    path = save(tmp_path, "x.txt", f"Rates from 2001 to 2002.\n{lines(PAIR, ' ')}")
    assert only(read_source(path)).A.tolist() == PAIR
