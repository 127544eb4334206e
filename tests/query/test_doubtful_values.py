"""Implausible and infinite values, and the species on which a regression rests."""

import numpy as np
import pytest
from pytest import approx

import workbench as wb
from tests.query.compare.examples import matrix, noted, stored
from tests.query.regression.examples import store_tree


def perennial(name, survival, births=None, time_step=1):
    """With the default births, λ is 1 and the generation time is 1 / (1 − survival) steps."""
    births = 1 - survival if births is None else births
    return wb.Model(U=[[survival]], F=[[births]], name=name, species=name, time_step=time_step)


ORDINARY = [perennial(f"s{k}", 0.1 * k) for k in range(1, 9)]
SLOW, IMMORTAL = perennial("slow", 0.9999), perennial("immortal", 1, 0.5)


def test_the_flag_counts_years_and_follows_a_changed_time_step(bench):
    for step, flags in (
        (1, "implausible_generation"),
        (None, "implausible_generation"),
        (0.01, ""),
    ):
        model = SLOW.replace(time_step=step)
        assert stored(bench, [model]).list_models()["flags"] == [flags]
        assert wb.describe(model)["flags"] == flags
    assert wb.describe(perennial("decades", 0.995, time_step=10))["flags"]


@pytest.mark.parametrize("function", [wb.describe, wb.analyze, wb.r0, wb.loops, wb.life_history])
def test_one_model_is_warned_about_once(function):
    (note,) = noted(function(SLOW), "implausible_generation", name="slow")
    assert note.values["years"] == approx(10_000) and note.in_caption()
    assert not noted(function(ORDINARY[0]), "implausible_generation")


@pytest.mark.parametrize("function", [wb.describe, wb.analyze])
def test_an_infinite_r0_of_one_model(function):
    assert noted(function(IMMORTAL), "infinite_values", fields=["r0"])


def test_tables_and_fits_warn_about_the_fields_that_they_use(bench):
    stored(bench, [*ORDINARY, SLOW, IMMORTAL])
    answers = [
        lambda field: bench.list_models(fields=[field]),
        lambda field: bench.compare(fields=[field]),
        lambda field: bench.compare(field, bins=[0, 2, np.inf]),
        lambda field: bench.export("models"),
    ]
    for answer in answers:
        assert noted(answer("generation_years"), "implausible_generation", count=1, name="slow")
        (note,) = noted(answer("r0"), "infinite_values", names=["immortal"])
        assert note.severity == "warning"
    assert not noted(bench.compare(), "implausible_generation")
    found = bench.regress("sexual ~ log(generation_years)")
    assert noted(found, "implausible_generation")
    assert noted(found, "influential_units", species=["slow"])
    for found, severity in (
        (bench.regress("sexual ~ log(longevity_years)"), "warning"),
        (bench.compare(fields=["longevity"]), "warning"),
        (bench.list_models(fields=["longevity_years"]), "warning"),
        (wb.describe(SLOW), "info"),
    ):
        assert [each.severity for each in noted(found, "longevity_of_newborns")] == [severity]


@pytest.mark.parametrize("tree", [None, "made"])
def test_the_estimate_without_an_influential_species_is_that_of_a_new_fit(bench, tree):
    shares = (0.10, 0.22, 0.29, 0.41, 0.50, 0.58, 0.72, 0.05)
    stored(bench, [matrix(share, f"m{k}", f"s{k}", x=k) for k, share in enumerate(shares)])
    store_tree(bench, "(((s0:1,s1:1):1,(s2:1,s3:1):1):1,((s4:1,s5:1):1,(s6:1,s7:1):1):1);")
    found = bench.regress("sexual ~ x", tree=tree)
    without = bench.regress("sexual ~ x", tree=tree, where="x < 7")
    (note,) = noted(found, "influential_units", species=["s7"], term="x")
    assert note.values["estimate"] == approx(100 * found["estimate"][1])
    assert note.values["without"] == approx(100 * without["estimate"][1], 1e-6)
    assert f"s7 (Cook's distance {found.species['cooks_distance'][7]:.2f})" in note
    both = bench.regress("cbind(stasis, sexual) ~ x", tree=tree)
    assert [each.severity for each in noted(both, "influential_units")] == ["warning", "info"]
    assert noted(both, "influence_on_others")


def test_a_response_that_varies_in_one_species_only(bench):
    stored(bench, [matrix(0.9 if k == 5 else 0.2, f"m{k}", f"s{k}", x=k) for k in range(6)])
    assert noted(bench.regress("sexual ~ x"), "fit_rests_on_few", species=["s5"])


def test_a_distant_species_that_agrees_with_the_others_gives_no_warning(bench):
    points = {0: 0.11, 1: 0.11, 2: 0.14, 3: 0.17, 4: 0.17, 5: 0.21, 30: 0.72}
    stored(bench, [matrix(share, f"m{x}", f"s{x}", x=x) for x, share in points.items()])
    assert not noted(bench.regress("sexual ~ x"), "influential_units")


def test_an_implausible_mean_of_plausible_years_says_why_where_does_not_exclude_it(bench):
    def year(name, U):
        return wb.Model(U=U, F=[[0, 1e-4], [0, 0]], name=name, species="slow", time_step=1)

    # No year has both growth and reproduction, but their mean does.
    years = [year("a", [[0, 0], [0, 0.9999]]), year("b", [[0.9999, 0], [0, 0.9999]])]
    years.append(year("c", [[0, 0], [0.5, 0.9999]]).replace(F=np.zeros((2, 2))))
    stored(bench, [*ORDINARY, *years])
    options = {"where": "'implausible_generation' not in flags", "fields": ["generation_years"]}
    found = bench.compare(means=True, **options)
    assert noted(found, "implausible_generation") and noted(found, "where_ignores_means")
    assert not noted(bench.compare(**options), "where_ignores_means")
