import numpy as np
import pytest

import workbench as wb
from tests.viz.figures.test_figures import caption, tagged


def assert_marks_are(axes, rows, estimate):
    for gid, columns in (
        ("estimate", [estimate]),
        ("interval", ["ci_low", "ci_high"]),
        ("bounds", ["lower", "upper"]),
    ):
        drawn = np.array([line.get_xdata() for line in tagged(axes.lines, gid)]) / 100
        wanted = [[row[each] for each in columns] for row in rows if row[columns[0]] is not None]
        assert len(wanted) > 1 and drawn == pytest.approx(np.array(wanted))


def test_both_stages_have_their_own_intervals_and_bounds_on_one_scale(bench):
    both = [bench.contrast("odd", "even", "Realm", stages=k) for k in ("published", "common")]
    figure = wb.plot_contrast(*both)
    assert not [each for each in figure.remarks if each.code == "shares_on_common_stages"]
    left, right = figure.axes
    assert_marks_are(left, both[0], "difference")
    assert_marks_are(right, both[1], "difference")
    assert left.get_xlim() == right.get_xlim()
    assert left.get_position().width == pytest.approx(right.get_position().width)


def test_alone_a_contrast_has_only_the_differences_on_the_common_stages(bench):
    found = bench.contrast("odd", "even", "Realm")
    figure = wb.plot_comparison(found)
    lines = figure.axes[1].lines
    drawn = [line.get_xdata()[0] / 100 for line in tagged(lines, "estimate")]
    assert drawn == pytest.approx(found["common_difference"]) and not tagged(lines, "interval")
    assert "The differences in (b) were not tested." in caption(figure)


def test_two_different_contrasts_are_not_drawn_as_one(bench):
    found = bench.contrast("odd", "even", "Realm")
    with pytest.raises(wb.WorkbenchError, match="stages='common'"):
        wb.plot_contrast(found, found)
    with pytest.raises(wb.WorkbenchError, match="differ in groups"):
        wb.plot_contrast(found, bench.contrast("even", "odd", "Realm", stages="common"))


def test_one_models_sampling_intervals_are_the_tables(seed):
    options = {"individuals": 60, "resamples": 40, "loops": "length < 4"}
    table = list(wb.uncertainty(seed("teasel"), **options))
    figure = wb.plot_uncertainty(seed("teasel"), **options)
    assert_marks_are(figure.axes[0], [row for row in table[2:] if row["upper"]], "estimate")
    assert f"λ = 2.334 ({table[0]['ci_low']:.3f}–{table[0]['ci_high']:.3f}" in caption(figure)
    assert "360 individuals" in caption(figure) and "are marked †" in caption(figure)
    (doubt,) = (note for note in figure.remarks if note.code == "few_events")
    assert doubt.in_caption() in figure.notes


def test_the_forest_plot_draws_every_check_that_ran(bench):
    checks = bench.contrast("odd", "even", "Realm", checks=True)
    figure = wb.plot_contrast(checks, width=85)
    varying = {row["category"] for row in checks if abs(row["difference"] or 0) >= 0.01}
    rows = [row for row in checks if row["category"] in varying and row["difference"] is not None]
    for gid, columns in (("estimate", ["difference"]), ("interval", ["ci_low", "ci_high"])):
        drawn = np.array([line.get_xdata() for line in tagged(figure.axes[0].lines, gid)]) / 100
        wanted = [[row[each] for each in columns] for row in rows if row[columns[0]] is not None]
        assert len(wanted) > 8 and drawn == pytest.approx(np.array(wanted))
    assert "was not repeated" in caption(figure) and "on the phylogeny" in caption(figure)
    assert set(checks.conclusions) <= set(figure.remarks)


def test_the_rows_of_a_narrow_forest_plot_have_one_line_each(bench):
    figure = wb.plot_contrast(bench.contrast("odd", "even", "Realm", checks=True), width=85)
    places = [line.get_ydata()[0] for line in tagged(figure.axes[0].lines, "estimate")]
    # One distance separates rows, and another separates categories.
    assert len(set(np.diff(places).round(6))) == 2


def test_both_panels_must_use_the_same_method(bench):
    by_t = bench.contrast("odd", "even", "Realm", method="t")
    with pytest.raises(wb.WorkbenchError, match="differ in method"):
        wb.plot_contrast(by_t, bench.contrast("odd", "even", "Realm", stages="common"))
