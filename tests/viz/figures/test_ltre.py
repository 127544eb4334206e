from itertools import combinations

import pytest
from matplotlib.colors import to_hex

import workbench as wb
from tests.api.ltre.test_tables import SECOND
from tests.examples import seed
from tests.viz.figures.test_figures import edges, labels
from workbench.viz.common.palette import GAIN, LOSS, UNCHANGED


def test_bars_and_arrows_show_the_signs():
    found = wb.ltre(SECOND, scale=["U[2,3]=0.5", "U[3,2]=1.9"])
    figure = wb.plot_ltre(found, 2)
    colours = {name: to_hex(each.get_edgecolor()) for name, each in edges(figure).items()}
    assert (colours["3>2"], colours["2>3"], colours["1>2"]) == (LOSS, GAIN, UNCHANGED)
    retrogression, sexual, *loops = figure.axes[0].patches
    assert to_hex(retrogression.get_facecolor()) == "#ffffff" != to_hex(sexual.get_facecolor())
    assert len(loops) == 3
    assert sum(each.get_width() for each in loops) == pytest.approx(found["difference"])
    assert not any(a.overlaps(b) for (_, a), (_, b) in combinations(labels(figure), 2))


def test_no_difference_is_not_drawn():
    with pytest.raises(wb.WorkbenchError, match="nothing to draw"):
        wb.plot_ltre(wb.ltre(SECOND, SECOND))


def test_sampling_intervals_are_drawn_apart_from_the_bounds():
    found = wb.ltre(seed("teasel"), scale="F=0.5", individuals=2000, resamples=50)
    figure = wb.plot_ltre(found, 3)
    (drawn,) = figure.findobj(lambda each: each.get_gid() == "intervals")
    top = next(iter(found["loops"]))
    assert [top["ci_low"], top["ci_high"]] in [list(each[:, 0]) for each in drawn.get_segments()]
    assert "95% confidence interval" in " ".join(figure.notes)
