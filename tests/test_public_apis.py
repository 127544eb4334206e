"""The package uses only the public API of its dependencies, since the rest can change."""

import ast

import pytest

from tests.manual import ROOT

STANDARD_LIBRARY = {"_asdict", "_exit", "_fields", "_make", "_replace"}
# Most submodules of these two are internal, although their names have no underscore.
DOCUMENTED_MODULES = {"numba": {"numba"}, "typer": {"typer", "typer.core"}}
UNDOCUMENTED = {"__base__", "__bases__", "registered_commands", "type_descriptor"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def defined_names(tree):
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.Name(id=name, ctx=ast.Store()):
                yield name
            case ast.Attribute(value=ast.Name(id="self"), attr=name, ctx=ast.Store()):
                yield name


def is_internal(module, names=()):
    package, *rest = module.split(".")
    undocumented = module not in DOCUMENTED_MODULES.get(package, {module})
    return package != "workbench" and (undocumented or any(map(is_private, [*rest, *names])))


def private_uses(tree, ours):
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=names):
                yield from (each.name for each in names if is_internal(each.name))
            case ast.ImportFrom(module=module, names=names, level=0):
                if is_internal(module, [each.name for each in names]):
                    yield module
            case ast.Attribute(attr=name):
                if name in UNDOCUMENTED or (is_private(name) and name not in ours):
                    yield name


def test_the_package_uses_no_private_names_of_other_packages():
    paths = [*ROOT.glob("workbench/**/*.py"), *ROOT.glob("migrations/**/*.py")]
    trees = {path: ast.parse(path.read_text("utf-8")) for path in paths}
    ours = STANDARD_LIBRARY.union(*map(defined_names, trees.values()))
    found = {(path.name, use) for path, tree in trees.items() for use in private_uses(tree, ours)}
    assert found == set()


@pytest.mark.parametrize(
    "code",
    [
        "from numba.core.caching import FunctionCache",
        "import typer._click",
        "from scipy.linalg import _flapack",
        "function._cache = None",
        "typer.BadParameter.__base__",
    ],
)
def test_a_private_use_is_detected(code):
    assert list(private_uses(ast.parse(code), STANDARD_LIBRARY))
