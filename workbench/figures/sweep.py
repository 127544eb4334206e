"""Claessen's figure: loop elasticities and the growth rate as an environment grows variable."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.drawing.labels import loop_label, share_text
from workbench.drawing.palette import INK, PROCESS_COLOURS, process_category
from workbench.errors import WorkbenchError
from workbench.figures.canvas import MARGIN, loop_count, new_canvas
from workbench.model import Model
from workbench.one_model.variability import sweep

# Loops of one category share its colour, so these tell them apart.
MARKERS = "osD^vP<X>*hp"
DASHES = ("solid", (0, (4, 2)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5)))
NORMAL_95 = 1.96


def plot_sweep(
    model: Model, variabilities: int | Sequence[float] = 11, count: int = 8, *, bare: bool = False
) -> Figure:
    """Loop elasticities and the growth rate against variability, from `sweep` (Claessen 2005).

    Args:
        model: A stochastic `Model`.
        variabilities: The values, from 0 to 1, or how many equally spaced ones.
        count: How many loops, up to 12: those that are heaviest at any of the values.
        bare: Leave out the title and the caption.

    Returns:
        A matplotlib figure, for `save_figure`. Its `notes` are its caption.
    """
    count = loop_count(count, len(MARKERS))
    table = sweep(model, variabilities)
    if not len(table):
        raise WorkbenchError(" ".join(["There is nothing to draw.", *table.notes]))
    loops: dict[tuple[str, str], dict[float, tuple[float, float]]] = defaultdict(dict)
    growth = {}
    for row in table:
        x = row["variability"]
        loops[row["path"], row["processes"]][x] = (
            100 * row["elasticity"],
            100 * row["standard_error"],
        )
        growth[x] = row["log_growth_rate"], row["log_growth_rate_error"]
    xs = sorted(growth)
    shown = sorted(loops, key=lambda loop: -max(loops[loop].values())[0])[:count]
    notes = [
        "Variability 0 is the mean matrix, and 1 the model as given. Elasticities are canonical. "
        f"Bands are ±{NORMAL_95} standard errors of the simulation, not decomposition bounds.",
        *table.notes,
    ]
    if len(shown) < len(loops):
        least = min(sum(loops[loop].get(x, (0, 0))[0] for loop in shown) for x in xs)
        notes.append(
            f"Where they cover least, the loops shown cover {share_text(least / 100)} of the "
            "elasticity."
        )
    with new_canvas(table.title, bare, 400) as canvas:
        left = MARGIN + 46
        upper = canvas.axes(left, canvas.width - left - 2 * MARGIN, 170)
        canvas.y += 184
        lower = canvas.axes(left, canvas.width - left - 2 * MARGIN, 56)
        canvas.y += 92
        key, used = [], Counter[str]()
        for marker, loop in zip(MARKERS, shown, strict=False):
            category = process_category(loop[1], 1)
            look = {"color": PROCESS_COLOURS[category], "marker": marker, "markersize": 3.5}
            look |= {"linewidth": 1.1, "linestyle": DASHES[used[category] % len(DASHES)]}
            used[category] += 1
            _line(upper, xs, loops[loop], look).set_label(loop_label(*loop))
            key.append((f"{loop_label(*loop)} ({category})", look))
        _line(lower, xs, growth, {"color": INK, "linewidth": 1.1, "marker": "o", "markersize": 2.5})
        upper.set(ylabel="Loop elasticity (%)", ylim=(0, None))
        upper.tick_params(labelbottom=False)
        lower.set(ylabel="log λs", xlabel="Variability", xlim=upper.get_xlim())
        lower.locator_params(axis="y", nbins=3)
        lower.yaxis.set_major_formatter("{x:.4g}")
        for axes in (upper, lower):
            axes.grid(axis="y")
            axes.yaxis.set_label_coords(-0.125, 0.5)
        canvas.key(key)
        return canvas.finish(notes)


def _line(
    axes: Axes, xs: list[float], found: dict[float, tuple[float, float]], look: dict[str, Any]
) -> Any:
    """With a gap wherever a loop is not among those listed."""
    values, errors = np.array([found.get(x, (np.nan, np.nan)) for x in xs], float).T
    reach = NORMAL_95 * errors
    axes.fill_between(xs, values - reach, values + reach, color=look["color"], alpha=0.18, lw=0)
    return axes.plot(xs, values, clip_on=False, **look)[0]
