import io
import math
import subprocess
import sys
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.patches import Circle, PathPatch, Polygon
from matplotlib.text import Text

import workbench as wb
from tests.viz.report.examples import HOSTILE, LONG_NAME, MADE, ages, full, two_stages
from workbench.viz.common.graph_layout import THINNEST
from workbench.viz.common.labels import loop_label, share_text
from workbench.viz.common.palette import PROCESS_COLOURS, PROCESS_STROKES, category_colours


def labels(figure):
    """The texts that are drawn, with their boxes."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    texts = [each for each in figure.artists if isinstance(each, Text)]
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_majorticklocs(), axis.get_major_ticks(), strict=False)
            texts += [axis.label, *(tick.label1 for at, tick in ticks if low <= at <= high)]
    shown = [each for each in texts if each.get_visible() and each.get_text()]
    return [(each.get_text(), each.get_window_extent(renderer)) for each in shown]


def words(figure):
    return " ".join(text for text, _ in labels(figure)).replace("\n", " ")


def caption(figure):
    return " ".join(figure.notes)


def italics(figure):
    return [each.get_text() for each in figure.findobj(Text) if each.get_style() == "italic"]


def tagged(artists, gid):
    return [each for each in artists if each.get_gid() == gid]


def edges(figure):
    return {e.get_label(): e for e in figure.artists if isinstance(e, PathPatch) and e.get_label()}


def long_period(seed):
    return wb.Model(phases=[seed("thlaspi").projections[k % 4] for k in range(19)])


FIGURES = {
    "teasel": lambda seed, _: wb.plot_life_cycle(seed("teasel"), "heaviest"),
    "one stage": lambda *_: wb.plot_life_cycle(wb.Model([[1.1]])),
    "hostile": lambda *_: wb.plot_life_cycle(
        two_stages(stages=[HOSTILE, LONG_NAME], species=HOSTILE)
    ),
    "one long word": lambda *_: wb.plot_life_cycle(two_stages(stages=["W" * 150, ""])),
    "sixty stages": lambda *_: wb.plot_life_cycle(ages(60)),
    "full row": lambda *_: wb.plot_life_cycle(full(9)),
    "no loops": lambda *_: wb.plot_life_cycle(wb.Model([[0, 0], [0.5, 0]])),
    "periodic": lambda seed, _: wb.plot_life_cycle(seed("thlaspi")),
    "uneven phases": lambda *_: wb.plot_life_cycle(wb.Model(phases=[[[1], [2]], [[0.3, 0.4]]])),
    "long period": lambda seed, _: wb.plot_life_cycle(long_period(seed), "heaviest"),
    "main loops": lambda seed, _: wb.plot_main_loops(seed("teasel")),
    "main loops of sixty": lambda *_: wb.plot_main_loops(ages(60), 2),
    "main loops by phase": lambda seed, _: wb.plot_main_loops(seed("thlaspi")),
    "bars": lambda seed, _: wb.plot_loops(seed("teasel")),
    "long bars": lambda seed, _: wb.plot_loops(long_period(seed), 8),
    "stochastic bars": lambda seed, _: wb.plot_loops(seed("oilseed_rape").replace(steps=2000)),
    "r0": lambda *_: wb.plot_r0(ages(60)),
    "sweep of transitions": lambda seed, _: wb.plot_sweep(
        seed("oilseed_rape").replace(steps=2000), 3, of="transitions"
    ),
    "sweep": lambda seed, _: wb.plot_sweep(seed("oilseed_rape").replace(steps=2000), 3),
    "many groups": lambda _, bench: wb.plot_comparison(bench.compare("Habit")),
    "one group": lambda _, bench: wb.plot_comparison(bench.compare("collection", where=MADE)),
    "species": lambda _, bench: wb.plot_comparison(
        bench.compare(where=f"not {MADE}", measure="r0")
    ),
    "contrast": lambda _, bench: wb.plot_comparison(bench.contrast("odd", "even", "Realm")),
    "contrast on both stages": lambda _, bench: wb.plot_contrast(
        *(bench.contrast("odd", "even", "Realm", stages=each) for each in ("published", "common"))
    ),
    "uncertainty": lambda seed, _: wb.plot_uncertainty(seed("teasel"), 200, resamples=30),
    "triangles": lambda _, bench: wb.plot_ternary(bench.compare("Habit")),
    "triangle": lambda _, bench: wb.plot_ternary(bench.compare("Realm")),
    "crowded triangle": lambda _, bench: wb.plot_ternary(bench.compare()),
}


def assert_legible(figure):
    found = labels(figure)
    for text, box in found:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), text
    for (first, one), (second, other) in combinations(found, 2):
        assert not one.padded(-0.3).overlaps(other.padded(-0.3)), (first, second)
    for each in figure.artists:
        if isinstance(each, PathPatch | Circle):
            box = each.get_window_extent()
            assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)


@pytest.mark.parametrize("name", FIGURES)
def test_no_label_is_clipped_or_overlaps_another(name, seed, bench):
    assert_legible(FIGURES[name](seed, bench))


def test_every_kind_of_figure_is_legible_in_one_column(seed, bench, forty):
    teasel, varying = seed("teasel"), seed("oilseed_rape").replace(steps=2000)
    for plot, *subject in (
        (wb.plot_life_cycle, teasel, "heaviest"),
        (wb.plot_life_cycle, ages(40)),
        (wb.plot_main_loops, seed("thlaspi"), 1),
        (wb.plot_loops, varying, 3),
        (wb.plot_r0, teasel, 3),
        (wb.plot_sweep, varying, 2),
        (wb.plot_ltre, wb.ltre(teasel, scale="F=0.5"), 3),
        (wb.plot_comparison, bench.compare("Realm")),
        (wb.plot_contrast, bench.contrast("odd", "even", "Realm")),
        (wb.plot_ternary, bench.compare("Realm")),
        (wb.plot_regression, forty.regress("sexual ~ Form + x")),
        (wb.plot_tree, forty.tree_profiles("made")),
    ):
        figure = plot(*subject, width=85)
        assert 25.4 * figure.get_figwidth() == pytest.approx(85), plot
        assert min(each.get_fontsize() for each in figure.findobj(Text)) >= 6
        assert_legible(figure)


def test_a_graph_too_large_for_its_column_says_so(seed):
    figure = wb.plot_life_cycle(long_period(seed), width=85)
    note = figure.remarks[-1]
    assert (note.code, note.values["requested"]) == ("figure_widened", 85)
    assert note.values["width"] == math.ceil(25.4 * figure.get_figwidth()) > 90


def test_the_longest_real_stage_names_fit(reference):
    models = wb.read_models(reference / "data" / "COMPADRE_v.6.23.5.0.RData", remark=print)
    model = max(models, key=lambda each: max(map(len, each.stages)))
    assert max(map(len, model.stages)) > 200
    assert_legible(wb.plot_life_cycle(model))


def test_widths_follow_elasticity_and_styles_follow_process(seed):
    model = seed("teasel")
    drawn = edges(wb.plot_life_cycle(model))
    rows = list(wb.describe(model)["transitions"])
    assert len(drawn) == len(rows)
    ratios = []
    for row in rows:
        line = drawn[f"{row['from_stage']}>{row['to_stage']}"]
        ratios.append((line.get_linewidth() - THINNEST) / row["elasticity"])
        assert to_hex(line.get_edgecolor()) == PROCESS_STROKES[row["process"]].colour
        assert (line.get_linestyle() == "solid") == (row["process"] == "U")
    assert ratios == pytest.approx([ratios[0]] * len(rows)) and ratios[0] > 0


@pytest.mark.parametrize("model", [two_stages(), full(6), ages(14)], ids=["two", "row", "ring"])
def test_arrows_join_their_own_stages_and_none_hides_another(model):
    figure = wb.plot_life_cycle(model)
    centres = np.array([each.center for each in figure.artists if isinstance(each, Circle)])
    middles = []
    for name, line in edges(figure).items():
        points = line.get_path().vertices
        nearest = [1 + np.hypot(*(centres - points[k]).T).argmin() for k in (0, 3)]
        assert name.partition("/")[0] == "{}>{}".format(*nearest)
        middles.append(np.array([1, 3, 3, 1]) @ points / 8)
    assert min(np.hypot(*(a - b)) for a, b in combinations(middles, 2)) > 2


def test_a_highlight_marks_the_loop_even_outside_the_first_class():
    model = wb.Model([[0.1, 0, 0], [0.5, 0.2, 3], [0, 0.5, 0.1]])
    figure = wb.plot_life_cycle(model, "2-3")
    assert {name for name, line in edges(figure).items() if not line.get_alpha()} == {"2>3", "3>2"}
    assert f"{wb.loops(model)['elasticity'][0]:.1%}" in words(figure)


def test_each_main_loop_alone_is_in_colour(seed):
    figure = wb.plot_main_loops(seed("teasel"), 2)
    lines = [each for each in figure.artists if isinstance(each, PathPatch)]
    bold = [each.get_label() for each in lines if each.get_linewidth() > THINNEST]
    assert bold == ["4>5", "5>6", "6>4", "1>5", "5>6", "6>1"]


def test_a_thinned_graph_says_what_its_transitions_cover(seed):
    figure = wb.plot_life_cycle(seed("thlaspi"), transitions=4)
    heaviest = sorted(wb.describe(seed("thlaspi"))["transitions"]["elasticity"])[-4:]
    assert len(edges(figure)) == 4
    assert f"with {sum(heaviest) / 4:.1%} of the elasticity" in words(figure)


def test_a_periodic_key_is_in_the_units_of_its_caption(seed):
    model = seed("thlaspi")
    assert sum(wb.describe(model)["transitions"]["elasticity"]) == pytest.approx(4)
    assert "each phase's transitions sum to 100%" in words(wb.plot_life_cycle(model))


def test_bars_and_bounds_are_the_tables(seed):
    table, figure = wb.loops(seed("teasel")), wb.plot_loops(seed("teasel"))
    (axes,) = figure.axes
    assert [bar.get_width() / 100 for bar in axes.patches] == pytest.approx(table["elasticity"])
    spans = np.array(tagged(axes.collections, "bounds")[0].get_segments())[:, :, 0] / 100
    free = [(row["lower"], row["upper"]) for row in table if row["upper"] > row["lower"] + 1e-9]
    assert spans == pytest.approx(np.array(free)) and len(free) == len(table) - 5
    expected = [PROCESS_COLOURS["sexual" if "F" in p else "stasis"] for p in table["processes"]]
    assert [to_hex(bar.get_facecolor()) for bar in axes.patches] == expected


def test_a_figure_of_some_loops_says_what_they_cover(seed):
    covered = f"{sum(wb.loops(seed('teasel'))['elasticity'][:3]):.1%}"
    assert covered in words(wb.plot_loops(seed("teasel"), 3))
    assert covered in words(wb.plot_main_loops(seed("teasel"), 3))
    assert share_text(0.99996) == "over 99.9%"


def test_r0_says_whether_its_bars_are_offspring(seed):
    figure = wb.plot_r0(seed("teasel"))
    contributions = wb.r0(seed("teasel"))["loops"]["contribution"]
    assert [bar.get_width() for bar in figure.axes[0].patches] == pytest.approx(contributions)
    assert "(offspring)" in words(figure)
    assert "(not offspring)" in words(wb.plot_r0(two_stages()))


def test_the_sweep_of_transitions_is_the_tables(seed):
    model = seed("oilseed_rape").replace(steps=2000)
    figure = wb.plot_sweep(model, 3, 9, of="transitions")
    for axes, column in zip(figure.axes, ("elasticity", "to_mean"), strict=False):
        lines = {line.get_label(): dict(line.get_xydata()) for line in axes.lines}
        for row in wb.sweep(model, 3, of="transitions"):
            line = lines[f"{row['from_stage']}→{row['to_stage']} {row['process']}"]
            assert line[row["variability"]] == 100 * row[column]
    assert "2 of 9 transitions" in " ".join(wb.plot_sweep(model, 2, 2, of="transitions").notes)


def test_the_sweep_is_the_tables(seed):
    model = seed("oilseed_rape").replace(steps=2000)
    lines = {line.get_label(): line for line in wb.plot_sweep(model, 3).axes[0].lines}
    for row in wb.sweep(model, 3):
        points = dict(lines[f"{row['path']} {row['processes']}"].get_xydata())
        assert points[row["variability"]] == pytest.approx(100 * row["elasticity"])


def test_a_comparison_shows_its_species_and_both_intervals(bench):
    found = bench.compare("Realm")
    for axes in wb.plot_comparison(found).axes:
        rows = [row for row in found if row["category"] == axes.get_label()]
        for gid, columns in (
            ("estimate", ["elasticity"]),
            ("interval", ["ci_low", "ci_high"]),
            ("bounds", ["lower", "upper"]),
        ):
            drawn = np.array([line.get_xdata() for line in tagged(axes.lines, gid)]) / 100
            assert drawn == pytest.approx(np.array([[row[c] for c in columns] for row in rows]))
        for row, dots in zip(rows, tagged(axes.lines, "species"), strict=True):
            assert len(dots.get_xdata()) == row["species"]
            assert np.mean(dots.get_xdata()) == pytest.approx(100 * row["elasticity"])
            assert dots.get_color() == PROCESS_COLOURS[row["category"]]


def test_the_triangle_agrees_with_van_groenendaels_three_categories(bench):
    figure = wb.plot_ternary(bench.compare("Realm"))
    (outline,) = (each for each in figure.artists if isinstance(each, Polygon))
    corners = np.vstack([outline.get_xy()[:3].T, np.ones(3)])
    three = bench.compare("Realm", scheme="groenendael")
    for mean, group in zip(tagged(figure.artists, "mean"), ("even", "odd"), strict=True):
        shares = {row["category"]: row["elasticity"] for row in three if row["group"] == group}
        expected = [shares[name] for name in ("survival", "sexual", "vegetative")]
        assert np.linalg.solve(corners, [*mean.get_xydata()[0], 1]) == pytest.approx(expected)


def test_a_schemes_categories_differ_in_colour_and_known_ones_keep_theirs():
    colours = category_colours(["early", "survival", "stasis", "sexual", "propagule", "late"])
    assert len(set(colours.values())) == 6
    assert colours["sexual"] == PROCESS_COLOURS["sexual"] == PROCESS_STROKES["F"].colour


def test_long_loops_are_shortened_without_loss():
    path = "-".join(map(str, [*range(1, 11), 14, 15]))
    assert loop_label(path, "U" * 11 + "F") == "1…10-14-15 U×11 F"


def test_names_stay_text_in_every_format(tmp_path):
    figure = wb.plot_life_cycle(two_stages(stages=["$x^$ <b>", "a\x00\\frac{"], name="5$ or 6$"))
    for suffix, start in (("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")):
        wb.save_figure(figure, tmp_path / f"figure.{suffix}", 60)
        assert (tmp_path / f"figure.{suffix}").read_bytes().startswith(start)
    text = "".join(ElementTree.parse(tmp_path / "figure.svg").getroot().itertext())
    assert "$x^$ <b>" in text and "5$ or 6$" in text


def test_a_bare_figure_keeps_its_caption_aside(seed):
    figure = wb.plot_loops(seed("teasel"), bare=True)
    assert "teasel" not in words(figure) and "canonical" not in words(figure)
    assert "canonical" in caption(figure) and "Dipsacus sylvestris (teasel)" in caption(figure)


def test_the_users_settings_neither_apply_nor_change(seed, tmp_path):
    plain = wb.plot_loops(seed("killer_whale"))._repr_png_()
    with matplotlib.rc_context({"font.size": 30, "xtick.labelsize": 30, "figure.autolayout": True}):
        before = dict(matplotlib.rcParams)
        figure = wb.plot_loops(seed("killer_whale"))
        assert figure._repr_png_() == plain
        wb.save_figure(figure, tmp_path / "loops.svg")
        assert dict(matplotlib.rcParams) == before
    figure.savefig(io.BytesIO(), bbox_inches="tight")


def test_matplotlib_loads_only_for_a_figure_and_pyplot_never():
    script = """
import sys, workbench.cli, workbench.viz.report.page, workbench as wb
assert "matplotlib" not in sys.modules
wb.plot_life_cycle(wb.Model([[1]]))._repr_png_()
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda seed, *_: wb.plot_life_cycle(seed("teasel"), "1-6"), "no transition from 1 to 6"),
        (lambda seed, *_: wb.plot_life_cycle(seed("teasel"), "length > 9"), "No loop"),
        (lambda *_: wb.plot_life_cycle(wb.Model("[0 NA; 1 0]")), "missing values"),
        (lambda *_: wb.plot_life_cycle(wb.Model(phases=[[[1]]] * 1001)), "1,001 nodes"),
        (lambda seed, *_: wb.plot_main_loops(seed("teasel"), 0), "--count"),
        (lambda seed, *_: wb.plot_loops(seed("teasel"), width=3.5), "80 to 500 millimetres"),
        (lambda seed, *_: wb.plot_uncertainty(seed("teasel")), "individuals"),
        (lambda _, bench, __: wb.plot_contrast(bench.compare("Realm")), "Workbench.contrast"),
        (lambda seed, *_: wb.plot_r0(seed("thlaspi")), "has no R0"),
        (lambda *_: wb.plot_r0(wb.Model(U=[[0.5]])), "nothing to draw"),
        (lambda seed, *_: wb.plot_sweep(seed("teasel")), "stochastic"),
        (lambda _, bench, __: wb.plot_ternary(bench.compare(scheme="length")), "three categories"),
        (lambda _, __, save: save("figure.jpg"), r"\.svg, \.png or \.pdf"),
        (lambda _, __, save: save("absent/figure.svg"), "can't be written"),
        (lambda _, __, save: save("figure.png", dpi=50_000), "Lower --dpi"),
    ],
)
def test_what_cannot_be_drawn_says_why(attempt, message, seed, bench, tmp_path):
    def save(name, **options):
        wb.save_figure(wb.plot_life_cycle(two_stages()), tmp_path / name, **options)

    with pytest.raises(wb.WorkbenchError, match=message):
        attempt(seed, bench, save)
    assert not list(tmp_path.iterdir())
