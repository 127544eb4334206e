"""A command line loads only the modules that it needs."""

import subprocess
import sys

import pytest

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
