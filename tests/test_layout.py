import inspect
import tomllib

import pytest

import workbench
from tests.manual import ROOT

SOURCES = list((ROOT / "workbench").rglob("*.py"))


def test_the_packages_are_those_that_are_shipped():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    folders = {".".join(path.parent.relative_to(ROOT).parts) for path in SOURCES}
    without_code = ("workbench.migrations", "workbench.seeds", "workbench.viz.report.assets")
    assert {
        each for each in folders ^ {*listed["packages"]} if not each.startswith(without_code)
    } == set()


def public_functions():
    values = [getattr(workbench, name) for name in workbench.__all__]
    methods = [each for name, each in inspect.getmembers(workbench.Workbench) if name[0] != "_"]
    return list(filter(inspect.isfunction, [*values, *methods]))


@pytest.mark.parametrize("function", public_functions(), ids=lambda each: each.__qualname__)
def test_a_public_function_is_described_and_names_its_keywords(function):
    kinds = {each.kind for each in inspect.signature(function).parameters.values()}
    assert function.__doc__ and inspect.Parameter.VAR_KEYWORD not in kinds


@pytest.mark.parametrize("name", ["compare", "contrast", "regress", "nearest", "report"])
def test_a_comparing_method_takes_every_field_of_a_question(name):
    keywords = inspect.signature(getattr(workbench.Workbench, name)).parameters
    no_use = {"method"} if name == "nearest" else set()  # it has no intervals or tests
    assert set(vars(workbench.Question())) - {"by", "paired", *no_use} <= keywords.keys()
