"""Which method a comparison uses, and what it says about that method."""

import pytest
from scipy import stats

from tests.manual import run_line
from tests.query.compare.examples import matrix, noted, stored
from workbench import WorkbenchError, plot_comparison, plot_contrast

SITES = {"open": (0.237, 0.251, 0.262, 0.270), "shaded": (0.31, 0.35, 0.33, 0.38)}


def sexual(table):
    return next(row for row in table if row["category"] == "sexual")


@pytest.fixture
def sites(bench):
    own = [(habitat, x) for habitat, shares in SITES.items() for x in shares]
    return stored(bench, [matrix(x, f"m{x}", "a", f"s{x}", habitat=h) for h, x in own])


def species(bench, groups):
    own = [(group, name, x) for group, shares in groups.items() for name, x in shares.items()]
    return stored(bench, [matrix(x, f"{g}{name}", name, g=g) for g, name, x in own])


def test_the_default_within_one_species_is_t(sites):
    found = sites.compare("habitat", unit="population")
    expected = stats.ttest_1samp(SITES["open"], 0).confidence_interval()
    assert (sexual(found)["ci_low"], sexual(found)["ci_high"]) == pytest.approx(tuple(expected))
    assert found.provenance["method"] == "t" and not noted(found, "too_skewed_for_method")
    assert noted(found, "guarded_where_constant", categories=["retrogression", "clonal", "mixed"])
    assert "one-sample t interval" in " ".join(plot_comparison(found).notes)
    guarded = sites.compare("habitat", unit="population", method="guarded")
    assert sexual(guarded)["ci_high"] > 0.55 and guarded.provenance["method"] == "guarded"
    tested = sites.contrast("open", "shaded", "habitat", unit="model")
    welch = stats.ttest_ind(*SITES.values(), equal_var=False)
    assert sexual(tested)["p_value"] == pytest.approx(welch.pvalue)
    assert "Welch's t test" in " ".join(plot_contrast(tested).notes)


def test_the_report_names_its_method(sites, tmp_path):
    sites.report(tmp_path / "page.html", "habitat", unit="population")
    assert "Intervals are Student's t intervals" in (tmp_path / "page.html").read_text("utf-8")


def test_permutation_with_few_units(sites):
    found = sites.compare("habitat", unit="population", method="permutation")
    assert (sexual(found)["ci_low"], sexual(found)["ci_high"]) == (0, 1)
    assert noted(found, "too_few_to_permute")
    tested = sites.contrast("open", "shaded", "habitat", unit="population", method="permutation")
    assert sexual(tested)["p_value"] == pytest.approx(2 / 70)
    assert not noted(tested, "too_few_to_permute")


def test_the_default_across_species_is_guarded_and_says_when_it_is_weak(bench):
    species(bench, {g: dict(zip("abcd", own, strict=True)) for g, own in SITES.items()})
    assert bench.compare("g", unit="population").provenance["method"] == "guarded"
    found = bench.contrast("open", "shaded", "g", paired=True)
    assert found.provenance["method"] == "guarded" and noted(found, "guarded_method")
    assert noted(found, "guarded_is_weak", categories=["stasis", "sexual"])
    asked = bench.contrast("open", "shaded", "g", paired=True, method="guarded")
    assert asked.rows == found.rows and not noted(asked, "guarded_is_weak")
    by_t = bench.contrast("open", "shaded", "g", paired=True, method="t")
    assert sexual(by_t)["p_value"] == pytest.approx(stats.ttest_rel(*SITES.values()).pvalue)
    assert noted(by_t, "standard_method", name="the paired t test")


def test_skewed_and_overlapping_groups(bench):
    skewed = {"a": 0.1, "b": 0.11, "c": 0.12, "d": 0.9}
    species(bench, {"x": skewed, "y": {"c": 0.4, "d": 0.5, "e": 0.6}})
    found = bench.contrast("x", "y", "g", method="t")
    assert noted(found, "standard_method", name="the t test for partially overlapping samples")
    for result in found, bench.compare("g", method="t"):
        assert noted(result, "too_skewed_for_method", categories=["stasis", "sexual"])
    assert not noted(bench.compare("g"), "too_skewed_for_method")
    with pytest.raises(WorkbenchError, match="Use --method t"):
        bench.contrast("x", "y", "g", method="permutation")


def test_the_option_is_never_ignored_silently(bench, tmp_path, monkeypatch):
    shares = {"x": {"a": 0.1, "b": 0.3, "c": 0.2}, "y": {"d": 0.5, "e": 0.4, "f": 0.7}}
    species(bench, shares)
    monkeypatch.setenv("WORKBENCH_DB", str(bench.path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "six.nwk").write_text("(((a:1,d:1):1,b:2):1,((c:1,e:1):1,f:2):1);")
    run_line("workbench tree six.nwk")
    for found in (
        bench.regress("sexual ~ g", method="permutation"),
        bench.contrast("x", "y", "g", tree="six", method="permutation"),
    ):
        assert noted(found, "method_ignored") and found.provenance["method"] == "least squares"
    assert not noted(bench.regress("sexual ~ g"), "method_ignored")
    with pytest.raises(TypeError, match="method"):
        bench.nearest("a", method="t")
