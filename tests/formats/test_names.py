import pytest

from tests.formats.r import r_writer as r
from tests.formats.samples import noted, read
from workbench.formats.names import collection_name, numbered

ROWS = [("Poa_annua", "north", 2), ("Poa_annua", "south", 2), ("Abies/alba", "north", 2)]
TWINS = [("Poa_annua", "east", 3), ("Poa_annua", "east", 4)]


def names(folder, rows):
    species, sites, rates = zip(*rows, strict=True)
    columns = {"SpeciesAuthor": [*species], "MatrixPopulation": [*sites]}
    columns["MatrixStartYear"] = ["1999"] * len(rows)
    db = r.database(columns, [r.record(rate) for rate in rates])
    return [model.name for model in read(folder, "db.rds", r.rds(db)).models]


def test_names_are_readable_and_the_same_in_every_version_of_the_program(tmp_path):
    assert names(tmp_path, ROWS) == [
        "Poa_annua-1999-9374cd",
        "Poa_annua-1999-2bcdc4",
        "Abies_alba-1999-21b7a2",
    ]


def test_inserting_or_moving_a_row_renames_no_other(tmp_path):
    before = names(tmp_path, ROWS + TWINS)
    for row in [("Poa_annua", "west", 2), ("Poa_annua", "east", 5)]:
        assert names(tmp_path, [row, *ROWS, *TWINS])[1:] == before
    assert names(tmp_path, (ROWS + TWINS)[::-1]) == before[::-1]


def test_editing_a_rate_keeps_the_name(tmp_path):
    assert names(tmp_path, [("Poa_annua", "north", 9), *ROWS[1:]]) == names(tmp_path, ROWS)


def test_identical_rows_stay_distinct(tmp_path):
    before = names(tmp_path, ROWS)
    assert names(tmp_path, [*ROWS, ROWS[0]]) == [*before, f"{before[0]}-2"]


def test_a_repeated_matrix_id_keeps_both_rows(tmp_path):
    db = r.database({"MatrixID": ["5", "5"]}, [r.record()] * 2)
    source = read(tmp_path, "db.rds", r.rds(db))
    assert [model.name for model in source.models] == ["5", "5-2"]
    assert noted(source, "database_names_repeated", names=["5"])


def test_numbering_avoids_names_in_use():
    assert numbered(["a", "a", "a-2", "A"], str.casefold) == ["a", "a-3", "a-2", "A-4"]


@pytest.mark.parametrize(
    ("stem", "name"),
    [
        ("COMPADRE_v.6.23.5.0", "compadre"),
        ("COMADRE_v.4.23.3.1 (1)", "comadre"),
        ("COMPADRE_v.X.X.X", "compadre"),
        ("Plots_2019", "plots_2019"),
    ],
)
def test_collection_names(stem, name):
    assert collection_name(stem) == name
