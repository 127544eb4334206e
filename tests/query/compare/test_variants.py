"""Stationary shares, and the common stages with trimmed births."""

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from workbench.analysis.graph.common_stages import main_breeders

U = "[0 0; 0.5 0.8]"
TRIMMED = {"stages": "common", "trim_births": True}


def store(folder, *models):
    bench = wb.Workbench(folder / "store.sqlite")
    bench.import_models(models, "own")
    assert bench.run()["failed"] == 0
    return bench


def model(name, U=U, **parts):
    return wb.Model(U=U, name=name, **{"species": f"Planta {name}"} | parts)


def shares(bench, category="sexual", **options):
    rows = bench.export("categories", **options)
    return {row["model"]: row["elasticity"] for row in rows if row["category"] == category}


@pytest.fixture(scope="module")
def simple(tmp_path_factory):
    return store(
        tmp_path_factory.mktemp("simple"),
        model("steady", F="[0 0.4; 0 0]"),
        model("growing", F="[0 0.6; 0 0]"),
        model("precocious", F="[1e-9 0.4; 0 0]"),
    )


@pytest.mark.parametrize(
    ("stationary", "trim_births", "wanted"),
    [
        (False, False, [1 / 3, 0.410232, 1 / 6]),
        (True, False, [1 / 3, 1 / 3, 1 / 6]),
        (False, True, [1 / 3, 0.410232, 1 / 3]),
        (True, True, [1 / 3, 1 / 3, 1 / 3]),
    ],
)
def test_the_sexual_share_of_two_stages(simple, stationary, trim_births, wanted):
    options = {"stages": "common", "stationary": stationary, "trim_births": trim_births}
    assert list(shares(simple, **options).values()) == pytest.approx(wanted, abs=1e-6)
    found = simple.compare(**options)
    compared = [row["elasticity"] for row in found if row["category"] == "sexual"]
    assert compared == pytest.approx(wanted[1:] + wanted[:1], abs=1e-6)
    assert ("stationary" in found.title, "trimmed" in found.title) == (stationary, trim_births)


@pytest.mark.parametrize("stages", ["published", "common"])
@pytest.mark.parametrize("scheme", ["process", "length", "silvertown"])
def test_shares_and_bounds_are_those_of_the_scaled_matrix(tmp_path, scheme, stages):
    U, F, C = np.random.default_rng(1).random((3, 4, 4)) * np.array([0.2, 1, 0.3])[:, None, None]
    F[:, 0] = C[:, 0] = 0
    r0 = max(abs(np.linalg.eigvals((F + C) @ np.linalg.inv(np.eye(4) - U))))
    bench = store(tmp_path, model("full", U, F=F, C=C))
    found = bench.export("categories", scheme=scheme, stages=stages, stationary=True)
    wanted = wb.categories(wb.Model(U=U, F=F / r0, C=C / r0), scheme, stages=stages)
    compared = bench.compare(scheme=scheme, stages=stages, stationary=True)
    for column in ("elasticity", "lower", "upper"):
        assert found[column] == pytest.approx(wanted[column], abs=1e-9)
        assert compared[column] == pytest.approx(wanted[column], abs=1e-9)


def test_the_class_that_sets_r0_is_used_and_models_without_one_are_counted(tmp_path):
    bench = store(
        tmp_path,
        model("switch", "[0 0; 0 0.8]", F="[2 0; 0 0.6]"),  # λ is 2 and 1.4; R0 is 2 and 3
        model("declining", "[0.2 0; 0.1 0.9]", F="[0.1 0; 0 0]"),
        model("absorbing", "[0.5 0; 0.1 1]", F="[2 0; 0 0]"),
        model("tied", "[0 0; 0 0.5]", F="[2 0; 0 1]"),
        model("sterile", F="[0 0; 0 0]"),
        model("immortal", "[0 0; 0.5 1]", F="[0 1; 0 0]"),
        wb.Model("[0 1; 0.5 0.8]", name="unsplit", species="Planta unsplit"),
    )
    wanted = {"switch": 0.2, "declining": 0.8, "absorbing": 0.5}
    assert shares(bench, stationary=True) == pytest.approx(wanted)
    assert "4 models" in bench.export("categories", stationary=True).notes[-1]
    found = bench.compare(stationary=True, include="all")
    assert {row["reason"]: row["models"] for row in found.left_out} == {
        "classes tie for R0": 1,
        "R0 is absent, zero or infinite": 3,
    }
    assert bench.compare(stationary=True).provenance["models_counted"] == 3


def test_the_mean_is_made_stationary_and_not_its_members(tmp_path):
    place = {"species": "Planta una", "metadata": {"MatrixPopulation": "A"}}
    bench = store(
        tmp_path,
        model("good", "[0 0; 0.5 0.9]", F="[0 2; 0 0]", **place),
        model("bad", "[0 0; 0.5 0.7]", F="[0 0; 0 0]", **place),
    )
    found = bench.compare(stationary=True, means=True)
    assert found["elasticity"][:3] == pytest.approx([2 / 3, 0, 1 / 3])


def test_a_regression_uses_the_stationary_shares(tmp_path):
    survivals = np.array([0.2, 0.5, 0.6, 0.8])
    models = [
        model(f"m{x}", [[0, 0], [0.5, x]], F="[0 3; 0 0]", metadata={"x": x})
        for x in survivals.tolist()
    ]
    fit = store(tmp_path, *models).regress("stasis ~ x", stationary=True)
    # With λ = 1, the share of stasis is survival / (2 − survival).
    line = stats.linregress(survivals, survivals / (2 - survivals))
    assert fit["estimate"] == pytest.approx([line.intercept, line.slope])


def test_a_stationary_class_is_trimmed_by_its_own_stable_distribution(tmp_path):
    # The first stage sets λ, but the other two set R0.
    U, F = "[0 0 0; 0 0 0; 0 0.5 0.8]", "[2 0 0; 0 1e-9 1.2; 0 0 0]"
    bench = store(tmp_path, model("late", U, F=F))
    assert shares(bench, stationary=True, stages="common") == pytest.approx({"late": 1 / 6})
    assert shares(bench, stationary=True, **TRIMMED) == pytest.approx({"late": 1 / 3})


def test_the_common_column_of_a_contrast_is_stationary_too(simple):
    found = simple.contrast("Planta growing", "Planta precocious", "species", stationary=True)
    assert found["difference"][2] == pytest.approx(0, abs=1e-6)
    assert found["common_difference"][2] == pytest.approx(1 / 6, abs=1e-6)


@pytest.mark.parametrize(
    ("births", "kept"),
    [
        ([95, 5, 0], [1, 0, 0]),
        ([3, 93, 4], [0, 1, 1]),
        ([3, 94, 3], [1, 1, 1]),
        ([2, 96, 2], [0, 1, 0]),
        ([0, 0], [0, 0]),
    ],
)
def test_at_most_five_percent_of_births_are_trimmed(births, kept):
    assert main_breeders(np.array(births) / 7).tolist() == kept


def test_births_are_sexual_and_clonal_at_the_stable_stage_distribution(tmp_path):
    bench = store(
        tmp_path,
        model("clonal", F="[1e-9 0; 0 0]", C="[0 0.4; 0 0]"),
        # Juveniles have 1% of the adults' fecundity, but they are 100 times as numerous.
        model("numerous", "[0 0; 0.005 0.5]", F="[0.5 50; 0 0]"),
    )
    assert shares(bench, "clonal", **TRIMMED)["clonal"] == pytest.approx(1 / 3)
    assert shares(bench, **TRIMMED)["numerous"] == shares(bench, stages="common")["numerous"]


@pytest.mark.parametrize("periodic", [True, False])
def test_births_are_trimmed_in_a_changing_environment(tmp_path, periodic):
    def changing(name, early):
        years = [wb.Projection(U=U, F=[[early, k], [0, 0]]) for k in (1, 2)]
        if periodic:
            return wb.Model(phases=years, name=name)
        return wb.Model(states=years, probabilities=[0.5, 0.5], steps=2000, name=name)

    bench = store(tmp_path, changing("plain", 0), changing("precocious", 1e-9))
    plain = shares(bench, stages="common")["plain"]
    assert shares(bench, **TRIMMED) == pytest.approx({"plain": plain, "precocious": plain})
    assert shares(bench, stationary=True) == {}


def test_variants_stay_out_of_views_and_status_and_follow_their_model(tmp_path):
    bench = store(tmp_path, model("one", F="[0 0.6; 0 0]"))

    def visible():
        views = [bench.sql(f"SELECT * FROM {name}") for name in ("categories", "common_categories")]
        return [each.rows for each in (*views, bench.status().tables["pipelines"])]

    before = visible()
    assert shares(bench, stationary=True) == shares(bench, stationary=True, **TRIMMED)
    assert visible() == before
    assert not [name for name, *_ in before[2] if "stationary" in name or "trimmed" in name]
    bench.import_models(model("one", "[0 0; 0.5 0.5]", F="[0 3; 0 0]"), "own")
    assert shares(bench, stationary=True) == {}
    bench.run()
    assert shares(bench, stationary=True) == pytest.approx({"one": 2 / 3})


def test_figures_searches_and_the_report_name_the_variant(simple, tmp_path):
    figure = wb.plot_comparison(simple.compare(stationary=True, **TRIMMED))
    text = " ".join(each.get_text() for each in figure.findobj(lambda x: hasattr(x, "get_text")))
    assert "stationary" in text
    assert "trimmed" in text
    assert "stationary" in simple.nearest("Planta steady", stationary=True).title
    simple.report(tmp_path / "page.html", stationary=True, **TRIMMED)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "on the common stages with trimmed births, made stationary" in page
    assert "on the stages as published, made stationary" in page


def test_options_that_would_do_nothing_are_refused(simple):
    with pytest.raises(wb.WorkbenchError, match="needs --stages common"):
        simple.compare(trim_births=True)
    with pytest.raises(wb.WorkbenchError, match="does not change the shares of R0"):
        simple.compare(stationary=True, measure="r0")
    with pytest.raises(wb.WorkbenchError, match="only to `export categories`"):
        simple.export("loops", stationary=True)
    with pytest.raises(wb.WorkbenchError, match="--stationary changes only the categories"):
        simple.regress("r0 ~ growth_rate", stationary=True)
