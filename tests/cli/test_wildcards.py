import os
import subprocess
import sys

import pytest
import typer
from typer.testing import CliRunner

from workbench import Workbench
from workbench.cli import app, wildcards


@pytest.fixture(autouse=True)
def windows(tmp_path, monkeypatch):
    monkeypatch.setattr(wildcards, "SHELL_EXPANDS", False)
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in ("a.csv", "b.csv", "[a].csv", "1"):
        (tmp_path / name).write_text("0,2\n0.5,0.3\n")


def expanded(name, *words):
    return wildcards.expand_arguments(
        list(words), typer.main.get_command(app).commands[name].params
    )


@pytest.mark.parametrize(
    "words",
    [
        ["import", "a.csv", "--sexual", "[1,]"],
        ["import", "a.csv", "--collection", "*"],
        ["import", "[a].csv", "missing*.csv"],
        ["sql", "*"],
        ["regress", "~ stages"],
    ],
)
def test_other_text_is_not_expanded(words):
    assert expanded(*words) == words[1:]


@pytest.mark.parametrize("name", ["import", "analyze", "traits", "tree", "show", "ltre"])
def test_file_arguments_are_expanded(name):
    assert expanded(name, "?.csv") == ["a.csv", "b.csv"]


def test_a_home_folder_is_expanded_in_an_option(tmp_path):
    assert os.path.samefile(expanded("compare", "--scheme", "~/a.csv")[1], tmp_path / "a.csv")


def test_import_expands_its_files_but_not_a_selection_of_entries():
    words = ["import", "--add", "~/?.csv", "--sexual", "[1,]", "--collection", "mine"]
    result = CliRunner().invoke(app, words)
    assert result.exit_code == 0, result.output
    assert [Workbench().model(name).name for name in "ab"] == ["a", "b"]


def test_typer_is_told_not_to_expand_arguments():
    program = "import workbench.cli as c; c.build_app = lambda _: lambda **k: print(k); c.main()"
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert "'windows_expand_args': False" in printed
