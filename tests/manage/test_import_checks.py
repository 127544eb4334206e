import re
from pathlib import Path

import pytest

from tests.manual import invoke, run_line
from workbench import Workbench

MATRIX = "0,{}\n0.5,0.1\n"


@pytest.fixture(autouse=True)
def two_years(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for year, fertility in (("2019", 2), ("2020", 3)):
        Path(year, "data").mkdir(parents=True)
        for name in "xy":
            Path(year, "data", f"{name}.csv").write_text(MATRIX.format(fertility))


def remarks(*arguments):
    done = invoke("import", *arguments)
    assert done.exit_code == 0, done.output
    return done.stderr


def go_back(said):
    run_line(re.search(r"`(workbench restore .*?)`", said)[1])


def test_another_folder_of_the_same_name_is_remarked_on_with_the_way_back():
    assert not remarks("2019/data")
    assert "restore --import 1" in remarks("2020/data", "--dry-run")
    said = remarks("2020/data")
    paths = [str(Path(year, "data").resolve()) for year in ("2019", "2020")]
    assert all(path in said for path in paths) and Workbench().history()["path"] == paths
    go_back(said)
    assert Workbench().model("x").A[0, 1] == 2
    Path("2019/data/x.csv").write_text(MATRIX.format(4))
    assert not remarks("2019/data")


def test_it_is_said_once_though_a_model_is_still_from_the_first_folder():
    Path("2020/data/y.csv").write_text(MATRIX.format(2))
    assert not remarks("2019/data") and remarks("2020/data")
    Path("2020/data/y.csv").write_text(MATRIX.format(5))
    assert not remarks("2020/data/../data")


@pytest.mark.parametrize(
    ("kept", "forgotten"),
    [
        (["--sexual", "[1,2]"], ["--clonal", "[2,2]"]),
        ([], ["--transpose"]),
        ([], ["--elasticities"]),
    ],
)
def test_a_forgotten_option_is_named(kept, forgotten):
    Path("m.csv").write_text("0,0.4\n0.401,0.199\n")
    remarks("m.csv", *kept, *forgotten)
    before, said = Workbench().model("m"), remarks("m.csv", *kept)
    assert re.search(f"was read with .*{forgotten[0]}.* in import 1, but is now", said)
    assert forgotten[0] in Workbench().history("m")["options"][0]
    assert forgotten[0] in run_line("workbench history")
    go_back(said)
    assert Workbench().model("m") == before


def test_files_that_were_added_one_by_one_are_each_held_to_their_own_options():
    x, y = ("2019/data/x.csv", "--transpose"), ("2019/data/y.csv", "--sexual", "[1,]")
    for fertility in (2, 7):
        for file, *options in (x, y):
            Path(file).write_text(MATRIX.format(fertility))
            assert "restore" not in remarks(file, *options, "--add", "--collection", "c")
    assert "now comes from" in remarks(
        "2020/data/x.csv", "--transpose", "--add", "--collection", "c"
    )
