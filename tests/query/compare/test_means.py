import pytest

import workbench
from tests.examples import random_model
from tests.query.compare.examples import matrix, noted, sexual, stored
from workbench.diagnostics import codes_in
from workbench.pipeline import compute


def year(share, name, site="x", composite="Individual", **metadata):
    return matrix(share, name, "a", site, MatrixComposite=composite, **metadata)


YEARS = [year(0.6, "good"), year(0.3, "fair"), year(0, "barren")]


def test_the_bad_years_count_and_the_published_mean_does_not(bench):
    elsewhere = [year(0.5, "only", "y", "Mean"), year(0.9, "both", "x; y", "Mean")]
    stored(bench, [*YEARS, year(0.7, "published", "x", "Mean"), *elsewhere])
    plain = bench.compare()
    assert noted(plain, "means_beside_members", count=2)
    assert noted(plain, "bad_years_excluded", count=1)
    found = bench.compare(means=True)
    assert sexual(found) == pytest.approx({"a": (0.3 + 0.5) / 2})
    assert found.excluded["model"] == ["published", "both"] and sexual(found, "models") == {"a": 4}
    assert bench.status()["models"] == len(bench.export("models")) == 6


@pytest.mark.parametrize(
    "other",
    [
        year(0.9, "other", MatrixTreatment="Fire"),
        year(0.9, "other", StudiedSex="M"),
        year(0.9, "other").replace(time_step=2),
        year(0.9, "other").replace(stages=["adult"]),
    ],
)
def test_only_comparable_matrices_make_one_mean(bench, other):
    found = stored(bench, [*YEARS, other]).compare(means=True)
    assert sexual(found) == pytest.approx({"a": (0.3 + 0.9) / 2})


def test_it_is_the_mean_of_the_matrices_and_has_its_own_results(bench):
    members = [random_model(k, species="a", stage_kinds=["active"] * 5) for k in range(3)]
    mean = workbench.mean(members)
    stored(bench, members)
    for options in ({}, {"stages": "common"}, {"scheme": "length"}):
        found, expected = (
            bench.compare(means=True, **options),
            workbench.categories(mean, **options),
        )
        for column in ("elasticity", "lower", "upper"):
            assert found[column] == pytest.approx(expected[column], abs=1e-9)
    (group,) = set(bench.compare("growth_rate", means=True)["group"])
    assert float(group) == pytest.approx(workbench.describe(mean)["growth_rate"])


def test_no_mean_is_taken_across_groups(bench):
    late = [year(x, f"late{x}", era="late") for x in (0.7, 0.9)]
    early = [each.replace(metadata={**each.metadata, "era": "early"}) for each in YEARS]
    assert sexual(stored(bench, early + late).compare("era", means=True)) == pytest.approx(
        {"early": 0.3, "late": 0.8}
    )


def test_means_and_common_stages_are_computed_once_and_follow_their_models(bench, monkeypatch):
    def asked():
        return sexual(bench.compare(means=True, stages="common", scheme="groenendael"))["a"]

    stored(bench, [*YEARS, year(0.2, "y1", "y"), year(0.5, "y2", "y")])
    assert asked() == pytest.approx((0.3 + 0.35) / 2)
    before = bench.path.read_bytes()
    assert asked() and bench.path.read_bytes() == before

    bench.import_models(year(0.9, "good"), "mine", add=True)
    bench.run()
    matrices, original = set(), compute._rows_of_all

    def spy(task, subjects):
        matrices.update(each.job.matrix_id for each in subjects)
        return original(task, subjects)

    monkeypatch.setattr(compute, "_rows_of_all", spy)
    assert (
        asked() == pytest.approx((0.4 + 0.35) / 2) and len(matrices) == 2
    )  # the year and its mean
    assert bench.prune()["pruned"] == 1 and asked() == pytest.approx(0.375)
    bench.remove("mine")
    assert bench.sql("SELECT count(*) FROM matrix").rows == [(0,)]


REPLACED, TWICE = "means_partly_replaced", "means_may_count_twice"


def years(first, last):
    return {"MatrixStartYear": first, "MatrixEndYear": last}


@pytest.mark.parametrize(
    "mean, member, counts, code",
    [
        ({"site": "x", **years(1980, 2000)}, {"site": "x", **years(2015, 2016)}, True, None),
        ({"site": "x", **years(1984, 1987)}, {"site": "x", **years(1984, 1985)}, False, REPLACED),
        ({"site": "x", **years(1984, 1985)}, {"site": "x", **years(1984, 1985)}, False, None),
        ({"site": "Po; Cr"}, {"site": "Portes (Po)"}, False, REPLACED),
        ({"site": "Plot 1; Plot 2"}, {"site": "Plot 12"}, True, TWICE),
        ({"site": "Moor; east"}, {"site": "Moor; west"}, True, None),
    ],
)
def test_a_published_mean_gives_way_to_its_own_members_alone(bench, mean, member, counts, code):
    stored(bench, [year(0.3, "mean", composite="Mean", **mean), year(0.9, "one", **member)])
    found = bench.compare(means=True)
    assert ("mean" in found.models["model"]) == counts
    assert codes_in(found.notes) & {REPLACED, TWICE} == ({code} if code else set())


def test_bad_years_are_told_of_where_the_strict_preset_drops_them_first(bench):
    wild = {"MatrixCaptivity": "W", "MatrixTreatment": "Unmanipulated", "MatrixFec": "Yes"}
    good = workbench.Model(
        U="[0 0; .5 .8]", F="[0 2; 0 0]", name="good", species="a", time_step=1, metadata=wild
    )
    stored(bench, [good, good.replace(name="bad", F="[0 0; 0 0]")])
    found = bench.compare(preset="strict")
    assert found.excluded["reason"] == ["flagged reducible (preset)"]
    assert noted(found, "bad_years_excluded", count=1)


def test_years_that_the_groups_keep_out_of_a_mean_are_told_of(bench):
    dated = [
        each.replace(metadata={**each.metadata, "MatrixStartYear": 2001 + k})
        for k, each in enumerate(YEARS)
    ]
    found = stored(bench, dated).compare("MatrixStartYear > 2000", means=True)
    assert noted(found, "means_split_by_fields", fields=["MatrixStartYear"])
    assert noted(found, "many_bad_years_outside_means", count=1)[0].severity == "warning"
    others = [year(0.5, f"other{k}", f"site{k}", MatrixStartYear=2001) for k in range(10)]
    found = stored(bench, dated + others).compare("MatrixStartYear > 2000", means=True)
    assert noted(found, "bad_years_outside_means", count=1)[0].severity == "info"


@pytest.mark.parametrize("options", [{"stages": "common"}, {"scheme": "length"}])
def test_a_mean_has_its_process_shares_as_fields_under_any_scheme(bench, options):
    found = stored(bench, YEARS).compare("sexual_share > 0.2", means=True, **options)
    assert set(found["group"]) == {"TRUE"} and not found.excluded
    assert "stale" not in " ".join(bench.compare("growth_rate", means=True, **options).notes)


def test_the_report_takes_its_means_within_the_groups_that_it_chooses(bench, tmp_path):
    typed = [year(share, f"y{share}", OrganismType="Tree") for share in (0.2, 0.4)]
    stored(bench, [*typed, year(0.9, "untyped")])
    assert bench.report(tmp_path / "page.html", means=True)["counted"] == 2


def test_a_stochastic_comparison_does_not_warn_about_years_that_it_includes(bench):
    wild = {"MatrixCaptivity": "W", "MatrixTreatment": "Unmanipulated", "MatrixFec": "Yes"}
    good = workbench.Model(
        U="[0 0; .5 .8]", F="[0 2; 0 0]", name="good", species="a", time_step=1, metadata=wild
    )
    stored(bench, [good, good.replace(name="bad", F="[0 0; 0 0]")])
    bench.environment("both", ["good", "bad"], steps=1000)
    bench.run(jobs=1)
    found = bench.compare(preset="strict", kind="stochastic")
    assert set(found.models["model"]) == {"both"}
    assert "bad_years_excluded" not in codes_in(found.notes)


@pytest.mark.parametrize("bad_is_periodic", [True, False])
def test_means_are_not_advised_for_periodic_models(bench, bad_is_periodic):
    wild = {"MatrixCaptivity": "W", "MatrixTreatment": "Unmanipulated", "MatrixFec": "Yes"}
    about = {"species": "a", "time_step": 1, "metadata": wild}
    good = workbench.Model(U="[0 0; .5 .8]", F="[0 2; 0 0]", name="good", **about)
    bad = good.replace(name="bad", F="[0 0; 0 0]")
    good = workbench.Model(phases=[good.projections[0]] * 2, name="good", **about)
    if bad_is_periodic:
        bad = workbench.Model(phases=[bad.projections[0]] * 2, name="bad", **about)
    preset = {} if bad_is_periodic else {"preset": "strict"}
    found = stored(bench, [good, bad]).compare(kind="periodic", **preset)
    assert set(found.models["model"]) == {"good"} and "--means" not in " ".join(found.notes)
    assert ("many_bad_years_outside_means" in codes_in(found.notes)) == bad_is_periodic
