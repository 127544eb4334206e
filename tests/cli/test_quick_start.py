"""A command line loads only the modules that it needs."""

import subprocess
import sys

import pytest
import typer

from workbench.cli.application import build_app

LIST_MODULES = """
import atexit, sys
from workbench.cli import main
atexit.register(lambda: print(*sys.modules))
main()
"""


def loaded_by(*arguments):
    command = [sys.executable, "-c", LIST_MODULES, *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    return set(done.stdout.splitlines()[-1].split())


@pytest.mark.parametrize(
    ("arguments", "needless"),
    [
        (["run"], "workbench.query.compare.pool"),
        (["compare", "--by", "Kingdom"], "workbench.query.regression"),
    ],
)
def test_an_everyday_command_loads_nothing_that_it_does_not_use(seeded, arguments, needless):
    unused = {"scipy", "numba", "alembic", "workbench.formats.source", needless}
    assert not unused & loaded_by(*arguments)


@pytest.mark.parametrize("arguments", [["--version"], ["compare", "--help"], ["import", "--help"]])
def test_help_and_version_load_no_numerical_or_database_library(arguments):
    assert not {"numpy", "sqlalchemy"} & loaded_by(*arguments)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("--db my.sqlite loops teasel", {"loops"}),
        ("plot teasel -o a.svg", {"plot graph"}),
        ("plot r0 teasel -o a.svg", {"r0", "plot r0", "plot graph"}),
        ("--help", set()),
    ],
)
def test_options_are_built_only_for_the_commands_that_are_named(line, expected):
    commands = dict(typer.main.get_command(build_app(line.split())).commands)
    commands |= {f"plot {name}": each for name, each in commands["plot"].commands.items()}
    assert "status" in commands
    assert {name for name, each in commands.items() if each.params} == expected
