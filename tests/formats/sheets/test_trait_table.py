import pytest

from tests.formats.samples import lines, remarked, save, save_workbook
from workbench.errors import WorkbenchError
from workbench.formats.sheets.trait_table import read_traits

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
