"""The independent regressions, through `regress`."""

import json
import shutil

import pytest

from workbench import Workbench

COLUMNS = {"p": "p_value"} | {
    name: name for name in ("estimate", "standard_error", "lower", "upper")
}


@pytest.fixture(scope="module")
def with_trees(real, reference, tmp_path_factory):
    bench = Workbench(shutil.copy(real.path, tmp_path_factory.mktemp("trees")))
    for path in (reference / "data" / "trees").glob("*.tre"):
        bench.import_tree(path, path.stem)
    return bench


@pytest.mark.parametrize("case", range(3))
def test_the_expected_regressions(with_trees, reference, case):
    wanted = json.loads((reference / "expected" / "regressions.json").read_text())[case]
    tree = wanted["tree"] and wanted["tree"].removesuffix(".tre")
    found = with_trees.regress(
        wanted["formula"], tree=tree, where=wanted["where"], preset=wanted["preset"]
    )
    assert found["term"] == [term["term"] for term in wanted["terms"]]
    assert set(found["species"]) == {wanted["species"]}
    assert found["pagel_lambda"][0] == pytest.approx(wanted["pagel_lambda"], abs=0.01)
    for key, column in COLUMNS.items():
        assert found[column] == pytest.approx([term[key] for term in wanted["terms"]], abs=0.002)
