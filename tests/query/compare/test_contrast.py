"""The estimate, its interval and its p-value are of one quantity."""

import re

import pytest

from tests.manual import ROOT, run_line
from tests.query.compare.examples import matrix, noted, stored
from workbench import Scheme, WorkbenchError, plot_comparison, read_model

CASES = ROOT / "tests/cases"


def row_of(table, category="sexual"):
    return next(row for row in table if row["category"] == category)


def test_two_groups_of_species(bench):
    forms = {"herb": (0.5, 0.6, 0.7, 0.8), "tree": (0.1, 0.2, 0.3, 0.4)}
    models = [matrix(x, f"{f}{x}", f"{f}{x}", Form=f) for f, own in forms.items() for x in own]
    found = stored(bench, models).contrast("herb", "Tree", "Form")
    row, absent = row_of(found), row_of(found, "clonal")
    assert row["difference"] == row["common_difference"] == pytest.approx(0.4)
    assert 0 < row["ci_low"] < 0.4 < row["ci_high"] and row["p_value"] < 0.05 and row["sign_holds"]
    assert row["p_adjusted"] == pytest.approx(2 * row["p_value"])
    assert absent["p_value"] is absent["ci_low"] is None and not absent["sign_holds"]
    assert "same throughout" in absent["no_test"] and found.title.startswith("herb minus tree")
    assert noted(found, "no_test_possible", categories=["retrogression", "clonal", "mixed"])
    assert noted(found, "ancestry_ignored")
    with pytest.raises(WorkbenchError, match="Did you mean 'tree'"):
        bench.contrast("herb", "trees", "Form")


def test_groups_that_share_some_species(bench):
    bench.import_files(CASES / "pairs.json")
    bench.run()
    whole = bench.contrast("treated", "control", "g")
    row = row_of(whole, "stasis")
    assert row["difference"] == pytest.approx(-0.161, abs=5e-4)
    assert row["ci_low"] < row["difference"] < row["ci_high"] < 0 and row["p_value"] < 0.05
    assert noted(whole, "groups_overlap")
    paired = bench.contrast("treated", "control", "g", paired=True)
    row = row_of(paired, "stasis")
    assert row["difference"] == row["common_difference"] == pytest.approx(0.1)
    assert 0 < row["ci_low"] < 0.1 < row["ci_high"] and row["p_value"] < 0.05
    assert row["first_species"] == row["second_species"] == row["shared_units"]
    assert paired.left_out["reason"] == ["of a species in one group only"]


PLOTS = [
    *(matrix(0.1 * k + 0.2, f"b{k}", "a", f"plot{k}", fire="burnt") for k in range(1, 7)),
    *(matrix(0.1 * k, f"u{k}", "a", f"plot{k}", fire="unburnt") for k in range(1, 8)),
    matrix(0.1, "again", "a", "plot1", fire="unburnt"),
]


def test_within_one_species(bench):
    def burning(**options):
        return bench.contrast("burnt", "unburnt", "fire", **options)

    stored(bench, PLOTS)
    assert row_of(burning())["p_value"] is None and noted(burning(), "one_species_no_test")
    by_plot, by_model = row_of(burning(unit="population")), row_of(burning(unit="model"))
    assert (by_plot["difference"], by_plot["second_units"]) == (pytest.approx(0.55 - 0.4), 7)
    assert (by_model["difference"], by_model["second_units"]) == (pytest.approx(0.55 - 2.9 / 8), 8)
    paired = row_of(burning(unit="population", paired=True))
    guarded = row_of(burning(unit="population", method="guarded"))
    assert (
        paired["difference"] == pytest.approx(0.2) and paired["p_value"] < 0.05 < guarded["p_value"]
    )
    assert len(bench.compare("fire", unit="population").part("units", wide=True)) == 13


def test_pairs_within_populations_then_species(bench, monkeypatch):
    other = [matrix(x, f"z{x}", "z", fire=fire) for x, fire in ((0.5, "burnt"), (0.4, "unburnt"))]
    stored(bench, PLOTS + other)
    monkeypatch.setenv("WORKBENCH_DB", str(bench.path))
    printed = run_line("workbench contrast burnt unburnt --by fire --pair-within population")
    assert "within populations" in printed and " 15.00 " in printed
    by_plot = bench.contrast("burnt", "unburnt", "fire", paired=True, unit="population")
    assert row_of(by_plot)["difference"] == pytest.approx(1.3 / 7)
    assert noted(by_plot, "units_of_several_species")
    assert "--tree" not in " ".join(by_plot.notes)  # which is refused with --unit


def test_what_cannot_be_paired_is_refused(bench):
    stored(bench, [matrix(0.5, "a", "a", g="x"), matrix(0.4, "b", "b", g="y")])
    with pytest.raises(WorkbenchError, match="No species is in both groups"):
        bench.contrast("x", "y", "g", paired=True)
    with pytest.raises(WorkbenchError, match="No model is in both"):
        bench.contrast("x", "y", "g", paired=True, unit="model")


@pytest.fixture
def drawn_twice(bench):
    names = ("ages2", "ages20")
    return stored(
        bench, [read_model(CASES / f"{name}.toml").replace(species=name) for name in names]
    )


def test_a_difference_that_is_only_in_the_drawing_is_called_out(drawn_twice):
    found = drawn_twice.contrast("ages20", "ages2", "species")
    assert row_of(found)["difference"] > 0.6 and abs(row_of(found)["common_difference"]) < 1e-6
    assert "sexual (+61.9 to" in noted(found, "common_difference_shrinks")[0]
    assert noted(found, "uneven_age_classes", high="ages20", most=1)
    common = drawn_twice.compare(stages="common")
    assert common["elasticity"][2::5] == pytest.approx([0.375305] * 2, abs=1e-6)
    assert not noted(common, "uneven_age_classes")
    assert drawn_twice.list_models("'age_classified' in flags")["model"] == ["ages20"]


def test_where_common_stages_mean_nothing_there_is_no_common_difference(drawn_twice):
    slow = Scheme("slow", (("slow", "years > 2"),))
    cases = {"no_common_for_r0": {"measure": "r0"}}
    cases["no_common_for_scheme"] = {"scheme": slow, "include": "all"}
    for code, options in cases.items():
        found = drawn_twice.contrast("ages20", "ages2", "species", **options)
        assert set(found["common_difference"]) == {None} and noted(found, code)
        with pytest.raises(WorkbenchError, match="common"):
            drawn_twice.compare(stages="common", **options)


def test_notes_fit_the_scheme_and_the_measure(bench):
    aged = read_model(CASES / "ages20.toml").replace(species="aged", time_step=5)
    stored(bench, [aged, matrix(0.5, "staged", "staged")])
    assert noted(bench.compare(), "design_and_process")
    for scheme in ("silvertown", "length"):
        found = bench.compare(scheme=scheme)
        assert noted(found, "uneven_age_classes") and noted(found, "uneven_time_steps")
        words = " ".join([*found.notes, *plot_comparison(found).notes])
        assert not re.search("sexual|stasis|reproductive loops", words)

    by_process, by_length = (bench.compare(measure="r0", scheme=k) for k in ("process", "length"))
    assert all(note.severity == "info" for note in by_process.notes)
    assert noted(by_length, "uneven_age_classes_no_common")
    assert not re.search("--stages common|lower and upper", " ".join(by_length.notes))
