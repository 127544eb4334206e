"""Updates between real releases, and the pages of the manual that use them."""

import shutil

import pytest

from tests.manual import run_page
from workbench import Workbench, WorkbenchError
from workbench.diagnostics import message

CURRENT = "COMPADRE_v.6.23.5.0.RData"
TREE = "COMPADRE-COMADRE_Phylo_June_16_2019.tre"


def test_the_same_file_again_changes_nothing(real, reference):
    assert real.import_files(reference / "data" / CURRENT).rows == [("compadre", 0, 0, 8994, 0)]
    assert real.run()["computed"] == 0 and len(real.history()) == 2


def test_each_release_recomputes_only_matrices_whose_numbers_are_new(bench, reference):
    seen = set()
    for version, count in (("5.0.0", 9121), ("5.0.1", 9121), ("6.23.5.0", 8994)):
        bench.import_files(
            reference / "data" / f"COMPADRE_v.{version}.RData", replace=version[0] == "6"
        )
        numbers = [model.numbers_digest for model in bench.models()]
        new = sum(each not in seen for each in numbers)
        assert len(numbers) == count and (not seen or new < count / 2)
        assert dict(bench.run(only="elasticity").facts) == {
            "computed": new,
            "reused": count - new,
            "failed": 0,
        }
        seen.update(numbers)


def test_the_oldest_release_runs(bench, reference):
    bench.import_files(reference / "data" / "COMPADRE_v.3.2.1.RData")
    assert bench.run(only="r0")["failed"] == 0
    assert dict(bench.fields("status").rows)["negative_values"] == 1


def test_two_releases_never_share_a_collection(bench, reference):
    with pytest.raises(WorkbenchError, match="counted twice"):
        bench.import_files(
            reference / "data" / "COMPADRE_v.3.2.1.RData", reference / "data" / CURRENT
        )
    assert not bench.path.exists()


def check_tree_effects_given_generation_time(bench):
    """The tutorial quotes this fit in a table, without a command of its own."""
    fit = bench.regress(
        "cbind(stasis, sexual) ~ OrganismType + log(stages) + log(generation_years)",
        tree="plants",
        reml=True,
        preset="strict",
        means=True,
        stages="common",
        where="OrganismType in ('Tree', 'Herbaceous perennial')",
    )
    effects = [row["estimate"] for row in fit if row["term"] == "OrganismTypeTree"]
    assert effects == pytest.approx([0.085, 0.045], abs=0.0005)


@pytest.mark.parametrize("page", ["tutorial", "environments"])
def test_the_manual_on_real_data(page, real, reference, mirror, tmp_path, monkeypatch):
    shutil.copy(reference / "data" / CURRENT, mirror)
    shutil.copy(real.path, tmp_path)
    shutil.copy(reference / "data" / "trees" / TREE, tmp_path)
    monkeypatch.chdir(tmp_path)
    remarks = run_page(f"docs/{page}.md")
    if page == "tutorial":
        assert [(line, text) for line, text in remarks if len(text.split()) > 80] == []
        first = next(text for line, text in remarks if line.startswith("workbench contrast"))
        assert f"Warning: {message('means_beside_members', count=531)}" in first
        check_tree_effects_given_generation_time(Workbench(tmp_path / real.path.name))
