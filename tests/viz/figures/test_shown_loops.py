import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.patches import Circle
from matplotlib.text import Text

import workbench as wb
from tests.viz.figures.test_figures import caption, words
from tests.viz.report.examples import ages, full
from workbench.viz.common.palette import HALO


@pytest.mark.parametrize("stages", [9, 10, 26, 27, 60, 120])
def test_every_stage_of_a_panel_has_its_own_number_and_its_name(stages):
    model = ages(stages)
    figure = wb.plot_main_loops(model, 4, bare=True)
    circles = [each for each in figure.artists if isinstance(each, Circle)][:stages]
    numbers = [each for each in figure.findobj(Text) if each.get_zorder() == 6][:stages]
    centres = np.array([each.center for each in circles])
    for stage, text in enumerate(numbers, 1):
        nearest = 1 + np.hypot(*(centres - text.get_position()).T).argmin()
        assert int(text.get_text()) == nearest == stage and text.get_fontsize() >= 6
    filled = [k for k, each in enumerate(circles, 1) if to_hex(each.get_facecolor()) == HALO]
    assert "-".join(map(str, filled)) == wb.loops(model)["path"][0]
    assert set(model.stages) <= {each.get_text() for each in figure.findobj(Text)}


def test_loops_are_chosen_by_an_expression_or_by_paths(seed):
    model = seed("teasel")
    table = wb.loops(model, "length > 3")
    figure = wb.plot_loops(model, 3, loops="length > 3")
    widths = [bar.get_width() / 100 for bar in figure.axes[0].patches]
    assert widths == pytest.approx(table["elasticity"][:3])
    assert (
        f"The 3 loops shown, the heaviest of {len(table)} selected from 18, hold {sum(widths):.1%}"
        in caption(figure)
    )
    drawn = words(wb.plot_main_loops(model, loops=["4", "5-6-1"]))
    assert "(a) Loop 1-5-6 UUF" in drawn and "(b) Loop 4 U" in drawn and "(c)" not in drawn


@pytest.mark.parametrize("plot", [wb.plot_loops, wb.plot_main_loops])
def test_a_choice_of_no_loop_is_an_error(plot, seed):
    with pytest.raises(wb.WorkbenchError, match="No loop of 'teasel' fits `length > 6`"):
        plot(seed("teasel"), loops="length > 6")
    with pytest.raises(wb.WorkbenchError, match="no transition from 1 to 6"):
        plot(seed("teasel"), loops="1-6")


def test_a_dense_model_says_that_only_its_heaviest_loops_were_searched():
    with pytest.raises(wb.WorkbenchError, match="heaviest fits `length > 20`"):
        wb.plot_loops(full(9), loops="length > 20")
    figure = wb.plot_life_cycle(full(9), "heaviest", bare=True)
    assert figure.remarks[-1].code == "dense_model"
    assert figure.remarks[-1].in_caption() in figure.notes


def test_panels_of_self_loops_alone_say_how_to_see_others():
    model = wb.Model(U=[[0.8, 0], [0.01, 0.9]], F=[[0, 0.1], [0, 0]])
    assert wb.plot_main_loops(model, 1).remarks[-1].code == "only_self_loops_drawn"
    assert not wb.plot_main_loops(model, 3).remarks


def test_bars_and_curves_name_the_stages_that_they_use(seed):
    for figure in (wb.plot_loops(seed("teasel"), 1), wb.plot_r0(seed("teasel"), 1)):
        assert "4 Medium rosettes" in words(figure) and "Small rosettes" not in words(figure)
    assert "4 Seed bank, third year" in words(wb.plot_loops(seed("thlaspi"), 1))
    varying = seed("oilseed_rape").replace(steps=2000)
    for of in ("loops", "transitions"):
        assert "3 Deep seed bank" in words(wb.plot_sweep(varying, 2, of=of))
