"""The catalogue and the code that uses it must agree."""

import ast
import re
from collections import Counter
from string import Formatter

import pytest

from tests.manual import ROOT
from workbench.diagnostics.catalogue import entries

CATALOGUE = ROOT / "workbench" / "diagnostics" / "catalogue"


@pytest.fixture(scope="module")
def nodes():
    """Every syntax node of the package outside the catalogue, with its file."""
    paths = [path for path in (ROOT / "workbench").rglob("*.py") if path.parent != CATALOGUE]
    return [(path, node) for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def blanks(text):
    return {re.split(r"[.\[]", name)[0] for _, name, _, _ in Formatter().parse(text or "") if name}


def codes_of(argument):
    """The codes that a first argument can have, where the source shows them."""
    if isinstance(argument, ast.IfExp):
        return codes_of(argument.body) + codes_of(argument.orelse)
    return [argument.value] if isinstance(argument, ast.Constant) else []


def test_every_call_names_an_entry_and_gives_all_its_values(nodes):
    faults = []
    for path, node in nodes:
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "message":
            given = {each.arg for each in node.keywords}
            for code in codes_of(node.args[0]):
                if code not in entries():
                    faults.append(f"{path.name}: there is no entry {code}")
                    continue
                wording = entries()[code].wording
                needed = blanks(wording.text) | blanks(wording.report)
                if None not in given and needed - given:
                    faults.append(f"{path.name}: {code} needs {needed - given}")
    assert faults == []


def test_every_entry_is_used(nodes):
    constants = {node.value for _, node in nodes if isinstance(node, ast.Constant)}
    assert entries().keys() - constants == set()


def test_no_code_has_two_entries():
    codes = Counter(
        key.value
        for path in CATALOGUE.glob("[a-z]*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Dict)
        for key in node.keys
    )
    assert codes and [code for code, count in codes.items() if count > 1] == []


def test_warnings_are_short():
    lengths = {
        code: len(entry.wording.text.split())
        for code, entry in entries().items()
        if entry.section == "WARNINGS"
    }
    assert lengths and {code: words for code, words in lengths.items() if words > 50} == {}
