import pytest

from tests.formats.samples import lines, remarked, save, save_workbook
from workbench.errors import WorkbenchError
from workbench.formats.sheets.trait_table import read_traits
from workbench.formats.source import ReadOptions

ROWS = [
    ["Species", "height", "habit", "plot"],
    ["Poa  annua ", 0.25, "herb", "007"],
    ["Abies alba", "NA", "tree", "012"],
]
EXPECTED = {
    "Poa annua": {"height": 0.25, "habit": "herb", "plot": "007"},
    "Abies alba": {"height": None, "habit": "tree", "plot": "012"},
}


@pytest.mark.parametrize(
    "text",
    [
        lines(ROWS),
        lines(ROWS, "\t").encode("utf-16"),
        "Traits of my species\n\n" + lines(ROWS, ";").replace(".", ","),
        lines([[k or "", *row] for k, row in enumerate(ROWS)]),
        lines(ROWS).removeprefix("Species"),
        lines([*ROWS, ["poa annua", "", "herb", "007"]]),
    ],
    ids=["plain", "UTF-16", "title", "row numbers", "row names", "repeat"],
)
def test_a_table_as_people_save_it(tmp_path, text):
    traits = read_traits(save(tmp_path, "x.csv", text))
    assert (traits.columns, traits.rows) == (("height", "habit", "plot"), EXPECTED)


def test_a_workbook(tmp_path):
    assert read_traits(save_workbook(tmp_path, "x.xlsx", notes=[["Hi"]], t=ROWS)).rows == EXPECTED


def test_genus_and_epithet_are_joined(tmp_path):
    traits = read_traits(save(tmp_path, "x.csv", "genus,species,mass\nPoa,annua,2\nPoa,alpina,3"))
    assert list(traits.rows) == ["Poa annua", "Poa alpina"]


def test_text_among_numbers_is_kept_and_remarked(tmp_path):
    traits = read_traits(save(tmp_path, "x.csv", "species,mass\nA a,2\nB b,3.5\nC c,2-4"))
    assert [row["mass"] for row in traits.rows.values()] == [2, 3.5, "2-4"]
    assert remarked(traits, "'2-4'")


def test_conflicting_rows_are_refused(tmp_path):
    with pytest.raises(WorkbenchError, match=r"row 4, column 2.*0\.3 here, but 0\.25 in row 2"):
        read_traits(save(tmp_path, "x.csv", lines([*ROWS, ["Poa annua", 0.3, "herb", "007"]])))


def column_of(folder, heading, cells, delimiter="\t", mass="1", **options):
    rows = [["species", "mass", heading], *([f"Poa s{k}", mass, c] for k, c in enumerate(cells))]
    traits = read_traits(save(folder, "x.txt", lines(rows, delimiter)), ReadOptions(**options))
    return [row[heading] for row in traits.rows.values()], traits


@pytest.mark.parametrize(
    ("heading", "cells", "mass", "warned"),
    [
        ("References", ["110,120", "7"], "1", False),
        ("Diet source", ["1,2", "3,4"], "0,5", False),
        ("studies", ["110,120", "12,45"], "1", True),
        ("studies", ["110,120", "3,40,512"], "0,5", True),
        ("studies", ["1,2", "7"], "2.5", True),
    ],
)
def test_lists_of_numbers_stay_text(tmp_path, heading, cells, mass, warned):
    found, traits = column_of(tmp_path, heading, cells, mass=mass)
    assert (found, remarked(traits, "look like lists")) == (cells, warned)


@pytest.mark.parametrize(
    "settings", [{"delimiter": ";"}, {"mass": "0,5"}, {"decimal": "comma"}], ids=str
)
def test_decimal_commas_are_still_numbers(tmp_path, settings):
    assert column_of(tmp_path, "preference", ["110,120", "2,5"], **settings)[0] == [110.12, 2.5]


def test_a_list_does_not_decide_the_decimal_mark_of_another_column(tmp_path):
    with pytest.raises(WorkbenchError, match=r"'1,250' could be 1\.25 or 1250"):
        column_of(tmp_path, "References", ["12,45"], mass="1,250")


@pytest.mark.parametrize("code", ["-999", "-999.00", "-999,0", "−999", "-9999", "-9.99E+02"])
def test_missing_codes(tmp_path, code):
    assert column_of(tmp_path, "depth", [code, "-9.999", "999"])[0] == [None, -9.999, 999]


def test_a_decimal_that_is_no_list_outweighs_the_heading(tmp_path):
    assert column_of(tmp_path, "distance to source", ["1,5", "0,5"], ";")[0] == [1.5, 0.5]


def test_a_subgenus_is_not_the_genus(tmp_path):
    path = save(tmp_path, "x.csv", "subgenus,genus,species,mass\nOchlopoa,Poa,annua,1\n")
    assert list(read_traits(path).rows) == ["Poa annua"]


@pytest.mark.parametrize("title", ["Table one,Body mass,in grams", "Species,Mass,Later mass"])
@pytest.mark.parametrize("heading", ["Species", "name", "sp."])
def test_a_title_above_numeric_headings_gets_a_warning(tmp_path, title, heading):
    path = save(tmp_path, "x.csv", f"{title}\n{heading},2001,2002\nPoa annua,1,2\n")
    traits = read_traits(path, stored={"poa annua"})
    assert remarked(traits, "row 2: This row looks like the header, but row 1 was used")


def test_a_rank_of_species_is_not_a_header(tmp_path):
    path = save(tmp_path, "x.csv", "plant,rank,mass\nPoa annua,species,2\n")
    traits = read_traits(path, stored={"poa annua"})
    assert (traits.rows, traits.notes) == ({"Poa annua": {"rank": "species", "mass": 2}}, ())
