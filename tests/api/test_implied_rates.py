"""The vital rates that a matrix implies: for one model, as fields, and in a triangle."""

import numpy as np
import pytest
from matplotlib.patches import Polygon
from pytest import approx

import workbench as wb
from tests.examples import random_model
from tests.query.compare.examples import noted
from workbench.api.implied_rates import implied_rates
from workbench.results.units import RATE_ELASTICITIES

# Stage 1 has no stasis, 2 has survival above 1, 3 has a single fate, and 4 has no survival.
AWKWARD = wb.Model(
    U="[0 .1 0 0; .5 .3 0 0; .1 .7 0 0; 0 0 .5 0]",
    F="[0 1 2 3; 0 0 0 0; 0 0 0 0; 0 0 0 0]",
    C="[0 .2 0 0; 0 .1 0 0; 0 0 0 0; 0 0 0 0]",
    name="awkward",
    species="Genus awkward",
)
DEAD_END = wb.Model(U="[.2 0 0; .3 .5 0; 0 .2 .4]", F="[0 2 0; 0 0 0; 0 0 0]", name="dead_end")
MODELS = [AWKWARD, DEAD_END, *(random_model(k, 2 + k) for k in range(4))]
UNSPLIT = wb.Model("[0 2; .5 .1]", name="unsplit", species="Genus unsplit")
SEASONS = wb.Model(phases=[AWKWARD.projections[0]] * 2, name="seasons", species="Genus awkward")


def growth_rate_after(model, rate, stage, change):
    """Raise one vital rate by a proportion, and keep the other rates as they are."""
    j, A = stage - 1, model.A.copy()
    later = np.arange(len(A)) - j
    moved = {"growth": model.U[:, j] * (later > 0), "shrinkage": model.U[:, j] * (later < 0)}
    others = {"survival": model.A, "fecundity": model.F, "clonality": model.C}
    A[:, j] += change * (moved[rate] if rate in moved else others[rate][:, j])
    if rate in moved:
        A[j, j] -= change * moved[rate].sum()
    return np.linalg.eigvals(A).real.max()


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_derivatives_match_finite_differences(model):
    rows = [row for row in implied_rates(model) if row["sensitivity"] is not None]
    assert len(rows) > 2
    for row in rows:
        low, middle, high = (
            growth_rate_after(model, row["rate"], row["stage"], step) for step in (-1e-6, 0, 1e-6)
        )
        slope = (high - low) / 2e-6
        assert row["elasticity"] == approx(slope / middle, abs=1e-7)
        assert row["sensitivity"] * row["value"] == approx(slope, abs=1e-7)


def test_rates_are_conditional_on_survival_unless_there_is_none():
    table = implied_rates(AWKWARD)
    assert dict(zip(table["parameter"], table["value"], strict=True)) == approx(
        {f"survival of {j}": value for j, value in enumerate((0.6, 1.1, 0.5, 0), 1)}
        | {"growth of 1": 1, "growth of 2": 7 / 11, "growth of 3": 1, "shrinkage of 2": 1 / 11}
        | {"fecundity of 2": 1 / 1.1, "fecundity of 3": 4, "fecundity of 4": 3}
        | {"clonality of 2": 3 / 11}
    )
    fixed = {row["parameter"]: row["elasticity"] for row in table if row["sensitivity"] is None}
    assert fixed == {"survival of 4": 0, "growth of 3": 0}
    assert noted(table, "post_breeding_assumed")
    assert "above 1 in stage 2." in noted(table, "implied_survival_over_one")[0]
    assert not noted(implied_rates(DEAD_END), "implied_survival_over_one")


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (UNSPLIT, "no usable split"),
        (SEASONS, "not one constant matrix"),
        (wb.Model(U="[0 0; .5 0]", F="[0 0; 1 0]"), "no_loops"),
    ],
)
def test_a_model_without_vital_rates_is_refused(model, reason):
    with pytest.raises(wb.WorkbenchError, match=reason):
        implied_rates(model)


def summed(model):
    rows = list(implied_rates(model))
    return [
        sum(row["elasticity"] for row in rows if name.startswith(row["rate"]))
        for name in RATE_ELASTICITIES
    ]


@pytest.fixture
def filled(bench):
    bench.import_models([*MODELS, UNSPLIT, SEASONS], "mine")
    assert bench.run()["failed"] == 0
    return bench


def test_the_fields_are_the_sums_over_stages(filled):
    stored = {row["model"]: [row[n] for n in RATE_ELASTICITIES] for row in filled.export("models")}
    assert stored.pop("unsplit") == stored.pop("seasons") == [None] * 5
    assert stored == {model.name: approx(summed(model)) for model in MODELS}
    listed = filled.list_models("shrinkage_elasticity < 0", fields=["shrinkage_elasticity"])
    assert "awkward" in listed["model"] and "shrinkage_elasticity (ratio)" in listed.text()
    assert "post-breeding" in listed.printed()[0].notes[0]


def test_with_means_the_fields_are_those_of_the_mean_matrix(bench):
    years = [AWKWARD, AWKWARD.replace(F=9 * AWKWARD.F, name="good")]
    bench.import_models([each.replace(metadata={"MatrixPopulation": "a"}) for each in years], "m")
    bench.run()
    row, *_ = bench.compare(means=True, fields=RATE_ELASTICITIES).species
    wanted = summed(AWKWARD.replace(F=5 * AWKWARD.F))
    assert [row[name] for name in RATE_ELASTICITIES] == approx(wanted)


def triangle(bench, **options):
    asked = {"kind": "constant", "fields": RATE_ELASTICITIES} | options
    return wb.plot_ternary(bench.compare(**asked), vital_rates=True)


def test_the_triangle_adds_absolute_elasticities_and_rescales_them(filled):
    figure = triangle(filled, species=["Genus awkward"])
    (outline,) = (each for each in figure.artists if isinstance(each, Polygon))
    (point,) = (each for each in figure.artists if each.get_gid() == "species")
    corners = np.vstack([outline.get_xy()[:3].T, np.ones(3)])
    survival, growth, shrinkage, sexual, clonal = summed(AWKWARD)
    wanted = np.array([growth - shrinkage, survival, sexual + clonal])
    assert shrinkage < 0 < growth
    assert np.linalg.solve(corners, [*point.get_xydata()[0], 1]) == approx(wanted / wanted.sum())
    assert "post-breeding" in " ".join(figure.notes)


def test_the_triangle_refuses_models_and_options_without_vital_rates(filled):
    for options, error in [
        ({"fields": ()}, "needs a comparison made with"),
        ({"kind": "all"}, "Leave out --kind"),
        ({"stages": "common"}, "Leave out --stages"),
        ({"include": ["all"]}, "Leave out --include unclassified"),
    ]:
        with pytest.raises(wb.WorkbenchError, match=error):
            triangle(filled, **options)
    filled.import_models(random_model(9), "more")
    filled.run(only="bounds")
    with pytest.raises(wb.WorkbenchError, match="stale for 1 model"):
        triangle(filled)


def test_the_triangle_does_not_advise_the_common_stages_that_it_refuses(bench):
    ages = wb.Model(U="[0 0 0; .5 0 0; 0 .5 0]", F="[0 2 3; 0 0 0; 0 0 0]", species="Genus aged")
    bench.import_models([AWKWARD, ages.replace(name="aged")], "m")
    bench.run()
    comparison = bench.compare("species", kind="constant", fields=RATE_ELASTICITIES)
    assert noted(comparison, "uneven_age_classes")
    remarks = " ".join(wb.plot_ternary(comparison, vital_rates=True).remarks)
    assert "'age_classified' not in flags" in remarks and "--stages common" not in remarks
