import pytest
from pytest import approx

import workbench as wb
from tests.examples import by_code
from tests.manual import invoke

CONTROL, BURNT = "MatrixTreatment == 'control'", "MatrixTreatment == 'burnt'"


@pytest.fixture
def plots(bench):
    def plot(name, rate, treatment, year, composite="Individual", species="Poa annua"):
        about = {"MatrixTreatment": treatment, "MatrixStartYear": year}
        about |= {"MatrixComposite": composite}
        return wb.Model(U=[[rate]], F=[[0.5]], name=name, species=species, metadata=about)

    models = [
        plot("c1", 0.2, "control", 2001),
        plot("c2", 0.4, "control", 2002),
        plot("published", 0.9, "control", 2001, "Mean"),
        plot("gap", float("nan"), "control", 2003),
        plot("b1", 0.7, "burnt", 2001),
        plot("other", 0.1, "burnt", 2001, species="Poa alpina"),
    ]
    bench.import_models(models, "plots")
    return bench


def test_a_mean_leaves_out_a_published_mean_and_says_what_went_in(plots):
    found = plots.ltre(
        reference_where=CONTROL, treatment_where=BURNT, where="species == 'Poa annua'"
    )
    assert found["difference"] == approx(0.4)
    used = {row["model"]: row["used"] for row in found["members"]}
    assert used == {"c1": True, "c2": True, "published": False, "gap": False, "b1": True}
    notes = by_code(found.notes)
    assert notes["side_is_mean"]["models"] == ["c1", "c2"]
    assert notes["sides_confounded"] == {"aspects": "years"}
    excluded = [note.values for note in found.notes if note.code == "side_models_excluded"]
    assert ["published"] in [own["models"] for own in excluded if "published mean" in own["reason"]]


def test_a_named_model_takes_the_side_that_is_not_selected(plots):
    for side, sign in (("--reference-where", ""), ("--treatment-where", "-")):
        done = invoke("ltre", "b1", side, CONTROL, "--db", plots.path, "--table", "loops")
        assert done.stdout.splitlines()[3].split()[:3] == ["1", "U", f"{sign}0.4"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"reference": "c1", "treatment_where": BURNT}, "different species.*Narrow it"),
        ({"reference": "c1", "treatment_where": "model == 'gap'"}, "selects no model"),
        ({"reference": "c1", "reference_where": CONTROL}, "both named and selected"),
        ({"reference": "c1", "treatment": "b1", "where": CONTROL}, "--where narrows"),
        ({"treatment": "b1"}, "no reference"),
    ],
)
def test_refusals(plots, arguments, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        plots.ltre(**arguments)


def test_files_need_no_store_and_results_are_not_read_as_models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("0,2\n0.5,0.2")
    (tmp_path / "b.csv").write_text("0,3\n0.4,0.2")
    for table in ("loops", "categories", "transitions"):
        done = invoke("ltre", "a.csv", "b.csv", "--sexual", "[1,]", "--table", table, "-o", "r.csv")
        assert done.exit_code == 0
        with pytest.raises(wb.WorkbenchError, match="result"):
            wb.read_models("r.csv")
    assert not (tmp_path / "workbench.sqlite").exists()
    assert "--set-rate" in invoke("ltre", "a.csv", "--set", "[2,1]=0.3").output


def test_only_the_file_that_is_unsplit_is_split(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.toml").write_text('U = "[0 0; .5 .8]"\nF = "[0 2; 0 0]"')
    (tmp_path / "b.csv").write_text("0,3\n0.5,0.8\n")
    for files in (("a.toml", "b.csv"), ("b.csv", "a.toml")):
        assert "UF" in invoke("ltre", *files, "--sexual", "[1,]", "--table", "loops").stdout
    assert "already split" in invoke("ltre", "a.toml", "a.toml", "--sexual", "[1,]").output
